"""The parts of the Uncertainty page: the intervals, and the causes that they join."""

import numpy as np
import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.widgets import cautions, chart, csv_button, literal, side_by_side
from dashboard.grain import bands, counts, fit_details, fits, robust_emma, source
from dashboard.session import state
from unmixcore.analysis.conclusions import safe_conclusions, size_intervals
from unmixcore.analysis.intervals import BY_CAUSE, CAUSES, largest_cause
from unmixcore.export.tables import file_stem
from unmixcore.io.vocabulary import counted
from unmixcore.methods.support.extremes import range_warning
from unmixcore.plots import end_members
from unmixcore.plots.causes import cause_bars

REFITS, DEFAULT_REFITS = (50, 100, 200, 500), 100
_CHART_HEIGHT = 380


def _charts(result: uc.Result) -> None:
    view = state.view()
    side_by_side(
        banded_end_members=end_members.spectra(result, view, _CHART_HEIGHT),
        banded_abundances=end_members.abundance_panels(result, view, _CHART_HEIGHT),
    )
    bands.explain(result)


def _causes(result: uc.Result) -> None:
    st.subheader("Why the bands are this wide", anchor=False)
    chart(cause_bars(result), "causes")
    largest = largest_cause(result)
    st.caption(
        f"The largest cause is the **{largest}**. {CAUSES[largest]} Each bar is the width, in percentage "
        "points, that one cause alone would give an abundance's interval."
    )


def _sizes(result: uc.Result) -> None:
    st.subheader("How coarse is each end member?", anchor=False)
    sizes = size_intervals(result)
    st.dataframe(_with_limits(sizes))
    st.caption("The mode is the commonest size, and D50 the median. Quote each with its interval.")
    csv_button("Sizes with limits (CSV)", lambda: sizes, f"{file_stem(result.data.name)[:40]}_sizes")


def _with_limits(sizes: pd.DataFrame) -> pd.DataFrame:
    """Each size as it would be quoted: 31 (28 to 35)."""
    text = sizes.map(lambda size: f"{float(f'{size:.3g}'):g}" if np.isfinite(size) else "?")
    return pd.DataFrame(
        {
            f"{name[0].upper()}{name[1:]} (µm)": text[f"{name} (µm)"]
            + " ("
            + text[f"{name} low (µm)"].str.cat(text[f"{name} high (µm)"], " to ")
            + ")"
            for name in ("mode", "D50")
        }
    )


def _intervals() -> None:
    result = bands.of(fit_details.trusted(fits.current()))
    has_draws = result.bands is not None and result.bands.draws is not None and result.bands.level is not None
    if has_draws:
        conditional = f"This holds only if the samples have {counted(result.count, 'end member')}."
        lead = conditional if counts.caution(result) else "What the data allow."
        st.markdown(f"**{lead}** {literal(' '.join(safe_conclusions(result)))}")
    cautions(fit_details.warnings_of(result))
    _charts(result)
    columns = iter(st.columns(2, gap="medium"))
    if BY_CAUSE in result.details and result.count > 1:
        with next(columns):
            _causes(result)
    with next(columns):
        if has_draws and result.data.sizes_um is not None:
            _sizes(result)
        if uc.METHODS[result.method].fast:
            bands.level_control()


def _range() -> None:
    st.markdown(
        "One part of the intervals: many sets of end members fit the same samples equally well. The "
        "**tightest** just enclose the samples, and the **purest** lie as far out as curves can. These "
        "bands show that alone, so report the intervals instead."
    )
    result = fit_details.trusted(fits.current())
    ends = fits.solution_range(result.data, result.count)
    cautions(range_warning(ends.angle))
    _charts(ends.around(result))
    with st.container(horizontal=True):
        meaning = "The angle between the tightest and the purest curve. At 0° they are the same."
        st.metric("Mean width of the range", f"{ends.angle:.1f}°", help=meaning)
        for name, angle in zip(result.names, ends.in_order_of(result).angles, strict=True):
            st.metric(literal(name), f"{angle:.1f}°")


def _bootstrap() -> None:
    st.markdown(
        "One part of the intervals: how much would the answer change had other samples been taken? These "
        "bands show that alone, so they are too narrow to report as intervals."
    )
    result, choice = fit_details.trusted(fits.current()), state.choice()
    if not uc.METHODS[choice.method].fast:
        st.info("This method has bands of its own, so it needs no bootstrap.")
        _charts(result)
        return
    repeats = state.remembered(
        st.select_slider, "Refits", "refits", DEFAULT_REFITS, options=REFITS, width=300
    )
    results = fits.kept_results()
    banded = jobs.on_request(
        "bootstrap",
        "The bootstrap",
        lambda progress: fits.keep(
            results, uc.bootstrap(result, repeats, seed=choice.seed, progress=progress)
        ),
        (fits.key_of(result.data, choice), repeats),
        "Run the bootstrap",
    )
    if (banded := banded or fits.kept_for(result.data, choice, having="bootstrap")) is not None:
        _charts(fits.named(banded))


def _similar_cores() -> None:
    st.markdown(
        "How well does unmixing work on this material? Unmix mixes test cores from your own samples, so that "
        "it knows their truth. It then unmixes them, and compares. This takes about half a minute."
    )
    result, level = fit_details.trusted(fits.current()), bands.level()
    check = jobs.on_request(
        "similar cores",
        "The check",
        lambda progress: uc.check_on_similar_cores(result, level=level, progress=progress),
        (fits.key_of(result.data, state.choice()), level),
        "Check on cores like mine",
    )
    if check is not None:
        st.info(literal(check.sentence))
        st.markdown(f"**What this cannot show.** {literal(check.limits)}")
        st.dataframe(check.table.round(1))
        csv_button(
            "Test cores (CSV)", lambda: check.table.round(1), f"{file_stem(result.data.name)[:40]}_check"
        )


def _robust_emma() -> None:
    robust_emma.show(source.current(), state.view())


PARTS = {
    "Intervals": _intervals,
    "Cores like mine": _similar_cores,
    "Range of equal fits": _range,
    "Bootstrap": _bootstrap,
    "Robust EMMA": _robust_emma,
}
