"""The parts of the Uncertainty page: the intervals, and the single doubts that they join."""

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.widgets import cautions, literal, side_by_side
from dashboard.grain import bands, fit_details, fits, robust_emma, source
from dashboard.session import state
from unmixcore.analysis.solution_range import range_warning
from unmixcore.plots import end_members

REFITS, DEFAULT_REFITS = (50, 100, 200, 500), 100
_CHART_HEIGHT = 380


def _charts(result: uc.Result) -> None:
    view = state.view()
    side_by_side(
        banded_end_members=end_members.spectra(result, view, _CHART_HEIGHT),
        banded_abundances=end_members.abundance_panels(result, view, _CHART_HEIGHT),
    )
    bands.explain(result)


def _intervals() -> None:
    result = bands.of(fit_details.trusted(fits.current()))
    cautions(result.warnings)
    _charts(result)


def _range() -> None:
    st.markdown(
        "One of the three doubts: many sets of end members fit the same samples equally well. The "
        "**tightest** just enclose the samples, and the **purest** lie as far out as curves can."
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
        "One of the three doubts: how much would the answer change had other samples been taken? These "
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
    if banded is not None or "bootstrap" in result.details:
        _charts(fits.named(banded or result))


def _robust_emma() -> None:
    robust_emma.show(source.current(), state.view())


PARTS = {
    "Intervals": _intervals,
    "Range of equal fits": _range,
    "Bootstrap": _bootstrap,
    "Robust EMMA": _robust_emma,
}
