"""Panels with axes of their own: curves across the classes, scatter plots and a tree."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from unmixcore.base.aliases import Floats
from unmixcore.data.subsets import even_positions
from unmixcore.plots.journal.contents import (
    GREY,
    Bars,
    Content,
    Curves,
    GroupTree,
    Scatter,
    Section,
    Triangle,
)
from unmixcore.plots.journal.design import Design
from unmixcore.plots.journal.diagrams import draw_bars, draw_section, draw_triangle
from unmixcore.plots.journal.lettering import (
    CHARACTER_EM,
    legend_above,
    outside,
    scale,
    shortened,
    span,
    wrapped,
)
from unmixcore.plots.journal.scatter import draw_map, draw_scatter
from unmixcore.plots.journal.source import Source
from unmixcore.plots.tree import HEIGHT_TITLE, TRUNK, branches
from unmixcore.plots.values import in_unit
from unmixcore.samples.series import core_rows
from unmixcore.sediment.density import height_factors, height_title, outline

BAND_OPACITY = 0.22
# The size axis is cut to the classes that show: those above this share of the highest curve.
_VISIBLE = 0.002
_RUG_ROW = 0.055  # of the panel's height, for the ticks at one peak's modes


@dataclass(frozen=True)
class WidePanels:
    """Draws into axes that are `across_em` wide and `up_em` high. Each method gives its warnings."""

    source: Source
    design: Design
    across_em: float
    up_em: float

    def draw(self, axes: Axes, content: Content) -> list[str]:
        if isinstance(content, Curves):
            return self._curves(axes, content)
        if isinstance(content, Scatter):
            return self._scatter(axes, content)
        room = self.across_em, self.up_em
        if isinstance(content, Triangle):
            return draw_triangle(axes, content, *room)
        if isinstance(content, Bars | Section):
            self.titles(axes, content, *content.titles[:2])
            return (
                draw_bars(axes, content, *room)
                if isinstance(content, Bars)
                else draw_section(axes, content, *room)
            )
        assert isinstance(content, GroupTree)
        return self._tree(axes, content)

    def titles(self, axes: Axes, content: Content, across: str, up: str) -> None:
        panel = content.panel
        axes.set_xlabel(wrapped(across if panel.x_title is None else panel.x_title, self.across_em))
        axes.set_ylabel(wrapped(up if panel.y_title is None else panel.y_title, self.up_em + 2))

    def _curves(self, axes: Axes, curves: Curves) -> list[str]:
        data, panel = self.source.data, curves.panel
        classes = np.arange(data.values.shape[1])
        x = classes.astype(float)
        if data.sizes_um is not None:
            sizes, classes = outline(data)
            x = in_unit(sizes, self.design.unit)
        factors = height_factors(data)

        def height(shares: Floats) -> Floats:
            return (shares * factors)[..., classes]

        heights, highs, handles = [height(line.values) for line in curves.lines], [], []
        if curves.behind is not None:
            heights += list(height(curves.behind))
            courses = [np.column_stack([x, row]) for row in height(curves.behind)]
            axes.add_collection(LineCollection(courses, colors=GREY, linewidths=0.3, alpha=0.45))
        for line in curves.lines:
            if line.low is not None and line.high is not None:
                highs.append(height(line.high))
                axes.fill_between(x, height(line.low), highs[-1], color=line.colour, alpha=BAND_OPACITY, lw=0)
            marker = "o" if data.sizes_um is None else ""
            handles += axes.plot(x, height(line.values), color=line.colour, lw=1.2, marker=marker)
        ticks: dict[str, Any] = {"marker": "|", "ms": 0.045 * self.up_em * self.design.font_pt, "ls": ""}
        for row, line in enumerate(curves.peaks):
            at = in_unit(line.values[even_positions(len(line.values))], self.design.unit)
            top = np.full(len(at), 0.97 - _RUG_ROW * row)
            axes.plot(at, top, color=line.colour, transform=axes.get_xaxis_transform(), mew=0.4, **ticks)
            handles.append(Line2D([], [], color=line.colour, mew=1.5, **ticks))
        tallest = np.max(heights + highs, axis=0)
        ends = span(tallest / (1 - _RUG_ROW * len(curves.peaks)), panel.y_range, from_zero=True)
        scale(axes, "y", ends, self.up_em)
        title = self._class_axis(axes, x, tallest, curves)
        self.titles(axes, curves, title, height_title(data))
        legend_above(axes, handles, [line.name for line in (*curves.lines, *curves.peaks)], self.across_em)
        return outside(np.array(heights), ends, height_title(data))

    def _class_axis(self, axes: Axes, x: Floats, tallest: Floats, curves: Curves) -> str:
        data = self.source.data
        if data.sizes_um is None:
            shown = even_positions(len(x), int(self.across_em / 1.1))
            names = [shortened(name) for name in data.values.columns[shown]]
            upright = CHARACTER_EM * (max(map(len, names)) + 1) * len(shown) > self.across_em
            axes.set_xticks(shown, names, rotation=90 * upright)
            axes.set_xlim(span(x, curves.panel.x_range))
            return "Component"
        in_phi = self.design.unit == "phi"
        ends = span(x[tallest > _VISIBLE * tallest.max()], curves.panel.x_range, log=not in_phi)
        scale(axes, "x", ends[::-1] if in_phi else ends, self.across_em, log=not in_phi)
        return "Grain size (φ)" if in_phi else "Grain size (µm)"

    def _scatter(self, axes: Axes, scatter: Scatter) -> list[str]:
        self.titles(axes, scatter, scatter.across.title, scatter.up.title)
        if scatter.aspect is not None:
            return draw_map(axes, scatter, self.across_em, self.up_em)
        parts = core_rows(self.source.data)
        rows = np.concatenate([parts[core] for core in self.design.cores or parts])
        return draw_scatter(axes, scatter, rows, self.across_em, self.up_em)

    def _tree(self, axes: Axes, content: GroupTree) -> list[str]:
        (whole,), samples = content.groups.trees, self.source.data.values.index
        drawn = branches(whole.tree, whole.tree.cut(whole.count))
        for group, course in drawn.lines.items():
            axes.plot(*course, color=GREY if group == TRUNK else content.lines[group].colour, lw=0.7)
        if drawn.cut is not None:
            axes.axhline(drawn.cut, color=GREY, lw=0.5, ls="--")
        named = len(samples) <= self.across_em / 1.1
        names = [shortened(name) for name in samples] if named else []
        axes.set_xticks(whole.tree.places if named else [], names, rotation=90)
        scale(axes, "y", span(np.array([100.0]), content.panel.y_range, from_zero=True), self.up_em)
        self.titles(axes, content, f"{len(samples):,} samples", HEIGHT_TITLE)
        handles = [Line2D([], [], color=line.colour) for line in content.lines]
        legend_above(axes, handles, [line.name for line in content.lines], self.across_em)
        return []
