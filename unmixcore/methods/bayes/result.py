"""What `method="bayes"` returns."""

from dataclasses import dataclass

import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.measures.convergence import Verdict
from unmixcore.measures.traces import Traces
from unmixcore.methods.bayes.options import MAX_COUNT
from unmixcore.methods.bayes.trust import limit_warning
from unmixcore.results.result import Result


@dataclass(frozen=True, eq=False)
class CountReport:
    """How the count was inferred. `source` is "fits", "jumps" or "evidence", and `text` says so in words.

    `table` has a row for each count. `jumps` has one for each kind of jump, and `starts` holds each chain's
    first count; both are empty for the natural model, whose chains do not jump.
    """

    source: str
    text: str
    table: pd.DataFrame
    jumps: pd.DataFrame
    starts: tuple[int, ...]

    @property
    def best(self) -> int:
        return int(self.table["probability"].idxmax())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BayesResult(Result):
    """A `Result` with posterior means and 95 % bands, at the given count or at the most probable one.

    If the chains did not converge, or the count sits at its limit, `withheld` and the `warnings` say so.
    Such a run is no result: its figures serve only to find out what went wrong.

    Attributes
    ----------
    draws : dict of ndarray
        (chain, draw, ...) arrays, as ArviZ takes them: "end_members", "abundances", "noise" (percent) and
        "log_posterior".
    traces : Traces
        The course of each chain, burn-in included.
    diagnostics : DataFrame
        The largest R-hat and smallest effective sample size of each of those four.
    verdict : Verdict
        Its `level` is "converged", "short" or "unconverged", and its `text` says why.
    count_report : CountReport or None
        How the count was inferred; None if it was given.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.synthetic import random_mixture
    >>> post = uc.unmix(random_mixture(2, 40).data, 2, method="bayes")
    >>> post.verdict.level, post.draws["abundances"].shape
    ('converged', (4, ..., 40, 2))
    """

    draws: dict[str, Floats]
    traces: Traces
    diagnostics: pd.DataFrame
    verdict: Verdict
    count_report: CountReport | None

    def __repr__(self) -> str:
        if self.withheld is None:
            return super().__repr__()
        return f"{type(self).__name__}(no result: {self.withheld})"

    @property
    def withheld(self) -> str | None:
        """Why this run is no result, and what to do; None if it is one."""
        if self.count_report is not None:
            shape = (len(self.data.matrix), int(self.data.matrix.any(0).sum()))
            most, asked = len(self.count_report.table), self.options.get("max_count", MAX_COUNT.default)
            if at_limit := limit_warning(self.count, most, asked, shape):
                return at_limit
        return None if self.verdict.level == "converged" else self.verdict.text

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
