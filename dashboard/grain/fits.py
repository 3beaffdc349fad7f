"""The fit that the sidebar asks for: cached if its method is fast, run on request if it is slow."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.grain import source
from dashboard.serving import workers
from dashboard.serving.cache import SHARED
from dashboard.serving.job_queue import Job
from dashboard.session import state
from dashboard.session.state import Choice
from unmixcore.analysis.naming import Naming
from unmixcore.analysis.solution_range import SolutionRange
from unmixcore.analysis.splitting import inherited_colours
from unmixcore.base.aliases import Progress
from unmixcore.demos import DEMOS, load_demo
from unmixcore.io.vocabulary import counted
from unmixcore.measures.traces import LiveTraces
from unmixcore.methods.bayes.trust import why_withheld

Value = TypeVar("Value")

_MOST_KEPT = 3
_RUN = "mcmc"


def infers(choice: Choice) -> bool:
    """Whether it is a run that infers the count. Its own count is then the highest that is tried."""
    return "max_count" in choice.options


def key_of(data: uc.Dataset, choice: Choice) -> Hashable:
    return data.fingerprint, choice.method, choice.count, choice.seed, _spelled(choice.options)


def _spelled(options: dict[str, Any]) -> str:
    return repr(sorted((name, getattr(value, "fingerprint", value)) for name, value in options.items()))


def cached(key: Hashable, compute: Callable[[], Value], doing: str) -> Value:
    """Work of up to a few seconds, shared between visitors. `doing` is shown while it lasts."""
    # The spinner shows only after half a second. Always making it keeps the charts below in their places.
    with st.spinner(f"{doing}… (the first run after installing also compiles its code)", show_time=True):
        return SHARED.get(key, compute)


def with_default_method(choice: Choice) -> Choice:
    return replace(choice, method=state.DEFAULT_METHOD, options=state.options_of(state.DEFAULT_METHOD))


def _fitting(data: uc.Dataset, choice: Choice) -> partial[uc.Result]:
    count = None if infers(choice) else choice.count
    return partial(uc.unmix, data, count, choice.method, choice.seed, **choice.options)


def task(data: uc.Dataset, choice: Choice) -> tuple[Hashable, Callable[..., uc.Result]]:
    """The key and the work of a fast fit, which reports no progress."""
    return key_of(data, choice), lambda *_: workers.run(_fitting(data, choice), data)


def fast(data: uc.Dataset, choice: Choice) -> uc.Result:
    found = cached(*task(data, choice), "Unmixing")
    if isinstance(found, jobs.Failure):  # left by the background
        raise uc.InputError(found.reason)
    return found


def by_count(data: uc.Dataset, choice: Choice, counts: list[int]) -> list[uc.Result]:
    """A fast fit for each of `counts`, up to the first that these data cannot give."""
    made = []
    with suppress(uc.InputError):
        for count in counts:
            made.append(fast(data, replace(choice, count=count)))
    nearest_first = sorted(made, key=lambda fit: abs(fit.count - choice.count))  # each colours the next
    return sorted(map(named, nearest_first), key=lambda fit: fit.count)


def _opening_fit() -> tuple[uc.Dataset, Choice]:
    demo, method = source.DEFAULT_DEMO, state.DEFAULT_METHOD
    return load_demo(demo), Choice(method, DEMOS[demo].count, uc.METHODS[method].defaults, 0)


def prepare_opening_page() -> None:
    data, choice = _opening_fit()
    SHARED.get(key_of(data, choice), _fitting(data, choice))


def prepare_for(visitors: int) -> None:
    workers.start_for(visitors, lambda: _fitting(*_opening_fit()))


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


def start_run(data: uc.Dataset, choice: Choice) -> None:
    """A visitor has one MCMC run at a time, whichever page began it. Its result is kept."""
    results, traces = kept_results(), LiveTraces()

    def work(progress: Progress) -> None:
        keep(results, _fitting(data, choice)(progress=progress, live=traces))

    jobs.start(_RUN, "Sampling", work, data.fingerprint, (choice, traces))


def run_on(data: uc.Dataset) -> Job | None:
    """The latest run, if it is on these data. Its `live` holds its choice and its traces."""
    job = jobs.get(_RUN)
    return job if job is not None and job.key == data.fingerprint else None


def await_run(
    data: uc.Dataset, choice: Choice, draw: Callable[[LiveTraces], None] | None = None, at_once: bool = False
) -> None:
    """For a choice with no result yet: its progress, or a button. `draw` shows the chains meanwhile.

    `at_once` presses the button, but only once for a choice. A run that infers the count is left to finish.
    """
    if (job := run_on(data)) is not None:
        asked, traces = job.live
        if asked == choice or (job.active and infers(asked)):
            if jobs.watch(job, partial(draw, traces) if draw else None):
                return
            if kept_for(data, choice):  # it ended while this page was being drawn
                st.rerun()
            at_once = False
    label = f"Run {uc.METHODS[choice.method].label} with {counted(choice.count, 'end member')}"
    if at_once or st.button(label, "start.slow fit", type="primary", icon=":material/play_arrow:"):
        start_run(data, choice)
        st.rerun()


def current() -> uc.Result:
    """The sidebar's fit, with the visitor's names. The page ends here while a slow one is awaited."""
    data, choice = source.current(), state.choice()
    if (result := kept_for(data, choice)) is None and not uc.METHODS[choice.method].fast:
        await_run(data, choice)
        st.stop()
    return named(result or fast(data, choice))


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


def _colours(result: uc.Result) -> list[int]:
    """Those of its likes at a count that has been shown. The first count takes the palette in order."""
    fingerprint = result.data.fingerprint
    if fingerprint not in state.kept().get("colours", {}):
        state.kept()["colours"] = {fingerprint: {}}
    known = state.kept()["colours"][fingerprint].setdefault(result.method, {})
    curves, colours = result.end_members.to_numpy(), list(range(result.count))
    if known:
        # A higher count has a like for every curve, so it serves better than a lower one.
        nearest = min(known, key=lambda count: (count < result.count, abs(count - result.count)))
        colours = inherited_colours(curves, *known[nearest])
    known.setdefault(result.count, [curves, colours])
    return [] if colours == list(range(result.count)) else colours


def named(result: uc.Result) -> uc.Result:
    """`result` in its colours, with the names that the visitor gave at its count, or else the latest."""
    names = result.names if (naming := _naming(result)) is None else naming.names_for(result)
    if (colours := _colours(result)) != result.colours:
        result = replace(result, colours=colours)
    return result if names == result.names else result.renamed(names)


def unmatched_names(result: uc.Result) -> list[str]:
    """The visitor's names that no end member of `result` is like."""
    if (naming := _naming(result)) is None:
        return []
    found = naming.names_for(result)
    return [name for name in naming.given.values() if name not in found]
