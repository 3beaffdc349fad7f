"""Bayesian end-member unmixing (Yu 2015) as an estimator."""

from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.measures.convergence import diagnose, judge
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.base import Solution, Unmixer, fine_to_coarse
from unmixcore.methods.bayes import remarks, summary
from unmixcore.methods.bayes.building import build_model
from unmixcore.methods.bayes.options import MAX_COUNT, OPTIONS
from unmixcore.methods.bayes.recording import ABUNDANCES, END_MEMBERS, Tracer, traced_samples
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.methods.bayes.sampler import Run, Sampler
from unmixcore.methods.bayes.trust import limit_warning
from unmixcore.methods.options import Option
from unmixcore.methods.support.checks import check_count, largest_count

_NOISE_PLANE = 8  # when the count is unknown, errors are sized by what this many end members leave
_MOST_CLASSES = 1000  # the error covariance is held in full
_MOST_PILOT_CELLS = 12_000**2 // 4  # and so is each pilot's covariance of all its end members
_SAMPLING_SHARE = 0.9  # of the progress; the rest is diagnosis


def count_limit(data: Floats, max_count: int) -> int:
    """`max_count`, or as many end members as leave something over to measure the errors by."""
    return max(2, min(largest_count(data, max_count), len(data) - 1, int(data.any(0).sum()) - 1))


class BayesianUnmixer(Unmixer):
    """Samples the posterior of end members and abundances; of the count too if `n_components` is None.

    An inferred count runs up to `max_count`; chains start at `start_count`, or spread over the range.
    `sampler="gibbs"` leaves out the stretch move. `live` is filled with traces as the chains run.
    The other options are described in the table of methods.
    """

    def __init__(
        self,
        n_components: int | None = 3,
        draws: int = 600,
        burn_in: int = 120,
        chains: int = 4,
        covariance: str = "smooth",
        errors: str = "student",
        source_prior: str = "uniform",
        sampler: str = "stretch",
        max_count: int = MAX_COUNT.default,
        start_count: int | None = None,
        progress: Progress | None = None,
        live: LiveTraces | None = None,
        random_state: int | None = 0,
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

    def _check_count(self, data: Floats) -> None:
        if self.n_components is None and len(data) < 3:
            raise InputError(
                "It takes at least 3 samples to infer the count. Add samples, or give the count."
            )
        check_count(2 if self.n_components is None else self.n_components, data)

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
        most = self.n_components or self._largest_count(present)
        run = self._sample(present, most, Tracer(live, occupied, len(data), most))

        self.draws_ = summary.join_draws(run, occupied)
        for record in run.records:
            record.draws.clear()
        order = fine_to_coarse(summary.posterior_mean(self.draws_[END_MEMBERS]), sizes_um)
        summary.reorder(self.draws_, order)
        self.traces_ = summary.finished_traces(live, order)
        self.diagnostics_ = self._diagnose()
        self.verdict_ = judge(self.diagnostics_, self.chains)
        self.count_report_ = run.report

        sources, fractions = (summary.posterior_mean(self.draws_[name]) for name in (END_MEMBERS, ABUNDANCES))
        fitted = fractions @ sources
        warnings = [] if self.verdict_.level == "converged" else [self.verdict_.text]
        if run.report is not None:
            warnings += filter(None, [limit_warning(run.count, most, self.max_count, present.shape)])
            warnings += remarks.count_warnings(run.report, self.covariance, data, fitted)
        if (self.covariance, self.errors) != ("isotropic", "normal"):
            warnings += remarks.misfit_warnings(data, fitted, run.count)
        notes = remarks.notes(run, self.draws_["noise"].shape[1], self.draws)
        details = {"max_rhat": self.verdict_.max_rhat, "min_ess": self.verdict_.min_ess}
        solution = Solution(sources, fractions, notes, warnings, details, summary.credible_bands(self.draws_))
        self._report(1.0)
        return solution

    def _largest_count(self, data: Floats) -> int:
        most, classes = count_limit(data, self.max_count), data.shape[1]
        if sum((count * classes) ** 2 for count in range(1, most + 1)) > _MOST_PILOT_CELLS:
            raise InputError(
                f"Weighing every count up to {most} on {classes} classes needs too much memory. Lower the "
                "largest count, merge classes, or give the count."
            )
        Option("start_count", "", "", None, 1, most).check(self.start_count)
        return most

    def _sample(self, data: Floats, most: int, tracer: Tracer) -> Run:
        plane = self.n_components or min(most, _NOISE_PLANE, 2 * len(data) // 3, data.shape[1] - 2)
        sampler = Sampler(
            build_model(data, plane, self.covariance, self.errors, self.source_prior),
            self.chains,
            self.burn_in,
            self.draws,
            self.sampler == "stretch",
            np.random.default_rng(self.random_state),
            tracer,
            lambda done: self._report(_SAMPLING_SHARE * done),
        )
        return sampler.at_count(most) if self.n_components else sampler.over_counts(most, self.start_count)

    def _diagnose(self) -> pd.DataFrame:
        fractions = self.draws_[ABUNDANCES]
        groups = {
            "end members": self.draws_[END_MEMBERS],
            "abundances": fractions[:, :, traced_samples(fractions.shape[2])],
            "noise": self.draws_["noise"],
            "log posterior": self.draws_["log_posterior"],
        }
        tables = []
        for done, name in enumerate(groups):
            self._report(_SAMPLING_SHARE + (1 - _SAMPLING_SHARE) * done / len(groups))
            tables.append(diagnose({name: groups[name]}))
        return pd.concat(tables)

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
