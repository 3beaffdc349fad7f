"""Values by sample: down a core, or in a row for each group or sample where there is no core."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from unmixcore.analysis.clusters import Clusters, SampleTree
from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset, split_unit
from unmixcore.plots.journal.contents import GREY, INK, Track
from unmixcore.plots.journal.design import Design, Range
from unmixcore.plots.journal.lettering import outside, scale, shortened, span, wrapped
from unmixcore.plots.journal.wide_panels import BAND_OPACITY
from unmixcore.plots.tree import branches
from unmixcore.plots.values import FEWEST_FOR_A_BOX, Line, group_rows, largest
from unmixcore.samples.groups import main_group
from unmixcore.samples.series import FEW_SAMPLES, CoreSeries, core_series, runs_down_cores

MOST_CORES_UNASKED = 6
_LINE_EM = 1.15


@dataclass(frozen=True)
class DownCore:
    """The tracks of one core share this depth or age axis."""

    data: Dataset
    series: CoreSeries

    @property
    def name(self) -> str:
        return self.series.core or ""

    @property
    def rows(self) -> Ints:
        return self.series.rows

    @property
    def interval_marks(self) -> list[str]:
        return ["shading" if self.series.joinable else "bars"]

    def explained(self, track: Track) -> tuple[str, ...]:
        return ("Lines stop at long gaps between samples.",) * (len(self.series.breaks) > 0)

    def y_axis(self, axes: Axes, title: str | None, wanted: Range | None, room_em: float) -> list[str]:
        positions = self.series.positions
        ends = span(positions, wanted)
        scale(axes, "y", ends if self.series.upward else ends[::-1], room_em)
        axes.set_ylabel(wrapped(self.series.label if title is None else title, room_em))
        label = self.series.label
        no_unit = [f"The axis “{label}” has no unit. Set it on the Data page, or give the axis a title."]
        return outside(positions, ends, label) + no_unit * (title is None and split_unit(label)[1] is None)

    def draw(self, axes: Axes, track: Track) -> None:
        if track.zones is not None:
            self._tree(axes, track.zones)
        elif track.stacked:
            self._stack(axes, track.lines)
        else:
            for line in track.lines:
                self._line(axes, line)

    def _line(self, axes: Axes, line: Line) -> None:
        series = self.series.where(np.isfinite(line.values[self.rows])) if line.sparse else self.series
        values = line.values[series.rows]
        alone = np.isfinite(values)
        if series.joinable:
            x, y = series.broken(values), series.broken(series.positions)
            marked = len(values) <= FEW_SAMPLES or len(values) < len(self.rows)
            axes.plot(x, y, color=line.colour, marker="o" * marked, ms=1.8)
            if limits := line.limits(series.rows):
                low, high = map(series.broken, limits)
                axes.fill_betweenx(y, low, high, color=line.colour, alpha=BAND_OPACITY, lw=0)
            known = np.pad(np.isfinite(x), 1)
            alone &= ~(known[:-2] | known[2:])[np.isfinite(y)]
        _points(axes, line, series.rows, series.positions, alone)

    def _stack(self, axes: Axes, lines: Sequence[Line]) -> None:
        positions = self.series.positions
        shares = pd.DataFrame({at: line.values[self.rows] for at, line in enumerate(lines)})
        for stretch in self.series.stretches:
            means = shares.iloc[stretch].groupby(positions[stretch]).mean()  # of samples that share a depth
            y, sums = means.index.to_numpy(), np.pad(means.cumsum(axis=1).to_numpy(), ((0, 0), (1, 0)))
            if len(y) == 1:
                y, sums = y + np.array([-1, 1]) * (np.ptp(positions) or 1) / 200, sums.repeat(2, axis=0)
            for at, line in enumerate(lines):
                axes.fill_betweenx(y, sums[:, at], sums[:, at + 1], color=line.colour, lw=0)

    def _zones(self, zones: Clusters) -> tuple[SampleTree, Floats] | None:
        """This core's tree, and where its samples stand on this axis (NaN beyond the ages)."""
        everywhere = np.full(len(self.data.values), np.nan)
        everywhere[self.rows] = self.series.positions
        found = [each for each in zones.trees if each.core == self.series.core]
        return (found[0], everywhere[found[0].rows]) if found else None

    def _tree(self, axes: Axes, zones: Clusters) -> None:
        if (found := self._zones(zones)) is not None:
            each, positions = found
            for y, x in branches(each.tree, each.tree.cut(each.count), positions).lines.values():
                axes.plot(x, y, color=INK, lw=0.5)

    def mark_zones(self, strip: Sequence[Axes], zones: Clusters) -> None:
        if (found := self._zones(zones)) is None:
            return
        each, positions = found
        by_zone = pd.Series(positions).groupby(each.tree.cut(each.count))
        extents = by_zone.agg(["first", "last"]).dropna()
        for (_, above), (below, _) in pairwise(extents.to_numpy()):
            for axes in strip:
                axes.axhline((above + below) / 2, color=GREY, lw=0.5, ls="--")
        for zone, middle in extents.mean(axis=1).items():
            where = strip[-1].get_yaxis_transform()
            if min(strip[-1].get_ylim()) <= middle <= max(strip[-1].get_ylim()):
                strip[-1].text(1.03, middle, str(zone + 1), transform=where, va="center")


