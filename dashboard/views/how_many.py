"""The evidence on the number of end members."""

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.widgets import chart, literal, side_by_side, switch
from dashboard.grain import fits, mcmc_result, source
from dashboard.session import state
from unmixcore.analysis.resampling import stability
from unmixcore.plots import count as plots

data, choice = source.current(), state.choice()
st.title("How many end members?", anchor=False)
key = (data.fingerprint, "count", choice.seed)
suggestion = fits.with_progress(
    key, lambda progress: uc.suggest_count(data, seed=choice.seed, progress=progress), "Fitting each count"
)

best, plausible = suggestion.best, suggestion.plausible
suggested, span, reason, adopt = st.container(border=True).columns(
    (1, 1.2, 5, 1.3), vertical_alignment="center"
)
suggested.metric("Suggested", best)
span.metric("Plausible", f"{plausible[0]} to {plausible[-1]}" if len(plausible) > 1 else best)
reason.markdown(literal(suggestion.reason))
adopt.button(
    f"Using {best}" if choice.count == best else f"Use {best}",
    type="primary",
    disabled=choice.count == best,
    on_click=lambda: state.settings().update(count=best),
    width="stretch",
)

part = switch("Evidence", "evidence", ("Fit", "Scree and prediction", "Stability", "Bayesian posterior"))
if part == "Fit":
    side_by_side(r2_by_count=plots.r2_by_count(suggestion), angle_by_count=plots.angle_by_count(suggestion))
    st.caption(
        "Look for where the fit levels off. Boxes show single samples, and crosses the worst 5 %. When the "
        "dashed line climbs, two end members have become alike. All fits here are by HALS-NMF."
    )
elif part == "Scree and prediction":
    side_by_side(scree=plots.scree(suggestion), held_out=plots.held_out(suggestion))
    st.caption(
        "Left: the strongest pattern that each count leaves unexplained; after a sharp drop only noise is "
        "left. Right: the error in predicting cells that were hidden from the fit."
    )
elif part == "Stability":
    st.caption("Real end members stay put when the samples are redrawn. One too many wanders.")
    shifts = jobs.on_request(
        "stability",
        "Resampling",
        lambda progress: stability(suggestion.fits, seed=choice.seed, progress=progress),
        key,
        "Refit each count 20 times",
    )
    if shifts is not None:
        chart(plots.stability_by_count(suggestion, shifts), "stability")
elif (run := mcmc_result.latest(data, inferred=True)) is not None:
    mcmc_result.show_count(run)
else:
    st.page_link(
        "views/mcmc.py", label="Run the MCMC page with the count inferred, and its posterior appears here."
    )

st.subheader("The end members for each count", anchor=False)
chart(plots.spectra_by_count(suggestion, state.view()), "spectra_by_count")
