import threading

import numpy as np
import pytest
from arviz_stats.base import array_stats
from sklearn.base import clone

import unmixcore as uc
from tests.bayes.thesis import thesis_experiment
from unmixcore.errors import Cancelled
from unmixcore.measures.matching import mean_angle
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.bayes import sampler
from unmixcore.methods.bayes.estimator import BayesianUnmixer
from unmixcore.synthetic import random_mixture

BRIEF = {"draws": 20, "burn_in": 10, "chains": 2}


def coarse(count=3, samples=50, **noise):
    """Samples and true end members in 25 classes, which keeps the runs short."""
    mixture = random_mixture(count, samples, concentration=0.7, **noise)
    tables = mixture.data.matrix, mixture.end_members.to_numpy()
    return (*(table.reshape(len(table), 25, 4).sum(2) for table in tables), mixture.abundances.to_numpy())


DATA, SOURCES, ABUNDANCES = coarse()


@pytest.fixture(scope="module")
def result():
    return uc.unmix(np.column_stack([np.zeros(len(DATA)), DATA]), 3, "bayes", draws=300)


def test_finds_the_truth_and_converges(result):
    assert mean_angle(SOURCES, result.end_members.to_numpy()[:, 1:]) < 1
    assert np.abs(result.abundances.to_numpy() - ABUNDANCES).max() < 0.02
    assert (result.verdict.level, result.warnings) == ("converged", [])
    assert result.count_posterior.to_dict() == {3: 1}


def test_draws_bands_and_traces_tell_one_story(result):
    sources, fractions = result.draws["end_members"], result.draws["abundances"]
    assert (sources.shape, fractions.shape) == ((4, 300, 3, 26), (4, 300, 50, 3))
    assert not sources[..., 0].any()
    assert min(sources.min(), fractions.min()) >= 0
    assert sources.sum(3) == pytest.approx(1, abs=1e-5)
    assert sources.mean((0, 1)) == pytest.approx(result.end_members.to_numpy(), abs=1e-5)
    assert (fractions < result.bands.abundances_low).mean() == pytest.approx(0.025, abs=0.002)
    assert (sources > result.bands.end_members_high)[..., 1:].mean() == pytest.approx(0.025, abs=0.002)
    np.testing.assert_allclose(result.traces.kept("end_members"), 100 * sources, rtol=1e-5)
    largest = array_stats.rhat(fractions.astype(float), chain_axis=0, draw_axis=1).max()
    assert result.diagnostics.loc["abundances", "largest R-hat"] == pytest.approx(largest)


def test_plain_gibbs_is_said_not_to_converge():
    result = uc.unmix(DATA, 3, "bayes", draws=100, sampler="gibbs")
    assert result.max_rhat > 1.3
    assert "disagree" in result.warnings[0]


@pytest.mark.parametrize(
    "options",
    [
        {"covariance": "isotropic", "errors": "normal"},
        {"covariance": "diagonal", "source_prior": "normal"},
        {"covariance": "unstructured"},
    ],
)
def test_every_model_finds_the_truth(options):
    result = uc.unmix(DATA, 3, "bayes", draws=60, chains=2, **options)
    assert mean_angle(SOURCES, result.end_members.to_numpy()) < 1.5


@pytest.mark.parametrize("start", [1, 5])
def test_count_under_smooth_noise_and_strays(start):
    data = random_mixture(3, 60, white_noise=1e-5, laser_noise=0.02, stray_share=0.02).data
    result = uc.unmix(data, None, "bayes", max_count=5, start_count=start, **BRIEF)
    assert result.count_posterior[3] > 0.99
    assert result.traces.series["Count"][:, [0, -1]].tolist() == [[start, 3]] * 2
    assert result.count_report.source == "evidence"
    assert any(note.startswith("1 sample fits far worse") for note in result.notes)


def test_the_thesis_experiment():
    data, sources = thesis_experiment()
    result = uc.unmix(data, None, "bayes", max_count=5, start_count=4, draws=100, chains=2)
    assert result.count_posterior.idxmax() == 2
    assert mean_angle(sources, result.end_members.to_numpy()) < 3


def test_where_the_data_say_little_the_jumps_give_the_count():
    data = np.random.default_rng(0).dirichlet(np.ones(3), 3)
    result = uc.unmix(data, None, "bayes", draws=500, chains=2)
    table = result.count_report.table
    assert result.count_report.source == "jumps"
    assert np.exp(table["log evidence, low"].min()) == pytest.approx(
        table["probability"].min() / table["probability"].max(), abs=0.35
    )
    assert any("not settled" in warning for warning in result.warnings)


def test_a_count_at_its_limit_is_flagged():
    result = uc.unmix(DATA, None, "bayes", max_count=2, errors="normal", **BRIEF)
    assert result.count == 2
    assert any("upper limit" in warning for warning in result.warnings)


def test_a_count_that_leaves_large_errors_is_flagged():
    result = uc.unmix(coarse(6, 8)[0], None, "bayes", max_count=3, **BRIEF)
    assert any("the count is too low" in warning for warning in result.warnings)


def test_exact_mixtures_are_not_flagged():
    result = uc.unmix(ABUNDANCES @ SOURCES, None, "bayes", **BRIEF)
    assert result.count == 3
    assert not any("upper limit" in warning for warning in result.warnings)


def test_same_seed_same_draws():
    estimator = BayesianUnmixer(3, **BRIEF)
    first, second = (clone(estimator).fit(DATA).draws_["abundances"] for _ in range(2))
    assert np.array_equal(first, second)
    assert not np.array_equal(first, estimator.set_params(random_state=1).fit(DATA).draws_["abundances"])


def test_draws_are_thinned_to_their_budget(monkeypatch):
    monkeypatch.setattr(sampler, "DRAW_BYTES", 30_000)
    result = uc.unmix(DATA, 3, "bayes", draws=100, burn_in=0, chains=2)
    assert 15_000 <= result.draws["end_members"].nbytes + result.draws["abundances"].nbytes <= 30_000
    assert "13 of each chain's 100 draws were kept." in result.notes


def test_traces_grow_and_a_run_can_be_stopped():
    live, lengths = LiveTraces(), []

    def progress(done):
        lengths.append(live.snapshot().series.get("Count", np.empty((0, 0))).shape[1])
        if done > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        uc.unmix(DATA, 3, "bayes", progress=progress, live=live)
    assert len(set(lengths)) > 3
    assert live.snapshot().series["Count"].shape == (4, lengths[-1])
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("chain")]


@pytest.mark.parametrize(
    ("data", "count", "options", "cause"),
    [
        (DATA, 3, {"covariance": "toeplitz"}, "covariance must be one of"),
        (DATA, None, {"max_count": 1}, "max_count"),
        (DATA, None, {"start_count": 9}, "start_count must be a whole number from 1 to 8"),
        (DATA[:2], None, {}, "at least 3 samples"),
        (np.tile(DATA[0], (9, 1)), None, {}, "identical"),
        (np.tile(DATA, 41), 3, {}, "1025"),
        (np.tile(DATA, 30), None, {}, "too much memory"),
    ],
)
def test_bad_input(data, count, options, cause):
    with pytest.raises(uc.InputError, match=cause):
        uc.unmix(data, count, "bayes", **options)