@dataclass(frozen=True)
class InRows:
    """A row for each group of samples, which may be a single one."""

    title: str
    members: dict[str, Ints]
    name: str = ""

    @property
    def rows(self) -> Ints:
        return np.concatenate(list(self.members.values()))

    @property
    def interval_marks(self) -> list[str]:
        return ["bars"] * (len(self.rows) == len(self.members))

    def explained(self, track: Track) -> tuple[str, ...]:
        largest = max(map(len, self.members.values()))
        if track.stacked:
            return ("Stacked bars show the mean of each group.",) * (largest > 1)
        boxes = ("Boxes show the median and quartiles.",) * (largest >= FEWEST_FOR_A_BOX)
        return ("Points are samples.",) * (largest > 1) + boxes

    def y_axis(self, axes: Axes, title: str | None, wanted: Range | None, room_em: float) -> list[str]:
        names = list(self.members)
        step = int(np.ceil(len(names) * _LINE_EM / room_em))
        axes.set_yticks(range(0, len(names), step), [shortened(name) for name in names[::step]])
        axes.set(ylim=(len(names) - 0.4, -0.6), ylabel=self.title if title is None else title)
        few = f"Only one row in {step} is named. Make the figure taller, or draw the samples by group."
        return [few] * (step > 1)

    def draw(self, axes: Axes, track: Track) -> None:
        if track.zones is not None:
            raise InputError(
                "The tree of zones stands beside a core, and these samples are not drawn as one."
            )
        places = np.arange(len(self.members))
        if track.stacked:
            left = np.zeros(len(places))
            for line in track.lines:
                means = np.array([line.values[rows].mean() for rows in self.members.values()])
                corners = np.repeat(places, 3) + np.tile([-0.4, 0.4, np.nan], len(places))
                axes.fill_betweenx(corners, left.repeat(3), (left + means).repeat(3), color=line.colour, lw=0)
                left = left + means
            return
        axes.grid(axis="y", color="#E6E6E6", lw=0.4)
        axes.set_axisbelow(True)
        spread = [0.5 * ((np.arange(len(rows)) + 0.5) / len(rows) - 0.5) for rows in self.members.values()]
        y = np.concatenate([place + offsets for place, offsets in zip(places, spread, strict=True)])
        for line in track.lines:
            alone = len(self.rows) == len(places)
            _points(axes, line, self.rows, y, np.isfinite(line.values[self.rows]), bars=alone)
            for place, rows in enumerate(self.members.values()):
                if len(values := line.values[rows][np.isfinite(line.values[rows])]) >= FEWEST_FOR_A_BOX:
                    first, median, third = np.percentile(values, [25, 50, 75])
                    axes.barh(place, third - first, 0.7, first, fill=False, ec=INK, lw=0.5, zorder=3)
                    axes.vlines(median, place - 0.35, place + 0.35, color=INK, lw=1.1, zorder=3)


def _points(axes: Axes, line: Line, rows: Ints, y: Floats, marked: np.ndarray, bars: bool = True) -> None:
    """A dot at each of the `marked`, with its interval as a bar, and an open circle at every bound."""
    values, hollow = line.values[rows], line.bounds(rows)
    if bars and marked.any() and (limits := line.limits(rows[marked])):
        axes.hlines(y[marked], *limits, color=line.colour, alpha=0.35, lw=1.5)
    for chosen, face, size in ((marked & ~hollow, line.colour, 1.8), (hollow, "white", 2.6)):
        if chosen.any():
            axes.plot(values[chosen], y[chosen], "o", color=line.colour, mfc=face, ms=size)


def x_span(track: Track, rows: Ints) -> tuple[tuple[float, float], list[str]]:
    """One range for a track in all cores, so that they can be compared; and a warning if it hides values."""
    if track.stacked or track.zones is not None:
        low, high = track.panel.x_range or (None, None)
        return span(np.zeros(1), (low or 0, high or (100 if track.stacked else 103))), []
    reach = np.concatenate([line.reach(rows) for line in track.lines])
    ends = span(reach, track.panel.x_range, track.log, track.from_zero)
    return ends, outside(np.array([line.values[rows] for line in track.lines]), ends, track.title)


def strips(data: Dataset, design: Design) -> tuple[Sequence[DownCore | InRows], list[str]]:
    """What the tracks stand along, and a warning if that leaves samples out."""
    if design.by is None and runs_down_cores(data):
        every = core_series(data, design.down, design.cores or None)
        drawn = (
            every if design.cores else list(largest({each: each.rows for each in every}, MOST_CORES_UNASKED))
        )
        warnings = [f"Only the longest {len(drawn)} of {len(every)} cores are drawn. Choose the cores."]
        warnings *= len(drawn) < len(every)
        cores = {series.core for series in drawn}
        inside = len(data.values) if data.core is None else int(data.core.isin(cores).sum())
        if unplaced := inside - sum(len(series.rows) for series in drawn):
            warnings.append(
                f"Samples without an age are not drawn: {unplaced:,}. Plot against depth to see all."
            )
        return [DownCore(data, series) for series in drawn], warnings
    by = design.by or main_group(data)
    return [InRows("Sample" if by is None else str(by), group_rows(data, by))], []
