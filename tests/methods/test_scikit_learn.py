"""Every method is a scikit-learn estimator, and knows its classes."""

import numpy as np
import pandas as pd
import pytest
from sklearn.utils.estimator_checks import check_estimator

import unmixcore as uc
from unmixcore.methods.base import Solution
from unmixcore.methods.known import KnownEndMembers
from unmixcore.methods.vca import Vca
from unmixcore.synthetic import random_mixture

DATA = random_mixture(3, 40).data
FRAME = DATA.values
QUICK = {"draws": 20, "burn_in": 0, "chains": 1, "l_steps": 2, "l_max": 0.01, "family": "lognormal"}

CANNOT_APPLY = {
    "check_estimators_dtypes": "Its table of integers has a row of zeros, which is no composition.",
    "check_fit2d_1feature": "Its one column holds a zero, so that row is no composition.",
}


class KnownOnAnyClasses(KnownEndMembers):
    """The checks bring tables of many widths, and a library has one: take it from each table."""

    def _library_for(self, table, data):
        return pd.DataFrame(data[:2]), []


def quick(method, count):
    row = uc.METHODS[method]
    estimator = (KnownOnAnyClasses if row.needs_library else row.estimator)(n_components=count)
    return estimator.set_params(**{name: QUICK[name] for name in QUICK.keys() & estimator.get_params()})


def on_finer_classes(solve):
    """The checks' tables have 2 to 5 classes, too few for a peak: split each in three, and merge after."""

    def finer(self, data, sizes_um):
        end_members = solve(self, np.repeat(data, 3, axis=1) / 3, None).end_members
        return Solution(end_members.reshape(len(end_members), -1, 3).sum(2))

    return finer


@pytest.mark.parametrize("method", uc.METHODS)
def test_scikit_learns_own_checks(method, monkeypatch):
    estimator = quick(method, 2)
    if uc.METHODS[method].needs_sizes:
        monkeypatch.setattr(type(estimator), "_solve", on_finer_classes(type(estimator)._solve))
    checks = check_estimator(estimator, expected_failed_checks=CANNOT_APPLY, on_skip=None, on_fail=None)
    failed = {check["check_name"]: check["exception"] for check in checks if check["status"] == "failed"}
    assert not failed
    assert sum(check["status"] == "passed" for check in checks) > 40


@pytest.mark.parametrize("method", uc.METHODS)
def test_classes_in_another_order_give_the_same_abundances(method):
    model = quick(method, 3).fit(DATA)
    shuffled = FRAME.sample(frac=1, axis=1, random_state=0)
    for table in (FRAME.iloc[:, ::-1], shuffled, shuffled.rename(columns="{:.3g}".format), DATA.matrix):
        np.testing.assert_allclose(model.transform(table), model.transform(DATA), atol=1e-6)


def test_named_classes_are_matched_by_name():
    named = FRAME.rename(columns="class {:.3f}".format)
    model = Vca(3).fit(named)
    assert list(model.feature_names_in_) == list(named.columns)
    np.testing.assert_allclose(model.transform(named.iloc[:, ::-1]), model.abundances_, atol=1e-9)
    assert not hasattr(model.fit(DATA), "feature_names_in_")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (FRAME.rename(columns=lambda size: 1.03 * size), "Missing: .* Not in the fit: "),
        (FRAME.rename(columns=lambda size: size / 1000), "rebin"),
        (FRAME.iloc[:, 1:], f"Missing: {FRAME.columns[0]:.4g}\\."),
        (FRAME.assign(depth=1.0), "members. Not in the fit: depth"),
        (FRAME.iloc[:, [0, *range(FRAME.shape[1])]], "each once"),
        (DATA.matrix[:, 1:], "one for each class"),
    ],
)
def test_other_classes_are_refused(table, message):
    with pytest.raises(uc.InputError, match=message):
        Vca(3).fit(DATA).transform(table)


def test_columns_without_labels_are_taken_as_they_stand():
    numbered = pd.DataFrame(DATA.matrix)
    model = Vca(3).fit(DATA)
    np.testing.assert_allclose(model.transform(numbered), model.abundances_, atol=1e-9)
    np.testing.assert_allclose(
        model.fit(numbered).transform(numbered.iloc[:, ::-1]), model.abundances_, atol=1e-9
    )


@pytest.mark.parametrize("method", ["hals", "known", "parametric", "auto"])
def test_fitting_the_coarse_end_first_gives_the_same_end_members(method):
    def fitted(table):
        known = KnownEndMembers(3, uc.unmix(DATA, 3, "vca").end_members)
        return (known if method == "known" else quick(method, 3)).fit(table).components_

    np.testing.assert_allclose(fitted(FRAME.iloc[:, ::-1])[:, ::-1], fitted(FRAME), atol=1e-4)


def test_abundances_are_matched_to_end_members_by_name():
    model = Vca(3).set_output(transform="pandas").fit(FRAME)
    abundances = model.transform(FRAME)
    expected = model.abundances_ @ model.components_
    np.testing.assert_allclose(model.inverse_transform(abundances.iloc[:, ::-1]), expected, atol=1e-9)
    with pytest.raises(uc.InputError, match="each of the 3 end members"):
        model.inverse_transform(abundances.iloc[:, 1:])


@pytest.mark.parametrize("method", uc.METHODS)
def test_a_random_state_is_a_seed(method):
    seeds = (np.random.RandomState(5), np.random.RandomState(5))
    first, again = (quick(method, 3).set_params(random_state=seed).fit(DATA) for seed in seeds)
    np.testing.assert_array_equal(first.components_, again.components_)


@pytest.mark.parametrize("kind", [np.random.RandomState, np.random.default_rng])
def test_each_fit_draws_a_new_seed_from_a_generator(kind):
    model = Vca(3, random_state=kind(5))
    assert model.fit(DATA).seed_ != model.fit(DATA).seed_
