"""From a table as it stands to clean amounts on known classes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.errors import InputError
from unmixcore.io import limits, vocabulary
from unmixcore.io.classes import cumulative, faults, sizes
from unmixcore.io.classes.summary_rows import without_extras
from unmixcore.io.layout.labels import Label, positions
from unmixcore.io.layout.raw_table import Table, span_of
from unmixcore.io.options import Doubt, Guesses, ReadOptions

_MEANINGS = {
    None: "Each class stands at the geometric centre of its limits.",
    "centres": "The sizes were taken as the centres of their classes.",
    "lower": "The sizes were taken as lower limits, like sieves; each class stands at its geometric centre.",
    "upper": "The sizes were taken as upper limits; each class stands at its geometric centre.",
}


@dataclass(frozen=True, eq=False)
class Curves:
    """Rows of `values` sum to 1. `classes` is None where they are `names`. `rows` are those in the file."""

    values: Floats
    classes: sizes.Classes | None
    names: list[str]
    metadata: pd.DataFrame
    rows: Ints
    notes: list[str]


def curves_of(table: Table, options: ReadOptions, guesses: Guesses) -> Curves:
    """Fills in `guesses` as it goes, faults included. Faulty samples are not among the curves."""
    limits.check_table(len(table.values), len(table.headers) - 1)
    guesses.orientation, guesses.columns = table.orientation, list(table.metadata.columns)
    side = "rows" if table.grid.turned else "columns"
    notes: list[str] = []
    if table.orientation != "long":
        span = span_of(table.grid, table.columns.ravel().tolist())
        guesses.classes = span if span.count(",") < 30 else None
        notes.append(
            f"Samples are in {table.orientation}"
            + (f", and classes in {side} {span}." if guesses.classes else ".")
        )
    table = without_extras(table)
    notes += table.notes
    table = _in_order(table, options, guesses, notes)
    limits.check_table(len(table.values), len(table.headers))
    amounts, labels, caption = table.values, table.labels, table.caption
    guesses.cumulative = "no"
    if labels is not None or options.cumulative not in (None, "no"):
        guesses.cumulative, note = cumulative.kind_of(amounts, caption, options.cumulative)
        notes.append(note)
    amounts, bad = _mended(table, guesses, options, notes)
    classes = None
    if labels is not None:
        amounts, classes = _classes(table, labels, amounts, options, guesses, notes)
    empty = ~bad & ~(amounts.sum(axis=1) > 0)
    if empty.all():
        raise InputError("Every value is zero. Export the amounts in each class, or choose other columns.")
    guesses.faults += [
        f"{faults.sample_place(table, at)} holds only zeros" for at in np.flatnonzero(empty).tolist()
    ]
    kept = ~bad & ~empty
    if not kept.all():
        left_out = vocabulary.counted(int((~kept).sum()), "faulty sample")
        notes.append(Doubt(f"Left out {left_out}: {faults.summary(guesses.faults)}."))
    if kept.any():
        notes += faults.totals_note(table, amounts, kept)
    values = amounts[kept] / amounts[kept].sum(axis=1, keepdims=True)
    metadata = table.metadata[kept].reset_index(drop=True)
    return Curves(values, classes, table.headers, metadata, table.rows.max(axis=1)[kept], notes)


def _in_order(table: Table, options: ReadOptions, guesses: Guesses, notes: list[str]) -> Table:
    """The table with its labels in µm and its classes finest first; or without labels."""
    guesses.unit = "none"
    if table.labels is None:
        return table
    unit, note = sizes.unit_of(table.labels, table.caption)
    guesses.unit = options.unit or unit
    notes.append(note if options.unit is None else f"The unit of the sizes was set to {options.unit}.")
    if guesses.unit == "none":
        return replace(table, labels=None)
    table = _without_empty_ends(table, table.labels, notes)
    labels = sizes.in_micrometres(table.labels or [], guesses.unit, options.unit not in (None, unit))
    places = np.nan_to_num(positions(labels), nan=0)
    order = np.argsort(places, kind="stable")
    if (twins := np.flatnonzero(np.diff(places[order]) == 0)).size:
        raise InputError(
            f"Two classes have the size {table.headers[order[twins[0]]]!r}. Give each its own size, "
            "with more decimals if need be."
        )
    if (np.diff(order) != 1).any():
        shuffled = (np.diff(order) != -1).any() and table.orientation != "long" and places.min() > 0
        note = "The classes were put in order, finest first."
        notes.append(Doubt(f"The sizes are out of order in the file. {note}") if shuffled else note)
    return replace(table, labels=labels).with_classes(order)


def _without_empty_ends(table: Table, labels: list[Label], notes: list[str]) -> Table:
    """One size more than there are values means that the sizes are the limits of the classes."""
    held = np.flatnonzero(np.isfinite(table.values).any(axis=0))
    if len(held) < 2:
        raise InputError("Fewer than two size classes hold numbers. Check which columns hold the classes.")
    kept = np.arange(held[0], held[-1] + 1)
    if len(kept) == len(labels) - 1 and all(label.kind == "size" for label in labels):
        notes.append(
            "There is one size more than there are values, so the sizes are the limits of the classes."
        )
        scale = [sizes.MICROMETRES.get(label.unit or "", 1.0) for label in labels]
        pairs = (
            sorted((labels[i].low * scale[i] / scale[i + 1], labels[i + 1].low)) for i in range(len(kept))
        )
        ranges = [
            Label(low, high, "range", label.unit)
            for (low, high), label in zip(pairs, labels[1:], strict=True)
        ]
        return replace(table.with_classes(kept), labels=ranges)
    if len(kept) < len(labels):
        unused = vocabulary.listing(
            header for at, header in enumerate(table.headers) if not held[0] <= at <= held[-1]
        )
        notes.append(f"Left out classes that hold no numbers at all: {unused}.")
    return table.with_classes(kept)


def _mended(table: Table, guesses: Guesses, options: ReadOptions, notes: list[str]) -> tuple[Floats, Bools]:
    """Amounts by class with none negative, and which samples are faulty."""
    kind, values = guesses.cumulative or "no", table.values
    missing = np.isnan(values)
    if kind != "no":
        if options.faulty == "zero":  # nothing in a class leaves a cumulative curve where it was
            way = slice(None, None, 1 if kind == "passing" else -1)
            values = pd.DataFrame(values[:, way]).ffill(axis=1).fillna(0).to_numpy()[:, way]
        values = cumulative.differences(values, kind)
    negative = faults.large_negatives(values)
    faulty = missing | negative
    lines = faults.cell_faults(table, faulty, falling=kind != "no")
    if (small := (values < 0) & ~negative).any():
        notes.append(
            f"Set {vocabulary.counted(int(small.sum()), 'small negative value')} to zero (the lowest was "
            f"{values[small].min():.3g})."
        )
    if options.faulty == "zero" and lines:
        notes.append(
            Doubt(
                f"Counted {vocabulary.counted(int(faulty.sum()), 'cell')} as zero: {faults.summary(lines)}."
            )
        )
        faulty, lines = np.zeros_like(faulty), []
    overlong = faults.overlong_rows(table)
    lines += [
        f"{faults.sample_place(table, at)} has a cell too many" for at in np.flatnonzero(overlong).tolist()
    ]
    guesses.faults += lines
    return np.fmax(values, 0), overlong | faulty.any(axis=1)


def _classes(
    table: Table,
    labels: list[Label],
    amounts: Floats,
    options: ReadOptions,
    guesses: Guesses,
    notes: list[str],
) -> tuple[Floats, sizes.Classes]:
    kind, ranged = guesses.cumulative, any(label.kind == "range" for label in labels)
    meaning = sizes.meaning_of(labels, table.caption)
    if kind in ("passing", "retained"):
        if kind == "passing" and labels[0].kind == "pan":
            amounts, labels = np.column_stack([amounts[:, :2].sum(axis=1), amounts[:, 2:]]), labels[1:]
        rest = cumulative.remainder(table.values, kind)
        if meaning != "centres" or rest is not None:
            meaning = "upper" if kind == "passing" else "lower"
        end = labels[-1 if kind == "passing" else 0]
        if rest is not None and end.kind != ("above" if kind == "passing" else "below") and end.kind != "pan":
            notes.append(Doubt("The curves stop short of the whole; the rest was put in an open end class."))
            amounts = np.insert(amounts, len(labels) if kind == "passing" else 0, rest, axis=1)
            above, below = Label(end.high, end.high, "above"), Label(end.low, end.low, "below")
            labels = [*labels, above] if kind == "passing" else [below, *labels]
    guesses.sizes_are = None if ranged else options.sizes_are or meaning
    classes = sizes.classes_of(labels, guesses.sizes_are or "centres")
    if len(classes.sizes) < 2 or not (np.diff(classes.sizes) > 0).all():
        raise InputError(
            f"The size classes overlap or lack a limit: {vocabulary.listing(table.headers)}. Name the "
            "class columns."
        )
    note = _MEANINGS[guesses.sizes_are]
    unsure = options.sizes_are is None and sizes.may_be_sieves(labels, table.caption)
    notes.append(Doubt(f"{note} They look like sieves; check which limit they are.") if unsure else note)
    if classes.open_fine or classes.open_coarse:
        notes.append("An open-ended class was given the width of its neighbour.")
    return amounts, classes
