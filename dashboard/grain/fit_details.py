"""The parts of the Unmix page that say how well a result fits."""

from functools import partial

import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components import count_picker
from dashboard.components.widgets import (
    cautions,
    chart,
    csv_button,
    guarded,
    heading_row,
    literal,
    side_by_side,
    switch,
)
from dashboard.grain import counts, fits, sample_choice
from dashboard.session.state import choice, remembered, settings
from unmixcore.analysis.intervals import BY_CAUSE
from unmixcore.export.columns import rounded
from unmixcore.export.record import fit_warnings
from unmixcore.export.tables import file_stem, result_tables
from unmixcore.io.vocabulary import counted
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.plots import end_members, misfit, simplex
from unmixcore.plots.axes import View
from unmixcore.plots.samples.abundances import layouts

LAYOUT_KEY = "abundance layout"
# Each way to draw the samples, and what a reader must know about it.
LAYOUTS = {
    "Panels": "",
    "Stacked": "",
    "Groups": "A box holds the middle half of a group's samples, and its line is their median.",
    "Means": "Each bar is the mean of a group's samples.",
    "Map": "Samples from one place are drawn as their mean.",
    "Modes": "Each end member's commonest grain size, only in samples that hold enough of it to tell.",
}
_TABLE_TITLES = {
    "spreads": "How much each end member varies from sample to sample",
    BY_CAUSE: "Width of an abundance's interval from each cause alone, in percentage points",
    "parameters": "The shape of each peak",
    "groups": "The EMMA runs behind each end member",
    "bootstrap": "How far each end member moved in the bootstrap",
}
_IN_PERCENT = ("spreads", BY_CAUSE)
_NOTHING_UNMIXED = (
    "With one end member nothing is unmixed: every sample counts as the same sediment. Move the slider to 2 "
    "to see the main way in which the samples differ."
)
_MOST_NAMES_LISTED = 1000


def trusted(result: uc.Result) -> uc.Result:
    """`result`, if it may be shown. Otherwise the page ends here, with the reason."""
    if reason := why_withheld(result):
        st.warning(literal(reason), icon=":material/warning:")
        st.page_link("views/mcmc.py", label="See the chains on the MCMC page", icon=":material/timeline:")
        st.stop()
    return result


def headline(result: uc.Result) -> None:
    figures = (
        ("End members", str(result.count), "They are numbered from fine to coarse, by their main peak."),
        (
            "R²",
            f"{result.r2:.4f}",
            "How closely mixtures of the end members rebuild the samples: 1 is perfect. Wrong end members "
            "can fit well too, so look at the shaded bands.",
        ),
        ("Misfit angle", f"{result.angle:.2f}°", "How far the fit is from the samples: 0° is perfect."),
        (
            "End-member R²",
            f"{result.max_end_member_r2:.2f}",
            "How alike the two most similar end members are. Near 1 they are the same curve: try one fewer.",
        ),
    )
    with st.container(key="headline", horizontal=True, width="content"):
        for label, value, meaning in figures[: None if result.count > 1 else -1]:  # one has no likeness
            st.metric(label, value, help=meaning, width="content")


def warnings_of(result: uc.Result, wait: bool = True) -> list[str]:
    """Those that the exports give too."""
    return fit_warnings(result, counts.evidence_on(result, wait))


def cautions_of(result: uc.Result, checked: bool) -> None:
    """Always one line, so that the charts stay put when the bands bring cautions of their own."""
    samples, classes = result.data.values.shape
    method = uc.METHODS[result.method]
    fitted = f"The data are {counted(samples, 'sample')} in {counted(classes, 'class')}."
    notes = [f"{fitted} Method: {method.label}. {method.summary}", *result.notes]
    lost = [
        f"No end member here is like “{name}”, so that name is not shown. Rename one if you see the likeness."
        for name in fits.unmatched_names(result)
    ]
    alone = [_NOTHING_UNMIXED] * (result.count == 1)
    cautions(
        [*alone, *warnings_of(result, wait=False), *lost], notes, "How these end members were found", checked
    )


def rename(result: uc.Result) -> None:
    box = st.popover("Rename", icon=":material/edit:", key="rename", on_change="rerun")
    if not box.open:
        return
    with box, st.form("names", border=False), guarded():
        names = [
            st.text_input(f"End member {j}", name, max_chars=40) for j, name in enumerate(result.names, 1)
        ]
        st.caption("Each name follows its curve into every figure and export, and through edits and refits.")
        if st.form_submit_button("Use these names", type="primary"):
            fits.rename(result, names)
            st.rerun()


def abundances(ready: dict[int, uc.Result], view: View, height: int) -> None:
    """The chart of each fit that is `ready` and has the chosen layout."""
    shown = ready.get(choice().count)
    offered = {"Panels": end_members.abundance_panels} if shown is None else layouts(shown)
    layout = fitting = next(iter(offered))
    with heading_row("Abundances"):
        if shown is not None:
            if st.session_state.setdefault("fitting layout", fitting) != fitting:
                # Sites without depths must not inherit the layout of the core before them.
                st.session_state["fitting layout"] = settings()[LAYOUT_KEY] = fitting
            layout = switch("Layout", LAYOUT_KEY, list(offered))
    having = {count: fit for count, fit in ready.items() if layout != "Modes" or layout in layouts(fit)}
    count_picker.charts("abundances", having, offered[layout], view, height)
    if LAYOUTS[layout]:
        st.caption(LAYOUTS[layout])


