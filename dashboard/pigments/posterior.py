"""The Bayesian run, with the MCMC page's views of its chains."""

from typing import Any

import streamlit as st

from dashboard.components import chains
from dashboard.components.widgets import cautions, switch
from dashboard.pigments import checks, fits, state
from dashboard.pigments.controls import setting
from unmixcore import pigments
from unmixcore.measures.traces import LiveTraces
from unmixcore.pigments import PigmentResult
from unmixcore.pigments.bayes.posterior import LOG_LIKELIHOOD, SHARE_PRIORS, trace_names

_MOST_TRACES = 9


def _options() -> dict[str, Any]:
    with st.container(horizontal=True, gap="medium"):
        offered = (100, 200, 400, 800, 1600, 3200)
        draws = setting(st.select_slider, "Draws from each chain", "draws", 400, options=offered, width=260)
        count = setting(st.slider, "Chains", "chains", 4, min_value=1, max_value=8, width=180)
        prior = switch(
            "Which shares are likely beforehand",
            state.PREFIX + "share_prior",
            SHARE_PRIORS,
            format_func={"learnt": "Learnt from the samples", "flat": "All alike (Whiten)"}.get,
            label_visibility="visible",
            help="With many samples, “all alike” bends the ratios until the shares look so.",
        )
    return {"draws": draws, "chains": count, "share_prior": prior, "seed": state.setting("seed")}


def _traces_to_show(result: PigmentResult) -> list[str]:
    offered = trace_names(result)
    usual = list(dict.fromkeys([LOG_LIKELIHOOD, offered[len(offered) // 2], offered[-1]]))
    more = {"options": offered, "max_selections": _MOST_TRACES, "placeholder": ", ".join(usual)}
    return setting(st.multiselect, "Traces to show", "traces", [], **more) or usual


def section(result: PigmentResult) -> None:
    options, live = _options(), LiveTraces()
    names, grow = _traces_to_show(result), chains.growing("pigment_live_traces")
    posterior = fits.on_request(
        "bayes",
        "Bayesian run",
        "Run the chains",
        lambda progress: pigments.sample_posterior(result, **options, progress=progress, live=live),
        options,
        live=live,
        draw=lambda running: grow(running.snapshot(), names),
    )
    if posterior is None:
        st.caption(
            "A slower, second opinion on the intervals: it tries out many ratios and shares that fit the "
            "samples. A run goes on while you look at other pages."
        )
        return
    chains.show_verdict(posterior.verdict)
    cautions(warning for warning in posterior.warnings if warning != posterior.verdict.text)
    view = switch(
        "View", state.PREFIX + "posterior view", ("Intervals", "Traces", "Autocorrelation", "R-hat and ESS")
    )
    if view == "Intervals":
        checks.intervals(result, posterior)
    elif view == "Traces":
        chains.show_traces(posterior.traces, "pigment_traces", names)
    elif view == "Autocorrelation":
        chains.show_autocorrelation(posterior.traces, "pigment_autocorrelation", names)
    else:
        chains.show_diagnostics(posterior.diagnostics)
