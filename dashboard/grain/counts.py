"""The number of end members: its slider, and the suggestion that the slider shows."""

from collections.abc import Callable, Hashable
from functools import partial

import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components import count_picker, jobs
from dashboard.components.jobs import Failure
from dashboard.components.widgets import first_sentence, literal
from dashboard.grain.source import NEW_FILE
from dashboard.serving import workers
from dashboard.serving.cache import SHARED
from dashboard.serving.streamlit_internals import DeltaGenerator
from dashboard.session import state
from unmixcore.analysis.agreement import count_warning
from unmixcore.analysis.count import CountSuggestion, most_probable_count
from unmixcore.base.aliases import Progress
from unmixcore.io.vocabulary import counted
from unmixcore.methods.support.checks import largest_count
from unmixcore.plots import count as plots
from unmixcore.plots.chains import percent

MOST_END_MEMBERS = 10
_FINDING = "Finding how many end members these samples hold"
EVIDENCE = ("Fit", "Scree and prediction", "Stability", "Bayesian posterior")


def _task(data: uc.Dataset) -> tuple[Hashable, Callable[[Progress], CountSuggestion]]:
    seed = state.choice().seed
    key = data.fingerprint, "suggested count", seed
    return key, lambda progress: workers.run(partial(uc.suggest_count, data, seed=seed), data, progress)


def suggestion(data: uc.Dataset) -> CountSuggestion:
    """The suggested count and its evidence, waited for. An InputError says why there can be none."""
    found = jobs.wait_for(*_task(data), _FINDING)
    if isinstance(found, Failure):
        raise uc.InputError(found.reason)
    return found


def if_ready(data: uc.Dataset) -> CountSuggestion | Failure | None:
    return jobs.if_ready(_task(data)[0])


def evidence_on(fit: uc.Result, wait: bool = True) -> CountSuggestion | None:
    """The suggestion to hold this fit's count against, if there can be one. A library sets its own count."""
    if uc.METHODS[fit.method].needs_library:
        return None
    found = jobs.wait_for(*_task(fit.data), _FINDING) if wait else if_ready(fit.data)
    return None if isinstance(found, Failure) else found


def caution(fit: uc.Result) -> list[str]:
    """Whether the evidence is against this fit's count."""
    return count_warning(fit.count, evidence_on(fit))


def span(counts: list[int]) -> str:
    """A run of counts in words: "4", "3 or 4", "3 to 5"."""
    if len(counts) == 1:
        return str(counts[0])
    return f"{counts[0]} {'or' if len(counts) == 2 else 'to'} {counts[-1]}"


def most(data: uc.Dataset) -> int:
    return SHARED.get((data.fingerprint, "most"), lambda: largest_count(data.matrix, MOST_END_MEMBERS))


def open_new_file_at_its_suggestion(data: uc.Dataset) -> None:
    """Only a new file waits for its suggestion: a first fit at some other count would mislead."""
    if not st.session_state.get(NEW_FILE):
        return
    if state.unlisted_options(state.choice().method).get("library") is None:  # a library sets the count
        try:
            with st.spinner(_FINDING):
                best = SHARED.get(
                    (data.fingerprint, "most probable count"), partial(most_probable_count, data)
                )
            state.settings()["count"] = best
        except uc.InputError:  # too few samples to tell, as the slider then says
            state.settings()["count"] = min(2, most(data))
    st.session_state[NEW_FILE] = False


def _advice(found: CountSuggestion | Failure) -> str:
    if isinstance(found, Failure):
        return literal(f"No suggestion. {first_sentence(found.reason, 160)}")
    if len(found.plausible) == 1:
        return f"Suggested: **{found.best}**. No other comes close."
    return f"Suggested: **{found.best}**. Plausible: {span(found.plausible)}."


def place() -> DeltaGenerator:
    """Where to draw the slider. The style sheet puts it first on a phone."""
    return st.container(key="count", gap="xsmall")


def slider(data: uc.Dataset, method: str) -> None:
    """The slider, over the suggestion. That is worked out in the background, so no page waits for it."""
    highest = max(most(data), 2)
    if (known := state.unlisted_options(method).get("library")) is not None:
        highest = max(highest, len(known.values))
    key, work = _task(data)
    found = jobs.if_ready(key)
    state.remembered(
        st.slider,
        "Number of end members",
        "count",
        4,
        min_value=1,
        max_value=highest,
        help="How many sources were mixed. The evidence for the suggestion is under Check.",
    )
    if found is None:
        jobs.request("count", {key: work})
        jobs.rerun_when_ready([key])
    st.caption("Looking for the best number…" if found is None else _advice(found))


def overview(data: uc.Dataset, fits: dict[int, uc.Result], height: int) -> None:
    """The first screen's scree, probabilities, and the R² of these `fits`, which share a method."""
    found, count = if_ready(data), state.choice().count
    found, highest = None if isinstance(found, Failure) else found, max(most(data), count, 2)
    r2 = pd.Series({each: fit.r2 for each, fit in sorted(fits.items())}, dtype=float)
    other = next((fit.method for fit in fits.values() if fit.method != state.choice().method), None)
    labels = {each: [counted(each, "end member")] for each in range(1, highest + 1)}
    for each, value in () if other else r2.items():
        labels[each].append(f"R² {value:.4f}")
    for each, chance in () if found is None else found.probabilities.loc[:highest].items():
        labels[each].append(f"probability {percent(chance)}")
    figure = plots.overview(found, r2, highest, height, uc.METHODS[other].label if other else "")
    count_picker.picker(figure, [", ".join(parts) for parts in labels.values()], count)
