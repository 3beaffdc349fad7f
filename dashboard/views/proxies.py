"""A proxy from chosen end members, beside and against other measurements."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import cautions, chart, csv_button, literal, switch
from dashboard.grain import bands, fit_details, proxy_choice, sample_choice, source
from dashboard.grain.data_edits import second_tables, steps
from dashboard.session import state
from unmixcore.export.tables import file_stem
from unmixcore.plots.samples import proxies as plots
from unmixcore.samples.groups import coordinate_columns, label_columns, main_group, measurement_columns
from unmixcore.samples.series import runs_down_cores

data, view = source.current(), state.view()
down_cores = runs_down_cores(data)
offered = {
    "Down the core": down_cores,
    "By sample": not down_cores,
    "By group": bool(label_columns(data)),
    "Against a measurement": bool(measurement_columns(data)),
    "Map": coordinate_columns(data) is not None,
}
parts = [name for name, possible in offered.items() if possible]
if not down_cores and main_group(data) is not None:
    parts[:2] = parts[1::-1]  # groups say more than a list of samples
with title_row("Proxies"):
    part = switch("Part", "proxy.part", parts) if len(parts) > 1 else parts[0]
fit = bands.current()
if fit.count == 1:
    st.info("A proxy compares end members, and this fit has one. Raise their number in the sidebar.")
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
    proxy = proxy_choice.controls(fit)
    beside = []
    if part not in ("Against a measurement", "Map"):
        beside = proxy_choice.beside_control(data, with_names=part != "By group")
cautions(fit_details.warnings_of(fit), [proxy.description], calm="How this proxy is made")

if part == "Against a measurement":
    columns = measurement_columns(data)
    left, right = st.columns([2, 1], gap="medium")
    with right:
        column = (proxy_choice.beside(data) or columns)[0]
        if len(columns) > 1:
            column = state.remembered(st.selectbox, "Against", "proxy.against", column, options=columns)
        view = sample_choice.colour_control(data, view)
        st.dataframe(proxy.correlations(column).round(2), height="auto", placeholder="")
        st.caption(
            "1 or −1 means that the two move together exactly, and 0 not at all. Neighbours in a core are "
            "alike, so two slow trends often agree by chance: a correlation alone shows no cause."
        )
    with left:
        chart(plots.proxy_against(proxy, column, view, 440, fit), "proxy_against")
elif part == "Map":
    chart(plots.proxy_map(proxy, 440), "proxy_map")
else:
    draw = plots.proxy_boxes if part == "By group" else plots.proxy_down
    chart(draw(proxy, beside, view, 440), "proxy")
if part == "By group":
    st.caption("A box holds the middle half of a group's samples, and its line is their median.")
elif part == "Map":
    st.caption("Samples from one place are drawn as their mean.")
else:
    interval = "No interval could be worked out for this fit."
    if proxy.level is not None:
        interval = f"Shading and thin lines show the proxy's {100 * proxy.level:g} % interval."
    rings = " In a ringed sample an end member is below the floor, so the true value may lie further out."
    st.caption(literal(interval + rings * bool(proxy.floored.any())))

csv_button("Proxy with its limits (CSV)", lambda: proxy.table, f"{file_stem(data.name)[:40]}_proxy")
with st.expander("Add other measurements or ages", expanded=not measurement_columns(data)):
    second_tables.both(data)
steps.outcome(data)  # outside, since the expander closes once there are measurements
