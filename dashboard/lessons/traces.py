"""Lesson 5: a run that has converged beside one that has not."""

import streamlit as st

from dashboard.components import jobs
from dashboard.components.widgets import chart, literal
from dashboard.lessons.parts import Control, question
from dashboard.serving.cache import SHARED
from unmixcore.base.aliases import Progress
from unmixcore.lessons.two_runs import CHAINS, PEAK, QUANTITIES, Run, two_runs
from unmixcore.measures.convergence import RHAT_LIMIT
from unmixcore.methods.bayes.recording import LOG_POSTERIOR
from unmixcore.plots.chains import trace_panels

TITLE = "Reading an MCMC trace"
QUANTITY = Control("trace.quantity", "Quantity", QUANTITIES, PEAK)
SHOWN = Control(
    "trace.chains", "Chains shown", tuple(range(1, CHAINS + 1)), CHAINS, "Could you tell from one?"
)
CONTROLS = (QUANTITY, SHOWN)

_KEY = "lesson runs"
_RUNS = {"gibbs": ("A", "plain Gibbs sampling"), "stretch": ("B", "Gibbs sampling with the stretch move")}


def sidebar() -> None:
    QUANTITY.draw(st.radio)
    SHOWN.draw()


def _runs() -> dict[str, Run] | None:
    """The first visitor to ask makes them for everyone."""

    def work(progress: Progress | None) -> dict[str, Run]:
        return SHARED.get(_KEY, lambda: two_runs(progress))

    return (
        work(None) if _KEY in SHARED else jobs.on_request(_KEY, "Sampling", work, _KEY, "Run both samplers")
    )


def _answer(runs: dict[str, Run]) -> None:
    for sampler, (name, how) in _RUNS.items():
        verdict = runs[sampler].verdict
        level = "has converged" if verdict.level == "converged" else "cannot be trusted"
        st.markdown(f"**Run {name} {level}.** It is {how}. {literal(verdict.text)}")
    rhats = runs["gibbs"].rhats
    st.markdown(
        "R-hat compares the spread between chains with that within them, and should stay below "
        f"{RHAT_LIMIT}. In run A it is {rhats[PEAK]:.2f} for the peak of EM2, yet "
        f"{rhats[LOG_POSTERIOR]:.2f} for the log posterior, which alone would have fooled you. The chains "
        "creep among different end members that fit alike, as in lesson 3. So run several chains, and look "
        "at the quantities that you will report."
    )


def show() -> None:
    st.markdown(
        "MCMC sends out chains that wander among the answers that fit. A trace follows one number on the "
        "way. Chains that have converged forget where they started and overlap in one level, fuzzy band. "
        "These two runs share their synthetic samples, model and length. The shaded start, or burn-in, is "
        "thrown away."
    )
    if (runs := _runs()) is None:
        st.caption("This takes some seconds, once. Everyone on this server then sees the same two runs.")
        return
    for column, (sampler, (name, _)) in zip(st.columns(2, gap="medium"), _RUNS.items(), strict=True):
        with column:
            st.subheader(f"Run {name}", anchor=False)
            chart(trace_panels(runs[sampler].first_chains(SHOWN.value), [QUANTITY.value]), f"trace_{sampler}")
    question(
        "traces",
        "Which run has converged? Could you have told from the log posterior alone?",
        lambda: _answer(runs),
    )
