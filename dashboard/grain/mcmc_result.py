"""A finished Bayesian run: the verdict, the count, the bands, and the chains behind them."""

from typing import cast

import streamlit as st

import unmixcore as uc
from dashboard.components import chains
from dashboard.components.widgets import chart, guarded, literal, show_warnings, side_by_side, switch
from dashboard.grain import fits
from dashboard.grain.mcmc_run import METHOD, choose_traces, series_names
from dashboard.session import state
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.plots import end_members
from unmixcore.plots.chains import probability_bars


def latest(data: uc.Dataset, inferred: bool = False) -> BayesResult | None:
    """This visitor's newest run on these data; with `inferred`, the newest that inferred the count."""
    runs = (result for result in fits.kept(data, METHOD) if isinstance(result, BayesResult))
    return next((run for run in runs if run.count_report is not None or not inferred), None)


def show_count(result: BayesResult) -> None:
    """The posterior of an inferred count, and where it comes from."""
    report = result.count_report
    assert report is not None
    left, right = st.columns(2, gap="medium")
    with left:
        chart(probability_bars(result.count_posterior, "Number of end members"), "count_posterior")
    with right:
        st.markdown(literal(report.text))
        st.dataframe(report.jumps.round(1).T)
        with st.popover("Evidence by count"):
            st.dataframe(report.table.round(2), width="content")
            st.caption(
                "Log evidence is relative to the best count, and probably lies between the two estimates. "
                "The low one is used. For a count with end members to spare it can be far too low."
            )


def _headline(result: BayesResult) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.metric("End members", result.count)
        st.metric("Largest R-hat", f"{result.max_rhat:.3f}", help="1 means that the chains agree perfectly.")
        st.metric(
            "Smallest ESS", f"{result.min_ess:,.0f}", help="How many independent draws the run is worth."
        )
        st.metric("R²", f"{result.r2:.4f}", help="Squared correlation of the posterior mean and the data.")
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
        "This run: {chains} × {draws:,} draws after {burn_in:,} of burn-in, {covariance} covariance, "
        "{errors} errors, {source_prior} prior, {sampler} sampler, seed {seed}, {seconds:.0f} s."
    ).format(**result.options, seed=result.seed, seconds=result.seconds)


@st.fragment
def _chains(result: BayesResult) -> None:
    with guarded():
        st.subheader("The chains", anchor=False)
        part = switch("Part", "mcmc.part", ("Traces", "Autocorrelation", "R-hat and ESS"))
        if part == "R-hat and ESS":
            chains.show_diagnostics(result.diagnostics)
            return
        above = st.container()
        traces = result.traces.picked(choose_traces(result.data, result.names))
        names = series_names(traces, result.count_report is not None)
        with above:
            if part == "Traces":
                chains.show_traces(traces, "traces", names)
            else:
                chains.show_autocorrelation(traces, "autocorrelation", names)


def show(result: BayesResult) -> None:
    _headline(result)
    chains.show_verdict(result.verdict)
    show_warnings(warning for warning in result.warnings if warning != result.verdict.text)
    st.caption(literal(_settings_of(result)))
    result = cast(BayesResult, fits.named(result))
    _chains(result)
    if result.count_report is not None:
        st.subheader("How many end members?", anchor=False)
        show_count(result)
    st.subheader("End members and abundances", anchor=False)
    view = state.view()
    side_by_side(
        end_members=end_members.spectra(result, view), abundances=end_members.abundance_panels(result, view)
    )
    st.caption(
        literal(" ".join(["Lines are posterior means, and shading 95 % credible bands.", *result.notes]))
    )
