"""A point for each sample: one quantity against another, or at its place on a map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.plots.journal.contents import GREY, Scatter, Track
from unmixcore.plots.journal.lettering import legend_above, outside, scale, span, wrapped
from unmixcore.plots.values import place_means

_NARROWEST_MAP = 0.5  # its width over its height
_MARKERS = "osD^vPX<"
BAR_EM = 5.0  # the room that a colour bar takes, with its numbers and title


def draw_scatter(axes: Axes, scatter: Scatter, rows: Ints, across_em: float, up_em: float) -> list[str]:
    """The samples at `rows`, with their intervals. Gives the warnings."""
    (across,), (up,), panel = scatter.across.lines, scatter.up.lines, scatter.panel
    x, y = across.values[rows], up.values[rows]
    hollow = across.bounds(rows) | up.bounds(rows)
    for draw, at, limits in ((axes.vlines, x, up.limits(rows)), (axes.hlines, y, across.limits(rows))):
        if limits:
            draw(at, *limits, color="#C8C8C8", lw=0.4, zorder=1)
    if scatter.shade is None:
        _by_group(axes, scatter, rows, hollow, across_em)
    else:
        _shaded(axes, scatter.shade, x, y, scatter.shade.lines[0].values[rows], hollow, up_em)
        across_em -= BAR_EM
    x_ends, y_ends = span(x, panel.x_range), span(up.reach(rows), panel.y_range, scatter.up.log)
    scale(axes, "x", x_ends, across_em)
    scale(axes, "y", y_ends, up_em, scatter.up.log)
    return outside(x, x_ends, scatter.across.title) + outside(y, y_ends, scatter.up.title)


def draw_map(axes: Axes, scatter: Scatter, across_em: float, up_em: float) -> list[str]:
    """Every place, whichever cores are chosen, with east and north to one scale. Gives the warnings."""
    assert scatter.shade is not None and scatter.aspect is not None
    east, north, values = (track.lines[0].values for track in (scatter.across, scatter.up, scatter.shade))
    x, y, means = place_means(east, north, values)
    _shaded(axes, scatter.shade, x, y, means[:, 0], np.zeros(len(x), dtype=bool), up_em)
    x_ends, y_ends = span(x, scatter.panel.x_range), span(y, scatter.panel.y_range)
    if scatter.panel.x_range is None:  # a transect from north to south would leave a sliver
        margin = max(_NARROWEST_MAP * np.ptp(y_ends) / scatter.aspect - np.ptp(x_ends), 0) / 2
        x_ends = x_ends[0] - margin, x_ends[1] + margin
    wide = scatter.aspect * np.ptp(x_ends) / np.ptp(y_ends)
    width_em = min(across_em - BAR_EM, wide * up_em)
    scale(axes, "x", x_ends, width_em)
    scale(axes, "y", y_ends, width_em / wide)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.set_aspect(1 / scatter.aspect)
    return outside(x, x_ends, scatter.across.title) + outside(y, y_ends, scatter.up.title)


def _by_group(axes: Axes, scatter: Scatter, rows: Ints, hollow: Bools, across_em: float) -> None:
    (across,), (up,) = scatter.across.lines, scatter.up.lines
    x, y = across.values[rows], up.values[rows]

    def mark(chosen: Bools, marker: str, ink: str, **more: Any) -> Any:
        style: dict[str, Any] = {"ls": "", "marker": marker, "color": ink, **more}
        (handle,) = axes.plot(x[chosen & ~hollow], y[chosen & ~hollow], **style)
        axes.plot(x[chosen & hollow], y[chosen & hollow], mfc="white", **style)
        return handle

    handles, rest = {}, np.ones(len(rows), dtype=bool)
    for marker, group in zip(_MARKERS, scatter.lines, strict=False):
        handles[group.name] = mark(members := group.values[rows] == 1, marker, group.colour)
        rest &= ~members
    if not handles:
        mark(rest, "o", up.colour)
        return
    if rest.any():
        handles["All others"] = mark(rest, ".", GREY, zorder=1.5)
    legend_above(axes, list(handles.values()), list(handles), across_em)


def _shaded(
    axes: Axes, shade: Track, x: Floats, y: Floats, values: Floats, hollow: Bools, up_em: float
) -> None:
    """A sample without a value to colour it by is a grey cross."""
    low, high = span(values, None, shade.log, shade.from_zero)
    known, norm = np.isfinite(values), "log" if shade.log else "linear"
    axes.plot(x[~known], y[~known], "x", color=GREY)
    look: dict[str, Any] = {"cmap": "viridis", "norm": norm, "vmin": low, "vmax": high, "s": 10, "lw": 0}
    points = axes.scatter(x[known], y[known], c=values[known], zorder=2, **look)
    axes.plot(x[known & hollow], y[known & hollow], "o", color="white", ms=1.6, mew=0, zorder=3)
    colour_bar(axes, points, shade.title, up_em)


def colour_bar(axes: Axes, coloured: Any, title: str, up_em: float) -> None:
    bar = axes.figure.colorbar(coloured, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
    bar.set_label(wrapped(title, up_em))
    if bar.solids is not None:  # Matplotlib would save the bar as a picture, or with seams between its steps
        bar.solids.set(rasterized=False, edgecolor="face")
