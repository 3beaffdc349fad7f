"""The panels of a pigment fit: stacked bars, sections by depth, and maps."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import listing
from unmixcore.pigments import track
from unmixcore.pigments.result import PigmentResult
from unmixcore.plots.journal.contents import Bars, Content, Section
from unmixcore.plots.journal.design import Panel
from unmixcore.plots.journal.source import Source
from unmixcore.plots.pigments import composition, places
from unmixcore.plots.pigments.common import PLACE_TITLES, amount_title, ink, legend_name
from unmixcore.plots.values import Line

SHARES, BIOMASS, SECTIONS, MAPS = "shares", "chlorophyll a", "sections", "maps"


@dataclass(frozen=True, eq=False, kw_only=True)
class PigmentSource(Source):
    """Its `data` hold the taxa's shares and the stations as columns, so maps are drawn as for any column."""

    result: PigmentResult

    @classmethod
    def of(cls, result: PigmentResult, colours: Mapping[str, str]) -> "PigmentSource":
        stations = track.positions(result.samples)
        beside = places.determined(result, True).add_suffix(" (%)")
        if stations is not None:
            beside = beside.join(stations.rename(columns=PLACE_TITLES))
        data = Dataset(result.shares.fillna(1 / len(result.taxa)), metadata=beside, name=result.samples.name)
        return cls(data, None, colours, result=result)

    @property
    def overviews(self) -> list[str]:
        has = (True, True, places.section_axes(self.result), places.has_stations(self.result))
        return [name for name, there in zip((SHARES, BIOMASS, SECTIONS, MAPS), has, strict=True) if there]

    def contents(self, panel: Panel) -> list[Content]:
        taxa, what = places.shown_taxa(self.result), panel.what
        if not isinstance(what, str) or what not in (*self.overviews, *taxa):
            there_are = listing([*self.overviews, *taxa], 40)
            raise InputError(f"A panel {what!r} cannot be drawn for these pigments. There are: {there_are}.")
        if what in (SHARES, BIOMASS):
            return [self._bars(what == SHARES, panel)]
        chosen = [what] if what in taxa else taxa
        if what == MAPS or (what in taxa and panel.part == "map"):
            return [self._map(f"{taxon} (%)", panel) for taxon in chosen]
        return [self._section(taxon, panel) for taxon in chosen]

    def _along(self, panel: Panel, offered: list[str]) -> str:
        if not offered:
            raise InputError('These samples have no depths along a track. Ask for part="map", or "shares".')
        if panel.part not in (None, "section", *offered):
            raise InputError(f"This panel can run along {' or '.join(offered)}, not {panel.part!r}.")
        return panel.part if panel.part in offered else offered[0]

    def _bars(self, shares: bool, panel: Panel) -> Bars:
        result = self.result
        values, across = composition.bars(
            result, shares, self._along(panel, composition.arrangements(result))
        )
        lines = [
            self._recoloured(Line(legend_name(name, result), values[name].to_numpy(), ink(result, name)))
            for name in values
        ]
        return Bars(
            panel=panel,
            said=f"the {'share of chlorophyll a' if shares else 'chlorophyll a'} of each taxon",
            explained=("Taxa that the pigments cannot tell apart are summed.",) * bool(result.confounded),
            lines=lines,
            names=list(map(str, values.index)),
            titles=(across, amount_title(result, shares)),
        )

    def _section(self, taxon: str, panel: Panel) -> Section:
        result, along = self.result, self._along(panel, places.section_axes(self.result))
        place, depth = track.axes(result.samples)[along], result.metadata[result.samples.places["depth"]]
        title = places.TITLES[along]
        if along == "time":
            place, title = (place - place.min()) / pd.Timedelta(days=1), f"Days from {place.min():%Y-%m-%d}"
        values = self.data.metadata[f"{taxon} (%)"]
        return Section(
            panel=panel,
            said=f"the share of {taxon} by depth",
            explained=("Sections are linear in depth at each station, and dots mark the samples.",),
            grid=track.gridded(place, depth, values),
            samples=(place[values.notna()].to_numpy(float), depth[values.notna()].to_numpy(float)),
            titles=(title, PLACE_TITLES["depth"], f"{legend_name(taxon, result)} (%)"),
        )
