"""Shepard's and Folk's triangles, on plain x and y axes so that many samples can use WebGL.

A place is given by its `height`, the percentage of the top corner, and by `across`, the right corner's
percentage of the two lower ones.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.plots.sediment import Described, markers
from unmixcore.plots.style import NEUTRAL, Trace, figure, label, line
from unmixcore.sediment import textures

_TOP = np.sqrt(3) / 2
# As in Folk's own drawing, the thin rows of little gravel are widened.
_GRAVEL_ROWS = ((0, *textures.FOLK_GRAVEL_LIMITS, 100), (0, 11, 24, 48, 80, 100))
_BAR_IN_THE_CORNER = {"x": 0.8, "y": 1, "yanchor": "top", "len": 0.45, "xpad": 0}
_LETTERS = {"gravel": "G", "sand": "S", "mud": "M", "silt": "Z", "clay": "C"}
_LETTERS |= {"gravelly": "g", "sandy": "s", "muddy": "m", "silty": "z", "clayey": "c"}

# Shepard's fields as (clay, sand, silt). Each border and name stands for all its turns and mirror images.
_SHEPARD_BORDERS = (
    ((75, 25, 0), (75, 0, 25)),
    ((60, 20, 20), (20, 60, 20)),
    ((75, 12.5, 12.5), (60, 20, 20)),
    ((50, 50, 0), (40, 40, 20)),
)
_SHEPARD_NAMES = ((84, 8, 8), (56, 34, 10), (56, 10, 34), (100 / 3, 100 / 3, 100 / 3))


def _xy(height: Any, across: Any) -> Floats:
    up = np.divide(height, 100)
    return np.array(np.broadcast_arrays(up / 2 + (1 - up) * np.divide(across, 100), _TOP * up))


def _corners_xy(top: Any, left: Any, right: Any) -> Floats:
    return _xy(top, 100 * right / np.maximum(left + right, 1e-12))


def _sand_silt_clay(table: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """Gravel counts as sand."""
    mud, silt, clay = table[["mud (%)", "silt (%)", "clay (%)"]].to_numpy().T
    return 100 - mud, silt, clay


def shepard_points(table: pd.DataFrame) -> Floats:
    """(x, y) of each row of `grain_statistics`; NaN for one that has no class."""
    sand, silt, clay = _sand_silt_clay(table)
    return np.where(table["Shepard class"] == "", np.nan, _corners_xy(clay, sand, silt))


def folk_points(table: pd.DataFrame) -> Floats:
    sand, silt, clay = _sand_silt_clay(table)
    gravel_free = table["gravel (%)"].round(9) < textures.TRACE_GRAVEL
    return np.where(gravel_free, _corners_xy(sand, clay, silt), np.nan)


def folk_gravel_points(table: pd.DataFrame) -> Floats:
    gravel, mud, sand = table[["gravel (%)", "mud (%)", "sand (%)"]].to_numpy().T
    return _corners_xy(np.interp(gravel, *_GRAVEL_ROWS), mud, sand)


def left_out(points: Floats) -> int:
    return int(np.isnan(points).any(0).sum())


def _text(text: str, place: Floats, size: int = 12, **more: Any) -> Trace:
    return label(text, float(place[0]), float(place[1]), "x", "y", font={"size": size}, **more)


class Diagram(NamedTuple):
    """A triangle without its samples: `path` is x and y of its lines, and `column` has their classes."""

    name: str
    points: Callable[[pd.DataFrame], Floats]
    column: str
    path: Floats
    labels: list[Trace]


def _outlined(
    corners: tuple[str, str, str], borders: list[Floats], labels: list[Trace]
) -> tuple[Floats, list[Trace]]:
    outline = _xy([0, 0, 100, 0], [0, 100, 0, 0])
    path = np.hstack([part for border in (outline, *borders) for part in (border, np.full((2, 1), np.nan))])
    places = zip(corners, (_xy(100, 0), _xy(0, 0), _xy(0, 100)), (18, -20, -20), strict=True)
    return path, [
        *labels,
        *(_text(f"<b>{name}</b>", place, 15, yshift=shift) for name, place, shift in places),
    ]


def _triangle(described: Described, diagram: Diagram) -> go.Figure:
    members = None if described.end_members is None else diagram.points(described.end_members)
    traces = [
        line(diagram.path[0], diagram.path[1], NEUTRAL, width=1.2, hoverinfo="skip"),
        *markers(described, diagram.points(described.samples), members, diagram.column, **_BAR_IN_THE_CORNER),
    ]
    hidden = {"visible": False, "constrain": "domain"}
    return figure(
        traces,
        420,
        xaxis=hidden | {"range": [-0.06, 1.06]},
        yaxis=hidden | {"range": [-0.09, _TOP + 0.08], "scaleanchor": "x"},
        annotations=diagram.labels,
    )


def _height_tick(percent: float, height: float) -> Trace:
    return _text(f"{percent:g} %", _xy(height, 0), xanchor="right", xshift=-4)


def _shepard() -> Diagram:
    borders, labels = [], {}
    for turn in range(3):
        borders += [_corners_xy(*np.roll(border, turn, axis=1).T) for border in _SHEPARD_BORDERS]
        for shares in _SHEPARD_NAMES:
            clay, sand, silt = np.roll(shares, turn)[:, None]
            name = textures.shepard(sand, silt, clay)[0]
            text = name.replace(" ", "<br>").replace("-", "<br>")
            labels[name] = _text(text, _corners_xy(clay, sand, silt)[:, 0], opacity=0.8)
    ticks = [_height_tick(percent, percent) for percent in (25, 50, 75)]
    ticks += [_text(f"{percent} %", _xy(0, percent), yshift=-12) for percent in (25, 50, 75)]
    drawn = _outlined(("Clay", "Sand", "Silt"), borders, [*labels.values(), *ticks])
    return Diagram("Shepard's triangle", shepard_points, "Shepard class", *drawn)


def _folk_fields(
    limits: Sequence[float],
    heights: Sequence[float],
    rows: Sequence[textures.Scale],
    ratios: dict[float, str],
) -> tuple[list[Floats], list[Trace]]:
    """Drawn from the scales that name the samples, so that the two cannot disagree."""
    borders = [_xy(height, [0, 100]) for height in heights[1:-1]]
    labels = [_height_tick(percent, height) for percent, height in zip(limits, heights[1:-1], strict=True)]
    labels += [_text(text, _xy(0, across), yshift=-12) for across, text in ratios.items()]
    for low, high, row in zip(heights[:-1], heights[1:], rows, strict=True):
        borders += [_xy([low, high], across) for across in row.limits]
        sides = np.array([0, *row.limits, 100])
        for name, across in zip(row.words, (sides[1:] + sides[:-1]) / 2, strict=True):
            words = name.replace("slightly gravelly", "(g)").split()
            code = "".join(_LETTERS.get(word, word) for word in words)
            labels.append(_text(code, _xy(0.6 * low + 0.4 * high, across), opacity=0.8, hovertext=name))
    return borders, labels


def _folk() -> Diagram:
    limits = textures.FOLK_SAND_LIMITS
    fields = _folk_fields(limits, (0, *limits, 100), textures.FOLK_BY_SILT, {100 / 3: "2:1", 200 / 3: "1:2"})
    return Diagram(
        "Folk's triangle", folk_points, "Folk class", *_outlined(("Sand", "Clay", "Silt"), *fields)
    )


def _folk_gravel() -> Diagram:
    ratios = {10.0: "9:1", 50.0: "1:1", 90.0: "1:9"}
    fields = _folk_fields(textures.FOLK_GRAVEL_LIMITS, _GRAVEL_ROWS[1], textures.FOLK_BY_SAND, ratios)
    drawn = _outlined(("Gravel", "Mud", "Sand"), *fields)
    return Diagram("Folk's gravel triangle", folk_gravel_points, "Folk class", *drawn)


DIAGRAMS = {"Shepard triangle": _shepard, "Folk triangle": _folk, "Folk gravel triangle": _folk_gravel}


def shepard(described: Described) -> go.Figure:
    return _triangle(described, _shepard())


def folk(described: Described) -> go.Figure:
    """Sand, silt and clay, for the samples without gravel."""
    return _triangle(described, _folk())


def folk_gravel(described: Described) -> go.Figure:
    """Gravel, sand and mud. The gravel scale is not linear."""
    return _triangle(described, _folk_gravel())
