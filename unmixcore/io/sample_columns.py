"""Which of the columns beside the classes name the samples and give their depth and age."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing, to_number, to_numbers
from unmixcore.io.options import Question
from unmixcore.io.pointing.excerpt import Places
from unmixcore.io.pointing.spans import PAIR, line_in

_LEVEL = re.compile(r"(-?\d+(?:[.,]\d+)?)\s*(?:(?:-|–|to)\s*(\d+(?:[.,]\d+)?))?\s*(mm|cm|m|ft)?")
_LENGTH_ALONE = re.compile(r"cm|(core )?position (mm|cm|m)")  # the latter is a core scanner's
_UNNAMED = re.compile(r"(Column [A-Z]+|Row \d+|Unnamed: \d+)")
_POSITION = re.compile(r"(.+?)\s*(?:[°º]\s*([\d.,]+)\s*['′]?\s*)?(°|°?\s*[NSEW])")
_DOUBTED = re.compile(r"(?:ca?\.?|~|≈)\s*(.+)|(.+?)\s*[?*]+")


@dataclass(frozen=True, eq=False)
class Axis:
    """Depth or age. `source` is its column, or the columns of its top and bottom joined by PAIR."""

    values: Floats
    label: str
    source: str

    @property
    def restarts(self) -> int:
        """How many steps go against the run of the values."""
        steps = np.diff(self.values[np.isfinite(self.values)])
        return int(min((steps > 0).sum(), (steps < 0).sum()))


def column_named(metadata: pd.DataFrame, name: object, role: str) -> str:
    for column in sorted(metadata.columns, key=lambda column: column != name):
        if str(column).casefold() == str(name).strip().casefold():
            return str(column)
    offered = vocabulary.listing(metadata.columns, 20) or "none"
    raise InputError(f"There is no column {name!r} to take the {role} from. There are: {offered}.")


def columns_asked(metadata: pd.DataFrame, asked: object, role: str) -> list[str]:
    """From a header, from two that are joined by PAIR, or from a list of them."""
    if isinstance(asked, str):
        is_one = asked.strip().casefold() in (str(name).casefold() for name in metadata.columns)
        asked = [asked] if is_one else asked.split(PAIR)
    if not isinstance(asked, Sequence) or not asked:
        raise InputError(f"Name the column that holds the {role}, not {asked!r}.")
    return [column_named(metadata, name, role) for name in asked]


def at_places(asked: Any, metadata: pd.DataFrame, places: Places | None) -> Any:
    """An option such as "column C", or "C and D", as the headers of those columns. A header comes first."""
    headers = {str(name).casefold() for name in metadata.columns}
    if not isinstance(asked, str) or places is None or asked.strip().casefold() in headers:
        return asked
    named = {(places.turned, line): name for name, line in places.beside.items()}
    return PAIR.join(
        part if part.casefold() in headers else named.get(line_in(part) or (False, -1), part)
        for part in asked.split(PAIR)
    )


def naming_columns(metadata: pd.DataFrame, decimal: str) -> list[str]:
    """The column of names; or two without a header, if only both together tell the samples apart."""
    if (best := id_column(metadata, decimal)) is None:
        return []
    unnamed = [name for name in metadata.columns[:3] if _UNNAMED.fullmatch(name)]
    if best in unnamed and not metadata[best].is_unique:
        for pair in ([name for name in unnamed if name in (best, other)] for other in unnamed):
            if not metadata.duplicated(pair).any():
                return pair
    return [best]


def id_column(metadata: pd.DataFrame, decimal: str) -> str | None:
    """The column that names samples best: by its header, and by holding text that differs."""
    best, best_points = None, 1.0
    for place, name in enumerate(metadata.columns):
        cells = metadata[name].iloc[:500].tolist()
        if sum(map(bool, cells)) < 0.7 * len(cells) or vocabulary.STATISTIC.within(name):
            continue
        variety = len(set(cells)) / len(cells)
        textual = np.mean([np.isnan(to_number(cell, decimal)) for cell in cells[:50]]) > 0.5
        dated = re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d?:\d\d", cells[0])
        measure = all(map(_is_measure, cells[:3])) or vocabulary.AMOUNT.make_up(name)
        measure |= all(map(vocabulary.DESCRIPTION.make_up, cells[:5]))
        if dated or measure or vocabulary.DEPTH.within(name) or vocabulary.AGE.within(name):
            continue
        headed = 2 * vocabulary.SAMPLE.within(name) + 1.5 * vocabulary.NAME.within(name)
        points = (
            headed - 3 * vocabulary.NOT_SAMPLE.within(name) - 0.5 * ("file" in name.lower()) + 2 * variety - 1
        )
        if len(cells) > 1:
            leading = place == 0 or _UNNAMED.fullmatch(name) or vocabulary.SIZE.within(name)
            measured = place > 0 and any("." in cell or "," in cell for cell in cells[:20])
            if measured and not textual and not headed and not vocabulary.SIZE.within(name):
                continue
            points += (0.7 if textual else -0.3) + (0.5 if leading else 0)
            if (
                not textual
                and not headed
                and vocabulary.describes_sample(name)
                and not (vocabulary.NUMBER.within(name) or vocabulary.STATION.make_up(name))
            ):
                continue  # a latitude or a weight differs for each sample too
        elif vocabulary.SIZE.within(name) and place == metadata.shape[1] - 1 and not headed:
            points += 0.1 * (
                cells[0][0].isalpha() and not vocabulary.AMOUNT.within(cells[0])
            )  # it heads the curve
        if points > best_points:
            best, best_points = name, points
    return best


def _is_measure(cell: str) -> bool:
    return vocabulary.AMOUNT.make_up(cell) or (vocabulary.unit_in(cell) is not None and len(cell.split()) < 2)


def axis_of(
    metadata: pd.DataFrame, role: str, asked: str | bool | None, decimal: str, notes: list[str]
) -> Axis | None:
    """The "depth" or the "age". Values that are not numbers are NaN."""
    if asked is False:
        return None
    if isinstance(asked, str):
        return _axis(metadata, columns_asked(metadata, asked, role), role, decimal)
    axes = [_axis(metadata, columns, role, decimal) for columns in _candidates(metadata, role)]
    axes = [axis for axis in axes if np.isfinite(axis.values).any()]
    for axis in sorted(axes, key=lambda axis: _is_within_sections(axis, axes)):
        gaps = np.flatnonzero(np.isnan(axis.values))
        if not len(gaps):
            return axis
        if len(gaps) <= len(axis.values) / 2 or vocabulary.DEPTH.within(axis.source):
            notes.append(_gap_question(metadata, axis, gaps, role, decimal))
    return None


def _gap_question(metadata: pd.DataFrame, axis: Axis, gaps: Ints, role: str, decimal: str) -> Question:
    names = id_column(metadata, decimal)
    column = axis.source if axis.source in metadata else axis.source.split(PAIR)[0]
    called = {at: metadata[names].iloc[at] if names else f"sample {at + 1}" for at in gaps[:5].tolist()}
    cells = (f"{name} ({metadata[column].iloc[at] or 'empty'})" for at, name in called.items())
    listed = vocabulary.listing([*cells, *[""] * (len(gaps) - 5)], 4)
    those = "that sample" if len(gaps) == 1 else f"those {len(gaps):,} samples"
    return Question(
        f"{axis.source!r} is not used as the {role}, as it holds no number for {listed}. Fill it in, or "
        f"leave {those} out.",
        {f"Use it, and leave {those} out": {role: axis.source, "faulty": "leave_out"}},
    )


def _is_within_sections(axis: Axis, axes: list[Axis]) -> bool:
    """Its header says so, or it starts again where another column runs on."""

    def said(one: Axis) -> bool:
        return vocabulary.WITHIN_SECTION.within(one.source)

    others = [
        other for other in axes if not said(other) and len(np.unique(other.values)) > len(axis.values) / 4
    ]
    return said(axis) or any(2 * other.restarts < axis.restarts for other in others)


def _candidates(metadata: pd.DataFrame, role: str) -> list[list[str]]:
    kind, other = (
        (vocabulary.DEPTH, vocabulary.NOT_CORE_DEPTH)
        if role == "depth"
        else (vocabulary.AGE, vocabulary.NOT_AGE)
    )
    names = [name for name in metadata.columns if kind.within(name) and not other.within(name)]
    if role == "age":  # a lone "Year" is as often that of the field work
        names = [name for name in names if vocabulary.plain(name) != "year" or metadata[name].is_unique]
    else:
        names += [name for name in metadata.columns if _LENGTH_ALONE.fullmatch(vocabulary.plain(name))]
        lengths = [name for name in metadata.columns if re.fullmatch(r"\w+ (cm|m)", vocabulary.plain(name))]
        names += [
            n for n in lengths if n not in names and (vocabulary.TOP.within(n) or vocabulary.BOTTOM.within(n))
        ]
    tops, bottoms = (
        [name for name in names if end.within(name)] for end in (vocabulary.TOP, vocabulary.BOTTOM)
    )
    single = sorted(
        (n for n in names if n not in tops + bottoms), key=lambda name: not vocabulary.MIDDLE.within(name)
    )
    found = [[name] for name in single] + [
        [top, bottom] for top in tops for bottom in bottoms if top != bottom and _scale(top) == _scale(bottom)
    ]
    found += [[name] for name in tops + bottoms]
    if role == "depth":  # samples named "12 cm"
        found += [[name] for name in metadata.columns[:2] if _are_levels(metadata[name].iloc[:9].tolist())]
    # One value for all samples, such as the depth of the lake, orders nothing.
    return sorted(found, key=lambda columns: metadata[columns[0]].nunique() == 1)


def _scale(header: str) -> set[str]:
    """Only a top and a bottom that are measured alike have a middle: not one in CSF-A and one in CSF-B."""
    scale = re.findall(r"\b(?:c?csf(?: [a-d]\b)?|mbsf|mcd|offset)", vocabulary.plain(header))
    return set(scale)


def _are_levels(cells: list[str]) -> bool:
    return 2 * sum(
        bool((match := _LEVEL.fullmatch(cell)) and match[3] in ("cm", "m")) for cell in cells
    ) > len(cells)


def _axis(metadata: pd.DataFrame, columns: list[str], role: str, decimal: str) -> Axis:
    values = np.mean([coordinates(metadata[name].tolist(), decimal) for name in columns], axis=0)
    label = columns[0]
    if (
        len(columns) > 1
        or _UNNAMED.fullmatch(label)
        or vocabulary.SIZE.within(label)
        or vocabulary.SAMPLE.make_up(label)
    ):
        unit = re.search(r"[(\[]([^)\]]+)[)\]]|[_ ](cm|mm|m)$", label)
        label = role.capitalize() + (f" ({unit[1] or unit[2]})" if unit and len(columns) > 1 else "")
    stated = [
        metadata[name].iloc[0]
        for name in metadata
        if vocabulary.plain(name) in (f"{role} unit", f"{role} units")
    ]
    stated += [match[3]] if (match := _LEVEL.fullmatch(metadata[columns[0]].iloc[0])) else []
    if (given := next(filter(None, stated), None)) and given not in vocabulary.plain(label).split():
        label = f"{label} ({given})"
    return Axis(values, label, PAIR.join(columns))


def coordinates(cells: list[str], decimal: str) -> Floats:
    """Depths, ages or positions. NaN where a cell holds none."""
    values = to_numbers(cells, decimal)
    odd = np.flatnonzero(~(values > -999))
    values[odd] = [_coordinate(cells[at], decimal) for at in odd.tolist()]
    return values


def _coordinate(cell: str, decimal: str) -> float:
    """A number, "12 cm", "ca. 12", the middle of "10-12", or a position such as 58.5°S or 58°30'S."""
    if doubted := _DOUBTED.fullmatch(cell):
        cell = doubted[1] or doubted[2]
    if match := _LEVEL.fullmatch(cell) if np.isnan(value := to_number(cell, decimal)) else None:
        return (to_number(match[1], decimal) + to_number(match[2] or match[1], decimal)) / 2
    if match := _POSITION.fullmatch(cell):
        degrees, minutes = to_number(match[1], decimal), to_number(match[2] or "0", decimal)
        return (degrees + np.copysign(minutes / 60, degrees)) * (-1 if match[3][-1] in "SW" else 1)
    return np.nan if value <= -999 and value in vocabulary.MISSING_CODES else value


def typed(metadata: pd.DataFrame, decimal: str) -> pd.DataFrame:
    """Columns of numbers as numbers. Codes such as 007 stay text."""
    columns = {}
    for name in metadata.columns:
        codes, cells = pd.factorize(metadata[name])
        numbers = np.array([to_number(cell, decimal) for cell in cells.tolist()])
        words = cells[np.isnan(numbers)].tolist()
        coded = any(re.match(r"0\d", cell) for cell in cells[:50])
        if coded or len(words) == len(cells) or not all(map(is_missing, words)):
            columns[name] = metadata[name].astype(str)
        else:
            whole = bool((np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all())
            columns[name] = pd.Series(
                numbers[codes].astype(np.int64 if whole else np.float64), metadata.index
            )
    return pd.DataFrame(columns, index=metadata.index)
