"""Whether methods, or lines of evidence on the count, agree: each finding in a sentence, with what to do."""

from collections.abc import Sequence
from itertools import combinations

from unmixcore.analysis.comparison import TRUTH, Comparison
from unmixcore.analysis.count import CountSuggestion
from unmixcore.io.vocabulary import counted, in_a_sentence
from unmixcore.methods.table import method_named
from unmixcore.results.result import Result

AGREEING_DEGREES = 2.0  # curves this close can hardly be told apart in a figure
# The votes that favour one count. That of independence is only an upper limit.
_SIGNS = {"fit plateau": "the fit", "scree gap": "the scree plot", "held-out cells": "prediction"}


def agreement(comparison: Comparison) -> str:
    """The finding of a comparison, and what to do about it. The truth takes no part."""
    labels = [label for label in comparison.angles if label != TRUTH]
    if len(labels) < 2:
        return "Add another method to see whether the answer depends on it."
    angles = {pair: comparison.angles.loc[pair] for pair in combinations(labels, 2)}
    closest, widest = (choose(angles, key=angles.__getitem__) for choose in (min, max))
    if angles[widest] < AGREEING_DEGREES:
        return f"These methods find the same end members, to within {angles[widest]:.1f}°."
    alike = f"{in_a_sentence(closest)} agree, but " * int(angles[closest] < AGREEING_DEGREES)
    return (
        f"The answer depends on the method: {alike}{in_a_sentence(widest)} differ by {angles[widest]:.1f}°. "
        f"If in doubt, report {method_named('auto').label} with its intervals: it is the most accurate "
        "on test mixtures."
    )


def warnings_by_method(fits: Sequence[Result]) -> list[str]:
    """Each warning once, after the methods that gave it. One that all of several gave names none."""
    givers: dict[str, list[str]] = {}
    for fit in fits:
        for warning in fit.warnings:
            givers.setdefault(warning, []).append(method_named(fit.method).label)
    return [
        warning if len(labels) == len(fits) > 1 else f"{in_a_sentence(labels)}: {warning}"
        for warning, labels in givers.items()
    ]


def count_disagreement(suggestion: CountSuggestion, from_mcmc: int | None = None) -> str | None:
    """One sentence on which count to trust, if another line of evidence points elsewhere.

    `from_mcmc` is the most probable count of a run that may be shown. The customary signs are rough, so
    they disagree only from outside the plausible counts.
    """
    best, plausible = suggestion.best, suggestion.plausible
    others = {name: suggestion.votes[key] for key, name in _SIGNS.items()}
    others = {name: count for name, count in others.items() if count not in plausible}
    if from_mcmc is not None and from_mcmc != best:
        others["the MCMC run"] = from_mcmc
    if not others:
        return None
    votes = in_a_sentence([f"{name} points to {count}" for name, count in others.items()])
    if all(count in plausible for count in others.values()):
        advice = f"take {min(best, *others.values())} unless you can name a source for each further curve"
    elif min(others.values()) > best:
        advice = f"keep {best}, since a source that varies a little is easily counted twice"
    elif max(others.values()) < best:
        advice = f"keep {best}, since a small source is easily overlooked"
    else:
        advice = f"keep {best}, since a small source is easily overlooked and a varying one counted twice"
    return f"Not all signs agree: {best} is the most probable number, but {votes}; {advice}."


def count_warning(count: int, suggestion: CountSuggestion | None) -> list[str]:
    """A warning for a fit with this many end members if the evidence is against it, or none."""
    if suggestion is None or count in suggestion.plausible:
        return []
    harm = (
        "With too few, an end member is a blend of sources"
        if count < suggestion.best
        else "With too many, a source is split or an end member follows noise"
    )
    return [
        f"The evidence points to {counted(suggestion.best, 'end member')}, not {count}. {harm}, and the "
        "intervals do not allow for that. Look at the evidence for the count before you report this fit."
    ]
