"""Cells and samples that cannot be used as they are: found, named by their place, and dealt with."""

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout import evidence
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.options import Doubt

SMALL_NEGATIVE = 0.005  # of the sample's total
_MOST_LISTED = 200


def cell_faults(table: Table, faulty: Bools, falling: bool = False) -> list[str]:
    """One line for each of the first faulty cells."""
    lines = []
    for sample, class_ in np.argwhere(faulty)[:_MOST_LISTED].tolist():
        row, column = table.cell(sample, class_)
        if row < 0:
            lines.append(
                f"the sample at {sample_place(table, sample)} has no row for {table.headers[class_]!r}"
            )
            continue
        text, place = table.grid.text(row, column)[:40], table.grid.place(row, column)
        if np.isfinite(table.values[sample, class_]):
            lines.append(
                f"{place} {'turns the cumulative curve back' if falling else 'is negative'} ({text})"
            )
        elif is_missing(text):
            lines.append(f"{place} is missing" + (f" ({text})" if text else ""))
        elif np.isfinite(table.grid.numbers[row, column]):
            lines.append(f"{place} has no proper size before it")
        else:
            lines.append(f"{place} holds text ({text!r})")
    return lines


def summary(lines: list[str]) -> str:
    return "; ".join(lines[:5]) + ("; and more" if len(lines) > 5 else "")


def sample_place(table: Table, sample: int) -> str:
    rows = table.rows[sample]
    return table.grid.row_name(int(rows[rows >= 0].min()))


def overlong_rows(table: Table) -> Bools:
    """Samples with a number just past the end of the table: a cell too many has shifted their values."""
    grid, rows, none = table.grid, table.rows[:, 0], np.zeros(len(table.values), dtype=bool)
    last = int(table.columns.max())
    beyond = np.flatnonzero(~grid.filled[: rows.min(), last:].any(axis=0)) + last
    if table.orientation == "long" or not len(beyond) or len(rows) < 3:
        return none
    extra = grid.numbers[rows, beyond[0]]
    overlong = np.isfinite(extra) & ~np.isclose(extra, np.nansum(table.values, axis=1), rtol=1e-3)
    return overlong if grid.filled[rows, beyond[0]].mean() < 0.4 and not grid.turned else none


def large_negatives(amounts: Floats) -> Bools:
    return amounts < -SMALL_NEGATIVE * np.nansum(np.fmax(amounts, 0), axis=1, keepdims=True)


def totals_note(table: Table, amounts: Floats, kept: Bools) -> list[str]:
    """What the samples added up to, and which of them stand out: a slipped digit shows here."""
    totals = amounts.sum(axis=1)
    usual = evidence.common_total(amounts[kept])
    if usual is None or not (whole := evidence.whole_of(usual)):
        low, high = totals[kept].min(), totals[kept].max()
        span = f"{low:.4g}" if f"{low:.4g}" == f"{high:.4g}" else f"{low:.4g} to {high:.4g}"
        return [f"The samples add up to {span}; each was scaled to sum to 1."]
    notes = [
        f"The values are {'fractions' if whole == 1 else 'percentages'}; each sample was scaled to sum to 1."
    ]
    if (odd := np.flatnonzero(kept & (np.abs(totals - usual) > 0.05 * usual))).size:
        places = vocabulary.listing(f"{sample_place(table, at)} ({totals[at]:.4g})" for at in odd.tolist())
        notes.append(Doubt(f"Most samples add up to {whole:g}, but not {places}. Check for a slip."))
    return notes
