"""From what a panel asks for to the numbers that it draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.dataset import NO_CORE, Dataset
from unmixcore.errors import InputError
from unmixcore.io.vocabulary import listing
from unmixcore.plots.journal.contents import (
    HOLLOW,
    INK,
    PROXY_INK,
    Content,
    Curves,
    GroupTree,
    Line,
    Scatter,
    Track,
)
from unmixcore.plots.journal.design import Panel
from unmixcore.plots.style import colour
from unmixcore.plots.tree import HEIGHT_TITLE
from unmixcore.result import Result
from unmixcore.samples.groups import (
    column_of,
    columns_of,
    coordinate_columns,
    east_per_north,
    groups_in,
    is_measurement,
    label_columns,
    measurement_columns,
)
from unmixcore.sediment.statistics import grain_statistics
from unmixcore.sediment.textures import CLAY_UM
from unmixcore.subsets import evenly_spaced

MOST_COLOURED_GROUPS = 8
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
        if self.fit is None or "modes_um" not in self.fit.details:
            return pd.DataFrame()
        return (
            self.fit.details["modes_um"]
            .where(self.fit.details["modes_told"])
            .set_axis(self.fit.names, axis=1)
        )

    @property
    def _mode_names(self) -> dict[str, str]:
        return {f"{name} mode": str(name) for name, told in self.modes.items() if told.notna().any()}

    @property
    def overviews(self) -> list[str]:
        """The names of the panels that show more than one quantity."""
        if self.fit is None:
            return ["samples"]
        drifts = ["modes"] * bool(self._mode_names)
        return ["end members", "samples", "abundances", "stacked abundances", *drifts]

    @property
    def quantities(self) -> list[str]:
        """The names that give one number for each sample."""
        fitted = [] if self.fit is None else [*self.fit.names, *self._mode_names, "fit"]
        every = [*fitted, *map(str, measurement_columns(self.data)), *self.statistics.columns]
        return [name for name in dict.fromkeys(every) if name not in self.overviews]

    def ink(self, name: str, index: int) -> str:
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
        if self.fit is None or what == "samples":
            return [self._samples(panel)]
        if what == "end members":
            return [self._end_members(self.fit, panel)]
        if what == "abundances":
            each = [self._abundance(self.fit, name, panel) for name in self.fit.names]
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
        if isinstance(what, Proxy):
            return self._proxy(what, panel)
        if isinstance(what, str) and self.fit is not None and what in self.fit.names:
            return self._abundance(self.fit, what, panel)
        if isinstance(what, str) and what in self._mode_names:
            return self._mode(self._mode_names[what], panel)
        values = what if isinstance(what, pd.Series) else self._column(what)
        name = "Value" if values.name is None else str(values.name)
        line = Line(name, self._by_sample(values), panel.colour or self.colours.get(name, INK))
        line = replace(line, sparse=name in columns_of(self.data))
        return Track(panel=panel, said=name, title=name, lines=[line], log=bool(panel.log))

    def _mode(self, name: str, panel: Panel) -> Track:
        """On an axis of its own, where a drift of a few percent shows."""
        ink = panel.colour or self.ink(name, list(self.modes).index(name))
        said = f"the mode of {name} (where there is enough of it to tell)"
        line = Line(name, self.modes[name].to_numpy(float), ink)
        return Track(panel=panel, said=said, title=f"{name} mode (µm)", lines=[line], log=bool(panel.log))

    def _scatter(self, panel: Panel) -> Scatter:
        across, up = self._quantity(panel.against, Panel(panel.against)), self._quantity(panel.what, panel)
        by, shade, groups = panel.colour_by, None, []
        if by is None or (isinstance(by, str) and self._holds_names(by)):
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

    def _holds_names(self, name: str) -> bool:
        if name not in columns_of(self.data):
            return False
        column = column_of(self.data, name)
        few_codes = name in label_columns(self.data) and column.nunique() <= MOST_COLOURED_GROUPS
        return few_codes or not is_measurement(self.data, column)

    def _colour_groups(self, column: str | None) -> list[Line]:
        """The largest groups of a column. Without one the cores, if they are few enough to tell apart."""
        if (by := column or self.data.core_column) is None:
            return []
        labels = pd.Series(groups_in(self.data, by)).replace("", NO_CORE)
        if self.cores and self.data.core is not None:
            labels = labels.where(self.data.core.isin(self.cores).to_numpy())
        sizes = labels.value_counts()
        if column is None and not 1 < len(sizes) <= MOST_COLOURED_GROUPS:
            return []
        names = [name for name in labels.dropna().unique() if name in sizes.index[:MOST_COLOURED_GROUPS]]
        taken = 0 if self.fit is None else self.fit.count  # the end members keep their colours to themselves
        return self._lines(pd.DataFrame({name: labels == name for name in names}), taken)

    def _map(self, what: Any, panel: Panel) -> Scatter:
        if (columns := coordinate_columns(self.data)) is None:
            raise InputError(
                "These samples have no coordinates. Join a table with their latitude and longitude."
            )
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

    def _by_sample(self, values: pd.Series) -> Floats:
        if values.dtype.kind in "fiub" and values.index.is_unique:
            numbers = values.reindex(self.data.values.index).to_numpy(dtype=float, na_value=np.nan)
            if np.isfinite(numbers).any():
                return np.where(np.isfinite(numbers), numbers, np.nan)
        raise InputError(f"{values.name!r} holds no numbers for these samples, so it cannot be drawn.")

    def _proxy(self, proxy: Proxy, panel: Panel) -> Track:
        low, high = (None if side is None else self._by_sample(side) for side in (proxy.low, proxy.high))
        hollow = self._by_sample(proxy.floored) == 1
        ink = panel.colour or self.colours.get(proxy.name, PROXY_INK)
        line = Line(proxy.name, self._by_sample(proxy.values), ink, low, high, hollow)
        return Track(
            panel=panel,
            said=proxy.name,
            interval=_interval(proxy.level),
            explained=(HOLLOW,) * bool(hollow.any()),
            title=proxy.name,
            lines=[line],
            log=bool(panel.log),
        )

    def _abundance(self, fit: Result, name: str, panel: Panel) -> Track:
        at = fit.names.index(name)
        line = Line(name, 100 * fit.abundances[name].to_numpy(), panel.colour or self.ink(name, at))
        if (bands := fit.bands) is not None:
            line = replace(
                line, low=100 * bands.abundances_low[:, at], high=100 * bands.abundances_high[:, at]
            )
        return Track(
            panel=panel,
            said=f"the abundance of {name}",
            interval=_bands_of(fit),
            title=f"{name} (%)",
            lines=[line],
            log=bool(panel.log),
            from_zero=True,
        )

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

    def _end_members(self, fit: Result, panel: Panel) -> Curves:
        lines = self._lines(fit.end_members.T)
        if (bands := fit.bands) is not None:
            limits = zip(lines, bands.end_members_low, bands.end_members_high, strict=True)
            lines = [replace(line, low=low, high=high) for line, low, high in limits]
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
        first, modes = 0 if self.fit is None else self.fit.count, peaks.modes_um.where(peaks.modes_told)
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


def _interval(level: float | None) -> str:
    return "" if level is None else f"{100 * level:g} % intervals"


def _bands_of(fit: Result) -> str:
    return "" if fit.bands is None else _interval(fit.bands.level) or fit.bands.label


def _part(panel: Panel, parts: Sequence[str]) -> str:
    if panel.part is not None and panel.part not in parts:
        raise InputError(f"The part must be {' or '.join(parts)}, not {panel.part!r}.")
    return panel.part or parts[0]
