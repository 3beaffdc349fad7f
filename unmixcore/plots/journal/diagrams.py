"""Stacked bars, sections and triangles. Each function gives its warnings."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unmixcore.data.subsets import even_positions
from unmixcore.plots.journal.contents import GREY, INK, Bars, Section, Triangle
from unmixcore.plots.journal.lettering import CHARACTER_EM, legend_above, outside, scale, shortened, span
from unmixcore.plots.journal.scatter import BAR_EM, colour_bar

_POINTS_A_PIXEL = 0.55  # a label's shift, from the screen's diagram to the printed one


def draw_bars(axes: Axes, bars: Bars, across_em: float, up_em: float) -> list[str]:
    x, top, handles = np.arange(len(bars.names)), np.zeros(len(bars.names)), []
    for line in bars.lines:
        handles.append(axes.bar(x, np.nan_to_num(line.values), 0.9, top, color=line.colour, lw=0))
        top = top + np.nan_to_num(line.values)
    shown = even_positions(len(x), int(across_em / 1.3))
    names = [shortened(bars.names[at]) for at in shown]
    axes.set_xticks(
        shown, names, rotation=90 * (CHARACTER_EM * (max(map(len, names)) + 1) * len(shown) > across_em)
    )
    axes.set_xlim(-0.6, len(x) - 0.4)
    ends = span(top, bars.panel.y_range or (0, top.max() or None))
    scale(axes, "y", ends, up_em)
    legend_above(axes, handles, [line.name for line in bars.lines], across_em)
    return outside(top, ends, bars.titles[1])


def draw_section(axes: Axes, section: Section, across_em: float, up_em: float) -> list[str]:
    (columns, depths, values), (x, y) = section.grid, section.samples
    cells = axes.pcolormesh(columns, depths, values, cmap="viridis", vmin=0, edgecolors="face", lw=0.1)
    axes.plot(x, y, "o", ms=1.3, mfc="white", mec=INK, mew=0.2)
    colour_bar(axes, cells, section.titles[2], up_em)
    x_ends, y_ends = span(x, section.panel.x_range), span(y, section.panel.y_range)
    scale(axes, "x", x_ends, across_em - BAR_EM)
    scale(axes, "y", y_ends[::-1], up_em)
    return outside(x, x_ends, section.titles[0]) + outside(y, y_ends, section.titles[1])


def draw_triangle(axes: Axes, triangle: Triangle, across_em: float, up_em: float) -> list[str]:
    axes.plot(*triangle.diagram.path, color=GREY, lw=0.5)
    for label in triangle.diagram.labels:
        shift = _POINTS_A_PIXEL * label.get("xshift", 0), _POINTS_A_PIXEL * label.get("yshift", 0)
        text, bold = re.sub("</?b>", "", label["text"]).replace("<br>", "\n"), "<b>" in label["text"]
        look: dict[str, Any] = {"weight": "bold"} if bold else {"size": "small", "color": "#555555"}
        place = {"ha": label.get("xanchor", "center"), "va": "center", "annotation_clip": False}
        axes.annotate(text, (label["x"], label["y"]), shift, textcoords="offset points", **place, **look)
    axes.plot(
        *triangle.samples, "o", color=triangle.panel.colour or INK, ms=2, mew=0, alpha=0.6, clip_on=False
    )
    star: dict[str, Any] = {"ms": 9, "mec": INK, "mew": 0.4, "clip_on": False}
    if handles := [axes.plot(*line.values, "*", color=line.colour, **star)[0] for line in triangle.lines]:
        legend_above(axes, handles, [line.name for line in triangle.lines], across_em)
    axes.set(aspect="equal", xlim=(-0.08, 1.08), ylim=(-0.1, 0.97))
    axes.set_axis_off()
    missing = int(np.isnan(triangle.samples).any(0).sum())
    return [f"{missing:,} samples have no place on {triangle.diagram.name}, and are left out."] * bool(
        missing
    )
