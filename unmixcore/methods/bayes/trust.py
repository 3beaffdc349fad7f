"""Whether a posterior may be shown as a result."""

from unmixcore.results.result import Result


def why_withheld(result: Result) -> str | None:
    """A Bayesian result's `withheld`. A fit by any other method gives None."""
    return getattr(result, "withheld", None)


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
