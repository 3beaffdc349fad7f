"""A sheet's cells coloured by their role, and the options that follow from a user's pick."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unmixcore.base.errors import InputError
from unmixcore.io.options import SAMPLE_ROLES, Guesses, ReadOptions
from unmixcore.io.pointing.marks import amounts_span, header_line
from unmixcore.io.pointing.spans import PAIR, Reach, Span, line_in, line_name, spans_in

ROLES = {
    "sizes": "Sizes", "amounts": "Amounts", "id": "Names", "depth": "Depth", "age": "Age", "core": "Core",
    "ignored": "Ignored",
}  # fmt: skip
FAULTY = "faulty"
PLACES = ("header", "amounts", "classes", "ignore", *SAMPLE_ROLES)


def roles_shown(guesses: Guesses, options: dict[str, Any]) -> list[list[str]]:
    """For each cell of `guesses.excerpt`, a key of ROLES, FAULTY, or "" if it is kept beside the samples.

    What the user has marked is shown even if the file is still refused.
    """
    assert guesses.excerpt is not None
    rows, columns = np.array(guesses.excerpt.rows), np.array(guesses.excerpt.columns)
    roles = np.full((len(rows), len(columns)), "", dtype=object)
    try:
        settings = ReadOptions.checked(options)
        ignored, marked = spans_in(settings.ignore, "ignored"), _marked(settings)
    except InputError:
        ignored, marked = [], []
    if guesses.places is None:
        for role, span in marked:
            roles[np.ix_(_within(rows, span.rows), _within(columns, span.columns))] = role
    elif guesses.places.turned:
        _paint(roles.T, columns, rows, guesses)
    else:
        _paint(roles, rows, columns, guesses)
    for row, column in guesses.faulty_cells:
        roles[np.ix_(rows == row, columns == column)] = FAULTY
    for span in ignored:
        roles[np.ix_(_within(rows, span.rows), _within(columns, span.columns))] = "ignored"
    return roles.tolist()


def _within(lines: NDArray[Any], reach: Reach | None) -> NDArray[Any]:
    first, last = reach or (0, None)
    return (lines >= first) & (lines <= (lines.max() if last is None else last))


def _marked(settings: ReadOptions) -> list[tuple[str, Span]]:
    marked = [("amounts", amounts_span(settings))] if settings.amounts else []
    lines = {role: line_in(getattr(settings, role)) for role in SAMPLE_ROLES} | {
        "sizes": header_line(settings)
    }
    return marked + [(role, _whole_line(*line)) for role, line in lines.items() if line]


def _whole_line(is_row: bool, line: int) -> Span:
    return Span(rows=(line, line)) if is_row else Span(columns=(line, line))


def _paint(roles: NDArray[Any], lines: NDArray[Any], across: NDArray[Any], guesses: Guesses) -> None:
    places = guesses.places
    assert places is not None
    beside = dict.fromkeys(places.beside.values(), "")
    for role in SAMPLE_ROLES:
        source = getattr(guesses, role) or ""
        names = [source] if source in places.beside else source.split(PAIR)
        beside |= {places.beside[name]: role for name in names if name in places.beside}
    roles[:] = "ignored"
    for block in places.blocks:
        samples, classes = np.isin(lines, block.samples), np.isin(across, block.classes)
        for place, role in beside.items():
            roles[np.ix_(samples | (lines == block.header), across == place)] = role
        roles[np.ix_(samples, classes)] = "amounts"
        if block.sizes is None:
            roles[np.ix_(lines == block.header, classes)] = "sizes"
        else:
            roles[np.ix_(samples, np.isin(across, block.sizes))] = "sizes"


def picked(options: dict[str, Any], guesses: Guesses, role: str, span: Span) -> dict[str, Any]:
    """The options of `read` after the user has said that the cells of `span` have this role."""
    options = ({"sheet": guesses.sheet} if len(guesses.sheets) > 1 else {}) | options
    way = options.get("orientation") or guesses.orientation
    if role == "ignored":
        return _ignoring(options, span, way)
    _stop_ignoring(options, span)
    if role == "amounts":
        return _with_amounts(options, span, way)
    is_row, lines = _lines_of(span, role, way)
    if role != "sizes":
        names = [line_name(is_row, line) for line in lines]
        options = {
            key: value for key, value in options.items() if key not in SAMPLE_ROLES or value != names[0]
        }
        transposes = way != "long" and is_row != (way == "columns")
        options = turned_to(options, "columns" if is_row else "rows") if transposes else options
        return options | {role: PAIR.join(names)}
    if way != "long":
        options = turned_to(options, "rows" if is_row else "columns")
        along = span.columns if is_row else span.rows
        if along and along[0] != along[1]:
            classes = Span(columns=along) if is_row else Span(rows=along)
            options = _with_amounts(options, classes, options["orientation"])
    options.pop("sizes", None)
    return options | {"header": str(_whole_line(is_row, lines[0]))}


def answered(options: dict[str, Any], answer: dict[str, Any]) -> dict[str, Any]:
    """The options after one of a Question's answers."""
    options = turned_to(options, answer["orientation"]) if "orientation" in answer else options
    ignored = ",".join(filter(None, (options.get("ignore"), answer.get("ignore"))))
    return options | answer | ({"ignore": ignored} if ignored else {})


