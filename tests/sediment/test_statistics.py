import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, skewnorm

import unmixcore as uc
from tests.shared_files import SHARED, needs_shared
from unmixcore.samples.groups import beside_samples
from unmixcore.sediment import textures
from unmixcore.sediment.statistics import note_counts
from unmixcore.synthetic import random_mixture

EVEN = np.linspace(15, -4, 191)
UNEVEN = 15 - 19 * np.linspace(0, 1, 150) ** 1.4
SIEVES = "sample,pan,63,125,250,500,1000,2000\n"


def binned(edges_phi, *peaks, limits=True):
    """One sample from (share, distribution in φ) pairs."""
    shares = sum(share * -np.diff(peak.cdf(edges_phi)) for share, peak in peaks)
    edges = 1000 * 2.0**-edges_phi
    sizes = np.sqrt(edges[1:] * edges[:-1])
    values = pd.DataFrame([shares / shares.sum()], columns=sizes)
    return uc.Dataset(values, sizes, edges_um=edges if limits else None)


def first(data, **options):
    return uc.grain_statistics(data, **options).iloc[0]


def read(text):
    return uc.read(io.BytesIO(text.encode()))


@pytest.mark.parametrize(("edges", "limits"), [(EVEN, True), (EVEN, False), (UNEVEN, True), (UNEVEN, False)])
@pytest.mark.parametrize(("mean", "sd"), [(6.5, 1.5), (2.23, 0.6), (0.1, 0.8)])
def test_lognormals_match_their_closed_forms(edges, limits, mean, sd):
    truth = norm(mean, sd)
    row = first(binned(edges, (1, truth), limits=limits))
    for percent in (10, 50, 90, 99):
        assert row[f"D{percent} (µm)"] == pytest.approx(1000 * 2 ** -truth.isf(percent / 100), rel=0.012)
    assert row["mode 1 (µm)"] == pytest.approx(1000 * 2**-mean, rel=0.002)
    assert np.isnan(row["mode 2 (µm)"])
    z = norm.ppf
    for kind, sorting, kurtosis in (
        ("moment", sd, 3),
        ("Folk-Ward", sd * (z(0.84) / 2 + z(0.95) / 3.3), z(0.95) / (2.44 * z(0.75))),
    ):
        assert row[f"{kind} mean (φ)"] == pytest.approx(mean, abs=0.003)
        assert row[f"{kind} sorting (φ)"] == pytest.approx(sorting, rel=0.01)
        assert row[f"{kind} skewness"] == pytest.approx(0, abs=0.01)
        assert row[f"{kind} kurtosis"] == pytest.approx(kurtosis, rel=0.01)
        assert (row[f"{kind} skewness class"], row[f"{kind} kurtosis class"]) == ("symmetrical", "mesokurtic")
    expected = -100 * np.diff(truth.cdf([np.inf, -np.log2(0.0039), 4, -1, -np.inf]))
    shares = row[["clay (%)", "silt (%)", "sand (%)", "gravel (%)"]].astype(float)
    np.testing.assert_allclose(shares, expected, atol=0.1)
    assert row["notes"] == ""


def test_a_fine_tail_is_positive_skewness():
    truth = skewnorm(5, 2, 1.5)
    row = first(binned(EVEN, (1, truth)))
    skewness, excess = truth.stats("sk")
    assert row["moment skewness"] == pytest.approx(skewness, abs=0.01)
    assert row["moment kurtosis"] == pytest.approx(excess + 3, abs=0.01)
    a, b, c, d, e = truth.ppf([0.05, 0.16, 0.5, 0.84, 0.95])
    graphic = ((b + d - 2 * c) / (d - b) + (a + e - 2 * c) / (e - a)) / 2
    assert row["Folk-Ward skewness"] == pytest.approx(graphic, abs=0.003)
    words = row[["Folk-Ward size class", "Folk-Ward sorting class", "Folk-Ward skewness class"]]
    assert list(words) == ["very fine sand", "moderately sorted", "fine skewed"]


def test_each_statistic_is_named_on_its_own_scale():
    row = first(binned(EVEN, (0.85, norm(2, 0.5)), (0.15, norm(3.5, 0.8))))
    for kind, skewness, kurtosis in (
        ("Folk-Ward", textures.GRAPHIC_SKEWNESS, textures.GRAPHIC_KURTOSIS),
        ("moment", textures.MOMENT_SKEWNESS, textures.MOMENT_KURTOSIS),
    ):
        assert row[f"{kind} skewness class"] == skewness(np.array([row[f"{kind} skewness"]]))[0]
        assert row[f"{kind} kurtosis class"] == kurtosis(np.array([row[f"{kind} kurtosis"]]))[0]


def test_the_clay_limit_moves_only_clay_and_silt():
    data = binned(EVEN, (1, norm(8.4, 1.2)))
    usual, soil = first(data), first(data, clay_um=2)
    assert soil["clay (%)"] == pytest.approx(100 * norm(8.4, 1.2).sf(-np.log2(0.002)), abs=0.05)
    assert soil["mud (%)"] == usual["mud (%)"]
    assert (usual["moment size class"], soil["moment size class"]) == ("clay", "very fine silt")


