"""Bayesian end-member unmixing as an estimator."""

import time
from dataclasses import replace
from typing import Any, Self

import numpy as np

from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.frames import as_dataset
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.bayes import compositional, remarks, summary
from unmixcore.methods.bayes.options import MAX_COUNT, MAX_SECONDS, NATURAL, OPTIONS
from unmixcore.methods.bayes.recording import ABUNDANCES, END_MEMBERS, Tracer
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.methods.bayes.sampler import Run, Sampler
from unmixcore.methods.bayes.thesis import run as thesis
from unmixcore.methods.bayes.thesis.building import build_model
from unmixcore.methods.bayes.trust import limit_warning
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.methods.options import Option
from unmixcore.methods.support.checks import check_count, largest_count
from unmixcore.numerics.seeds import Seed

_NOISE_PLANE = 8  # when the count is unknown, errors are sized by what this many end members leave
_MOST_CLASSES = 1000  # the thesis's error covariance is held in full


def count_limit(data: Floats, max_count: int) -> int:
    """`max_count`, or as many end members as leave something over to measure the errors by."""
    return max(2, min(largest_count(data, max_count), len(data) - 1, int(data.any(0).sum()) - 1))


class BayesianUnmixer(Unmixer):
    """Samples the posterior of end members and abundances by Markov chains, and can infer the count.

    Parameters
    ----------
    n_components : int or None
        The number of end members; None infers it.
    draws : int or None
        Sweeps kept from each chain. None runs until the chains have converged or `max_seconds` are spent,
        and the first note says which.
    burn_in : int
        Sweeps thrown away first.
    chains : int
        Separate runs from different starts.
    covariance : {"natural", "smooth", "isotropic", "diagonal", "unstructured"}
        The model. "natural" is that of `auto`, in which end members vary from sample to sample.
        The others are the model of Yu (2015) with that error covariance; his is "unstructured".
    errors : {"student", "normal"}
        Student errors give little say to samples that fit badly.
    source_prior : {"uniform", "normal"}
        In Yu's model, the end members' prior: flat, or a broad normal round the mean sample.
    sampler : {"stretch", "gibbs"}
        In Yu's model, "gibbs" leaves out the move among simplices that fit equally well, and seldom
        converges.
    max_count : int
        The largest count that may be inferred.
    start_count : int or None
        Where the chains of Yu's model start their jumps; None spreads them. The natural model fits every
        count, so it has no start.
    progress : callable or None
        Called with the share that is done. It may raise `Cancelled`.
    live : LiveTraces or None
        Is filled with traces as the chains run.
    random_state : int, RandomState or None
        The seed.
    max_seconds : int
        The time limit when `draws` is None. The burn-in and 20 draws are always taken.

    Examples
    --------
    >>> from unmixcore.methods.bayes.estimator import BayesianUnmixer
    >>> from unmixcore.synthetic import random_mixture
    >>> model = BayesianUnmixer(2).fit(random_mixture(2, 40).data)
    >>> model.components_.shape, model.verdict_.level
    ((2, 100), 'converged')
    """

    def __init__(
        self,
        n_components: int | None = 3,
        draws: int | None = None,
        burn_in: int = 120,
        chains: int = 4,
        covariance: str = NATURAL,
        errors: str = "student",
        source_prior: str = "uniform",
        sampler: str = "stretch",
        max_count: int = MAX_COUNT.default,
        start_count: int | None = None,
        progress: Progress | None = None,
        live: LiveTraces | None = None,
        random_state: Seed = 0,
        max_seconds: int = MAX_SECONDS.default,
    ) -> None:
        self.n_components = n_components
        self.draws = draws
        self.burn_in = burn_in
        self.chains = chains
        self.covariance = covariance
        self.errors = errors
        self.source_prior = source_prior
        self.sampler = sampler
        self.max_count = max_count
        self.start_count = start_count
        self.progress = progress
        self.live = live
        self.random_state = random_state
        self.max_seconds = max_seconds

    def fit(self, X: Any, y: Any = None) -> Self:
        # The count also rests on the samples' names, which tell replicates.
        self._dataset = X if isinstance(X, Dataset) else None
        return super().fit(X, y)

    def _check_count(self, data: Floats) -> None:
        if self.n_components is None and len(data) < 3:
            raise InputError(
                "It takes at least 3 samples to infer the count. Add samples, or give the count."
            )
        check_count(2 if self.n_components is None else self.n_components, data)
        if len(data) == 1:
            raise InputError("The Bayesian method cannot judge the errors from 1 sample. Add samples.")

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        for option in (*OPTIONS, MAX_COUNT):
            option.check(getattr(self, option.name))
        occupied = np.asarray(data.any(0))  # a class that is always empty has no errors to model
        present = np.ascontiguousarray(data[:, occupied])
        if not 2 <= present.shape[1] <= _MOST_CLASSES:
            raise InputError(
                f"The Bayesian method needs from 2 to {_MOST_CLASSES} classes that hold something, and "
                f"these data have {present.shape[1]}. Merge classes, or use another method."
            )
        live = self.live or LiveTraces()
        run = self._sample(data, Tracer(live, occupied, len(data)))

        self.draws_, self.diagnostics_, self.verdict_ = run.draws, run.diagnostics, run.verdict
        self.count_report_ = run.report
        order = self._fine_to_coarse(summary.posterior_mean(self.draws_[END_MEMBERS]))
        summary.reorder(self.draws_, order)
        self.traces_ = summary.finished_traces(live, order)

        end_members = summary.posterior_mean(self.draws_[END_MEMBERS])
        if run.abundances_for is None:
            abundances = summary.posterior_mean(self.draws_[ABUNDANCES])
        else:  # where the simplex is uncertain, mean abundances and mean end members do not belong together
            abundances = run.abundances_for(end_members)
        notes = [
            remarks.ending(run, self.draws is None, self.max_seconds),
            *remarks.notes(run, self.covariance),
        ]
        warnings = self._warnings(run, present, abundances @ end_members[:, occupied], len(order))
        details = {"max_rhat": run.verdict.max_rhat, "min_ess": run.verdict.min_ess}
        details |= {"draws_taken": run.taken, "out_of_time": run.out_of_time}
        bands = summary.credible_bands(self.draws_, abundances)
        self._report(1.0)
        return Solution(end_members, abundances, notes, warnings, details, bands)

    def _sample(self, data: Floats, tracer: Tracer) -> Run:
        deadline, rng = time.monotonic() + self.max_seconds, np.random.default_rng(self.seed_)
        stretching = self.sampler == "stretch"
        sampler = Sampler(
            self.chains, self.burn_in, self.draws, deadline, stretching, rng, tracer, self._report
        )
        most = self.n_components or count_limit(data, self.max_count)
        if self.n_components is None:
            Option("start_count", "", "", None, 1, most).check(self.start_count)
        if self.covariance == NATURAL:
            return self._sample_compositional(sampler, data, most)
        data = np.ascontiguousarray(data[:, tracer.occupied])
        plane = self.n_components or min(most, _NOISE_PLANE, 2 * len(data) // 3, data.shape[1] - 2)
        model = build_model(data, plane, self.covariance, self.errors, self.source_prior)
        if self.n_components:
            return thesis.at_count(sampler, model, most)
        return thesis.over_counts(sampler, model, most, self.start_count)

    def _sample_compositional(self, sampler: Sampler, data: Floats, most: int) -> Run:
        report = (
            None if self.n_components else compositional.weigh_counts(self._dataset or as_dataset(data), most)
        )
        axis, count = SizeAxis.of(data, self.sizes_um_, self.edges_um_), report.best if report else most
        run = compositional.at_count(sampler, data, axis, count, most, self.errors, self.seed_)
        if (self.source_prior, self.sampler) != ("uniform", "stretch"):
            run.notes.append(
                "The end-member prior and the sampler are choices of Yu's model, and played no part."
            )
        return replace(run, report=report)

    def _warnings(self, run: Run, data: Floats, fitted: Floats, count: int) -> list[str]:
        """Most serious first."""
        warnings = [] if run.verdict.level == "converged" else [run.verdict.text]
        if run.report is not None:
            if at_limit := limit_warning(count, len(run.report.table), self.max_count, data.shape):
                warnings.insert(0, at_limit)
            warnings += remarks.count_warnings(run.report, self.covariance, data, fitted)
        if (self.covariance, self.errors) != ("isotropic", "normal"):
            warnings += remarks.misfit_warnings(data, fitted, count)
        return warnings

    def _report(self, done: float) -> None:
        if self.progress is not None:
            self.progress(done)

    def to_result(self, data: Dataset, **run: Any) -> BayesResult:
        run["options"] = {name: value for name, value in run.get("options", {}).items() if name != "live"}
        return BayesResult(
            **self.result_fields(data),
            **run,
            draws=self.draws_,
            traces=self.traces_,
            diagnostics=self.diagnostics_,
            verdict=self.verdict_,
            count_report=self.count_report_,
        )
