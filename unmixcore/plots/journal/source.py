"""From what a panel asks for to the numbers that it draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.data.subsets import evenly_spaced
from unmixcore.io.vocabulary import listing
from unmixcore.plots.journal.contents import (
    HOLLOW,
    INK,
    PROXY_INK,
    Content,
    Curves,
    GroupTree,
    Scatter,
    Track,
    Triangle,
)
from unmixcore.plots.journal.design import Panel
from unmixcore.plots.style import colour, member_colour
from unmixcore.plots.ternary import DIAGRAMS
from unmixcore.plots.tree import HEIGHT_TITLE
from unmixcore.plots.values import (
    Line,
    abundance_lines,
    by_sample,
    colour_groups,
    end_member_lines,
    holds_names,
    known_modes,
    map_columns,
    proxy_line,
)
from unmixcore.results.result import Result
from unmixcore.samples.groups import columns_of, east_per_north, measurement_columns
from unmixcore.sediment.statistics import grain_statistics
from unmixcore.sediment.textures import CLAY_UM

_MOST_SAMPLE_CURVES = 300


@dataclass(frozen=True, eq=False)
class Source:
    """What panels can be drawn from."""

    data: Dataset
    fit: Result | None
    colours: Mapping[str, str] = field(default_factory=dict)
    clay_um: float = CLAY_UM
    open_ends: bool = True
    cores: Sequence[str] | None = None

    @cached_property
    def statistics(self) -> pd.DataFrame:
        if self.data.sizes_um is None:
            return pd.DataFrame()
        table = grain_statistics(self.data, self.clay_um, self.open_ends)
        return table.select_dtypes("number").dropna(axis=1, how="all")

    @cached_property
    def modes(self) -> pd.DataFrame:
        """Samples x end members, where they can be told. Empty unless the end members may drift."""
        return pd.DataFrame() if self.fit is None else known_modes(self.fit)

    @property
    def _mode_names(self) -> dict[str, str]:
        return {f"{name} mode": str(name) for name, modes in self.modes.items() if modes.notna().any()}

    @property
    def overviews(self) -> list[str]:
        """The names of the panels that show more than one quantity."""
        triangles = list(DIAGRAMS) * (self.data.sizes_um is not None)
        if self.fit is None:
            return ["samples", *triangles]
        drifts = ["modes"] * bool(self._mode_names)
        return ["end members", "samples", "abundances", "stacked abundances", *drifts, *triangles]

    @property
    def quantities(self) -> list[str]:
        """The names that give one number for each sample."""
        fitted = [] if self.fit is None else [*self.fit.names, *self._mode_names, "fit"]
        every = [*fitted, *map(str, measurement_columns(self.data)), *self.statistics.columns]
        return [name for name in dict.fromkeys(every) if name not in self.overviews]

    def ink(self, name: str, index: int) -> str:
        if self.fit is not None and name in self.fit.names:
            return self.colours.get(name, member_colour(self.fit, self.fit.names.index(name)))
        return self.colours.get(name, colour(index))

    def contents(self, panel: Panel) -> list[Content]:
        what = panel.what
        if panel.against is not None:
            return [self._scatter(panel)]
        if panel.part == "map" and not isinstance(what, Clusters | Decomposition):
            several = isinstance(what, str) and what == "abundances"
            return [self._map(each, panel) for each in (self.fit.names if self.fit and several else [what])]
        if isinstance(what, Clusters | Decomposition):
            if not what.data.values.equals(self.data.values):
                raise InputError("Those groups or peaks were made from other data than the figure's.")
            return [self._groups(what, panel) if isinstance(what, Clusters) else self._peaks(what, panel)]
        if not isinstance(what, str) or what not in self.overviews:
            return [self._quantity(what, panel)]
        if what in DIAGRAMS:
            return [self._triangle(what, panel)]
        if self.fit is None or what == "samples":
            return [self._samples(panel)]
        if what == "end members":
            return [self._end_members(self.fit, panel)]
        if what == "abundances":
            each = [self._quantity(name, panel) for name in self.fit.names]
            return [replace(track, said="the abundance of each end member") for track in each]
        if what == "modes":
            return [self._modes(self.modes, "end member", panel)]
        return [self._stack(self.fit.abundances, "Abundance (%)", "the stacked abundances", panel)]

    def _lines(self, table: pd.DataFrame, first: int = 0) -> list[Line]:
        return [
            Line(str(name), values.to_numpy(float), self.ink(str(name), index))
            for index, (name, values) in enumerate(table.items(), first)
        ]

    def _quantity(self, what: Any, panel: Panel) -> Track:
        """Whatever has one number for each sample."""
        fit, named = self.fit, what if isinstance(what, str) else None
        more: dict[str, Any] = {}
        if isinstance(what, Proxy):
            line, said, title = proxy_line(self.data, what, PROXY_INK), what.name, what.name
            interval = "" if what.level is None else f"{100 * what.level:g} % intervals"
            more = {"interval": interval, "explained": (HOLLOW,) * bool(np.any(line.hollow))}
        elif fit is not None and named in fit.names:
            line = abundance_lines(fit)[fit.names.index(what)]
            said, title = f"the abundance of {what}", f"{what} (%)"
            more = {"interval": _bands_of(fit), "from_zero": True}
        elif named in self._mode_names:  # on an axis of its own, where a drift of a few percent shows
            (line,) = self._lines(self.modes[[self._mode_names[what]]])
            said, title = f"the mode of {line.name} (where there is enough of it to tell)", f"{what} (µm)"
        else:
            values = what if isinstance(what, pd.Series) else self._column(what)
            said = title = "Value" if values.name is None else str(values.name)
            line = Line(title, by_sample(self.data, values), INK, sparse=title in columns_of(self.data))
        lines = [self._recoloured(line, panel.colour)]
        return Track(panel=panel, said=said, title=title, lines=lines, log=bool(panel.log), **more)

    def _scatter(self, panel: Panel) -> Scatter:
        across, up = self._quantity(panel.against, Panel(panel.against)), self._quantity(panel.what, panel)
        by, shade, groups = panel.colour_by, None, []
        if by is None or (isinstance(by, str) and by in columns_of(self.data) and holds_names(self.data, by)):
            groups = self._colour_groups(by)
        else:
            shade = self._quantity(by, Panel(by))
        coloured = "" if by is None else f", coloured by {by if shade is None else shade.said}"
        return Scatter(
            panel=panel,
            said=f"{up.said} against {across.said}{coloured}",
            interval=up.interval or across.interval,
            explained=(*up.explained, *across.explained),
            lines=groups,
            across=across,
            up=up,
            shade=shade,
        )

    def _colour_groups(self, column: str | None) -> list[Line]:
        """The largest groups of a column. Without one the cores, if they are few enough to tell apart."""
        if (by := column or self.data.core_column) is None:
            return []
        every, cores = np.arange(len(self.data.values)), self.data.core
        rows = every[cores.isin(self.cores)] if self.cores and cores is not None else every
        groups = colour_groups(self.data, by, rows)
        if column is None and (len(groups) == 1 or sum(map(len, groups.values())) < len(rows)):
            return []
        taken = 0 if self.fit is None else self.fit.count  # the end members keep their colours to themselves
        return self._lines(pd.DataFrame({name: np.isin(every, own) for name, own in groups.items()}), taken)

    def _map(self, what: Any, panel: Panel) -> Scatter:
        columns = map_columns(self.data)
        (east, north), shade = (self._quantity(c, Panel(c)) for c in columns), self._quantity(what, panel)
        shared = bool(self.data.metadata[list(columns)].dropna().duplicated().any())
        return Scatter(
            panel=panel,
            said=f"the map of {shade.said}",
            explained=("Samples from one place are mapped as their mean.",) * shared,
            across=east,
            up=north,
            shade=shade,
            aspect=east_per_north(self.data, *columns),
        )

    def _column(self, what: Any) -> pd.Series:
        if isinstance(what, str):
            if what == "fit" and self.fit is not None:
                return self.fit.sample_r2.rename("R² of the fit")
            if what in (columns := columns_of(self.data).rename(columns=str)):
                return columns[what]
            if what in self.statistics:
                return self.statistics[what]
        named = repr(what) if isinstance(what, str) else f"of a {type(what).__name__}"
        there_are = listing(self.overviews + self.quantities, 40)
        raise InputError(f"A panel {named} cannot be drawn here. There are: {there_are}.")

    def _recoloured(self, line: Line, colour: str | None = None) -> Line:
        return replace(line, colour=colour or self.colours.get(line.name, line.colour))

    def _stack(self, shares: pd.DataFrame, title: str, said: str, panel: Panel, first: int = 0) -> Track:
        return Track(
            panel=panel, said=said, title=title, lines=self._lines(100 * shares, first), stacked=True
        )

    def _modes(self, modes: pd.DataFrame, of: str, panel: Panel, first: int = 0) -> Track:
        return Track(
            panel=panel,
            said=f"the mode of each {of}, where it can be told",
            title="Mode (µm)",
            lines=self._lines(modes, first),
            log=panel.log is not False,
        )

    def _samples(self, panel: Panel) -> Curves:
        every = self.data.matrix
        behind = evenly_spaced(every, _MOST_SAMPLE_CURVES)
        which = "all" if len(behind) == len(every) else f"{len(behind)} of the {len(every):,}"
        mean = Line("Mean", every.mean(0), panel.colour or self.colours.get("Mean", INK))
        return Curves(
            panel=panel, said=f"the curves of {which} samples, and the mean", lines=[mean], behind=behind
        )

    def _triangle(self, name: str, panel: Panel) -> Triangle:
        diagram, lines, said = DIAGRAMS[name](), [], "the samples"
        samples = diagram.points(grain_statistics(self.data, self.clay_um, self.open_ends))
        if self.fit is not None:
            members = diagram.points(grain_statistics(self.fit, self.clay_um, self.open_ends))
            lines, said = (
                self._lines(pd.DataFrame(members, columns=self.fit.names)),
                f"{said} and end members",
            )
        said += f" on {diagram.name}" + f", with clay under {self.clay_um:g} µm" * ("gravel" not in name)
        return Triangle(panel=panel, said=said, lines=lines, diagram=diagram, samples=samples)

    def _end_members(self, fit: Result, panel: Panel) -> Curves:
        lines = [self._recoloured(line) for line in end_member_lines(fit)]
        return Curves(panel=panel, said="the end members", interval=_bands_of(fit), lines=lines)

    def _groups(self, groups: Clusters, panel: Panel) -> Content:
        lines, kind = self._lines(groups.mean_curves.T), "zone" if groups.zones else "group"
        if _part(panel, ("curves", "tree")) == "curves":
            return Curves(panel=panel, said=f"the mean curve of each {kind}", lines=lines)
        if not groups.zones:
            return GroupTree(
                panel=panel, said="the tree of the samples (Ward's method)", lines=lines, groups=groups
            )
        explained = ("Dashed lines part the zones.",)
        return Track(
            panel=panel,
            said="the zones' tree (CONISS)",
            explained=explained,
            title=HEIGHT_TITLE,
            zones=groups,
        )

    def _peaks(self, peaks: Decomposition, panel: Panel) -> Content:
        # Peaks are not end members, so they do not take the end members' colours.
        first, modes = 0 if self.fit is None else self.fit.count, known_modes(peaks)
        part = _part(panel, ("shares", "modes", "end members"))
        if part == "shares":
            return self._stack(peaks.shares, "Share of peak (%)", "the shares of the peaks", panel, first)
        if part == "modes":
            return self._modes(modes, "peak", panel, first)
        if self.fit is None:
            raise InputError(
                "There are no end members to lay the peaks over. Give a fit, not the data alone."
            )
        said = "the end members, under ticks at the modes of each sample's own peaks"
        return replace(self._end_members(self.fit, panel), said=said, peaks=self._lines(modes, first))


def inks(contents: Sequence[Content]) -> dict[str, str]:
    """Every colour in use, by the name under which `colours` would change it."""
    found: dict[str, str] = {}
    for content in contents:
        plain = isinstance(content, Scatter) and content.shade is None and not content.lines
        lines = content.up.lines if isinstance(content, Scatter) and plain else content.lines
        found |= {line.name: line.colour for line in (*lines, *getattr(content, "peaks", ()))}
    return found


def _bands_of(fit: Result) -> str:
    return "" if fit.bands is None else fit.bands.label


def _part(panel: Panel, parts: Sequence[str]) -> str:
    if panel.part is not None and panel.part not in parts:
        raise InputError(f"The part must be {' or '.join(parts)}, not {panel.part!r}.")
    return panel.part or parts[0]
