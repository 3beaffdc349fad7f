"""A finished Bayesian run: the verdict, the chains, and the answer if it may be shown."""

from typing import cast

import streamlit as st

import unmixcore as uc
from dashboard.components import chains
from dashboard.components.widgets import chart, guarded, literal, side_by_side, switch
from dashboard.grain import counts, fits
from dashboard.grain.mcmc_run import METHOD, choose_traces, series_names
from dashboard.session import state
from unmixcore.analysis.agreement import count_disagreement
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.plots import end_members
from unmixcore.plots.chains import probability_bars

_GAINS = (
    "The gain is how much better this count fits than the one before, in log-likelihood per sample. It must "
    "exceed the price."
)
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
        with st.popover("Evidence by count"):
            st.dataframe(report.table.round(2), width="content")
            st.caption(_GAINS if "gain" in report.table else _LOG_EVIDENCE)


def _headline(result: BayesResult) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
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
        st.subheader("The chains", anchor=False)
        part = switch("Part", "mcmc.part", ("Traces", "Autocorrelation", "R-hat and ESS"))
        if part == "R-hat and ESS":
            chains.show_diagnostics(result.diagnostics)
            return
        above = st.container()
        traces = result.traces.picked(choose_traces(result.data, result.names))
        names = series_names(traces)
        with above:
            if part == "Traces":
                chains.show_traces(traces, "traces", names)
            else:
                chains.show_autocorrelation(traces, "autocorrelation", names)


def _disagreement(result: BayesResult) -> str | None:
    """Only a run that differs from the sidebar's suggestion needs a word here."""
    try:
        suggestion = counts.suggestion(result.data)
    except uc.InputError:  # too few samples for one
        return None
    return None if suggestion.best == result.count else count_disagreement(suggestion, result.count)


def show(result: BayesResult) -> None:
    if (reason := result.withheld) is None:
        _headline(result)
    result = cast(BayesResult, fits.named(result))
    ending = result.notes[:1] if "draws_taken" in result.details else []  # 0.1.0 did not note it
    if reason is not None:
        # Its other warnings are about an answer that is not shown.
        st.warning(f"**No result.** {literal(reason)}", icon=":material/warning:")
        st.caption(literal(" ".join([*ending, _settings_of(result)])))
        _chains(result)
        return
    if ending:
        st.caption(literal(ending[0]))
    if result.count_report is not None and (text := _disagreement(result)):
        st.markdown(f":material/balance: {literal(text)}")
    chains.show_verdict(result.verdict, result.warnings, [*result.notes[len(ending) :], _settings_of(result)])
    view = state.view()
    side_by_side(
        end_members=end_members.spectra(result, view), abundances=end_members.abundance_panels(result, view)
    )
    st.caption(
        "Lines are the answer, and the shading holds 95 % of the chains' draws. Read it as the least "
        "uncertainty: on test cores it held the truth about three times in four. For intervals to publish, "
        "use the Automatic method and the Uncertainty page."
    )
    if result.count_report is not None:
        st.subheader("How many end members?", anchor=False)
        show_count(result)
    _chains(result)
