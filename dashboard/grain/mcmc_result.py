"""A finished Bayesian run: the verdict, the chains, and the answer if it may be shown."""

from typing import cast

import streamlit as st

import unmixcore as uc
from dashboard.components import chains
from dashboard.components.widgets import cautions, chart, guarded, literal, side_by_side, switch
from dashboard.grain import fit_details, fits
from dashboard.grain.mcmc_run import METHOD, choose_traces, series_names
from dashboard.session import state
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.plots import end_members
from unmixcore.plots.chains import probability_bars

_LOG_EVIDENCE = (
    "Log evidence is relative to the best count, and probably lies between the two estimates. The low one "
    "is used. For a count with end members to spare it can be far too low."
)


def latest(data: uc.Dataset, inferred: bool = False) -> BayesResult | None:
    """This visitor's newest run on these data; with `inferred`, the newest that inferred the count."""
    runs = (result for result in fits.kept(data, METHOD) if isinstance(result, BayesResult))
    return next((run for run in runs if run.count_report is not None or not inferred), None)


def show_count(result: BayesResult) -> None:
    """The posterior of an inferred count and where it comes from, or why there is none to show."""
    report = result.count_report
    assert report is not None
    if reason := result.withheld:
        st.warning(f"**The MCMC run gives no count.** {literal(reason)}", icon=":material/warning:")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        chart(probability_bars(result.count_posterior, "Number of end members"), "count_posterior")
    with right:
        st.markdown(literal(report.text))
        if not report.jumps.empty:
            st.dataframe(report.jumps.round(1).T)
        if report.source != "fits":
            with st.popover("Evidence by count"):
                st.dataframe(report.table.round(2), width="content")
                st.caption(_LOG_EVIDENCE)


def _headline(result: BayesResult) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="headline"):
        st.metric("End members", result.count)
        st.metric("Largest R-hat", f"{result.max_rhat:.3f}", help="1 means that the chains agree perfectly.")
        st.metric(
            "Independent draws", f"{result.min_ess:,.0f}", help="What the run is worth, at the least (ESS)."
        )
        st.metric("R²", f"{result.r2:.4f}", help="How closely the answer rebuilds the samples; 1 is perfect.")
        in_use = fits.kept_for(result.data, state.choice()) is result
        st.button(
            "In use on the other pages" if in_use else "Use on the other pages",
            "mcmc.use",
            "Sets the sidebar to this run.",
            state.choose,
            (METHOD, result.count, result.options, result.seed),
            disabled=in_use,
        )


def _settings_of(result: BayesResult) -> str:
    return (
        "Settings: {chains} chains, burn-in {burn_in:,}, {covariance} model, {errors} errors, {source_prior} "
        "prior, {sampler} sampler, seed {seed}. The run took {seconds:.0f} s."
    ).format(**result.options, seed=result.seed, seconds=result.seconds)


@st.fragment
def _chains(result: BayesResult) -> None:
    with guarded():
        above = st.container()
        part = switch("Part", "mcmc.part", ("Traces", "Autocorrelation", "R-hat and ESS"))
        if part == "R-hat and ESS":
            with above:
                chains.show_diagnostics(result.diagnostics)
            return
        traces = result.traces.picked(choose_traces(result.data, result.names))
        names = series_names(traces)
        with above:
            if part == "Traces":
                chains.show_traces(traces, "traces", names)
            else:
                chains.show_autocorrelation(traces, "autocorrelation", names)


def show(result: BayesResult) -> None:
    """The traces stay where they grew: one row stands in for the progress bar, and the rest follows them."""
    if (reason := result.withheld) is None:
        _headline(result)
    else:
        cautions([f"No result. {reason}"])
    result = cast(BayesResult, fits.named(result))
    _chains(result)
    ending = result.notes[:1] if "draws_taken" in result.details else []  # 0.1.0 did not note it
    if reason is not None:
        # Its other warnings are about an answer that is not shown.
        st.caption(literal(" ".join([*ending, _settings_of(result)])))
        return
    if ending:
        st.caption(literal(ending[0]))
    notes = [*result.notes[len(ending) :], _settings_of(result)]
    chains.show_verdict(result.verdict, fit_details.warnings_of(result), notes)
    view = state.view()
    side_by_side(
        end_members=end_members.spectra(result, view), abundances=end_members.abundance_panels(result, view)
    )
    st.caption("Lines are the answer, and the shading holds 95 % of the chains' draws.")
    if result.count_report is not None:
        st.subheader("How many end members?", anchor=False)
        show_count(result)
