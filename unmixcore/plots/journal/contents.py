"""From what a panel asks for to the numbers that it draws. Nothing here knows Matplotlib."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats
from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.io.vocabulary import listing
from unmixcore.plots.journal.design import Panel
from unmixcore.plots.style import colour
from unmixcore.plots.tree import HEIGHT_TITLE
from unmixcore.result import Result
from unmixcore.samples.groups import columns_of, measurement_columns
from unmixcore.samples.series import core_names
from unmixcore.sediment.statistics import grain_statistics
from unmixcore.sediment.textures import CLAY_UM
from unmixcore.subsets import evenly_spaced

INK, PROXY_INK, GREY = "#222222", "#7B3294", "#8C8C8C"
MOST_COLOURED_CORES = 8
_MOST_SAMPLE_CURVES = 300


@dataclass(frozen=True, eq=False)
class Line:
    """Values by sample or by class, with their limits. `hollow` marks those that are only bounds."""

    name: str
    values: Floats
    colour: str
    low: Floats | None = None
    high: Floats | None = None
    hollow: Bools | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Content:
    """`said` names it in the caption, and `explained` says what its shading and symbols mean."""

    panel: Panel
    said: str
    explained: tuple[str, ...] = ()
    lines: list[Line] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Track(Content):
    """Values by sample, to stand down each core or by group. With `zones` it is their tree."""

    title: str
    stacked: bool = False
    log: bool = False
    from_zero: bool = False
    zones: Clusters | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Curves(Content):
    """Shares by class, over the faint curves `behind`, and with the modes of `peaks` above."""

    behind: Floats | None = None
    peaks: list[Line] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatter(Content):
    across: Track
    up: Track


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupTree(Content):
    groups: Clusters


@dataclass(frozen=True, eq=False)
class Source:
    """What panels can be drawn from."""

    data: Dataset
    fit: Result | None
    colours: Mapping[str, str] = field(default_factory=dict)
    clay_um: float = CLAY_UM
    open_ends: bool = True

    @cached_property
    def statistics(self) -> pd.DataFrame:
        if self.data.sizes_um is None:
            return pd.DataFrame()
        table = grain_statistics(self.data, self.clay_um, self.open_ends)
        return table.select_dtypes("number").dropna(axis=1, how="all")

    @property
    def overviews(self) -> list[str]:
        """The names of the panels that show more than one quantity."""
        if self.fit is None:
            return ["samples"]
        drifts = ["modes"] * ("modes_um" in self.fit.details)
        return ["end members", "samples", "abundances", "stacked abundances", *drifts]

    @property
    def quantities(self) -> list[str]:
        """The names that give one number for each sample."""
        fitted = [] if self.fit is None else [*self.fit.names, "fit"]
        every = [*fitted, *map(str, measurement_columns(self.data)), *self.statistics.columns]
        return [name for name in dict.fromkeys(every) if name not in self.overviews]

    def ink(self, name: str, index: int) -> str:
        return self.colours.get(name, colour(index))

    def core_inks(self, cores: Sequence[str] | None) -> dict[str, str]:
        """The colours of the cores in a scatter plot; none for one core, or for too many to tell apart."""
        names = cores or core_names(self.data)
        told_apart = 1 < len(names) <= MOST_COLOURED_CORES
        return {name: self.ink(name, index) for index, name in enumerate(names)} if told_apart else {}

    def inks(self, contents: Sequence[Content], cores: Sequence[str] | None) -> dict[str, str]:
        """Every colour in use, by the name under which `colours` would change it."""
        found: dict[str, str] = {}
        for content in contents:
            found |= {line.name: line.colour for line in (*content.lines, *getattr(content, "peaks", ()))}
            if isinstance(content, Scatter):
                found |= self.core_inks(cores) or self.inks([content.up], cores)
        return found

    def contents(self, panel: Panel) -> list[Content]:
        what = panel.what
        if panel.against is not None:
            across, up = self._quantity(panel.against, Panel(panel.against)), self._quantity(what, panel)
            said = f"{up.said} against {across.said}"
            bounds = tuple(text for text in (*up.explained, *across.explained) if text == _HOLLOW)
            bars = ("Grey bars are intervals.",) * any(t.lines[0].low is not None for t in (across, up))
            return [Scatter(panel=panel, said=said, explained=bounds + bars, across=across, up=up)]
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
            modes = self.fit.details["modes_um"].where(self.fit.details["modes_told"])
            return [self._modes(modes.set_axis(self.fit.names, axis=1), "end member", panel)]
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
        values = what if isinstance(what, pd.Series) else self._column(what)
        name = "Value" if values.name is None else str(values.name)
        line = Line(name, self._by_sample(values), panel.colour or self.colours.get(name, INK))
        return Track(panel=panel, said=name, title=name, lines=[line], log=bool(panel.log))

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
        explained: tuple[str, ...] = (_HOLLOW,) * bool(hollow.any())
        if proxy.level is not None:
            explained = (_shading(proxy.level), *explained)
        line = Line(proxy.name, self._by_sample(proxy.values), ink, low, high, hollow)
        return Track(
            panel=panel,
            said=proxy.name,
            explained=explained,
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
            explained=_bands_of(fit),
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
        return Curves(panel=panel, said="the end members", explained=_bands_of(fit), lines=lines)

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


_HOLLOW = (
    "Open circles mark samples in which an end member is too scarce to measure, so the ratio is a bound."
)


def _shading(level: float) -> str:
    return f"Shading shows {100 * level:g} % intervals."


def _bands_of(fit: Result) -> tuple[str, ...]:
    if fit.bands is None:
        return ()
    return (f"Shading shows {fit.bands.label}." if fit.bands.level is None else _shading(fit.bands.level),)


def _part(panel: Panel, parts: Sequence[str]) -> str:
    if panel.part is not None and panel.part not in parts:
        raise InputError(f"The part must be {' or '.join(parts)}, not {panel.part!r}.")
    return panel.part or parts[0]
