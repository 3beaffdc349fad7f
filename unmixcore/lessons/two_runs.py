"""Lesson 5: the Bayesian sampler on one small mixture, with its stretch move and without."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from unmixcore.base.aliases import Progress
from unmixcore.measures.convergence import Verdict, rhat
from unmixcore.measures.traces import Traces
from unmixcore.methods.bayes.recording import ABUNDANCES, END_MEMBERS, LOG_POSTERIOR, NOISE
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.methods.fitting import unmix
from unmixcore.synthetic import mix, peak, random_abundances

CHAINS = 4
PEAK, ABUNDANCE = "Peak of EM2 (%)", "EM2 in the first sample (%)"
QUANTITIES = (PEAK, ABUNDANCE, LOG_POSTERIOR, NOISE)


@dataclass(frozen=True, eq=False)
class Run:
    """`traces` and `rhats` go by `QUANTITIES`. The verdict is on all that the sampler draws."""

    traces: Traces
    rhats: dict[str, float]
    verdict: Verdict

    def first_chains(self, count: int) -> Traces:
        return replace(self.traces, series={name: rows[:count] for name, rows in self.traces.series.items()})


def two_runs(progress: Progress | None = None) -> dict[str, Run]:
    """By sampler: "gibbs" and "stretch". Data, model, seed and length are the same."""
    sources = np.array([peak(4, 0.8), peak(30, 0.6), peak(200, 0.5)])
    data = mix(sources, random_abundances(40, 3), white_noise=2e-4).data
    picks = {PEAK: (END_MEMBERS, (1, int(sources[1].argmax()))), ABUNDANCE: (ABUNDANCES, (0, 1))}

    def run(done: int, sampler: str) -> Run:
        report = None if progress is None else lambda share: progress((done + share) / 2)
        model = {
            "covariance": "isotropic",
            "errors": "normal",
            "chains": CHAINS,
            "draws": 500,
            "burn_in": 100,
        }
        result = cast(BayesResult, unmix(data, 3, "bayes", 0, sampler=sampler, progress=report, **model))
        traces = result.traces.picked(picks)
        traces = replace(traces, series={name: traces.series[name].copy() for name in QUANTITIES})
        rhats = {name: float(rhat(traces.kept(name)[..., None])[0]) for name in QUANTITIES}
        return Run(traces, rhats, result.verdict)

    return {sampler: run(done, sampler) for done, sampler in enumerate(("gibbs", "stretch"))}