def test_modes_come_highest_first_and_a_ripple_is_none():
    row = first(binned(UNEVEN, (0.3, norm(8, 0.5)), (0.68, norm(2, 0.5)), (0.02, norm(5, 0.5))))
    np.testing.assert_allclose(row[["mode 1 (µm)", "mode 2 (µm)"]].astype(float), [250, 3.906], rtol=0.003)
    assert np.isnan(row["mode 3 (µm)"])


def test_a_wide_class_is_no_mode_for_holding_the_most():
    row = first(binned(np.array([12.0, 9, 3, 2.5, 2, 1.5, 1, -2]), (0.6, norm(6, 1)), (0.4, norm(1.8, 0.3))))
    assert 250 < row["mode 1 (µm)"] < 354
    assert "rough" in row["notes"]


def test_equal_tops_of_a_rounded_peak_are_one_mode():
    values = pd.DataFrame([[0, 10, 27, 26, 27, 10, 0]], columns=2.0 ** np.arange(3, 10))
    assert np.isnan(first(values)["mode 2 (µm)"])


def test_nothing_is_invented_inside_a_pan():
    table = uc.grain_statistics(read(SIEVES + "muddy,55,20,15,5,5,0,0\nclean,0,10,40,40,10,0,0\n"))
    muddy, clean = table.loc["muddy"], table.loc["clean"]
    hidden = ["D10 (µm)", "D50 (µm)", "mode 1 (µm)", "clay (%)", "Folk-Ward mean (φ)", "moment mean (φ)"]
    assert muddy[hidden].isna().all()
    assert muddy["Folk-Ward sorting class"] == muddy["Shepard class"] == ""
    assert (muddy["mud (%)"], muddy["D90 (µm)"]) == pytest.approx((55, 250))
    assert muddy["Folk class"] == "sandy mud"
    assert list(clean[["D10 (µm)", "D50 (µm)", "D90 (µm)"]]) == pytest.approx([125, 250, 500])
    assert clean["notes"] == ""
    assert note_counts(table)["D50 lies in an open end class"] == 1


def test_a_top_sieve_hides_the_coarse_end_but_not_the_gravel_share():
    row = first(read(SIEVES + "a,2,3,10,20,15,10,40\nb,1,9,40,40,10,0,0\n"))
    assert np.isnan(row["D90 (µm)"])
    assert row["gravel (%)"] == pytest.approx(40)
    assert (row["Folk class"], row["Shepard class"]) == ("sandy gravel", "")


def test_a_top_sieve_below_2_mm_hides_the_gravel_share():
    row = first(read("sample,pan,63,125,250,500\na,2,18,30,30,20\nb,1,9,40,40,10\n"))
    assert row[["sand (%)", "gravel (%)"]].isna().all()
    assert row["Folk class"] == ""


def test_closed_ends_are_interpolated():
    data = read("sample,63-125,125-250,250-500\na,20,60,20\nb,30,40,30\n")
    assert np.isnan(first(data)["D10 (µm)"])
    assert first(data, open_ends=False)["D10 (µm)"] == pytest.approx(np.sqrt(63 * 125))


def test_a_result_gives_its_end_members_under_their_names():
    mixture = random_mixture(3, 60)
    table = uc.grain_statistics(uc.unmix(mixture.data, 3, "parametric").renamed(["a", "b", "c"]))
    assert list(table.index) == ["a", "b", "c"]
    np.testing.assert_allclose(
        table["D50 (µm)"], uc.grain_statistics(mixture.end_members)["D50 (µm)"], rtol=0.02
    )


def test_each_sample_is_described_as_if_it_were_alone():
    data = random_mixture(4, 12, laser_noise=0.05, stray_share=0.3).data
    alone = [uc.grain_statistics(replace(data, values=data.values.iloc[[row]])) for row in range(12)]
    pd.testing.assert_frame_equal(pd.concat(alone), uc.grain_statistics(data))


def test_a_column_of_the_file_is_kept_beside_its_namesake():
    data = random_mixture(2, 3).data
    data = replace(
        data, depth=np.arange(3.0), metadata=pd.DataFrame({"notes": list("abc")}, data.values.index)
    )
    table = beside_samples(data, uc.grain_statistics(data))
    assert list(table.columns[:3]) == ["Depth (cm)", "notes (in the file)", "D10 (µm)"]


def test_refusals():
    with pytest.raises(uc.InputError, match="not grain sizes"):
        uc.grain_statistics(pd.DataFrame({"SiO2": [60, 50], "CaO": [40, 50]}))
    for limit in (0, 100, np.nan, "2"):
        with pytest.raises(uc.InputError, match="clay limit"):
            uc.grain_statistics(binned(EVEN, (1, norm(4, 1))), limit)


@needs_shared
def test_percentiles_match_those_of_an_instrument():
    data = uc.read(SHARED / "real_files" / "horiba_ktc11.txt", sizes_are="upper")
    table = uc.grain_statistics(data)
    for ours, theirs in (("D10", "D10"), ("D50", "Median Size"), ("D90", "D90")):
        reported = data.metadata[theirs].str.removesuffix("(µm)").astype(float)
        np.testing.assert_allclose(table[f"{ours} (µm)"], reported, rtol=0.002)
