"""Accuracy on the reference files, against the figures of the peers."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks

import unmixcore as uc
from tests.benchmarks.measured_sets import FILES, facies_cases, natural_cases
from tests.shared_files import KNOWN_TRUTH, SHARED, figure_3, known_truth, needs_shared
from unmixcore.analysis.count import most_probable_count
from unmixcore.measures.matching import mean_angle
from unmixcore.methods.emma import Emma
from unmixcore.numerics.closure import close

pytestmark = needs_shared
REAL = SHARED / "real_files"


def errors(method, names):
    sets = map(known_truth, names)
    return [mean_angle(S, uc.unmix(data, len(S), method).end_members.to_numpy()) for data, S, _ in sets]


def test_hals_on_the_sets_that_are_not_well_mixed():
    assert np.mean(errors("hals", [name for name in KNOWN_TRUTH if "mixed" not in name])) <= 1.2


def test_auto_on_all_sets():
    found = errors("auto", KNOWN_TRUTH)
    assert np.mean(found) <= 1.0
    assert max(found) <= 3


@pytest.mark.parametrize("method", ["auto", "purest", "parametric"])
def test_the_papers_well_mixed_example(method):
    data, truth = figure_3()
    assert mean_angle(truth, uc.unmix(data, 2, method).end_members.to_numpy()) <= 1.4


@pytest.mark.parametrize(("count", "analysize"), [(3, 0.774), (4, 0.904), (5, 0.933)])
def test_tagua_tagua(count, analysize):
    data = uc.read(REAL / "tagua_tagua.csv")
    hals = uc.unmix(data, count).r2
    assert hals >= analysize
    # Mean curves lie inside the extreme samples. Three are too few here, and lose more.
    assert uc.unmix(data, count, "auto").r2 >= hals - (0.06 if count == 3 else 0.035)


@pytest.mark.parametrize("name", FILES)
def test_drift_fits_a_real_file_no_worse_than_hals(name):
    data = uc.read(REAL / name)
    assert uc.unmix(data, 4, "drift").r2 >= uc.unmix(data, 4).r2


def test_auto_keeps_its_answer_as_the_papers_mixing_grows_and_invents_no_peak():
    path = REAL / "analysize_example_data_3.xlsx"
    sheets = (uc.read(path, sheet=f"Min_Abund_{least:02d}") for least in range(0, 21, 5))
    first, *others = (uc.unmix(data, 3, "auto").end_members.to_numpy() for data in sheets)
    assert max(mean_angle(first, curves) for curves in others) <= 4
    for curve in np.vstack([first, *others]):
        assert len(find_peaks(curve, prominence=0.01 * curve.max())[0]) == 1


@pytest.mark.parametrize(
    ("make", "limit"),
    [(lambda: facies_cases(counts=(2, 3), repeats=1), 6.0), (lambda: natural_cases()[::10], 4.5)],
    ids=["facies", "single curves"],
)
def test_auto_on_cores_mixed_from_measured_sediments(make, limit):
    cases = make()
    fits = (uc.unmix(case.samples, len(case.end_members), "auto").end_members.to_numpy() for case in cases)
    assert (
        np.mean([mean_angle(case.end_members, fit) for case, fit in zip(cases, fits, strict=True)]) <= limit
    )


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_papers_table_1(count):
    assert uc.unmix(uc.read(REAL / "analysize_example_data_1.xlsx", sheet=f"k={count}"), count).angle < 0.55


@pytest.mark.parametrize("convention", ["published", "emmageo"])
@pytest.mark.parametrize("l", [0, 0.05])
def test_emma_agrees_with_r(convention, l):
    result = uc.unmix(known_truth("easy_k4")[0], 4, "emma", l=l, convention=convention)
    for part in ("end_members", "abundances"):
        expected = pd.read_csv(SHARED / "reference" / "emma" / f"{convention}_l{l}.{part}.csv", index_col=0)
        np.testing.assert_allclose(getattr(result, part), expected, atol=1e-3)


@pytest.mark.parametrize("name", KNOWN_TRUTH)
def test_the_suggested_count_is_right(name):
    data, truth, _ = known_truth(name)
    assert most_probable_count(data) == len(truth)


def test_tagua_tagua_has_no_sharp_count():
    suggestion = uc.suggest_count(uc.read(REAL / "tagua_tagua.csv"))
    assert "not sharp" in suggestion.reason
    assert 5 in suggestion.plausible  # its authors' choice


def test_a_library_from_analysize_is_rebinned_and_used():
    data = uc.read(REAL / "analysize_test_data.dat")
    result = uc.unmix(data, 3, "known", library=REAL / "analysize_define_end_member_example.dat")
    assert sorted(result.names) == ["EM 1", "EM 2", "EM 3"]
    assert result.end_members.shape == (3, 80)


@pytest.mark.parametrize(("count", "listed"), [(3, 0.614), (4, 0.710), (5, 0.826)])
def test_emmageo_r2_on_tagua_tagua_is_that_of_its_unscaled_loadings(count, listed):
    data = uc.read(SHARED / "real_files" / "tagua_tagua.csv")
    emma = Emma(count, convention="emmageo").fit(data)
    space, found = emma.eigenspace_, emma.loadings_
    unscaled = found.scale[:, None] * found.normalised * space.span + space.low
    model = close(emma.abundances_ @ unscaled[emma.order_])
    assert np.corrcoef(model.ravel(), data.matrix.ravel())[0, 1] ** 2 == pytest.approx(listed, abs=1e-3)
