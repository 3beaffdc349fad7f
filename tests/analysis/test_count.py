import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.mixtures import LASER, natural_mixture
from unmixcore.analysis.count import plausible_counts
from unmixcore.demos import load_demo
from unmixcore.synthetic import SIZES_UM, mix, natural_end_members, random_abundances, random_mixture
from unmixcore.synthetic.mixing import smooth_noise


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


@pytest.mark.parametrize("variation", [{"drift": 0.08}, {"reshaping": 0.15}])
def test_the_variation_of_a_source_is_no_source(variation):
    suggestion = uc.suggest_count(natural_mixture(**variation).data, max_count=7)
    assert (suggestion.best, suggestion.sharp) == (4, True)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_drifting_sources_that_are_well_mixed_are_not_called_one_sediment(seed):
    mixture = random_mixture(5, 80, overlap=0.9, concentration=15, drift=0.08, seed=seed, **LASER)
    suggestion = uc.suggest_count(mixture.data, max_count=6)
    assert suggestion.best > 1
    assert not suggestion.sharp


def test_one_source_that_only_drifts_is_one():
    suggestion = uc.suggest_count(random_mixture(1, 100, drift=0.03, seed=11, **LASER).data, max_count=4)
    assert (suggestion.best, suggestion.sharp) == (1, True)


def test_a_source_that_adds_little_to_r2_is_not_missed():
    shares = random_abundances(150, 4) * [1, 1, 0.08, 1]
    mixture = mix(natural_end_members(), shares / shares.sum(1, keepdims=True), drift=0.03, **LASER)
    suggestion = uc.suggest_count(mixture.data, max_count=6)
    assert suggestion.table["r2"].diff()[4] < 0.02
    assert suggestion.best == 4


@pytest.mark.parametrize("floods", [4, 10])
def test_a_source_found_only_in_a_few_floods_is_counted(floods):
    shares = np.column_stack([random_abundances(200, 3), np.zeros(200)])
    shares[:: 200 // floods, 3] = np.random.default_rng(0).uniform(0.5, 5, floods)
    curves = natural_end_members()[[0, 1, 3, 2]]
    mixture = mix(curves, shares / shares.sum(1, keepdims=True), drift=0.04, **LASER)
    assert uc.suggest_count(mixture.data, max_count=6).best == 4


def test_smooth_noise_on_a_few_sieves_is_no_source():
    rng = np.random.default_rng(0)
    curves = natural_end_members()[1:, 28:92].reshape(3, 8, 8).sum(2)
    values = random_abundances(150, 3) @ curves * np.exp(0.03 * smooth_noise(rng, (150, 8), 2, axis=1))
    assert uc.suggest_count(pd.DataFrame(values, columns=SIZES_UM[32:92:8])).best == 3


def test_what_differs_as_much_between_runs_of_one_sample_is_no_source():
    """Coarse grains come and go from run to run, which only the samples' names reveal."""
    rng = np.random.default_rng(0)
    coarse = rng.uniform(0, 0.08, (120, 1))
    shares = np.hstack([np.repeat(random_abundances(40, 2), 3, axis=0) * (1 - coarse), coarse])
    values = mix(natural_end_members()[[0, 1, 3]], shares, **LASER).data.values
    named = values.set_axis(pd.Index([f"pit{row // 3}-{row % 3 + 1}" for row in range(120)]))
    with_runs = uc.suggest_count(named, max_count=5)
    assert (uc.suggest_count(values, max_count=5).best, with_runs.best) == (3, 2)
    assert "Repeated runs of 40 samples" in with_runs.reason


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


def test_the_answer_follows_from_the_probabilities_whatever_the_seed_or_page():
    data = random_mixture(5, 60, overlap=0.9, concentration=15, drift=0.08, seed=1, **LASER).data
    found = uc.suggest_count(data, 6)
    assert (found.probabilities.sum(), found.probabilities.idxmax()) == (pytest.approx(1), found.best)
    assert found.probabilities[found.plausible].sum() >= 5 / 6
    assert f"{100 * found.probabilities.max():.0f} %" in found.reason
    assert uc.suggest_count(data, 6, seed=3).probabilities.equals(found.probabilities)
    run = uc.unmix(data, None, "bayes", draws=20, burn_in=0, chains=1, max_count=6)
    np.testing.assert_allclose(run.count_posterior, found.probabilities)


@pytest.mark.parametrize(
    ("chances", "plausible"),
    [([0.06, 0.84, 0.1], [2]), ([0.12, 0.6, 0.25, 0.03], [2, 3]), ([0.7, 0.01, 0.29], [1, 2, 3])],
)
def test_the_plausible_counts_are_a_run_that_holds_five_sixths(chances, plausible):
    assert plausible_counts(pd.Series(chances, range(1, len(chances) + 1))) == plausible


def test_too_few_samples_are_refused():
    with pytest.raises(uc.InputError, match="at least 4 samples"):
        uc.suggest_count(random_mixture(2, 3).data)
