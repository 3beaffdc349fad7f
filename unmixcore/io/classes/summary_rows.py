"""Rows that stand among the samples but are none: totals, means, errors and cumulative copies."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import to_texts
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import title_of
from unmixcore.io.layout.raw_table import Table, rows_named
from unmixcore.io.options import Doubt

_WIDEST_REPORT = 300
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
        found[kept[-1]] = any(np.abs(last - total).sum() < 2e-3 * total.sum() for total in sums)
    return found


def _cumulative_copies(table: Table) -> Bools:
    values = np.nan_to_num(table.values[:, np.isfinite(table.values).any(axis=0)])
    found = np.zeros(len(values), dtype=bool)
    if table.labels is None or values.shape[1] < 5:
        return found
    known = table.values[:, np.isfinite(table.values).any(axis=0)]
    climbing = evidence.rising_rows(known) | evidence.rising_rows(known[:, ::-1])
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
    """In a report, the columns beside the volume: its error, the same by number, the same in percent."""
    found = np.zeros(len(table.values), dtype=bool)
    if not table.grid.turned or table.labels is None:
        return found
    first = int(table.columns.min())
    over = np.arange(max(0, first - 4), first)
    heads = table.grid.cells[np.ix_(table.rows[:3000, 0], over)]
    # With their digits made alike, the names of thousands of samples are a few titles.
    titles = [" ".join(to_texts(own)).translate(_ONE_DIGIT) for own in heads]
    by_volume = any(map(vocabulary.BY_VOLUME.within, titles))
    for at, title in enumerate(titles):
        counted = (
            by_volume and vocabulary.NOT_BY_VOLUME.within(title) and not vocabulary.BY_VOLUME.within(title)
        )
        spread = vocabulary.SPREAD.within(title) and (by_volume or len(titles) <= 4)
        found[at] = counted or spread
        if (
            at
            and vocabulary.AMOUNT.within(title)
            and vocabulary.AMOUNT.within(titles[at - 1])
            and not found[at]
        ):
            pair = np.nan_to_num(table.values[at - 1 : at + 1])
            totals = pair.sum(axis=1)
            rescaled = np.abs(pair[0] / totals[0] - pair[1] / totals[1]).sum() < 0.005
            found[at] = rescaled and ("%" in title) != ("%" in titles[at - 1])
    return found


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
    found = np.zeros(len(table.values), dtype=bool)
    if not table.grid.turned or table.labels is None or len(found) > _WIDEST_REPORT:
        return found
    titles, values = np.array(_titles(table)), table.values
    measures = np.array([vocabulary.MEASURE.make_up(title) for title in titles.tolist()])
    wholes = np.abs(np.nansum(values, axis=1) - 100) < 1
    climbing = evidence.rising_rows(values) | evidence.rising_rows(values[:, ::-1])
    climbing &= (np.abs(np.fmax.reduce(values, axis=1) - 100) < 1) & ~wholes
    shapes = np.array([vocabulary.SHAPE.within(title) for title in titles.tolist()]) & ~wholes
    shapes |= np.array([_is_by_the_way(title) for title in titles.tolist()]) & ~measures & measures.any()
    trusted = np.flatnonzero(measures & (climbing if (measures & climbing).any() else wholes))
    if not len(trusted):
        return shapes
    others = titles != titles[trusted[0]]
    unknown = others & ~measures & ~shapes & ~wholes & ~climbing
    if unknown.sum() > (measures | shapes).sum():  # so many may be samples, if they are shaped like one
        unknown &= [not evidence.tails_off(row[None, np.isfinite(row)]) for row in values]
    return (others & measures) | shapes | unknown
