"""The two tables and the settings, brought together as the four matrices of equation 4."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Ints
from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.clusters import FEWEST_SAMPLES, Clusters, cluster_samples
from unmixcore.pigments.groups import group_samples
from unmixcore.pigments.matching import lacks_divinyl_b, match_pigments
from unmixcore.pigments.measurements import concentrations, divinyl_to_add
from unmixcore.pigments.prior import divinyl_column, divinyl_only, starting_ratios
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.whiten.problem import Problem


@dataclass(frozen=True, eq=False)
class Inputs:
    """The paper's S0, T, F0 and G, under the ratio table's pigment names, with chlorophyll a last.

    `low` and `high` are the bounds of the ratios, if any has them.

    `rows` gives the positions of the samples that each group fits. A sample that is in none is either
    `blank`, with nothing detected, or cannot be shared among taxa.
    """

    measured: pd.DataFrame
    measured_sd: pd.DataFrame
    prior: pd.DataFrame
    prior_sd: pd.DataFrame
    matching: dict[str, str | None]
    groups: pd.Series
    rows: dict[str, Ints]
    blank: Bools
    unit: str | None
    low: pd.DataFrame | None = None
    high: pd.DataFrame | None = None

    def bounds_of(self, ratios: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """For each row with a taxon and a pigment, its lower and upper bound, or NaN."""
        pairs = list(zip(ratios["taxon"], ratios["pigment"], strict=True))
        low, high = (
            pd.Series([np.nan if end is None else end.loc[pair] for pair in pairs], ratios.index, float)
            for end in (self.low, self.high)
        )
        return low, high

    def problem(self, group: str) -> Problem:
        measured, spread = (table.to_numpy()[self.rows[group]] for table in (self.measured, self.measured_sd))
        low, high = (None if end is None else end.to_numpy() for end in (self.low, self.high))
        return Problem(measured, spread, self.prior.to_numpy(), self.prior_sd.to_numpy(), low, high)


def prepare(
    samples: PigmentSamples, table: RatioTable, settings: Settings, notes: list[str], warnings: list[str]
) -> Inputs:
    """Every choice that was made on the way is added to `notes`, and every risk to `warnings`."""
    chlorophyll = table.chlorophyll
    matching = match_pigments(samples, table, settings.matching)
    if not any(matching.values()):
        raise InputError(
            f"No column of {samples.name} is recognised as one of the pigments. Match them by hand: the "
            f"columns are {listed(samples.values, 12)}. If the pigments run down the table, say in the "
            "reading options which column names them."
        )
    taxa = _switched_on("taxon", list(table.values.index), settings.without_taxa, notes)
    pigments = _switched_on("pigment", list(table.values.columns), settings.without_pigments, notes)
    if chlorophyll not in pigments:
        raise InputError(f"{chlorophyll} cannot be switched off: it is what is shared among the taxa.")
    reference, matched_divinyl = matching[chlorophyll], matching.get(divinyl_column(table.values) or "")
    divinyl = divinyl_to_add(
        samples, table, reference, settings.add_divinyl, notes, warnings, matched_divinyl
    )
    markers = _measured_markers(samples, matching, [p for p in pigments if p != chlorophyll], divinyl, notes)

    monovinyl_alone = names.pigment_of(reference or "") == names.MONOVINYL_CHL_A and divinyl is None
    if (
        monovinyl_alone
        and settings.add_divinyl is None
        and (unseen := [t for t in divinyl_only(table) if t in taxa])
    ):
        notes.append(f"Left out: {listed(unseen)}, whose divinyl chlorophyll a the samples do not show.")
        taxa = [taxon for taxon in taxa if taxon not in unseen]
    prior = starting_ratios(
        table, _with_required(table, taxa, markers, notes), markers, settings.ratio_sd, notes
    )
    columns = {pigment: matching[pigment] for pigment in prior.ratios.columns}
    warnings += _risky_columns(columns)
    if lacks_divinyl_b(table) and divinyl_column(prior.ratios):
        samples = _without_divinyl_b(samples, columns, notes)
    measured, measured_sd, unit = concentrations(samples, columns, divinyl, settings, notes)
    if gaps := int(measured.isna().sum().sum()):
        notes.append(f"Missing cells, which have no weight in the fit: {gaps}.")

    fitted, blank = _usable_samples(measured, measured_sd, warnings)
    clusters = _clusters(measured[fitted], settings.clusters, notes)
    groups, order = group_samples(samples, settings.group_by, settings.depth_bands, clusters)
    rows = {group: np.flatnonzero(fitted & (groups == group).to_numpy()) for group in order}
    rows = {group: chosen for group, chosen in rows.items() if len(chosen)}
    ratios, ratio_sd, low, high = prior
    return Inputs(measured, measured_sd, ratios, ratio_sd, matching, groups, rows, blank, unit, low, high)


def _with_required(table: RatioTable, taxa: list[str], markers: list[str], notes: list[str]) -> list[str]:
    """A table of ranges is often a list for any sea. Its Prochlorococcus requires divinyl chlorophyll a."""
    divinyl = [divinyl_column(table.values)] * (table.kind != "ratios")
    lacks = {
        taxon: [
            pigment
            for pigment in dict.fromkeys([*table.required.get(taxon, []), *filter(None, divinyl)])
            if pigment not in (*markers, table.chlorophyll) and table.values.loc[taxon, pigment] != 0
        ]
        for taxon in taxa
    }
    if dropped := [f"{taxon} ({', '.join(own)})" for taxon, own in lacks.items() if own]:
        notes.append(f"Left out, for want of a pigment that they require: {listed(dropped, 20)}.")
    return [taxon for taxon in taxa if not lacks[taxon]]


def _risky_columns(columns: dict[str, str | None]) -> list[str]:
    found = [
        f"{column} is taken for zeaxanthin alone. If green algae are plentiful, their lutein makes the "
        "cyanobacteria come out too high."
        for pigment, column in columns.items()
        if names.pigment_of(column or "") == names.ZEA_WITH_LUTEIN != names.pigment_of(pigment)
    ]
    if molar := [column for column in columns.values() if names.is_molar(column or "")]:
        found.append(
            f"These amounts are in moles, and the usual ratios are by mass: {listed(molar, 3)}. Convert them "
            "to mass, unless your ratios are molar too."
        )
    return found


def _without_divinyl_b(
    samples: PigmentSamples, columns: dict[str, str | None], notes: list[str]
) -> PigmentSamples:
    """Prochlorococcus's own chlorophyll b would otherwise be put down to green algae."""
    column = next((own for pigment, own in columns.items() if names.family(pigment) == names.CHL_B), None)
    divinyl = next((own for own in samples.values if names.pigment_of(own) == names.DIVINYL_CHL_B), None)
    if column is None or names.pigment_of(column) == names.MONOVINYL_CHL_B:
        return samples
    if (
        divinyl is not None
        and names.pigment_of(column) == names.TOTAL_CHL_B
        and samples.units.get(column) == samples.units.get(divinyl)
    ):
        notes.append(f"{divinyl}, which belongs to Prochlorococcus, was subtracted from {column}.")
        rest = (samples.values[column] - samples.values[divinyl].fillna(0)).clip(lower=0)
        return replace(samples, values=samples.values.assign(**{column: rest}))
    return samples


