"""The robust EMMA views of the Uncertainty page, with the controls that move its groups."""

from dataclasses import replace

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import cautions, chart, guarded, literal, side_by_side
from dashboard.grain import fit_details, fits
from dashboard.session import state
from unmixcore.plots import end_members, robust_emma
from unmixcore.plots.axes import View

METHOD = "robust_emma"


def forget_stale_limits(data: uc.Dataset) -> None:
    """Limits that were moved for one fit mean nothing for other data, counts or options."""
    if state.unlisted_options(METHOD) and st.session_state.get("limits belong to") != fits.key_of(
        data, _unmoved()
    ):
        state.unlisted_options(METHOD).clear()


def keep_limits(data: uc.Dataset, limits: list[list[float]]) -> None:
    state.unlisted_options(METHOD)["limits"] = limits
    st.session_state["limits belong to"] = fits.key_of(data, _unmoved())


def _unmoved() -> state.Choice:
    options = {name: value for name, value in state.options_of(METHOD).items() if name != "limits"}
    return replace(state.choice(), method=METHOD, options=options)


def _limit_sliders(automatic: uc.Result) -> list[list[float]]:
    """Each opens at the suggested limits. Their keys hold the fit, so another fit starts afresh."""
    data, groups = automatic.data, automatic.details["groups"]
    sizes = range(1, data.values.shape[1] + 1) if data.sizes_um is None else data.sizes_um
    unit = "class number" if data.sizes_um is None else "µm"
    limits = []
    columns = st.columns(min(automatic.count, 4), gap="medium")
    for j, (name, low, high) in enumerate(zip(automatic.names, *groups.to_numpy().T[:2], strict=True)):
        key = f"limits.{data.fingerprint}.{automatic.count}.{j}.{low}.{high}"
        with columns[j % len(columns)]:
            chosen = st.select_slider(
                f"Modes of {literal(name)} ({unit})",
                [float(size) for size in sizes],
                tuple(state.settings().get(key, (float(low), float(high)))),
                format_func="{:.4g}".format,
                key=key,
            )
        state.settings()[key] = list(chosen)
        limits.append(list(chosen))
    return limits


def show(data: uc.Dataset, view: View) -> None:
    st.markdown(
        "End members that peak at the same size in many EMMA runs are robust. Look for tight bundles of "
        "curves, and move the sliders if one is cut in two."
    )
    choice = _unmoved()
    options = choice.options
    result = automatic = fits.named(fits.fast(data, choice))
    figures = st.container()
    limits = _limit_sliders(automatic)
    state.unlisted_options(METHOD).clear()
    if limits != automatic.details["groups"].to_numpy()[:, :2].tolist():
        with guarded():
            choice = replace(choice, options=options | {"limits": limits})
            result = fits.named(fits.fast(data, choice))
            keep_limits(data, limits)
    with figures:
        notes = [*result.notes, "To change the runs, choose Robust EMMA in the sidebar."]
        cautions(fit_details.warnings_of(result), notes)
        side_by_side(
            all_loadings=robust_emma.all_loadings(result, view),
            mode_density=robust_emma.mode_density(result, view),
        )
    with st.container(horizontal=True):
        for name, share in result.details["groups"]["share of runs"].items():
            st.metric(f"{literal(name)} appears in", f"{share:.0%} of runs")
    side_by_side(
        robust_end_members=end_members.spectra(result, view),
        robust_abundances=end_members.abundance_panels(result, view),
    )
    st.caption(
        "Lines are averages over the runs. Shading: how much the runs differ (one standard deviation)."
    )
    st.subheader("Fit of each single run", anchor=False)
    chart(robust_emma.fit_map(result), "fit_map")
    best = result.details["best_l"]
    single = {"l": best, "convention": options["convention"]}
    with st.container(horizontal=True):
        st.button(
            "Use robust EMMA on all pages",
            on_click=state.choose,
            args=(METHOD, choice.count, options, choice.seed),
        )
        st.button(
            f"Use the best single run (l = {best:g})",
            on_click=state.choose,
            args=("emma", choice.count, single, choice.seed),
        )
