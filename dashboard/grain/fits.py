"""The fit that the sidebar asks for: cached if its method is fast, run on request if it is slow."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.grain import source
from dashboard.serving import priority, turns
from dashboard.serving.cache import SHARED
from dashboard.session import state
from dashboard.session.state import Choice
from unmixcore.aliases import Progress
from unmixcore.analysis.naming import Naming
from unmixcore.analysis.solution_range import SolutionRange
from unmixcore.demos import DEMOS, load_demo
from unmixcore.methods.bayes.trust import why_withheld

Value = TypeVar("Value")

_MOST_KEPT = 3
_prefetching = threading.Lock()


def key_of(data: uc.Dataset, choice: Choice) -> Hashable:
    return data.fingerprint, choice.method, choice.count, choice.seed, _spelled(choice.options)


def _spelled(options: dict[str, Any]) -> str:
    return repr(sorted((name, getattr(value, "fingerprint", value)) for name, value in options.items()))


def cached(key: Hashable, compute: Callable[[], Value], doing: str) -> Value:
    """Work of up to a few seconds, shared between visitors. `doing` is shown while it lasts."""
    # The spinner shows only after half a second. Always making it keeps the charts below in their places.
    with st.spinner(f"{doing}… (the first run after installing also compiles its code)", show_time=True):
        return SHARED.get(key, compute)


def _fitting(data: uc.Dataset, choice: Choice) -> partial[uc.Result]:
    return partial(uc.unmix, data, choice.count, choice.method, choice.seed, **choice.options)


def _fit_in_turn(data: uc.Dataset, choice: Choice) -> uc.Result:
    return turns.run(_fitting(data, choice), data)


def fast(data: uc.Dataset, choice: Choice) -> uc.Result:
    return cached(key_of(data, choice), partial(_fit_in_turn, data, choice), "Unmixing")


def _opening_fit() -> tuple[uc.Dataset, Choice]:
    demo, method = source.DEFAULT_DEMO, state.DEFAULT_METHOD
    return load_demo(demo), Choice(method, DEMOS[demo].count, uc.METHODS[method].defaults, 0)


def prepare_opening_page() -> None:
    data, choice = _opening_fit()
    SHARED.get(key_of(data, choice), _fitting(data, choice))


def prepare_for(visitors: int) -> None:
    turns.make_room_for(visitors, lambda: _fitting(*_opening_fit()))


def solution_range(data: uc.Dataset, count: int) -> SolutionRange:
    return cached(
        (data.fingerprint, "range", count), lambda: uc.solution_range(data, count), "Finding the range"
    )


def kept_results() -> list[uc.Result]:
    """This visitor's slow or reopened results, newest last. Take it before a job starts; see `keep`."""
    return st.session_state.setdefault("kept results", [])


def _repeats(new: uc.Result, old: uc.Result) -> bool:
    """Whether a slow run has merely been made again."""
    asked = (key_of(r.data, Choice(r.method, r.count, r.options, r.seed)) for r in (new, old))
    return (
        not uc.METHODS[new.method].fast and len(set(asked)) == 1 and new.end_members.equals(old.end_members)
    )


def keep(results: list[uc.Result], result: uc.Result) -> uc.Result:
    """Add `result` to a `kept_results()`. A job may call this, so that other pages find its result."""
    others = [other for other in results if not _repeats(result, other)]
    # A bootstrap must not push out a long MCMC run, so fast and slow methods are counted apart.
    alike = [r for r in others if uc.METHODS[r.method].fast == uc.METHODS[result.method].fast]
    dropped = alike[: max(0, len(alike) + 1 - _MOST_KEPT)]
    results[:] = [*(r for r in others if r not in dropped), result]
    return result


def _same_curves(first: uc.Dataset, second: uc.Dataset) -> bool:
    edges: list[list[float]] = [
        [] if data.edges_um is None else data.edges_um.tolist() for data in (first, second)
    ]
    return edges[0] == edges[1] and first.values.equals(second.values)


def kept(data: uc.Dataset, method: str) -> list[uc.Result]:
    """The kept results of `method` for these data, newest first.

    Naming a unit or joining a table changes no curve, so results from before such an edit still hold.
    """
    results = kept_results()
    for result in list(results):
        if result.data.fingerprint != data.fingerprint and _same_curves(result.data, data):
            with suppress(ValueError):  # a job has just pushed it out
                results[results.index(result)] = replace(result, data=data)
    return [r for r in reversed(results) if r.method == method and r.data.fingerprint == data.fingerprint]


