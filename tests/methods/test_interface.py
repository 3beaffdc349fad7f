"""What every fast method promises."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

import unmixcore as uc
from unmixcore.methods.base import Solution, Unmixer, fine_to_coarse
from unmixcore.synthetic import random_mixture

FAST = [name for name, row in uc.METHODS.items() if row.fast and not row.needs_library]
DATA = random_mixture(3, 60).data


def assert_compositions(result):
    for table in (result.end_members, result.abundances):
        assert (table.to_numpy() >= 0).all()
        np.testing.assert_allclose(table.sum(axis=1), 1, atol=1e-8)


@pytest.mark.parametrize("method", FAST)
def test_results_are_ordered_compositions_and_repeat(method):
    result, again = (uc.unmix(DATA, 3, method, seed=3) for _ in range(2))
    assert_compositions(result)
    assert (np.diff(result.end_members.to_numpy().argmax(1)) > 0).all()
    assert result.r2 > 0.9
    assert result.end_members.equals(again.end_members)
    assert result.abundances.equals(again.abundances)


@pytest.mark.parametrize("method", FAST)
def test_estimators_work_in_a_pipeline(method):
    row = uc.METHODS[method]
    estimator = clone(row.estimator(n_components=3))
    assert row.defaults.items() <= estimator.get_params().items()
    abundances = make_pipeline(Normalizer("l1"), estimator).fit_transform(100 * DATA.matrix)
    assert abundances.shape == (60, 3)
    assert np.corrcoef(estimator.inverse_transform(abundances).ravel(), DATA.matrix.ravel())[0, 1] > 0.95


def test_a_wide_class_is_not_taken_for_the_peak():
    sizes = np.array([1.0, 2, 4, 8, 16, 1000])
    fine, middling = [0.05, 0.4, 0.05, 0, 0, 0.5], [0, 0, 0.2, 0.6, 0.2, 0]
    assert list(fine_to_coarse(np.array([middling, fine]), sizes)) == [1, 0]


def test_the_files_own_class_limits_decide_the_order_and_tables_of_details_follow():
    edges = np.array([1.0, 2, 4, 8, 128, 256])
    sizes = np.sqrt(edges[1:] * edges[:-1])
    curves = np.array([[0, 0.1, 0.7, 0.2, 0], [0.22, 0, 0, 0.78, 0]])  # the wide class spans four φ

    class Given(Unmixer):
        n_components, random_state = 2, 0

        def _solve(self, data, sizes_um):
            table = pd.DataFrame({"first class": curves[:, 0]}, index=["EM1", "EM2"])
            return Solution(curves, details={"by row": table, "by column": table.T})

    model = Given().fit(uc.Dataset(pd.DataFrame(curves, columns=sizes), sizes, edges_um=edges))
    np.testing.assert_array_equal(model.components_, curves[::-1])
    for table in (model.solution_.details["by row"], model.solution_.details["by column"].T):
        assert table["first class"].to_dict() == {"EM1": 0.22, "EM2": 0}


def test_a_frame_in_percent_with_the_coarse_end_first_gives_the_same():
    result = uc.unmix(100 * DATA.values.iloc[:, ::-1], 3)
    np.testing.assert_allclose(result.end_members, uc.unmix(DATA, 3).end_members, atol=1e-5)


@pytest.mark.parametrize("method", FAST)
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 14), st.integers(2, 26), st.integers(1, 6), st.integers(0, 3), st.integers(0, 99))
def test_awkward_tables_give_a_result_or_an_input_error(method, samples, classes, count, kind, seed):
    rng = np.random.default_rng(seed)
    values = [
        rng.dirichlet(np.full(classes, 0.1), samples),
        np.eye(classes)[rng.integers(classes, size=samples)],
        rng.dirichlet(np.ones(count), samples) @ rng.dirichlet(np.ones(classes), count),
        rng.dirichlet(np.ones(classes), 4)[rng.integers(4, size=samples)],
    ][kind]
    try:
        result = uc.unmix(values, count, method)
    except uc.InputError:
        return
    assert_compositions(result)
    assert result.count == count


@pytest.mark.parametrize(
    ("values", "count", "options", "message"),
    [
        (DATA.matrix[:2], 3, {}, "at least 3 samples"),
        (np.tile(DATA.matrix[0], (9, 1)), 2, {}, "identical"),
        (np.tile(DATA.matrix[:2], (9, 1)), 3, {}, "exact mixtures of 2"),
        ([[1, 2], [3, np.nan]], 2, {}, "row 2, column 2 is missing"),
        ([[1, 2], [0, 0]], 2, {}, "Row 2 holds only zeros"),
        (DATA, 2.5, {}, "whole number"),
        (DATA, None, {}, "whole number"),
        (DATA, 3, {"method": "chemtax"}, "no method 'chemtax'"),
        (DATA, 3, {"l": 0.1}, "no option 'l'"),
        (DATA, 3, {"method": "emma", "l": 5}, "l must be a number from 0"),
        (DATA, 3, {"seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_cause(values, count, options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.unmix(values, count, **options)


def test_the_package_loads_no_library_for_pages_or_figures():
    code = "import sys, unmixcore; assert not {'streamlit', 'plotly', 'matplotlib'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
