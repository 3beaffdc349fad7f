import threading
import time

import numpy as np
import pytest
from arviz_stats.base import array_stats
from sklearn.base import clone

import unmixcore as uc
from tests.bayes.thesis import thesis_experiment
from unmixcore.base.errors import Cancelled
from unmixcore.measures.matching import mean_angle
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.bayes import recording, sampler
from unmixcore.methods.bayes.estimator import BayesianUnmixer
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.synthetic import random_mixture

BRIEF = {"draws": 20, "burn_in": 10, "chains": 2}
THESIS = {"covariance": "smooth"}
EITHER_MODEL = pytest.mark.parametrize("covariance", ["natural", "smooth"])


def coarse(count=3, samples=50, **noise):
    """Samples and true end members in 25 classes, which keeps the runs short."""
    mixture = random_mixture(count, samples, concentration=0.7, **noise)
    tables = mixture.data.matrix, mixture.end_members.to_numpy()
    return (*(table.reshape(len(table), 25, 4).sum(2) for table in tables), mixture.abundances.to_numpy())


DATA, END_MEMBERS, ABUNDANCES = coarse()


@pytest.fixture(scope="module", params=["natural", "smooth"])
def result(request):
    data = np.column_stack([np.zeros(len(DATA)), DATA])
    # The length is left to the run: processors round differently, so no fixed one converges on all.
    return uc.unmix(data, 3, "bayes", covariance=request.param)


def test_finds_the_truth_and_converges(result):
    assert mean_angle(END_MEMBERS, result.end_members.to_numpy()[:, 1:]) < 1
    assert np.abs(result.abundances.to_numpy() - ABUNDANCES).max() < 0.025
    assert (result.verdict.level, result.warnings) == ("converged", [])
    assert result.count_posterior.to_dict() == {3: 1}


def test_draws_bands_and_traces_tell_one_story(result):
    end_members, abundances = result.draws["end_members"], result.draws["abundances"]
    taken = result.details["draws_taken"]
    assert (end_members.shape, abundances.shape) == ((4, taken, 3, 26), (4, taken, 50, 3))
    assert not end_members[..., 0].any()
    assert min(end_members.min(), abundances.min()) >= 0
    assert end_members.sum(3) == pytest.approx(1, abs=1e-5)
    assert end_members.mean((0, 1)) == pytest.approx(result.end_members.to_numpy(), abs=1e-5)
    below = (abundances < result.bands.abundances_low).mean((0, 1))[result.bands.abundances_low > 0]
    assert below.mean() == pytest.approx(0.025, abs=0.002)
    assert (end_members > result.bands.end_members_high)[..., 1:].mean() == pytest.approx(0.025, abs=0.002)
    np.testing.assert_allclose(result.traces.kept("end_members"), 100 * end_members, rtol=1e-5)
    largest = array_stats.rhat(abundances.astype(float), chain_axis=0, draw_axis=1).max()
    assert result.diagnostics.loc["abundances", "largest R-hat"] == pytest.approx(largest)


def test_plain_gibbs_is_said_not_to_converge():
    result = uc.unmix(DATA, 3, "bayes", draws=100, sampler="gibbs", **THESIS)
    assert result.max_rhat > 1.3
    assert "disagree" in result.warnings[0]
    assert why_withheld(result) == result.warnings[0]


@pytest.mark.parametrize(
    "options",
    [
        {"covariance": "isotropic", "errors": "normal"},
        {"covariance": "diagonal", "source_prior": "normal"},
        {"covariance": "unstructured"},
        {"errors": "normal", "source_prior": "normal"},
    ],
)
def test_every_model_finds_the_truth(options):
    result = uc.unmix(DATA, 3, "bayes", draws=60, chains=2, **options)
    assert mean_angle(END_MEMBERS, result.end_members.to_numpy()) < 1.5


@pytest.mark.parametrize("start", [1, 5])
def test_count_under_smooth_noise_and_strays(start):
    data = random_mixture(3, 60, white_noise=1e-5, laser_noise=0.02, stray_share=0.02).data
    result = uc.unmix(data, None, "bayes", max_count=5, start_count=start, **BRIEF, **THESIS)
    assert result.count_posterior[3] > 0.99
    assert result.traces.series["Count"][:, [0, -1]].tolist() == [[start, 3]] * 2
    assert result.count_report.source == "evidence"
    assert any(warning.startswith("1 sample fits much worse") for warning in result.warnings)


@EITHER_MODEL
def test_the_thesis_experiment(covariance):
    data, end_members = thesis_experiment()
    result = uc.unmix(
        data, None, "bayes", max_count=5, start_count=4, draws=100, chains=2, covariance=covariance
    )
    assert result.count_posterior.idxmax() == 2
    assert mean_angle(end_members, result.end_members.to_numpy()) < 3


