"""Panels set out on the page: the wide ones on top, and below them each core's tracks side by side."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from matplotlib.text import Text

from unmixcore.base.errors import InputError
from unmixcore.plots.journal.caption import caption
from unmixcore.plots.journal.contents import Content, Track
from unmixcore.plots.journal.design import Design
from unmixcore.plots.journal.lettering import legend_columns, scale, shortened, wrapped
from unmixcore.plots.journal.paper import JournalFigure, missing_characters, print_style
from unmixcore.plots.journal.source import Source
from unmixcore.plots.journal.tracks import DownCore, InRows, strips, x_span
from unmixcore.plots.journal.wide_panels import WidePanels

# Room, in units of the type's size: for a y axis's numbers and title, for an x axis's with the heading
# above, and the least in which a track or a wide panel can be read.
_Y_AXIS_EM, _X_AXIS_EM, _TRACK_EM, _WIDE_EM = 4.5, 5.5, 6.5, 20.0
_LOWEST_EM = 4.0
_PAGE_MM = 240.0
_SMALLEST_FONT_PT = 6.0
_MOST_AXES = 80


def lay_out(source: Source, contents: Sequence[Content], design: Design) -> JournalFigure:
    tracks = [content for content in contents if isinstance(content, Track)]
    wide = [content for content in contents if not isinstance(content, Track)]
    along, warnings = strips(source.data, design) if tracks else ([], [])
    if len(wide) + len(tracks) * len(along) > _MOST_AXES:
        raise InputError(f"That makes more than {_MOST_AXES} panels. Choose fewer panels or cores.")
    with print_style(design.font_pt):
        return _Sheet(source, design, wide, tracks, along, warnings).finished()


def _even_rows(count: int, most_across: int) -> tuple[int, int]:
    """Rows and columns for `count` things, with the last row as full as it can be."""
    rows = -(-count // max(most_across, 1))
    return rows, -(-count // max(rows, 1))


@dataclass
class _Sheet:
    source: Source
    design: Design
    wide: list[Content]
    tracks: list[Track]
    along: Sequence[DownCore | InRows]
    warnings: list[str]
    letters: list[str] = field(default_factory=list)

    def finished(self) -> JournalFigure:
        design, width_em = self.design, self.design.width_mm / self.design.em_mm
        wide_rows, wide_columns = _even_rows(len(self.wide), min(int(width_em // _WIDE_EM), 3))
        # A core whose tracks do not fit in one row takes several.
        parts, each = _even_rows(len(self.tracks), int((width_em - _Y_AXIS_EM) // _TRACK_EM))
        side_by_side = int(width_em // (_Y_AXIS_EM + each * _TRACK_EM))
        track_rows, blocks = _even_rows(parts * len(self.along), side_by_side)
        wide_mm = wide_rows * np.clip(0.7 * design.width_mm / max(wide_columns, 1), 54, 62)
        named = max((len(strip.members) for strip in self.along if isinstance(strip, InRows)), default=0)
        track_mm = np.clip((1.2 * named + _X_AXIS_EM) * design.em_mm, 100 if track_rows == 1 else 75, 175)
        heights = np.array([wide_mm, track_rows * track_mm])
        least = (wide_rows + track_rows) * 4 * _LOWEST_EM * design.em_mm
        height_mm = design.height_mm or round(max(min(heights.sum(), _PAGE_MM), least))
        heights *= height_mm / heights.sum()
        wide_em, track_em = heights / design.em_mm / np.maximum([wide_rows, track_rows], 1) - _X_AXIS_EM
        if min(em for em, rows in ((wide_em, wide_rows), (track_em, track_rows)) if rows) < _LOWEST_EM:
            raise InputError("The figure is too low for its panels. Make it taller, or its font smaller.")

        figure = Figure(
            np.array([design.width_mm, height_mm]) / 25.4, facecolor="white", layout="constrained"
        )
        FigureCanvasAgg(figure)
        used = heights[heights > 0]
        areas = figure.subfigures(len(used), 1, squeeze=False, height_ratios=used, hspace=0.01).ravel()
        if self.wide:
            drawer = WidePanels(self.source, design, width_em / wide_columns - _Y_AXIS_EM, wide_em)
            grid = areas[0].add_gridspec(wide_rows, wide_columns)
            for place, content in enumerate(self.wide):
                axes = areas[0].add_subplot(grid[place])
                self.warnings += drawer.draw(axes, content)
                self._heading(axes, "", 0)
        if self.tracks:
            across_em = (width_em / blocks - _Y_AXIS_EM) / each - 0.8
            self._draw_tracks(areas[-1], (track_rows, blocks, each), across_em, track_em)
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine("none")  # so that every format has the same layout, and is saved sooner
        warnings = list(dict.fromkeys(self.warnings + self._legibility(figure, height_mm)))
        said = caption(self.wide, self.tracks, self.along, self.letters, design.cores, self.source.data)
        return JournalFigure(figure, design.width_mm, height_mm, design.font_pt, said, warnings)

    def _heading(self, axes: Axes, name: str, room_em: float) -> None:
        if self.design.letters and len(self.wide) + len(self.along) > 1:
            turn, place = divmod(len(self.letters), len(ascii_lowercase))
            self.letters.append(ascii_lowercase[place] * (turn + 1))
            name = f"({self.letters[-1]}) {name}".strip()
        # Not a title, which would keep its whole width clear and push the next track away.
        heading = axes.annotate(
            shortened(name, room_em / 1.1), (0, 1), (0, 4), "axes fraction", "offset points", weight="bold"
        )
        if room_em:
            heading.set_in_layout(False)
            axes.set_title(" ", pad=4)

    def _draw_tracks(
        self, area: SubFigure, shape: tuple[int, int, int], across_em: float, up_em: float
    ) -> None:
        rows, blocks, each = shape
        grid = area.add_gridspec(rows, blocks * each, wspace=0)
        spans = [x_span(track, np.concatenate([strip.rows for strip in self.along])) for track in self.tracks]
        self.warnings += [warning for _, hidden in spans for warning in hidden]
        panels = [track.panel for track in self.tracks]
        y_title = next((panel.y_title for panel in panels if panel.y_title is not None), None)
        y_range = next((panel.y_range for panel in panels if panel.y_range is not None), None)
        zones = next((track.zones for track in self.tracks if track.zones is not None), None)
        place = 0
        for strip in self.along:
            for first in range(0, len(self.tracks), each):
                block: list[Axes] = []
                for track, (ends, _) in zip(self.tracks[first : first + each], spans[first:], strict=False):
                    axes = area.add_subplot(grid[place + len(block)], sharey=block[0] if block else None)
                    axes.tick_params(labelleft=not block)
                    strip.draw(axes, track)
                    scale(axes, "x", ends, across_em, track.log)
                    title = track.title if track.panel.x_title is None else track.panel.x_title
                    axes.set_xlabel(wrapped(title, across_em + 0.5))
                    block.append(axes)
                self.warnings += strip.y_axis(block[0], y_title, y_range, up_em)
                if zones is not None and isinstance(strip, DownCore):
                    strip.mark_zones(block, zones)
                if first == 0:
                    self._heading(block[0], strip.name, across_em * each)
                place += each
        inks = {
            line.name: line.colour for track in self.tracks if len(track.lines) > 1 for line in track.lines
        }
        if inks:
            room_em = self.design.width_mm / self.design.em_mm
            handles, names = (
                [Patch(color=ink) for ink in inks.values()],
                [wrapped(n, room_em - 4) for n in inks],
            )
            area.legend(handles, names, loc="outside lower center", ncols=legend_columns(names, room_em))

    def _legibility(self, figure: Figure, height_mm: float) -> list[str]:
        found = []
        if missing := missing_characters("".join(text.get_text() for text in figure.findobj(Text))):
            found.append(
                f"No font on this computer has {textwrap.shorten(' '.join(missing), 30)}, so boxes are "
                "printed. Install a font that has them, such as Noto Sans CJK, or give other titles."
            )
        if height_mm > _PAGE_MM:
            found.append("The figure is taller than a journal's page. Choose fewer panels or cores.")
        if self.design.font_pt < _SMALLEST_FONT_PT:
            found.append(f"Type under {_SMALLEST_FONT_PT:g} points is too small for most journals.")
        return found
