"""Whether the methods in a comparison agree, in a sentence."""

from unmixcore.analysis.comparison import TRUTH, Comparison

AGREEING_DEGREES = 2.0  # curves this close can hardly be told apart in a figure


def agreement(comparison: Comparison) -> str:
    """The finding of a comparison, and what to do about it. The truth takes no part."""
    angles = comparison.angles.drop(index=TRUTH, columns=TRUTH, errors="ignore")
    if len(angles) < 2:
        return "Add another method to see whether the answer depends on it."
    first = angles.max().idxmax()
    second, widest = angles[first].idxmax(), angles[first].max()
    if widest < AGREEING_DEGREES:
        return f"These methods find the same end members, to within {widest:.1f}°."
    return (
        f"The answer depends on the method: {first} and {second} differ by {widest:.1f}°. "
        "Trust the features that all the lines share."
    )
