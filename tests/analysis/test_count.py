import numpy as np
import pytest

import unmixcore as uc
from tests.mixtures import LASER
from unmixcore.demos import load_demo
from unmixcore.synthetic import random_mixture


@pytest.mark.parametrize(
    ("count", "samples", "kind"),
    [
        (1, 60, {}),
        (2, 25, LASER),
        (3, 150, {"stray_share": 0.03}),
        (4, 100, {"floor": 0.4, "shape": "two_peaked"} | LASER),
        (6, 200, {"overlap": 0.9}),
        (3, 12, {"white_noise": 0.0}),
    ],
)
def test_the_true_count_is_suggested(count, samples, kind):
    suggestion = uc.suggest_count(random_mixture(count, samples, seed=11, **kind).data, max_count=8)
    assert suggestion.best == count
    assert suggestion.sharp
    assert count in suggestion.plausible


def test_a_continuum_of_curves_has_no_sharp_count():
    x, modes = np.arange(60), np.random.default_rng(0).uniform(10, 50, (120, 1))
    suggestion = uc.suggest_count(np.exp(-0.5 * ((x - modes) / 4) ** 2))
    assert "not sharp" in suggestion.reason
    assert len(suggestion.plausible) > 1


def test_gaotai_lake_gets_the_three_of_the_thesis():
    assert uc.suggest_count(load_demo("gaotai_lake")).best == 3


@pytest.mark.parametrize("samples", [4, 5, 7])
@pytest.mark.parametrize("classes", [3, 4, 12])
def test_tiny_tables_get_a_count_that_can_be_fitted(samples, classes):
    values = np.random.default_rng(samples).dirichlet(np.ones(classes), samples)
    suggestion = uc.suggest_count(values)
    assert suggestion.best in suggestion.plausible
    assert set(suggestion.plausible) <= set(suggestion.table.index)


def test_too_few_samples_are_refused():
    with pytest.raises(uc.InputError, match="at least 4 samples"):
        uc.suggest_count(random_mixture(2, 3).data)
