"""How sure the answer is: the range of equal fits, the bootstrap, and robust EMMA."""

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.widgets import literal, show_warnings, side_by_side, switch
from dashboard.grain import fits, robust_emma, source
from dashboard.session import state
from unmixcore.analysis.solution_range import range_warning
from unmixcore.plots import end_members

data, choice, view = source.current(), state.choice(), state.view()
st.title("How sure is it?", anchor=False)
part = switch("Kind", "uncertainty", ("Range of equal fits", "Bootstrap", "Robust EMMA"))


def show(result: uc.Result) -> None:
    side_by_side(
        banded_end_members=end_members.spectra(result, view),
        banded_abundances=end_members.abundance_panels(result, view),
    )
    if result.bands is not None:
        st.caption(literal(f"Lines: {uc.METHODS[result.method].label}. Shading: {result.bands.label}."))


if part == "Range of equal fits":
    st.markdown(
        "Many sets of end members fit the same samples equally well. The **tightest** just enclose the "
        "samples; the **purest** lie as far out as curves can without going negative."
    )
    result, ends = fits.current(), fits.solution_range(data, choice.count)
    with st.container(horizontal=True):
        st.metric("Mean width of the range", f"{ends.angle:.1f}°", help="The angle from tightest to purest.")
        for name, angle in zip(result.names, ends.in_order_of(result).angles, strict=True):
            st.metric(literal(name), f"{angle:.1f}°")
    show_warnings(range_warning(ends.angle))
    show(ends.around(result))
elif part == "Bootstrap":
    st.markdown(
        "How much would the answer change had other samples been taken? These bands show that alone. "
        "They can be narrow when the range of equal fits is wide."
    )
    result = fits.current()
    if uc.METHODS[choice.method].fast:
        repeats = state.remembered(
            st.select_slider, "Refits", "refits", 100, options=(50, 100, 200, 500), width=300
        )
        results = fits.kept_results()
        banded = jobs.on_request(
            "bootstrap",
            "The bootstrap",
            lambda progress: fits.keep(
                results, uc.bootstrap(result, repeats, seed=choice.seed, progress=progress)
            ),
            (fits.key_of(data, choice), repeats),
            "Run the bootstrap",
        )
        if banded is not None or "bootstrap" in result.details:
            show(fits.named(banded or result))
    else:
        st.info("This method has bands of its own, so it is not resampled.")
        show(result)
else:
    robust_emma.show(data, view)
