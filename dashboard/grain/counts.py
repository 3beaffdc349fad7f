"""The number of end members: its slider, and the suggestion that the slider shows."""

from collections.abc import Callable, Hashable
from functools import partial

import streamlit as st

import unmixcore as uc
from dashboard.components import arriving
from dashboard.components.widgets import first_sentence, literal
from dashboard.serving import turns
from dashboard.serving.background import Failure
from dashboard.serving.cache import SHARED
from dashboard.serving.streamlit_internals import DeltaGenerator
from dashboard.session import state
from unmixcore.aliases import Progress
from unmixcore.analysis.agreement import count_warning
from unmixcore.analysis.count import CountSuggestion
from unmixcore.methods.support.checks import largest_count

MOST_END_MEMBERS = 10
NEW_FILE = "new file"
EVIDENCE = ("Signal", "Fit", "Scree and prediction", "Stability", "Bayesian posterior")


def _task(data: uc.Dataset) -> tuple[Hashable, Callable[[Progress], CountSuggestion]]:
    seed = state.choice().seed
    key = data.fingerprint, "suggested count", seed
    return key, lambda progress: turns.run(partial(uc.suggest_count, data, seed=seed), data, progress)


def suggestion(data: uc.Dataset) -> CountSuggestion:
    """The suggested count and its evidence, waited for. An InputError says why there can be none."""
    found = arriving.wait_for(*_task(data), "Finding how many end members these samples hold")
    if isinstance(found, Failure):
        raise uc.InputError(found.reason)
    return found


def caution(fit: uc.Result) -> list[str]:
    """Whether the evidence is against this fit's count. There is none until the suggestion has arrived."""
    found = arriving.if_ready(*_task(fit.data))
    if isinstance(found, Failure) or uc.METHODS[fit.method].needs_library:  # a library sets the count
        return []
    return count_warning(fit.count, found)


def span(counts: list[int]) -> str:
    """A run of counts in words: "4", "3 or 4", "3 to 5"."""
    if len(counts) == 1:
        return str(counts[0])
    return f"{counts[0]} {'or' if len(counts) == 2 else 'to'} {counts[-1]}"


def _largest(data: uc.Dataset) -> int:
    return SHARED.get((data.fingerprint, "most"), lambda: largest_count(data.matrix, MOST_END_MEMBERS))


def open_new_file_at_its_suggestion(data: uc.Dataset) -> None:
    """Only a new file waits for its suggestion: a first fit at some other count would mislead."""
    if not st.session_state.get(NEW_FILE):
        return
    if state.unlisted_options(state.choice().method).get("library") is None:  # a library sets the count
        try:
            state.settings()["count"] = suggestion(data).best
        except uc.InputError:  # too few samples to tell, as the slider then says
            state.settings()["count"] = min(2, _largest(data))
    st.session_state[NEW_FILE] = False


def _ruler(most: int, found: CountSuggestion | None) -> str:
    """The counts under the slider's track: the plausible ones shaded, and the suggested one filled."""

    def percent(count: int) -> float:
        return 100 * (min(count, most) - 1) / (most - 1)

    marks = []
    if found is not None:
        left, right = percent(found.plausible[0]), 100 - percent(found.plausible[-1])
        marks.append(f'<span class="plausible" style="left:{left:.1f}%;right:{right:.1f}%"></span>')
    for count in range(1, most + 1, -(-most // MOST_END_MEMBERS)):
        kind = "count suggested" if found is not None and count == found.best else "count"
        marks.append(f'<span class="{kind}" style="left:{percent(count):.1f}%">{count}</span>')
    return f'<div class="count-ruler" aria-hidden="true">{"".join(marks)}</div>'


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
    most = max(_largest(data), 2)
    if (known := state.unlisted_options(method).get("library")) is not None:
        most = max(most, len(known.values))
    found = arriving.if_ready(*_task(data))
    state.remembered(
        st.slider,
        "Number of end members",
        "count",
        4,
        min_value=1,
        max_value=most,
        help="How many sources were mixed. The How many? page shows the evidence for the suggestion.",
    )
    st.html(_ruler(most, None if isinstance(found, Failure) else found))
    if found is None:
        arriving.send_for("count", *_task(data), "Looking for the best number…")
    else:
        st.caption(_advice(found))
