"""Rows that stand among the samples but are none: totals, means, errors and cumulative copies."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import to_texts
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import title_of
from unmixcore.io.layout.raw_table import Table, rows_named
from unmixcore.io.options import Doubt

_WIDEST_REPORT = 300
_OF_A_BLOCK = vocabulary.Words(r"% by in vol volume number surface\sarea distributions? diff\w* percent\w*")
_ONE_DIGIT = str.maketrans("123456789", "000000000")


def only_samples(table: Table) -> Table:
    if table.orientation == "long":
        return table
    for find, what in (
        (_summaries, "totals or statistics of the samples"),
        (_cumulative_copies, "cumulative copies of other curves"),
        (_other_measures, "errors or other measures of the same sample"),
        (_no_amounts, "other measures of the same sample"),
    ):
        if len(table.values) > 1 and (found := find(table)).any() and not found.all():
            rows = rows_named(table.grid, table.rows[found, 0])
            if table.marked:
                doubt = Doubt(f"Kept as you marked them, though they look like {what}: {rows}.")
                table = replace(table, notes=[*table.notes, doubt])
                continue
            amid = find is _summaries and not found[found.argmax() :].all()  # a sample may be called Max
            unknown = find is _no_amounts and not all(map(_is_measure, np.array(_titles(table))[found]))
            note = f"Left out as {what}: {rows}."
            table = table.with_samples(~found, Doubt(note) if amid or unknown else note)
    return _with_particulars(table) if table.grid.turned and len(table.values) == 1 else table


def _with_particulars(table: Table) -> Table:
    """A report on one sample lists its particulars above it as "key, value", in whichever columns."""
    grid, found = table.grid, dict[str, str]()
    first = int(table.columns.min())
    for line in range(max(0, first - 100), first):
        cells = [grid.text(at, line) for at in np.flatnonzero(grid.filled[:, line])[:3].tolist()]
        if len(cells) == 1:
            cells = [part.strip() for part in cells[0].split(":", 1)]
        if (
            len(cells) == 2
            and all(cells)
            and cells[0][0].isalpha()
            and cells[1] not in table.metadata.to_numpy()
        ):
            found[cells[0].rstrip(": ")] = cells[1]
    metadata = pd.DataFrame([found | table.metadata.iloc[0].to_dict()], dtype=object)
    return replace(table, metadata=metadata)


def _summaries(table: Table) -> Bools:
    found = np.zeros(len(table.values), dtype=bool)
    for name in table.metadata.columns[:3]:
        cells = table.metadata[name]
        if len(cells) > 6 and name != table.metadata.columns[0] and cells.nunique() < 0.5 * len(cells):
            continue  # kinds of record, such as "Average", and not their names
        short = [cell for cell in cells.unique() if cell[:1].isalpha() and not cell[-1].isdigit()]
        marked = cells.isin([cell for cell in short if vocabulary.SUMMARY.make_up(cell)]).to_numpy()
        if marked.sum() <= max(8, 0.3 * len(marked)) and marked.mean() < 0.8:
            found |= marked
    kept = np.flatnonzero(~found)
    if len(kept) > 2:
        last, others = table.values[kept[-1]], table.values[kept[:-1]]
        nameless = table.metadata.shape[1] > 0 and not any(table.metadata.iloc[kept[-1]])
        sums = [others.sum(axis=0), *([others.mean(axis=0)] if nameless else [])]
        # In one or two classes, a row is the sum of those above it by chance.
        proved = np.count_nonzero(last) > 2
        found[kept[-1]] = proved and any(np.abs(last - total).sum() < 2e-3 * total.sum() for total in sums)
    return found


def _cumulative_copies(table: Table) -> Bools:
    values = np.nan_to_num(table.values[:, np.isfinite(table.values).any(axis=0)])
    found = np.zeros(len(values), dtype=bool)
    if table.labels is None or values.shape[1] < 5:
        return found
    known = table.values[:, np.isfinite(table.values).any(axis=0)]
    climbing = evidence.climbing_rows(known)
    plain = np.flatnonzero(~climbing)
    if table.grid.turned and len(values) <= _WIDEST_REPORT:  # of a curve and its density, the curve is exact
        plain = plain[[not vocabulary.DENSITY.within(title) for title in np.array(_titles(table))[plain]]]
    if not len(plain):
        return found
    for rank, row in enumerate(np.flatnonzero(climbing).tolist()):
        if rank == 50 and not found.any():
            break
        at = int(np.searchsorted(plain, row))
        partners = {*plain[max(0, at - 3) : at + 2].tolist(), int(plain[rank % len(plain)])}
        found[row] = any(_accumulates(values[row], values[partner]) for partner in partners)
    return found


def _accumulates(curve: Floats, amounts: Floats) -> bool:
    """From either end, with or without each class's own share."""
    if abs(curve.sum() - amounts.sum()) < 0.05 * amounts.sum():
        return False  # a whole of its own
    running = np.cumsum(amounts) / amounts.sum()
    forms = np.array([running, running - amounts / amounts.sum()])
    forms = np.vstack([forms, 1 - forms])
    misses = np.abs(curve / curve.max() - forms / forms.max(axis=1, keepdims=True))
    return bool((np.sort(misses, axis=1)[:, -2] < (0.01 if len(curve) > 8 else 0.002)).any())