def _clusters(measured: pd.DataFrame, count: int | bool | None, notes: list[str]) -> Clusters | None:
    if not count:
        return None
    found = cluster_samples(measured, count)
    if len(found.names) == 1 and count is True:
        notes.append(f"The samples do not part into clusters of {FEWEST_SAMPLES} or more, so they form one.")
    else:
        sizes = listed(np.bincount(found.labels), 20)
        notes.append(f"Clusters of {sizes} samples with like pigment ratios were fitted apart.")
        if not found.distinct:
            notes.append(
                "The clusters grade into each other, so the line between them is one of convenience."
            )
    return found


def _switched_on(kind: str, offered: list[str], without: Iterable[str], notes: list[str]) -> list[str]:
    spelling = names.family if kind == "pigment" else str.casefold
    off = []
    for name in without:
        found = (
            [name] if name in offered else [own for own in offered if spelling(own) == spelling(str(name))]
        )
        if not found and not (kind == "pigment" and names.pigment_of(str(name))):
            raise InputError(
                f"There is no {kind} {name!r} to switch off. The ratio table has {listed(offered, 40)}."
            )
        off += found
    if off:
        notes.append(f"Switched off: {listed(dict.fromkeys(off), 20)}.")
    if len(set(off)) == len(offered):
        raise InputError(f"Every {kind} is switched off. Switch at least one on.")
    return [name for name in offered if name not in off]


def _measured_markers(
    samples: PigmentSamples,
    matching: dict[str, str | None],
    markers: list[str],
    divinyl: str | None,
    notes: list[str],
) -> list[str]:
    """The markers that the samples have values for."""
    if unmatched := [pigment for pigment in markers if matching[pigment] is None]:
        notes.append(f"Left out, as only the ratio table has them: {listed(unmatched, 20)}.")
    if spare := [name for name in samples.values.columns if name not in (*matching.values(), divinyl)]:
        notes.append(f"Left out, as only the sample table has them: {listed(spare, 20)}.")
    columns = {pigment: column for pigment in markers if (column := matching[pigment]) is not None}
    empty = [
        p for p, name in columns.items() if samples.values[name].isna().all() and name not in samples.faults
    ]
    if empty:
        notes.append(f"Left out, as no sample has a value for them: {listed(empty)}.")
    return [pigment for pigment in columns if pigment not in empty]


def _usable_samples(measured: pd.DataFrame, spread: pd.DataFrame, warnings: list[str]) -> tuple[Bools, Bools]:
    """The samples to fit, and those in which nothing was detected."""
    chlorophyll, markers = measured.iloc[:, -1], measured.iloc[:, :-1]
    detected = (markers > 3 * spread.iloc[:, :-1]).any(axis=1)
    blank = (chlorophyll == 0) & ~detected
    contradictory = (chlorophyll == 0) & detected
    unmarked = markers.isna().all(axis=1) & ~blank
    from_markers = chlorophyll.isna() & ~unmarked
    for chosen, text in (
        (
            blank,
            "No chlorophyll a and no other pigment was detected in {}: the biomass is zero, with no shares.",
        ),
        (
            contradictory,
            "Chlorophyll a is zero although other pigments are present in {}: no result is given there. "
            "If it was not measured, leave its cell empty.",
        ),
        (unmarked, "No marker pigment was measured in {}: no result is given there."),
        (
            from_markers,
            "Chlorophyll a is missing in {}: the biomass there rests on the marker pigments alone.",
        ),
    ):
        if chosen.any():
            warnings.append(text.format(samples_named(measured.index[chosen])))
    fitted = ~(blank | contradictory | unmarked)
    if not (chlorophyll[fitted] > 0).any():
        raise InputError(
            "No sample has both chlorophyll a above zero and a marker pigment. Check which column is "
            f"matched to {measured.columns[-1]}."
        )
    return fitted.to_numpy(), blank.to_numpy()


def samples_named(index: pd.Index) -> str:
    return f"sample {index[0]}" if len(index) == 1 else f"{len(index)} samples ({listed(index, 5)})"
