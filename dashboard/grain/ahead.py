"""The fits of other counts, with their bands, made in the background before the slider asks for them."""

from dataclasses import dataclass, replace

import unmixcore as uc
from dashboard.components import jobs
from dashboard.grain import bands, counts, fits
from dashboard.session import state
from unmixcore.analysis.count import CountSuggestion
from unmixcore.methods.bayes.trust import why_withheld

USUAL_COUNTS = range(2, 9)
# Each count costs a fit and two charts in the browser. A larger table gets only its plausible counts ahead.
_SMALL_CELLS = 60_000


@dataclass(frozen=True)
class Ahead:
    """`ready` are the fits by count, with bands where those have come.

    `quick` are the same, or the default method's if the sidebar's is too slow to fit ahead.
    `checked` says whether the shown one has all its cautions: its bands and the suggestion each may add some.
    """

    ready: dict[int, uc.Result]
    quick: dict[int, uc.Result]
    checked: bool


def _wanted_counts(data: uc.Dataset, count: int, plausible: list[int]) -> list[int]:
    """Nearest first, since the thumb must pass them to reach the rest."""
    wanted = {count, *plausible}
    if data.matrix.size <= _SMALL_CELLS:
        wanted |= {*USUAL_COUNTS, count - 1, count + 1}
    return sorted(wanted & {*range(1, counts.most(data) + 1)}, key=lambda other: abs(other - count))


def gather(fit: uc.Result | None, data: uc.Dataset) -> Ahead:
    """Ask for all that is missing beside the sidebar's `fit`, and have the page rerun as it arrives."""
    choice, suggestion = state.choice(), counts.if_ready(data)
    plausible = suggestion.plausible if isinstance(suggestion, CountSuggestion) else []
    is_fast = uc.METHODS[choice.method].fast
    ahead = choice if is_fast else fits.with_default_method(choice)
    ready, quick, missing = {} if fit is None else {fit.count: fit}, {}, {}
    for count in _wanted_counts(data, choice.count, plausible):
        key, work = fits.task(data, replace(ahead, count=count))
        found = fits.kept_for(data, replace(choice, count=count))
        if (made := jobs.if_ready(key)) is None and not (is_fast and found):
            missing[count] = key, work
        elif isinstance(made, uc.Result):
            quick[count] = made
        if (found := found or (quick.get(count) if is_fast else None)) and not why_withheld(found):
            ready.setdefault(count, fits.named(found))
    banded = {count: bands.if_ready(each) for count, each in ready.items()}
    unbanded = {count: bands.task(ready[count]) for count in ready if banded[count] is None}

    # The page is rerun after each stage, and not after each piece, since a rerun costs as much as a fit.
    near = {choice.count - 1, choice.count, choice.count + 1, *plausible}
    stages = [
        [task for count, task in missing.items() if count in near],
        [task for count, task in missing.items() if count not in near],
        [task for count, task in unbanded.items() if count == choice.count],
        [task for count, task in unbanded.items() if count in near - {choice.count}],
        [task for count, task in unbanded.items() if count not in near],
    ]
    jobs.request("ahead", dict(task for stage in stages for task in stage))
    jobs.rerun_when_ready([key for key, _ in next(filter(None, stages), [])])
    checked = suggestion is not None and choice.count not in unbanded
    ready = {count: banded[count] or each for count, each in ready.items()}
    return Ahead(ready, ready if is_fast else quick, checked)


def stop() -> None:
    """For a visitor on another page, which the work ahead would only slow down."""
    jobs.request("ahead", {})
