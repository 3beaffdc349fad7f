"""`read_ratios`: starting ratios, their bounds or standard deviations, or marks of presence."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.pigments import builtin, names, ratio_cells
from unmixcore.io.pigments.found_sheet import Sheet
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ranges import from_presence
from unmixcore.io.pigments.ratio_cells import MOST_TAXA, Cell
from unmixcore.io.pigments.ratio_table import Edits, RatioTable, chlorophyll_column
from unmixcore.io.pigments.sheets import find_sheet

__all__ = ["MOST_TAXA", "Edits", "RatioTable", "read_ratios"]


def read_ratios(
    source: Any, *, uncertainties: bool = False, matrix: str | int | None = None, **options: Any
) -> RatioTable:
    """Read ratios to chlorophyll a, their bounds, or a table that only marks each taxon's pigments.

    Parameters
    ----------
    source : path, open file, DataFrame or None
        Taxa and pigments either way round, or in long form. None gives Table 1 of Whiten et al. (2011).
    uncertainties : bool
        The table holds standard deviations, and is taken as it stands.
    matrix : str or int, optional
        Where a sheet stacks several matrices, as CHEMTAX does: the name of one, or its position from 0.
    **options
        `sheet`, `encoding`, `separator` and `decimal` overrule guesses.

    Returns
    -------
    RatioTable
        Taxa by pigments, with any bounds. Pass it to `unmix_pigments` in place of the file.

    Examples
    --------
    >>> import io
    >>> table = read_ratios(io.StringIO("taxon,pigment,min,max\\nDiatoms,Fuco,0.4,1\\nDinos,Peri,0.5,1.5"))
    >>> table.kind, table.values.loc["Diatoms"].tolist()
    ('bounds', [0.7, 0.0, 1.0])
    """
    if isinstance(source, RatioTable):
        return source
    if source is None:
        return builtin.builtin_table(builtin.TABLE_1)
    sheet = find_sheet(source, ratios=True, **options)
    notes = list(sheet.notes)
    cells, offered = _chosen_cells(sheet, matrix, notes)
    if not cells:
        raise InputError(f"{sheet.name} has pigment names, but no taxa with ratios under them.")
    table = replace(_table(cells, sheet, notes), matrices=offered)
    if uncertainties:
        return replace(table, values=table.values.rename(columns=names.without_uncertainty))
    table = _with_chlorophyll(table, long_form=sheet.pigment_column is not None)
    values = table.values.fillna(0)
    markers = values.drop(columns=[name for name in values if names.family(name) == names.CHL_A])
    if table.low is None and np.isin(values, (0, 1, 2)).all() and np.count_nonzero(markers) > 1:
        return from_presence(table)
    return table


def _chosen_cells(sheet: Sheet, wanted: str | int | None, notes: list[str]) -> tuple[list[Cell], list[str]]:
    """The cells, and the names of the matrices that there were to choose from."""
    if sheet.pigment_column is not None:
        return ratio_cells.long_cells(sheet, sheet.pigment_column), []
    found = ratio_cells.matrices(sheet)
    titles = unique([matrix.name for matrix in found])
    roles = [names.split_bound(title)[1] or "ratio" for title in titles]
    if wanted is None and sorted(roles) in (["high", "low"], ["high", "low", "ratio"]):
        chosen, titles = list(zip(found, roles, strict=True)), []
    else:
        at = titles.index(wanted) if wanted in titles else wanted or 0
        if not isinstance(at, int) or not 0 <= at < len(found):
            raise InputError(f"{sheet.name} has no matrix {wanted!r}. It has {listed(titles, 20)}.")
        chosen = [(found[at], "ratio")]
        if len(found) > 1:
            others = listed([title for title in titles if title != titles[at]], 4)
            notes.append(f"The sheet stacks {len(found)} matrices. {titles[at]} is used, and not {others}.")
    cells = [
        cell
        for matrix, role in chosen
        for cell in ratio_cells.wide_cells(
            replace(sheet, heading_row=matrix.heading_row), matrix.rows, matrix.unselected, role, notes
        )
    ]
    return cells, titles if len(titles) > 1 else []


def _table(cells: list[Cell], sheet: Sheet, notes: list[str]) -> RatioTable:
    spelt = {names.identity(cell.pigment): cell.pigment for cell in reversed(cells)}
    own = [cell._replace(pigment=spelt[names.identity(cell.pigment)]) for cell in cells]
    taxa = pd.Index(dict.fromkeys(cell.taxon for cell in own), name="taxon")
    pigments = pd.Index(dict.fromkeys(cell.pigment for cell in own))
    arrays = {role: np.full((len(taxa), len(pigments)), np.nan) for role in ("ratio", "low", "high")}
    written = np.zeros(arrays["ratio"].shape, dtype=bool)
    for cell in own:
        at = taxa.get_loc(cell.taxon), pigments.get_loc(cell.pigment)
        arrays[cell.role][at] = cell.value
        written[at] |= not cell.blank
    values, low, high = (pd.DataFrame(array, taxa, pigments) for array in arrays.values())

    # Among written zeros, an empty cell is a forgotten ratio. Without them, it is how zero is written.
    if not written.all() and (~written).sum() >= ((values == 0) | (high == 0)).sum().sum():
        values = values.where(written, 0.0)
        if sheet.pigment_column is None:
            notes.append("Empty cells are taken as zero: the taxon lacks the pigment.")
    if low.isna().all().all() and high.isna().all().all():
        return RatioTable(values, notes, sheet.name)

    low = low.mask(low.isna() & (high == 0), 0.0)
    for faulty, cause in ((low > high, "a min above its max"), (low.isna() != high.isna(), "only one bound")):
        if faulty.any().any():
            taxon, pigment = faulty.stack().idxmax()
            raise InputError(f"{sheet.name}: {pigment} in {taxon} has {cause}. Give a min and a larger max.")
    from_ranges = values.isna() & (high > low)
    if from_ranges.any().any():
        notes.append("The table gives bounds. Each ratio starts midway between them, and stays within them.")
    kind = "bounds" if from_ranges.any().any() else "ratios"
    bounded = high > 0
    return RatioTable(values.fillna((low + high) / 2), notes, sheet.name, low[bounded], high[bounded], kind)


def _with_chlorophyll(table: RatioTable, long_form: bool) -> RatioTable:
    values, column = table.values, chlorophyll_column(table.values)
    if column is not None and long_form:  # a list of pairs need not say that chlorophyll a is 1
        divinyl = [name for name in values if names.pigment_of(name) == names.DIVINYL_CHL_A]
        unlisted = (values[[column, *divinyl]] == 0).all(axis=1)
        return replace(table, values=values.assign(**{column: values[column].mask(unlisted, 1.0)}))
    if column is not None:
        return table
    ones = [name for name in values if names.pigment_of(name) is None and (values[name] == 1).all()]
    note = (
        f"The column {ones[-1]} is 1 throughout, so it is taken for chlorophyll a."
        if ones
        else "The table has no chlorophyll a column, so its values are taken as ratios to chlorophyll a."
    )
    values = values.drop(columns=ones[-1:]).assign(**{names.CHL_A: 1.0})
    return replace(table, values=values, notes=[*table.notes, note])