def _other_measures(table: Table) -> Bools:
    """Beside the volume or in a block below it: its error, the same by number, the same in percent."""
    if table.labels is None:
        return np.zeros(len(table.values), dtype=bool)
    # With their digits made alike, the names of thousands of samples are a few titles.
    codes, titles = pd.factorize(pd.Series(_headings(table)).str.translate(_ONE_DIGIT))

    def titled(words: vocabulary.Words) -> Bools:
        return np.array([words.within(title) for title in titles])[codes]

    by_volume, amounts = titled(vocabulary.BY_VOLUME), titled(vocabulary.AMOUNT)
    found = titled(vocabulary.NOT_BY_VOLUME) & ~by_volume & by_volume.any()
    found |= titled(vocabulary.SPREAD) & (by_volume.any() or len(codes) <= 4)
    in_percent = np.array(["%" in title for title in titles])[codes]
    for at in np.flatnonzero(amounts[1:] & amounts[:-1] & (in_percent[1:] != in_percent[:-1])).tolist():
        pair = np.nan_to_num(table.values[at : at + 2])
        found[at + 1] |= np.abs(np.diff(pair / pair.sum(axis=1, keepdims=True), axis=0)).sum() < 0.005
    return found


def _headings(table: Table) -> list[str]:
    """What stands over each sample: the cells at the top of its column, or the title of its block of rows."""
    grid, rows, first = table.grid, table.rows[:, 0], int(table.columns.min())
    if grid.turned:
        return [" ".join(to_texts(cells)) for cells in grid.cells[rows, max(0, first - 4) : first]]
    lone = np.flatnonzero(grid.filled.sum(axis=1) == 1)
    titles = ["", *(grid.text(row, int(grid.filled[row].argmax())) for row in lone.tolist())]
    # Longer lines name a core or a place, such as "Surface samples of the study area".
    titles = [title if _OF_A_BLOCK.make_up(title) else "" for title in titles]
    return [titles[at] for at in np.searchsorted(lone, rows).tolist()]


def _titles(table: Table) -> list[str]:
    return [title_of(table.grid, row, int(table.columns.min())) for row in table.rows[:, 0].tolist()]


def _is_measure(title: str) -> bool:
    return vocabulary.MEASURE.make_up(title) or _is_by_the_way(title) or vocabulary.SHAPE.within(title)


def _is_by_the_way(title: str) -> bool:
    """The curve by number, or the weight of the sieves themselves."""
    return vocabulary.BY_COUNT.make_up(title) or vocabulary.TARE.make_up(title)


def _no_amounts(table: Table) -> Bools:
    """In a report that heads its curve "p3 [%]" or the like, the columns beside it that are no such whole.

    A cumulative curve that is left by now is the better one: the other column is its density.
    """
    values, totals = table.values, np.nansum(table.values, axis=1)
    wholes = (np.abs(totals - 100) < 1) & (table.labels is not None)
    # Sphericity and its kin lie between 0 and 1 in every class, whatever they are called.
    ratios = (np.fmax.reduce(values, axis=1) <= 1.05) & (totals > 2) & ~wholes & wholes.any()
    if not table.grid.turned or table.labels is None or len(values) > _WIDEST_REPORT:
        return ratios & (ratios.sum() >= wholes.sum())
    titles = np.array(_titles(table))
    measures = np.array([vocabulary.MEASURE.make_up(title) for title in titles.tolist()])
    climbing = evidence.climbing_rows(values)
    climbing &= (np.abs(np.fmax.reduce(values, axis=1) - 100) < 1) & ~wholes
    shapes = np.array([vocabulary.SHAPE.within(title) for title in titles.tolist()]) & ~wholes
    shapes |= np.array([_is_by_the_way(title) for title in titles.tolist()]) & ~measures & measures.any()
    trusted = np.flatnonzero(measures & (climbing if (measures & climbing).any() else wholes))
    shapes |= ratios & ~measures
    if not len(trusted):
        return ~wholes if shapes.any() and wholes.any() else shapes
    others = titles != titles[trusted[0]]
    unknown = others & ~measures & ~shapes & ~wholes & ~climbing
    if unknown.sum() > (measures | shapes).sum():  # so many may be samples, if they are shaped like one
        unknown &= [not evidence.tails_off(row[None, np.isfinite(row)]) for row in values]
    return (others & measures) | shapes | unknown
