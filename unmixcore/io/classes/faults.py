"""Cells and samples that cannot be used as they are: found, named by their place, and dealt with."""

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout import evidence
from unmixcore.io.layout.raw_table import Table, span_of
from unmixcore.io.options import Doubt, Question

SMALL_NEGATIVE = 0.005  # of the sample's total
VAST = 1e300  # sums of larger numbers overflow
# Above and below the usual total: a slipped digit gives a factor of ten, but a sample may well be small.
_FAR_TOTALS = np.log(8), np.log(50)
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
        if table.values[sample, class_] > VAST:
            lines.append(f"{place} is too large to be an amount ({text})")
        elif np.isfinite(table.values[sample, class_]):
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


def places_in_sheet(table: Table, faulty: Bools) -> list[tuple[int, int]]:
    cells = [table.cell(*place) for place in np.argwhere(faulty)[:_MOST_LISTED].tolist()]
    return [(column, row) if table.grid.turned else (row, column) for row, column in cells if row >= 0]


def summary(lines: list[str]) -> str:
    return "; ".join(lines[:5]) + ("; and more" if len(lines) > 5 else "")


def sample_place(table: Table, sample: int) -> str:
    rows = table.rows[sample]
    return table.grid.row_name(int(rows[rows >= 0].min()))


def named_place(table: Table, sample: int) -> str:
    """Such as "row 4 (Cedar)"."""
    words = [cell for cell in table.metadata.iloc[sample] if any(map(str.isalpha, cell))]
    return sample_place(table, sample) + (f" ({words[0][:30]})" if words else "")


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
        note, whole_ones = f"The samples add up to {span}", np.abs(totals[kept] - 100) < 0.2
        if whole_ones.sum() > max(2, 0.3 * kept.sum()) and (np.abs(totals[kept] - 100) > 10).any():
            return [Doubt(f"{note}, though many make 100. Check that the others are whole samples too.")]
        return [f"{note}; each was scaled to sum to 1.", *_far_totals(table, amounts, kept)]
    notes = [
        f"The values are {'fractions' if whole == 1 else 'percentages'}; each sample was scaled to sum to 1."
    ]
    if (odd := np.flatnonzero(kept & (np.abs(totals - usual) > 0.05 * usual))).size:
        places = vocabulary.listing(
            f"{named_place(table, at)} with {totals[at]:.4g}" for at in odd[:7].tolist()
        )
        finding = f"Most samples add up to {whole:g}, but not {places}."
        notes.append(keep_or_ignore(table, odd, f"{finding} {_advice(table, amounts, odd, usual)}"))
    return notes


def _far_totals(table: Table, amounts: Floats, kept: Bools) -> list[str]:
    """Weights and counts differ from sample to sample, but seldom by this much."""
    if kept.sum() < 4:
        return []
    logs = np.log(amounts.sum(axis=1))
    usual = np.median(logs[kept])
    spread = 1.48 * np.median(np.abs(logs[kept] - usual))
    far = np.abs(logs - usual)
    far_off = far > np.maximum(5 * spread, np.where(logs > usual, *_FAR_TOTALS))
    # One slipped cell shows sooner: it alone outweighs every other sample, twice over.
    spiked = (amounts.max(axis=1) > 2 * np.exp(np.sort(logs[kept])[-2])) & (far > 3 * spread)
    if not (odd := np.flatnonzero(kept & (far_off | spiked))).size:
        return []
    places = vocabulary.listing(
        (f"{named_place(table, at)} holds {np.exp(logs[at] - usual):.3g} times" for at in odd[:5].tolist()),
        4,
    )
    finding = f"The sample in {places} the usual total."
    return [keep_or_ignore(table, odd, f"{finding} {_advice(table, amounts, odd, np.exp(usual))}")]


def _advice(table: Table, amounts: Floats, odd: Ints, usual: float) -> str:
    """A whole number that alone is over the usual total, among numbers with decimals, has lost its mark."""
    values = table.values[odd]
    lost = np.argwhere((values > 3 * usual) & (values % 1 == 0))
    if not len(lost) or np.mean(amounts[amounts > 0] % 1 != 0) < 0.5:
        return "Check for a slip."
    cells = "; ".join(table.grid.place(*table.cell(odd[at], class_)) for at, class_ in lost[:4].tolist())
    return f"A decimal mark seems to be lost in {cells}. Mend the file."


def keep_or_ignore(table: Table, odd: Ints, text: str) -> Doubt:
    if table.orientation == "long" or len(odd) > _MOST_LISTED:
        return Doubt(text)
    lines = span_of(table.grid.transposed(), table.rows[odd, 0].tolist())
    return Question(text, {f"Leave {'it' if len(odd) == 1 else 'them'} out": {"ignore": lines}})
