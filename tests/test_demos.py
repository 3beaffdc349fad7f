import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.mixtures import error
from unmixcore.demos import DEMOS, FOLDER, demo_files, demo_truth, load_demo
from unmixcore.plots.values import known_modes


def test_the_files_are_what_the_generators_make():
    for name, content in demo_files().items():
        made, kept = (pd.read_csv(source, index_col=0) for source in (io.BytesIO(content), FOLDER / name))
        pd.testing.assert_frame_equal(made, kept, atol=2e-4)


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_file_uploaded_gives_the_demo(name):
    uploaded, demo = uc.read(FOLDER / f"{name}.csv"), load_demo(name)
    np.testing.assert_allclose(uploaded.values, demo.values)
    np.testing.assert_allclose(uploaded.sizes_um, demo.sizes_um)


@pytest.mark.parametrize("name", ["lake_core", "soils", "well_mixed"])
def test_the_default_method_recovers_each_demo_of_steady_end_members(name):
    assert error(demo_truth(name), uc.unmix(load_demo(name), DEMOS[name].count, "auto")) < 1.5


def test_the_opening_demo_gives_its_end_members_and_their_modes():
    truth, fit = demo_truth("natural_core"), uc.unmix(load_demo("natural_core"), 4, "auto")
    assert error(truth, fit) < 2
    off = np.abs(np.log(known_modes(fit).to_numpy() / truth.modes_um.to_numpy()))
    assert np.nanmean(off) < 0.02  # the drift is 0.035, and the dust's trend 0.28


def test_the_three_cores_log_ratio_holds_the_truth():
    fit = uc.intervals(uc.unmix(load_demo("three_cores"), 3, "auto"))
    true = uc.proxy(replace(fit, abundances=demo_truth("three_cores").abundances), "EM3", "EM1").values
    found = uc.proxy(fit, "EM3", "EM1")
    assert true.between(found.low, found.high).mean() > 0.8
    assert (found.high - found.low).median() < true.std() / 4
