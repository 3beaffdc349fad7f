"""Similar samples in groups, or each core in zones."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import cautions, chart, csv_button, literal, side_by_side
from dashboard.grain import fits, source
from dashboard.grain.by_sample import groups as chosen
from dashboard.session import state
from unmixcore.export.analyses import group_tables
from unmixcore.export.tables import file_stem
from unmixcore.plots.samples import clusters
from unmixcore.plots.tree import count_figure

data, view = source.current(), state.view()
row = title_row("Groups")
fit = fits.current_if_any()[0]
with row:
    chosen.controls(data, fit is not None)
groups = chosen.current(data, fit)
tree = groups.trees[0]
if len(groups.trees) > 1:
    trees = {each.core: each for each in groups.trees}
    with row:
        tree = trees[
            state.remembered(st.selectbox, "Core", "groups.core", tree.core, options=list(trees), width=160)
        ]

st.markdown(literal(groups.reason))
cautions(groups.warnings, [groups.description], "How they were made")
side_by_side(
    tree=clusters.sample_tree(groups, tree, view), mean_curves=clusters.mean_curves(groups, tree, view)
)
st.caption(
    "Left: samples that join low in the tree are alike, and the dashed line cuts it into the coloured "
    "branches. Right: the mean curve of each."
)

st.dataframe(groups.table.reset_index(), hide_index=True)
left, right = st.columns(2, gap="medium")
if len(tree.evidence.counts):
    with left:
        chart(count_figure(tree.evidence, groups.zones, 420), "number_of_groups")
if not groups.zones:
    with right:
        chart(clusters.membership(groups, view), "group_of_each_sample")
stem = file_stem(data.name)[:40]
with st.container(horizontal=True):
    csv_button("Each sample's label (CSV)", lambda: group_tables(groups)["group_by_sample"], f"{stem}_groups")
    csv_button("Mean curves (CSV)", lambda: groups.mean_curves, f"{stem}_mean_curves")
