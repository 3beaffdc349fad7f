"""Empty cells that mean "none of this size", as many exports leave them past a sample's coarsest grain."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing, to_texts
from unmixcore.io.classes.cumulative import whole_for
from unmixcore.io.classes.faults import named_place
from unmixcore.io.layout import evidence
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.options import Doubt

_COMPLETE = 0.005  # of the whole: what rounding may take from a sample that lacks nothing


def with_blanks_as_none(table: Table, cumulative: str, notes: list[str]) -> Table:
    """Classes run fine to coarse. One sample alone with such cells is cut short, and stays a fault."""
    unknown = np.isnan(table.values)
    if not unknown.any():
        return table
    blank = unknown & ~(table.grid.filled[table.rows, table.columns] & (table.rows >= 0))
    unknown[unknown.all(axis=1)] = False
    blank &= unknown
    coarse_end = np.logical_and.accumulate(blank[:, ::-1], axis=1)[:, ::-1] & (table.labels is not None)
    if cumulative == "no":
        totals = np.nansum(table.values, axis=1)
        whole = evidence.whole_of(float(totals.max()))
        complete = np.abs(totals / (whole or np.nan) - 1) < _COMPLETE
        values = np.nan_to_num(table.values)
        # Tables of counts leave the cell of an absent taxon empty; those that write 0 mean something else.
        counts = table.labels is None and not (values % 1).any() and not (table.values == 0).any()
        none = coarse_end | (_marked_as_none(table, unknown) & (complete[:, None] | counts))
    else:
        values = pd.DataFrame(table.values).ffill(axis=1).bfill(axis=1).to_numpy()
        ended = np.minimum(values, np.abs(values - (whole_for(values) or np.nan))) < _COMPLETE * np.nanmax(
            values
        )
        fine_end = np.logical_and.accumulate(blank, axis=1)
        none, complete = (coarse_end | fine_end) & ended, np.ones(len(values), dtype=bool)
    if none.any(axis=1).sum() < 2:
        return table
    notes.append(_note(table, none, none.any(axis=1) & ~complete))
    return replace(table, values=np.where(none, values, table.values))


def _marked_as_none(table: Table, unknown: Bools) -> Bools:
    """Cells that hold "NA", a dash or a word for a trace, as R and people write that there is none."""
    rows, columns = (np.broadcast_to(at, unknown.shape)[unknown] for at in (table.rows, table.columns))
    texts = pd.Series(to_texts(table.grid.cells[rows, columns]), dtype=object)
    words = [text for text in texts.unique() if is_missing(text) or vocabulary.is_a_trace(text)]
    marked = unknown.copy()
    marked[unknown] = texts.isin(words) | (rows < 0)
    return marked


def _note(table: Table, none: Bools, unproved: Bools) -> str:
    cells = vocabulary.counted(int(none.sum()), "empty cell")
    if not unproved.any():
        return f"Counted {cells} as zero, since their samples are whole without them."
    places = vocabulary.listing((named_place(table, at) for at in np.flatnonzero(unproved).tolist()), 4)
    where = " at the coarse end" * (table.labels is not None)
    note = Doubt(f"Counted {cells}{where} as zero. Check that nothing was cut off in {places}.")
    return note.on_record(f"Empty cells{where} were taken as zero.")
