"""The evidence on the number of end members."""

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.layout import title_row
from dashboard.components.widgets import chart, literal, side_by_side, switch
from dashboard.grain import ahead, counts, fits, mcmc_result, source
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

# Options such as a library or moved limits hold for one count only, and a slow method would take minutes.
method = uc.METHODS[choice.method]
if not method.fast or method.needs_library or state.unlisted_options(choice.method):
    choice = fits.with_default_method(choice)
left, right = st.columns([1, 2.4], gap="medium")
with left:
    st.subheader("Probability", anchor=False)
    chart(plots.probabilities(suggestion), "probabilities")
    st.caption("This chart decides. It allows for noise, and for sources that vary from sample to sample.")
    st.caption(
        f"In the picture of splits, each row is a fit by “{uc.METHODS[choice.method].label}”, with every "
        "curve scaled to its peak. The shaded curve is new, and the thick line shows where it comes from. "
        "Stop before a new curve that only copies a neighbour, or where you can still name every source."
    )
with right:
    st.subheader("How the end members split", anchor=False)
    if rows := fits.by_count(data, choice, [n for n in ahead.USUAL_COUNTS if n <= counts.most(data)]):
        chart(plots.splitting(rows, state.view()), "splitting")

st.subheader("Other evidence", anchor=False)
part = switch("Evidence", "evidence", counts.EVIDENCE)
if part == "Fit":
    side_by_side(r2_by_count=plots.r2_by_count(suggestion), angle_by_count=plots.angle_by_count(suggestion))
    st.caption(
        "More end members always fit better, so look for where the blue line levels off. Boxes and crosses "
        "show single samples. Where the dashed line climbs, two end members have become alike: that is too "
        "many. These quick fits are by HALS-NMF, so their R² can differ from the Unmix page's."
    )
elif part == "Scree and prediction":
    side_by_side(scree=plots.scree(suggestion), held_out=plots.held_out(suggestion))
    st.caption(
        "Look for the last sharp drop. The scree plot shows the strongest pattern that is still unexplained. "
        "The second chart shows how badly the fit predicts measurements that were hidden from it. Both can "
        "mistake one source that varies for two, so go by the probabilities where they ask for more."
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
    label = "Make a run on the MCMC page, with the count inferred"
    st.page_link("views/mcmc.py", label=label, icon=":material/timeline:")
