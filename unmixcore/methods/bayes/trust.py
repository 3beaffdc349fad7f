"""Whether a posterior may be shown as a result, and what to say when it contradicts other evidence."""

from collections.abc import Sequence

from unmixcore.methods.bayes.options import MAX_COUNT
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.result import Result


def why_withheld(result: Result) -> str | None:
    """Why this fit's posterior must not be shown as a result, and what to do; None if it may be.

    A fit by any other method gives None.
    """
    if not isinstance(result, BayesResult):
        return None
    if result.count_report is not None:
        shape = (len(result.data.matrix), int(result.data.matrix.any(0).sum()))
        most, asked = len(result.count_report.table), result.options.get("max_count", MAX_COUNT.default)
        if at_limit := limit_warning(result.count, most, asked, shape):
            return at_limit
    return None if result.verdict.level == "converged" else result.verdict.text


def disagreement(result: BayesResult, best: int, plausible: Sequence[int]) -> str | None:
    """One sentence on which count to trust, if a posterior that may be shown differs from the scan's."""
    if result.count_report is None or result.count == best or why_withheld(result):
        return None
    opening = f"The MCMC run favours {result.count} end members and the scan of fits {best}"
    if result.count in plausible:
        return (
            f"{opening}; both are plausible, so take {min(best, result.count)} unless you can name a "
            "process for each further end member."
        )
    return (
        f"{opening}; trust the scan, which weighs several lines of evidence, while the run's count rests "
        "on one model of the errors."
    )


def limit_warning(count: int, most: int, asked: int, shape: tuple[int, ...]) -> str | None:
    """`most` is the largest count that was weighed: `asked`, unless the data allow fewer."""
    exact_mixtures = most < min(asked, min(shape) - 1)  # their rank is the limit, and the answer
    if count < most or exact_mixtures:
        return None
    advice = "Raise the largest count, or" if most == asked else "These data allow no higher one, so"
    return (
        f"The count ran into its upper limit, {most}, so this run does not tell how many end members there "
        f"are. {advice} choose the count yourself."
    )