def turned_to(options: dict[str, Any], orientation: str | None) -> dict[str, Any]:
    """With samples in rows or in columns, and without the places that fit only the other way."""
    header, classes = line_in(options.get("header")), options.get("classes")
    stale = {"orientation"}
    if header and orientation and header[0] != (orientation == "rows"):
        stale.add("header")
    if isinstance(classes, str) and any(map(str.isdigit, classes)) != (orientation == "columns"):
        stale.add("classes")
    for role in SAMPLE_ROLES if orientation else ():
        line = line_in(str(options.get(role)).split(PAIR)[0])
        changed = options.get("orientation") not in (None, orientation)
        if isinstance(options.get(role), str) and (
            line[0] != (orientation == "columns") if line else changed
        ):
            stale.add(role)
    kept = {name: value for name, value in options.items() if name not in stale}
    return kept | ({"orientation": orientation} if orientation else {})


def _lines_of(span: Span, role: str, way: str | None) -> tuple[bool, list[int]]:
    """Whether the pick is of rows, and which. A lone cell stands for the line that the role runs along."""
    height, width = (
        np.inf if reach is None else (reach[1] or 0) - reach[0] + 1 for reach in (span.rows, span.columns)
    )
    is_row = (way != "columns") == (role == "sizes") and way != "long" if height == width else height < width
    first, last = (span.rows if is_row else span.columns) or (0, None)
    most = 1 if role == "sizes" else 2  # the top and bottom of a slice, or a site and its hole
    if last is None or last - first >= most:
        raise InputError(f"Pick one row or one column for the {ROLES[role].lower()}.")
    return is_row, list(range(first, last + 1))


def _with_amounts(options: dict[str, Any], span: Span, way: str | None) -> dict[str, Any]:
    """Whole rows leave the columns as they were marked, and whole columns the rows."""
    before = Span.parsed(options["amounts"], "amounts") if options.get("amounts") else Span()
    if (span.rows if way == "columns" else span.columns) is not None:
        options.pop("classes", None)
    return options | {"amounts": str(Span(span.rows or before.rows, span.columns or before.columns))}


def _ignoring(options: dict[str, Any], span: Span, way: str | None) -> dict[str, Any]:
    if span.rows and span.columns:  # cells stand for the lines that they run along; a lone one for its sample
        height, width = ((reach[1] or 0) - reach[0] for reach in (span.rows, span.columns))
        is_row = way != "columns" if height == width else height < width
        span = Span(rows=span.rows) if is_row else Span(columns=span.columns)
    for name in ("header", *SAMPLE_ROLES):
        if (line := line_in(options.get(name))) and _overlap(_whole_line(*line), span):
            del options[name]
    spans = [*spans_in(options.get("ignore"), "ignored"), span]
    return options | {"ignore": ",".join(dict.fromkeys(map(str, spans)))}


def _stop_ignoring(options: dict[str, Any], span: Span) -> None:
    """Whole lines that are given a role are no longer ignored."""
    spans = [one for one in spans_in(options.pop("ignore", None), "ignored") if not _overlap(one, span)]
    if spans:
        options["ignore"] = ",".join(map(str, spans))


def _overlap(one: Span, other: Span) -> bool:
    """Whether both are whole rows, or both whole columns, and share a line."""
    if (bool(one.rows), bool(one.columns)) != (bool(other.rows), bool(other.columns)):
        return False
    (a, b), (c, d) = (span.rows or span.columns or (0, None) for span in (one, other))
    return (b is None or c <= b) and (d is None or a <= d)
