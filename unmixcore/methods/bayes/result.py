"""What `method="bayes"` returns."""

from dataclasses import dataclass

import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.measures.convergence import Verdict
from unmixcore.measures.traces import Traces
from unmixcore.methods.bayes.count.posterior import CountReport
from unmixcore.result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BayesResult(Result):
    """Posterior means and 95 % bands at the given count, or at the most probable one.

    `draws` holds (chain, draw, ...) arrays, as ArviZ takes them: "end_members", "abundances", "noise"
    (percent) and "log_posterior". `traces` includes burn-in. `count_report` is None if the count was given.
    """

    draws: dict[str, Floats]
    traces: Traces
    diagnostics: pd.DataFrame
    verdict: Verdict
    count_report: CountReport | None

    @property
    def count_posterior(self) -> pd.Series:
        """Probability by count. A count that was given has probability 1."""
        if self.count_report is None:
            return pd.Series([1.0], index=pd.Index([self.count], name="count"), name="probability")
        return self.count_report.table["probability"].copy()

    @property
    def max_rhat(self) -> float:
        """Largest rank-normalised split R-hat of end members, abundances, noise and log posterior."""
        return self.verdict.max_rhat

    @property
    def min_ess(self) -> float:
        """Smallest bulk effective sample size of the same."""
        return self.verdict.min_ess
