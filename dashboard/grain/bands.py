"""A fit with its intervals, for any page. They are worked out once, for all visitors with that fit."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.jobs import Failure
from dashboard.components.widgets import literal
from dashboard.grain import fits
from dashboard.serving import workers
from dashboard.session import state
from unmixcore.analysis.intervals import intervals
from unmixcore.base.aliases import Progress

LEVEL_KEY, LEVELS, DEFAULT_LEVEL = "level", (50, 80, 90, 95), 90


def level() -> float:
    chosen = state.settings().get(LEVEL_KEY)
    return (chosen if chosen in LEVELS else DEFAULT_LEVEL) / 100


def level_control() -> None:
    state.remembered(
        st.segmented_control,
        "Share of true values that the intervals should hold",
        LEVEL_KEY,
        DEFAULT_LEVEL,
        options=LEVELS,
        required=True,
        format_func="{} %".format,
        help="Every page and export follows this choice.",
    )


def _has_its_own(fit: uc.Result) -> bool:
    """A posterior's bands are intervals already, and a reopened project's stay as they were saved."""
    if fit.bands is None:
        return False
    return not uc.METHODS[fit.method].fast or fit.bands.level == level()


def task(fit: uc.Result) -> tuple[Hashable, Callable[[Progress], uc.Result]]:
    # The curves, since a reopened fit may differ from today's; the names, since warnings use them.
    made_by = fits.key_of(fit.data, state.Choice(fit.method, fit.count, fit.options, fit.seed))
    curves = fit.end_members.to_numpy().tobytes()
    key = "bands", made_by, curves, tuple(fit.names), tuple(fit.colours), level()
    return key, partial(workers.run, partial(intervals, fit, level()), fit.data)


def _or_without(fit: uc.Result, banded: uc.Result | Failure) -> uc.Result:
    if isinstance(banded, Failure):
        missing = f"There are no intervals, so treat this fit as one answer of many. {banded.reason}"
        return replace(fit, warnings=[*fit.warnings, missing])
    return banded


def of(fit: uc.Result) -> uc.Result:
    """`fit` with its intervals, waited for. If it can have none, its `warnings` say why."""
    if _has_its_own(fit):
        return fit
    return _or_without(fit, jobs.wait_for(*task(fit), "Working out how sure the fit is"))


def current() -> uc.Result:
    """The sidebar's fit with the visitor's names and its intervals, waited for."""
    return of(fits.current())


def if_ready(fit: uc.Result) -> uc.Result | None:
    """As `of`, but None in place of a wait."""
    if _has_its_own(fit):
        return fit
    banded = jobs.if_ready(task(fit)[0])
    return None if banded is None else _or_without(fit, banded)


def explain(fit: uc.Result, checked: bool = True) -> None:
    """The caption under charts with bands. A fit that is not yet `checked` may still get some."""
    if fit.bands is None and not checked:
        st.caption("Working out how sure this is. Shaded bands will appear.")
    if fit.bands is None:
        return
    text = f"Shading or whiskers around the best estimate: {fit.bands.label}."
    if fit.bands.level is not None:
        share = f"{100 * fit.bands.level:.0f} of 100"
        text += f" If the number of end members is right, about {share} true values lie inside."
    st.caption(literal(text))
