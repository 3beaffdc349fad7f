"""Bounds for a table's ratios: the user's own, or for a presence table the published ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names, published
from unmixcore.io.pigments.builtin import published_taxon
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratio_table import RatioTable, same_pigment

# For a minor pigment with no published range: from a trace to as much as chlorophyll a.
_ANY_AMOUNT = (0.001, 1.0)
_OF_PRESENCE = ("The table only marks", "Ranges for", "No range is known")  # how its notes begin
_PUBLISHED = {
    taxon: {names.family(pigment): own for pigment, own in row.items()}
    for taxon, row in published.RANGES.items()
}


def from_presence(table: RatioTable, own: RatioTable | None = None) -> RatioTable:
    """`table` marks presence. Each mark takes the middle of its range in `own`, or of the published one."""
    marks = table.values.fillna(0)
    markers = [name for name in marks if names.family(name) not in (names.CHL_A, names.DIVINYL_CHL_A)]
    values, (low, high) = marks.clip(upper=1), _own_bounds(marks, own)
    low, high = low.where(marks > 0), high.where(marks > 0)
    sources: list[str] = []
    borrowed: list[str] = []
    open_ranges = []
    for taxon in marks.index:
        carried = [pigment for pigment in markers if marks.loc[taxon, pigment] > 0]
        lacking = [pigment for pigment in carried if np.isnan(high.loc[taxon, pigment])]
        has_divinyl = any(names.family(p) == names.DIVINYL_CHL_A for p in marks.columns[marks.loc[taxon] > 0])
        named = published_taxon(taxon) or ("Prochlorococcus" if has_divinyl else None)
        row = named or _most_alike({names.family(pigment) for pigment in carried})
        ranges = _PUBLISHED.get(row or "", {})
        for pigment in lacking:
            if (found := ranges.get(names.family(pigment))) is not None:
                low.loc[taxon, pigment], high.loc[taxon, pigment] = found
                (sources if named else borrowed).append(taxon if named else f"{taxon} (as {row})")
        values.loc[taxon, carried] = (low.loc[taxon, carried] + high.loc[taxon, carried]) / 2
        unknown = [pigment for pigment in carried if np.isnan(values.loc[taxon, pigment])]
        if unknown and (len(unknown) < len(carried) or has_divinyl):  # else nothing sets its biomass
            low.loc[taxon, unknown], high.loc[taxon, unknown] = _ANY_AMOUNT
            values.loc[taxon, unknown] = np.sqrt(np.prod(_ANY_AMOUNT))
            open_ranges.append(f"{taxon} ({', '.join(unknown)})")

    notes = [*table.notes, "The table only marks which pigments each taxon has, and gives no ratios."]
    if own is not None:
        notes.append(f"The ratios start in the middle of, and stay within, the bounds of {own.name}.")
    if sources or borrowed:
        filled = listed(dict.fromkeys(sources + borrowed), 20)
        notes.append(f"Ranges for {filled} were filled in from {published.RANGES_CREDIT}.")
    if open_ranges:
        notes.append(
            f"No range is known for {listed(open_ranges, 20)}. The samples set these ratios, between "
            f"{_ANY_AMOUNT[0]:g} and {_ANY_AMOUNT[1]:g}."
        )
    warnings = [
        "Some taxa have no published ratios, so they borrow those of a group with the same pigments: "
        f"{listed(dict.fromkeys(borrowed))}. Type in your own ratios if you know better."
    ] * bool(borrowed)
    required = {taxon: list(marks.columns[row == 2]) for taxon, row in marks.iterrows() if (row == 2).any()}
    return replace(
        table,
        values=values,
        notes=notes,
        low=low,
        high=high,
        kind="presence",
        required=required,
        warnings=warnings,
    )


def _most_alike(pigments: set[str]) -> str | None:
    """The common group whose main pigments are most like these."""

    def likeness(taxon: str) -> float:
        tops = {pigment: high for pigment, (_, high) in _PUBLISHED[taxon].items()}
        shared = sum(tops[pigment] for pigment in pigments & tops.keys())
        return len(pigments & tops.keys()) + shared / sum(tops.values())

    best = max([*published.SOUTHERN_RANGES], key=likeness)
    return best if likeness(best) else None


def with_bounds(table: RatioTable, own: RatioTable) -> RatioTable:
    """`table` with the bounds of `own` in place of any that it has."""
    if own.low is None:
        raise InputError(f"{own.name} gives no bounds. It needs a min and a max for each taxon and pigment.")
    low, high = _own_bounds(table.values, own)
    if low.isna().all().all():
        raise InputError(
            f"{own.name} has bounds for none of the taxa and pigments of {table.name}. Give the taxa the "
            f"same names in both: {listed(table.values.index)}."
        )
    if table.kind == "presence":
        marks = (table.values != 0).astype(float)
        for taxon, pigments in table.required.items():
            marks.loc[taxon, pigments] = 2
        notes = [note for note in table.notes if not note.startswith(_OF_PRESENCE)]
        return from_presence(replace(table, values=marks, notes=notes), own)

    chlorophyll = table.values[table.chlorophyll].replace(0, 1)
    present = (table.values != 0) & (table.values.columns != table.chlorophyll)
    low, high = (
        new.mul(chlorophyll, axis=0).where(present).fillna(old)
        for new, old in zip((low, high), table.bounds(), strict=True)
    )
    middle = (low + high) / 2
    values = middle.fillna(table.values) if table.kind == "bounds" else table.values.fillna(middle)
    notes = [*table.notes, f"The ratios stay within the bounds of {own.name}."]
    return replace(table, values=values, low=low, high=high, notes=notes)


def _own_bounds(like: pd.DataFrame, own: RatioTable | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bounds of `own` under the names of `like`."""
    if own is None:
        return like * np.nan, like * np.nan
    taxa = [_same_taxon(taxon, list(own.values.index)) for taxon in like.index]
    pigments = [same_pigment(pigment, list(own.values.columns)) for pigment in like.columns]
    low, high = (
        pd.DataFrame(end.reindex(index=taxa, columns=pigments).to_numpy(float), like.index, like.columns)
        for end in own.bounds()
    )
    return low, high


def _same_taxon(taxon: str, offered: list[str]) -> str | None:
    for spelling in (str, names.key, published_taxon):
        for name in offered:
            if spelling(name) and spelling(name) == spelling(taxon):
                return name
    return None
