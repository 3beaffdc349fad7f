"""From a table as it stands to clean amounts on known classes."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.io import limits, vocabulary
from unmixcore.io.classes import cumulative, faults, medians, sizes, units
from unmixcore.io.classes.blanks import with_blanks_as_none
from unmixcore.io.classes.lost_marks import with_marks_restored
from unmixcore.io.classes.meanings import Listed, Meaning, chosen_meaning
from unmixcore.io.classes.summary_rows import only_samples
from unmixcore.io.layout.labels import Label, positions
from unmixcore.io.layout.raw_table import Table, span_of
from unmixcore.io.options import Correction, Doubt, Guesses, Note, ReadOptions
from unmixcore.io.pointing.excerpt import Block
from unmixcore.numerics.size_classes import class_edges

_MUCH_IN_OPEN_CLASS = 0.1  # from here on, D10 lies in it


@dataclass(frozen=True, eq=False)
class Curves:
    """Rows of `values` sum to 1. `classes` is None where they are `names`. `rows` are those in the file.

    `found` counts the faulty samples too, and `block` says where they all are.
    """

    values: Floats
    classes: sizes.Classes | None
    names: list[str]
    metadata: pd.DataFrame
    rows: Ints
    notes: list[str]
    found: int
    block: Block


def curves_of(table: Table, options: ReadOptions, guesses: Guesses) -> Curves:
    """Fills in `guesses` as it goes, faults included. Faulty samples are not among the curves."""
    curves = _curves_of(table, options, guesses)
    if options.unit is not None or (proved := _unit_proved(curves, guesses.unit)) is None:
        return curves
    guesses.faults = []
    curves = _curves_of(table, replace(options, unit=proved[0]), guesses)
    note = Correction(f"The sizes are in {sizes.UNIT_NAMES[proved[0]]}, as the file's own {proved[1]} shows.")
    return replace(curves, notes=[note if "unit of the sizes" in one else one for one in curves.notes])


def _unit_proved(curves: Curves, unit: str | None) -> tuple[str, str] | None:
    """The other of µm and mm, and the percentile that shows it by being a thousand times off."""
    if unit not in ("um", "mm") or curves.classes is None or not len(curves.values):
        return None
    rows = medians.some_of(np.arange(len(curves.values)))
    edges = class_edges(curves.classes.sizes, curves.classes.edges) * (1000 if unit == "um" else 0.001)
    for one in medians.percentiles_in(curves.metadata, rows):
        own, widths = medians.log_sizes_at(one.share, curves.values[rows], edges)
        if one.unit_stated and np.mean(np.abs(one.logs[0] - own) < widths) >= 0.8:
            return "mm" if unit == "um" else "um", one.name
    return None


def _curves_of(table: Table, options: ReadOptions, guesses: Guesses) -> Curves:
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
    table = only_samples(table)
    notes += table.notes
    block = table.block()
    table = _in_order(table, options, guesses, notes)
    limits.check_table(len(table.values), len(table.headers))
    table = with_marks_restored(table, notes)
    amounts, labels, caption = table.values, table.labels, table.caption
    guesses.cumulative = guesses.density = "no"
    if labels is not None or options.cumulative not in (None, "no"):
        guesses.cumulative, note = cumulative.kind_of(amounts, caption, options.cumulative)
        if guesses.cumulative != "no":
            record = "Cumulative curves were turned into shares by class."
            note = (note if isinstance(note, Note) else Note(note)).on_record(record)
        notes.append(note)
    table = with_blanks_as_none(table, guesses.cumulative, notes)
    amounts, bad = _mended(table, guesses, options, notes)
    classes, widths = None, np.ones(1)
    if labels is not None:
        amounts, meaning = _classes(table, labels, amounts, bad, options, guesses, notes)
        classes, widths = meaning.classes, meaning.widths
    empty = ~bad & ~(amounts.sum(axis=1) > 0)
    if empty.all():
        raise InputError('Every value is zero. Point at the cells that hold the amounts (amounts="B2:M40").')
    guesses.faults += [
        f"{faults.sample_place(table, at)} holds only zeros" for at in np.flatnonzero(empty).tolist()
    ]
    kept = ~bad & ~empty
    if not kept.all():
        left_out = vocabulary.counted(int((~kept).sum()), "faulty sample")
        why = faults.summary(guesses.faults)
        record = f"Faulty samples were left out ({(~kept).sum():,} of {len(kept):,}): {why}."
        notes.append(Doubt(f"Left out {left_out}: {why}.").on_record(record))
    if kept.any() and guesses.density == "no":
        notes += faults.totals_note(table, amounts, kept)
    values = amounts[kept]
    values *= widths
    values /= values.sum(axis=1, keepdims=True)
    metadata = table.metadata[kept].reset_index(drop=True)
    return Curves(
        values, classes, table.headers, metadata, table.rows.max(axis=1)[kept], notes, len(kept), block
    )


def _in_order(table: Table, options: ReadOptions, guesses: Guesses, notes: list[str]) -> Table:
    """The table with its labels in µm and its classes finest first; or without labels."""
    guesses.unit = "none"
    if table.labels is None:
        return table
    unit, note = units.unit_of(table.labels, table.caption)
    guesses.unit = options.unit or unit
    note = note if options.unit is None else f"The unit of the sizes was set to {options.unit}."
    if guesses.unit not in ("um", "none"):
        listed = positions(table.labels)
        reach = f"{np.nanmin(listed):.4g} to {np.nanmax(listed):.4g}"
        record = f"The sizes were listed in {guesses.unit} ({reach}), and were converted to µm."
        note = (note if isinstance(note, Note) else Note(note)).on_record(record)
    notes.append(note)
    if guesses.unit == "none":
        return replace(table, labels=None)
    table = _without_empty_ends(table, table.labels, notes)
    labels = sizes.in_micrometres(table.labels or [], guesses.unit, options.unit not in (None, unit))
    if sum(label.kind != "pan" for label in labels) < 2:
        raise InputError("Fewer than two classes have a size. Point at the sizes (header=1), or type them.")
    places = np.nan_to_num(positions(labels), nan=0)
    order = np.argsort(places, kind="stable")
    if (twins := np.flatnonzero(np.diff(places[order]) == 0)).size:
        raise InputError(
            f"Two classes have the size {table.headers[order[twins[0]]]!r}. Give each its own size, "
            "with more decimals if need be; or type the sizes (sizes=[2, 4, 8])."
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
        raise InputError('Fewer than two size classes hold numbers. Point at the amounts (amounts="B2:M40").')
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
    negative, vast = faults.large_negatives(values), values > faults.VAST
    faulty = missing | negative | vast
    lines = faults.cell_faults(table, faulty, falling=kind != "no")
    guesses.faulty_cells = faults.places_in_sheet(table, faulty)
    if (small := (values < 0) & ~negative).any():
        number = vocabulary.counted(int(small.sum()), "small negative value")
        note = Note(f"Set {number} to zero (the lowest was {values[small].min():.3g}).")
        notes.append(note.on_record("Small negative values were set to zero."))
    if options.faulty == "zero" and lines:
        notes.append(
            Doubt(
                f"Counted {vocabulary.counted(int(faulty.sum()), 'cell')} as zero: {faults.summary(lines)}."
            ).on_record(f"Missing or faulty values were set to zero ({faulty.sum():,} of {faulty.size:,}).")
        )
        faulty, lines = np.zeros_like(faulty), []
    overlong = faults.overlong_rows(table)
    lines += [
        f"{faults.sample_place(table, at)} has a cell too many" for at in np.flatnonzero(overlong).tolist()
    ]
    guesses.faults += lines
    amounts = np.fmax(values, 0)
    amounts[vast] = 0
    return amounts, overlong | faulty.any(axis=1)


def _classes(
    table: Table, labels: list[Label], amounts: Floats, bad: Bools, options: ReadOptions, guesses: Guesses,
    notes: list[str],
) -> tuple[Floats, Meaning]:  # fmt: skip
    limit = {"passing": "upper", "retained": "lower"}.get(guesses.cumulative or "no")
    if limit is not None:
        amounts, labels = _between_limits(table, labels, amounts, limit == "upper", options, notes)
    rows = medians.some_of(np.flatnonzero(~bad & (amounts.sum(axis=1) > 0)))
    percentiles = medians.percentiles_in(table.metadata, rows, guesses.unit or "um")
    meaning = chosen_meaning(Listed(labels, amounts[rows], table.caption, percentiles), options, limit, notes)
    guesses.sizes_are, guesses.density, classes = meaning.sizes_are, meaning.density, meaning.classes
    if len(classes.sizes) < 2 or not (np.diff(classes.sizes) > 0).all():
        raise InputError(
            f"The size classes overlap or lack a limit: {vocabulary.listing(table.headers)}. Point at the "
            'classes to keep (classes="B:F,H:M").'
        )
    if classes.open_fine or classes.open_coarse:
        note = Note("An open-ended class was given the width of its neighbour.")
        ends = (("finest", classes.open_fine, 0), ("coarsest", classes.open_coarse, -1))
        if held := " and the ".join(end for end, is_open, at in ends if is_open and amounts[:, at].any()):
            note.on_record(f"The open end of the {held} class was set by the width of the next class.")
        notes.append(note)
    notes += _full_open_class(amounts[~bad] * meaning.widths, meaning)
    return amounts, meaning


def _full_open_class(amounts: Floats, meaning: Meaning) -> list[str]:
    """A finest class that towers over the next is open too, though the file may list it as a size."""
    shares, classes = np.nan_to_num(amounts[:, :2] / amounts.sum(axis=1, keepdims=True)), meaning.classes
    towers = len(classes.sizes) > 5 and shares[:, 0].sum() > 3 * shares[:, 1].sum()
    if not (classes.open_fine or towers) or (most := shares[:, 0].max(initial=0)) < _MUCH_IN_OPEN_CLASS:
        return []
    return [
        Doubt(
            f"The finest class, under {meaning.edges[1]:.3g} µm, holds up to {100 * most:.0f} % of a sample. "
            f"It is drawn at {classes.sizes[0]:.2g} µm, which was not measured: quote no mode or mean that "
            "rests on it. The Sediment page marks the statistics that do."
        )
    ]


def _between_limits(
    table: Table, labels: list[Label], amounts: Floats, passing: bool, options: ReadOptions, notes: list[str]
) -> tuple[Floats, list[Label]]:
    """The classes of cumulative curves: one more if they stop short, and one fewer if they start at zero."""
    if passing and labels[0].kind == "pan":
        amounts, labels = np.column_stack([amounts[:, :2].sum(axis=1), amounts[:, 2:]]), labels[1:]
    rest = cumulative.remainder(table.values, "passing" if passing else "retained")
    start, end = (0, labels[-1]) if passing else (-1, labels[0])
    if rest is not None and end.kind not in ("above" if passing else "below", "pan"):
        notes.append(Doubt("The curves stop short of the whole; the rest was put in an open end class."))
        amounts = np.insert(amounts, len(labels) if passing else 0, rest, axis=1)
        above, below = Label(end.high, end.high, "above"), Label(end.low, end.low, "below")
        labels = [*labels, above] if passing else [below, *labels]
    plain = len(labels) > 3 and all(label.kind == "size" for label in labels)
    if plain and options.sizes_are in (None, "upper" if passing else "lower") and not amounts[:, start].any():
        ranges = [Label(low.low, high.low, "range", "um") for low, high in pairwise(labels)]
        return np.delete(amounts, start, axis=1), ranges
    return amounts, labels
