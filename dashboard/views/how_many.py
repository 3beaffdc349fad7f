"""The evidence on the number of end members."""

import streamlit as st

from dashboard.components import jobs
from dashboard.components.layout import title_row
from dashboard.components.widgets import chart, literal, side_by_side, switch
from dashboard.grain import counts, mcmc_result, source
from dashboard.session import state
from unmixcore.analysis.agreement import count_disagreement
from unmixcore.analysis.resampling import stability
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.plots import count as plots

data, choice = source.current(), state.choice()
top = title_row("How many end members?")
suggestion = counts.suggestion(data)
best, run = suggestion.best, mcmc_result.latest(data, inferred=True)

with top, st.container(key="headline", horizontal=True, width="content"):
    st.metric("Suggested", best, width="content")
    only = "only " * (len(suggestion.plausible) == 1)
    st.metric("Plausible", only + counts.span(suggestion.plausible), width="content")
top.button(
    f"Using {best}" if choice.count == best else f"Use {best}",
    type="primary",
    disabled=choice.count == best,
    on_click=lambda: state.settings().update(count=best),
)
st.markdown(literal(suggestion.reason))
if text := count_disagreement(suggestion, None if run is None or why_withheld(run) else run.count):
    st.markdown(f":material/balance: {literal(text)}")

part = switch("Evidence", "evidence", counts.EVIDENCE)
if part == "Signal":
    side_by_side(signal=plots.signal(suggestion), r2_by_count=plots.r2_by_count(suggestion))
    st.caption(
        "The first chart decides. An end member well above the dashed line is real: noise and small changes "
        "of the other sources could not have made it. Near the line it may be either, and the plausible "
        "numbers are shaded. The fit, in the second chart, improves even with too many."
    )
elif part == "Fit":
    side_by_side(r2_by_count=plots.r2_by_count(suggestion), angle_by_count=plots.angle_by_count(suggestion))
    st.caption(
        "More end members always fit better, so look for where the blue line levels off. Boxes and crosses "
        "show single samples. Where the dashed line climbs, two end members have become alike: that is too "
        "many. These quick fits are by HALS-NMF, so their R² may differ a little from the Unmix page's."
    )
elif part == "Scree and prediction":
    side_by_side(scree=plots.scree(suggestion), held_out=plots.held_out(suggestion))
    st.caption(
        "Look for the last sharp drop. The scree plot shows the strongest pattern that is still unexplained. "
        "The second chart shows how badly the fit predicts measurements that were hidden from it. Both can "
        "mistake one source that varies for two, so trust the signal where they ask for more."
    )
elif part == "Stability":
    st.caption(
        "Real end members stay put when the fit is repeated on a random draw of the samples. Look for where "
        "the line jumps up: from there on, an end member is following chance."
    )
    shifts = jobs.on_request(
        "stability",
        "Resampling",
        lambda progress: stability(suggestion.fits, seed=choice.seed, progress=progress),
        (data.fingerprint, choice.seed),
        "Refit each count 20 times",
    )
    if shifts is not None:
        chart(plots.stability_by_count(suggestion, shifts), "stability")
elif run is not None:
    mcmc_result.show_count(run)
else:
    st.caption("A Bayesian run can give each number a probability. It appears here once you have made one.")
    st.page_link(
        "views/mcmc.py",
        label="Make one on the MCMC page, with the count inferred",
        icon=":material/timeline:",
    )

st.subheader("The end members for each count", anchor=False)
st.caption("Quick fits by HALS-NMF. Prefer a number at which you can name a source for every curve.")
chart(plots.spectra_by_count(suggestion, state.view()), "spectra_by_count")