def _choose_sample(result: uc.Result, names: list[str]) -> str:
    """A long list would slow the page, so it holds the worst fits, and any other name can be typed."""
    if len(names) == 1:
        return names[0]
    if len(names) <= _MOST_NAMES_LISTED:
        return remembered(st.selectbox, "Sample", "sample", names[0], options=names, width=300)
    worst = list(map(str, result.sample_angle.nlargest(_MOST_NAMES_LISTED // 10).index))
    listed = list(dict.fromkeys([settings().get("sample", names[0]), *worst]))
    label = "Sample: pick one of the worst fitted, or type any name"
    return remembered(
        st.selectbox, label, "sample", names[0], options=listed, accept_new_options=True, width=400
    )


def _one_sample(result: uc.Result, view: View) -> None:
    names = list(map(str, result.abundances.index))
    if (name := _choose_sample(result, names)) not in names:
        st.info(literal(f"No sample is called “{name}”. The first is “{names[0]}”."))
        return
    row = names.index(name)
    r2, angle = result.sample_r2.iloc[row], result.sample_angle.iloc[row]
    st.caption(
        f"Sample {literal(name)} has R² = {r2:.4f} and a misfit angle of {angle:.2f}°. The coloured parts "
        "make up the model. Where the circles leave it, the end members miss something in this sample."
    )
    chart(end_members.sample_fit(result, row, view), "sample_fit")


def _r2(result: uc.Result, view: View) -> None:
    side_by_side(r2_by_sample=misfit.r2_by_sample(result, view), r2_by_class=misfit.r2_by_class(result, view))
    st.caption(
        "Dips show the samples and classes that the end members explain least. Check such samples on the "
        "Data page. A dip in a nearly empty class is harmless: only noise varies there."
    )


def _residuals(result: uc.Result, view: View) -> None:
    chart(misfit.residual_map(result, view), "residuals")
    st.caption(
        "Colour shows what the fit misses. Speckle is noise. If a stripe runs through many samples, try one "
        "more end member."
    )


def _plane(result: uc.Result, view: View) -> None:
    ends = fits.solution_range(result.data, result.count)
    outlines = {"Tightest": ends.tightest, "Purest": ends.purest}
    view = sample_choice.colour_control(result.data, view)
    chart(simplex.mixing_plane(result, outlines, view=view), "mixing_plane")
    flattened = " With more than three end members, this is a flattened view." * (result.count > 3)
    st.caption(
        "Each dot is a sample, and lies between the end members that it was mixed from, unless noise or "
        "their variation pushes it out. Any outline that holds the dots fits equally well, so end members "
        f"far from every dot are less sure.{flattened}"
    )


def _numbers(result: uc.Result, view: View) -> None:
    shares = {"Mean abundance (%)": result.abundances.mean(), "Share of variance (%)": result.variance_share}
    st.dataframe((100 * pd.DataFrame(shares)).round(1), width="content")
    convexity = f"{result.convexity_error:.1f}".replace("-inf", "none").replace("-", "−")
    st.caption(
        f"Convexity error: {convexity}. It grows when samples are more extreme than any mixture of the end "
        "members can be. Below −6, hardly any are."
    )
    for name, table in result.details.items():
        if isinstance(table, pd.DataFrame) and list(table.index) == result.names:
            st.markdown(f"**{_TABLE_TITLES.get(name, name.replace('_', ' ').capitalize())}**")
            st.dataframe(table.round(1 if name in _IN_PERCENT else 4), width="content")


PARTS = {
    "One sample": _one_sample,
    "R² by sample and class": _r2,
    "Residuals": _residuals,
    "Mixing plane": _plane,
    "Numbers": _numbers,
}


@st.fragment
def closer_look(result: uc.Result, view: View) -> None:
    """Only the chosen part is drawn, and choosing reruns nothing else."""
    with guarded():
        st.subheader("A closer look", anchor=False)
        PARTS[switch("Part", "closer look", list(PARTS))](result, view)


def _table(result: uc.Result, name: str) -> pd.DataFrame:
    return result.residuals if name == "residuals" else rounded(name, result_tables(result)[name], result)


def downloads(result: uc.Result) -> None:
    tables = {"end_members": "End members", "abundances": "Abundances"}
    if result.bands is not None:
        tables["abundances_with_limits"] = "Abundances with limits"
    if "modes_um" in result.details:
        tables["modes_um"] = "Modes"
    tables |= {"fit_by_sample": "Fit by sample", "fit_by_class": "Fit by class", "residuals": "Residuals"}
    stem = file_stem(result.data.name)[:40]
    with st.container(horizontal=True):
        for name, label in tables.items():
            csv_button(f"{label} (CSV)", partial(_table, result, name), f"{stem}_{name}")
