from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.samples.cores import samples
from unmixcore import editing
from unmixcore.data.dataset import split_unit
from unmixcore.demos import demo_truth, load_demo
from unmixcore.samples.flags import far_samples, far_warning
from unmixcore.samples.groups import columns_of, label_columns, main_group, measurement_columns
from unmixcore.samples.replicates import replicate_groups
from unmixcore.samples.series import core_series, runs_down_cores
from unmixcore.synthetic import peak, random_mixture


def test_neighbours_share_a_core_and_have_no_gap_between_them():
    depth = [3, 1, 2, 4, 40, 41, 42, 1, 2, 3]
    data = samples(depth, Core=list("AAAAAAABBB"), core_column="Core")
    stretches = [core.rows[part].tolist() for core in core_series(data) for part in core.stretches]
    assert stretches == [[1, 2, 0, 3], [4, 5, 6], [7, 8, 9]]


def test_a_change_of_spacing_is_no_gap():
    assert not len(core_series(samples(np.r_[0:50:1, 50:250:20]))[0].breaks)


def test_on_the_age_axis_a_hiatus_is_a_gap_and_undated_samples_are_left_out():
    data = replace(samples(range(9)), age=np.array([np.nan, 10, 20, 30, 40, 900, 910, 920, 930]))
    (series,) = core_series(data, "age")
    assert [series.rows[part].tolist() for part in series.stretches] == [[1, 2, 3, 4], [5, 6, 7, 8]]


def test_surface_samples_are_no_core():
    assert runs_down_cores(samples([1, 2, 3]))
    assert not runs_down_cores(samples([0, 0, 0]))
    assert not runs_down_cores(samples([4, 1, 9], Site=list("ABC"), core_column="Site"))


@pytest.mark.parametrize(
    ("label", "unit"),
    [
        ("Depth (cm)", "cm"),
        ("depth_m", "m"),
        ("Tiefe [mm]", "mm"),
        ("mbsf", "mbsf"),
        ("Age cal yr BP", "cal yr BP"),
        ("age_ka", "ka"),
        ("depth", None),
        ("Bottom", None),
    ],
)
def test_units_in_headers(label, unit):
    assert split_unit(label)[1] == unit


def test_setting_a_unit_changes_the_title_and_no_number():
    data = editing.set_units(replace(samples([1, 2, 3]), depth_label="depth_m"), depth="cm")
    assert (data.depth_label, data.depth.tolist(), data.edits) == (
        "Depth (cm)",
        [1, 2, 3],
        ["Depths are in cm."],
    )


def test_replicates_need_like_names_and_like_curves():
    runs = [f"S{sample}-{run}" for sample in range(6) for run in (1, 2, 3)]
    thrice = np.repeat(np.arange(6), 3)
    found = replicate_groups(samples(names=runs, curves=thrice))
    assert [rows.tolist() for rows in found] == np.arange(18).reshape(6, 3).tolist()
    assert replicate_groups(samples(names=runs)) == []
    assert replicate_groups(samples(names=[f"{name}0" for name in runs], curves=thrice)) == []
    assert replicate_groups(samples(range(18), runs, curves=thrice)) == []


def test_the_sections_of_a_smooth_core_are_no_replicates():
    core = load_demo("lake_core")
    names = [f"S{at // 4}-{at % 4 + 1}" for at in range(200)]
    assert replicate_groups(replace(core, values=core.values.set_axis(names), depth=None)) == []


def test_replicates_stay_in_their_core():
    data = samples([1, 1, 2, 2, 1, 1], curves=[0, 0, 1, 1, 2, 2], Core=list("AAAABB"), core_column="Core")
    assert [rows.tolist() for rows in replicate_groups(data)] == [[0, 1], [2, 3], [4, 5]]


def test_a_stray_grain_is_flagged_by_name_and_flood_layers_are_not():
    core = load_demo("natural_core")
    assert far_samples(core, 4).empty
    values = core.values.copy()
    values.loc["S077"] = 0.9 * values.loc["S077"] + 0.1 * peak(1200, 0.15)
    assert (
        "1 sample fits much worse than the rest with 4 end members: S077."
        in far_warning(replace(core, values=values), 4)[0]
    )


def test_drift_moves_the_modes_by_what_was_asked():
    made = random_mixture(3, 600, drift=0.06)
    np.testing.assert_allclose(np.log(made.modes_um).std(), 0.06, rtol=0.1)
    alone = random_mixture(1, 50, drift=0.06, white_noise=0)
    centres = np.exp(alone.data.matrix @ np.log(alone.data.sizes_um))  # a lognormal's mode
    np.testing.assert_allclose(centres, alone.modes_um["EM1"], rtol=0.003)


def test_the_dust_of_the_natural_core_coarsens_by_a_third():
    dust = demo_truth("natural_core").modes_um["EM2"]
    assert np.exp(199 * np.polyfit(np.arange(200), np.log(dust), 1)[0]) == pytest.approx(1.32, abs=0.04)


def test_an_instruments_columns_are_measurements_and_not_groups():
    settings = {f"Setting {number}": [1] * 6 for number in range(8)}
    medians = [f"{size}(µm)" for size in (4.5, 4.5, 9, 9, 20, 20)]
    data = samples(Median=medians, Operator=list("AAABBB"), **settings)
    assert columns_of(data)["Median (µm)"].tolist() == [4.5, 4.5, 9, 9, 20, 20]
    assert (measurement_columns(data), label_columns(data), main_group(data)) == (
        ["Median (µm)"],
        ["Operator"],
        None,
    )
    assert main_group(samples(Operator=list("AAABBB"), Facies=list("xxyyzz"), **settings)) == "Facies"


def test_a_name_that_is_a_number_does_not_read_as_a_count():
    data = samples([38, 43, 47], ["38", "43", "7"])
    assert ": depth 43 cm, “7”." in far_warning(data, 2, pd.Series([5.0, 4.0], ["43", "7"]))[0]