def kept_for(data: uc.Dataset, choice: Choice, having: str | None = None) -> uc.Result | None:
    """The newest kept result of this choice; with `having`, the newest with that entry in its `details`."""
    # A result from an earlier release lacks the options that came later.
    defaults = uc.METHODS[choice.method].defaults
    for result in kept(data, choice.method):
        options = _spelled({name: (defaults | result.options).get(name) for name in choice.options})
        same_fit = (result.count, result.seed, options) == (
            choice.count,
            choice.seed,
            _spelled(choice.options),
        )
        if same_fit and (having is None or having in result.details):
            return result
    return None


def _slow(data: uc.Dataset, choice: Choice) -> uc.Result | None:
    results, label = kept_results(), uc.METHODS[choice.method].label

    def work(progress: Progress) -> uc.Result:
        return keep(results, _fitting(data, choice)(progress=progress))

    st.caption(f"{label} takes some seconds, so it waits for you. You may look at other pages while it runs.")
    button = f"Run {label} with {choice.count} end members"
    return jobs.on_request("slow fit", label, work, key_of(data, choice), button)


def current() -> uc.Result:
    """The sidebar's fit, with the visitor's names. The page ends here while a slow one is awaited."""
    data, choice = source.current(), state.choice()
    result = kept_for(data, choice)
    if result is None:
        result = fast(data, choice) if uc.METHODS[choice.method].fast else _slow(data, choice)
    if result is None:
        st.stop()
    return named(result)


def current_if_any() -> tuple[uc.Result | None, str]:
    """As `current`, for pages that go on without a fit. The text says why there is none."""
    data, choice = source.current(), state.choice()
    method, result = uc.METHODS[choice.method], kept_for(data, choice)
    if result is None and not method.fast:
        return None, f"The end members appear once {method.label} has been run on the Unmix page."
    if result is not None and (reason := why_withheld(result)):
        return None, f"The MCMC run gives no end members. {reason}"
    try:
        return named(result or fast(data, choice)), ""
    except uc.InputError as error:
        return None, f"There are no end members. {error}"


def names_for(data: uc.Dataset) -> dict[int, list[str]]:
    """Names by count, as format 1 saved them. They go, in order, to the next such fit of these very data."""
    return st.session_state.setdefault("names", {}).setdefault(data.fingerprint, {})


def rename(result: uc.Result, names: list[str]) -> None:
    """From now on these names follow their end members, through edits, readings, methods and counts."""
    naming, namings = Naming.of(result.renamed(names)), source.namings()
    namings.pop(result.count, None)  # so that the newest comes last
    namings[result.count] = naming


def _naming(result: uc.Result) -> Naming | None:
    if (waiting := names_for(result.data).pop(result.count, None)) is not None:
        rename(result, waiting)
    namings = source.namings()
    return namings.get(result.count) or next(reversed(namings.values()), None)


def named(result: uc.Result) -> uc.Result:
    """`result` with the names that the visitor gave at its count, or else with those given last."""
    names = result.names if (naming := _naming(result)) is None else naming.names_for(result)
    return result if names == result.names else result.renamed(names)


def unmatched_names(result: uc.Result) -> list[str]:
    """The visitor's names that no end member of `result` is like."""
    if (naming := _naming(result)) is None:
        return []
    found = naming.names_for(result)
    return [name for name in naming.given.values() if name not in found]


def prefetch_adjacent_counts(result: uc.Result) -> None:
    """Fit one end member more and one fewer while the visitor looks, unless the server is busy."""
    data, choice = result.data, state.choice()
    if not uc.METHODS[choice.method].fast or data.matrix.size > turns.SMALL_CELLS:
        return
    adjacent = [replace(choice, count=count) for count in (choice.count + 1, choice.count - 1) if count > 0]
    wanted = [other for other in adjacent if key_of(data, other) not in SHARED]

    def work() -> None:
        try:  # at full priority, since the next page may have to wait for this very fit
            for other in wanted:
                if not priority.wait_for_pages(0):
                    break
                SHARED.get(key_of(data, other), partial(_fit_in_turn, data, other))
        except uc.InputError:
            pass  # shown if the visitor asks for that count
        finally:
            _prefetching.release()

    if wanted and _prefetching.acquire(blocking=False):
        timer = threading.Timer(0.4, work)  # after the page has been sent
        timer.daemon = True
        timer.start()