def test_where_the_data_say_little_the_jumps_give_the_count():
    data = np.random.default_rng(0).dirichlet(np.ones(3), 3)
    result = uc.unmix(data, None, "bayes", draws=500, chains=2, **THESIS)
    table = result.count_report.table
    assert result.count_report.source == "jumps"
    assert np.exp(table["log evidence, low"].min()) == pytest.approx(
        table["probability"].min() / table["probability"].max(), abs=0.35
    )
    assert any("not settled" in warning for warning in result.warnings)


@EITHER_MODEL
def test_a_count_at_its_limit_is_withheld(covariance):
    result = uc.unmix(DATA, None, "bayes", max_count=2, errors="normal", covariance=covariance, **BRIEF)
    assert result.count == 2
    assert "upper limit" in why_withheld(result)
    assert why_withheld(result) in result.warnings
    assert repr(result) == f"BayesResult(no result: {result.withheld})"


def test_a_count_that_leaves_large_errors_is_flagged():
    result = uc.unmix(coarse(6, 8)[0], None, "bayes", max_count=3, **BRIEF, **THESIS)
    assert any("the count is too low" in warning for warning in result.warnings)


@EITHER_MODEL
def test_exact_mixtures_are_not_flagged(covariance):
    result = uc.unmix(ABUNDANCES @ END_MEMBERS, None, "bayes", covariance=covariance, **BRIEF)
    assert result.count == 3
    assert not any("upper limit" in warning for warning in result.warnings)


@EITHER_MODEL
def test_same_seed_same_draws(covariance):
    estimator = BayesianUnmixer(3, covariance=covariance, **BRIEF)
    first, second = (clone(estimator).fit(DATA).draws_["abundances"] for _ in range(2))
    assert np.array_equal(first, second)
    assert not np.array_equal(first, estimator.set_params(random_state=1).fit(DATA).draws_["abundances"])


def test_draws_are_thinned_to_their_budget(monkeypatch):
    monkeypatch.setattr(sampler, "DRAW_BYTES", 30_000)
    result = uc.unmix(DATA, 3, "bayes", draws=100, burn_in=0, chains=2)
    assert 15_000 <= result.draws["end_members"].nbytes + result.draws["abundances"].nbytes <= 30_000
    assert "13 of each chain's 100 draws were kept." in result.notes


@EITHER_MODEL
def test_by_default_a_run_doubles_until_it_has_converged(covariance, monkeypatch):
    monkeypatch.setattr(sampler, "FIRST_DRAWS", 20)
    monkeypatch.setattr(recording, "TRACE_BYTES", 300_000)  # so that the traces are thinned on the way
    result = uc.unmix(DATA, 3, "bayes", burn_in=48, covariance=covariance)
    taken = result.details["draws_taken"]
    assert (result.verdict.level, result.details["out_of_time"]) == ("converged", False)
    assert taken in (80, 160, 320, 640)
    assert (
        result.notes[0] == f"The run went on until the chains agreed, which took {taken} draws in each chain."
    )
    shorter = uc.unmix(DATA, 3, "bayes", draws=taken // 2, burn_in=48, covariance=covariance)
    assert shorter.verdict.level != "converged"
    assert np.array_equal(shorter.draws["abundances"], result.draws["abundances"][:, : taken // 2])
    thin = result.traces.thin
    assert thin > 1
    kept = result.draws["log_posterior"][:, -48 % thin :: thin]
    assert np.array_equal(result.traces.kept("Log posterior"), kept)


@pytest.mark.parametrize(("count", "covariance"), [(3, "natural"), (None, "smooth")])
def test_a_run_that_does_not_converge_stops_at_its_time_limit(count, covariance, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def progress(done):
        clock[0] += 1

    options = {"sampler": "gibbs", "max_count": 4, "burn_in": 20, "chains": 2, "covariance": covariance}
    result = uc.unmix(DATA, count, "bayes", max_seconds=15, progress=progress, **options)
    assert result.notes[0].startswith("The run stopped at its time limit of 15 s")
    assert 20 <= result.details["draws_taken"] < sampler.FIRST_DRAWS
    assert "Run longer" in why_withheld(result)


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
        (DATA, 3, {"max_seconds": 0}, "max_seconds"),
        (DATA[:1], 1, {}, "1 sample"),
        (DATA[:2], None, {}, "at least 3 samples"),
        (np.tile(DATA[0], (9, 1)), None, {}, "identical"),
        (np.tile(DATA, 41), 3, {}, "1025"),
        (np.tile(DATA, 30), None, THESIS, "too much memory"),
    ],
)
def test_bad_input(data, count, options, cause):
    with pytest.raises(uc.InputError, match=cause):
        uc.unmix(data, count, "bayes", **options)
