"""The intervals, CHEMTAX, and the checks of Whiten et al.'s section 7."""

from dataclasses import replace

import streamlit as st

from dashboard.components.widgets import cautions, chart, literal, switch
from dashboard.pigments import fits, state
from dashboard.pigments.controls import pick, setting
from dashboard.serving.cache import SHARED
from unmixcore import pigments
from unmixcore.pigments import PigmentResult, comparison
from unmixcore.pigments.checks.refits import BOOTSTRAPS
from unmixcore.pigments.settings import METHODS
from unmixcore.pigments.spread import Spread
from unmixcore.plots.pigments import checks, composition, ratios


def beside_chemtax(result: PigmentResult) -> None:
    other = "natural" if result.method == "chemtax" else "chemtax"
    with st.spinner("Fitting from 60 random starts"):
        refit = SHARED.get(("pigments", fits.key(other)), lambda: result.refitted(other))
    own, theirs = (refit, result) if other == "natural" else (result, refit)
    st.markdown(literal(comparison.finding(own, theirs)))
    along, table = composition.arrangements(own)[0], comparison.compared(own, theirs)
    for column, fit in zip(
        st.columns(2, gap="medium"), (own, replace(theirs, confounded=own.confounded)), strict=True
    ):
        with column:
            st.subheader(METHODS[fit.method], anchor=False)
            chart(composition.stack(fit, True, along), f"pigments_by_{fit.method}")
    st.dataframe(table.round(1), height="content")
    st.caption(
        "CHEMTAX takes one table of ratios for all samples, and averages the best 6 of 60 random starts. "
        "To export its answer, choose it as the method in the sidebar."
    )


def residuals(result: PigmentResult) -> None:
    table = pigments.residual_checks(result)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        worst_first = list(table.sort_values("weighted RMS", ascending=False).index)
        pigment = pick("Pigment, worst fit first", "residual pigment", worst_first, width=220)
        st.caption(
            "What the fit misses of this pigment, in standard deviations. Dots far off the straight line are "
            "odd samples. If they drift with depth or place, the ratios change there: try fitting groups "
            "apart."
        )
    first, *others = (*st.columns(2, gap="medium"), *st.columns(2, gap="medium"))
    with first:
        chart(checks.residual_normal_plot(result, pigment), "residual_normal_plot")
    for column, kind in zip(others, result.samples.places, strict=False):
        with column:
            chart(checks.residuals_against(result, pigment, kind), f"residuals_by_{kind}")
    figures = dict.fromkeys(table.select_dtypes(float).columns, st.column_config.NumberColumn(format="%.2g"))
    figures["normal plot r"] = st.column_config.NumberColumn(format="%.3f")
    with st.expander("Figures for every pigment"):
        st.dataframe(table, column_config=figures, height="content", placeholder="")
        st.caption(
            "A weighted RMS (root mean square) up to about 1 means that the pigment fits as well as expected."
            + " A trend far from 0 means that the miss changes with depth or place. Spread is the same "
            "for its size." * bool(result.samples.places)
        )


def random_starts(result: PigmentResult) -> None:
    count = setting(st.slider, "Starts", "starts", 10, min_value=5, max_value=50, step=5, width=320)
    options = {"starts": count, "seed": state.setting("seed")}
    starts = fits.on_request(
        "starts",
        "Random starts",
        "Refit from random starts",
        lambda progress: pigments.random_starts(result, **options, progress=progress),
        options,
    )
    if starts is None:
        st.caption("Does the answer depend on where the search begins?")
        return
    st.markdown(f"**{starts.agreeing} of {count} starts find the same best fit.** {starts.meaning}")
    cautions(starts.warnings)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        chart(checks.start_objectives(result, starts), "start_objectives")
    with right:
        chart(checks.precision(result, starts), "start_precision")


def misfit_curve(result: PigmentResult) -> None:
    curve = fits.on_request(
        "curve",
        "Misfit curve",
        "Trace the misfit curve",
        lambda progress: pigments.misfit_curve(result, progress),
    )
    if curve is not None:
        chart(checks.misfit_against_freedom(result, curve), "misfit_curve")
        if curve.bend is None:
            st.markdown("**The curve has no bend** in this range.")
    st.caption(
        "The curve shows how much freedom the ratios need. Beyond its bend, more gains little. Set the "
        "uncertainty of the starting ratios near the bend, or higher if you know them less well than that."
    )


def bootstrap(result: PigmentResult) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        labels = {"parametric": "With new noise", "nonparametric": "With resampled samples"}
        kind = switch("Kind", state.PREFIX + "bootstrap", BOOTSTRAPS, format_func=labels.get)
        repeats = setting(
            st.slider, "Refits", "repeats", 200, min_value=50, max_value=1000, step=50, width=320
        )
    options = {"kind": kind, "repeats": repeats, "seed": state.setting("seed")}
    spread = fits.on_request(
        kind,
        "Bootstrap",
        "Run the bootstrap",
        lambda progress: pigments.bootstrap(result, **options, progress=progress),
        options,
    )
    if spread is not None:
        cautions(spread.warnings)
        intervals(result, spread)
        chart(checks.precision(result, spread), "bootstrap_precision")
    else:
        st.caption(
            "A second opinion on the intervals: the fit is repeated on many altered copies of the data."
        )


def group_to_show(result: PigmentResult) -> str | None:
    return pick("Group", "group shown", list(result.group_ratios), width=260) if result.grouped else None


def intervals(result: PigmentResult, spread: Spread) -> None:
    """The intervals of one taxon's shares, and of the ratios."""
    st.caption(literal(spread.meaning))
    with st.container(horizontal=True):
        taxon, group = (
            pick("Taxon", "taxon shown", list(spread.shares_and_sums["mean"]), width=260),
            group_to_show(result),
        )
    chart(checks.share_intervals(result, spread, taxon), f"{spread.kind}_shares")
    if len(spread.ratios):
        chart(ratios.prior_and_fitted(result, group, spread), f"{spread.kind}_ratios")
