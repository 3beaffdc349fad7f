"""What the reader can be told, and what it says that it guessed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Self

from unmixcore.base.errors import InputError
from unmixcore.io.pointing.excerpt import Excerpt, Places

CHOICES: dict[str, tuple[str, ...]] = {
    "orientation": ("rows", "columns", "long"),
    "unit": ("um", "mm", "phi", "nm", "m", "none"),
    "sizes_are": ("centres", "lower", "upper"),
    "cumulative": ("no", "passing", "retained", "yes"),
    "density": ("no", "log", "linear"),
    "faulty": ("refuse", "leave_out", "zero"),
}
SAMPLE_ROLES = ("id", "depth", "age", "core")
KEYWORD_HINT = ' (faulty="leave_out")'
_ALSO = {"µm": "um", "μm": "um", "φ": "phi", "centers": "centres"}
_IF_TRUE = {"cumulative": "yes", "density": "log"}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`. None leaves the choice to the reader."""

    sheet: str | int | list[str | int] | None = None
    orientation: str | None = None
    classes: str | list[str] | None = None
    unit: str | None = None
    sizes_are: str | None = None
    cumulative: str | None = None
    id: str | bool | None = None
    depth: str | bool | None = None
    age: str | bool | None = None
    faulty: str = "refuse"
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: str | int | bool | None = None
    amounts: str | None = None
    ignore: str | None = None
    sizes: str | list[float | str] | None = None
    density: str | None = None
    core: str | list[str] | bool | None = None
    depth_unit: str | None = None
    age_unit: str | None = None
    layout: Any = None

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        for name in given.keys() - set(known):
            raise InputError(f"There is no reading option {name!r}. The options: {', '.join(known)}.")
        given = {name: value for name, value in given.items() if value is not None}
        for name, if_true in _IF_TRUE.items():
            if isinstance(given.get(name), bool):
                given[name] = if_true if given[name] else "no"
        for name in given.keys() & CHOICES.keys():
            given[name] = _ALSO.get(str(given[name]), str(given[name]))
            if given[name] not in CHOICES[name]:
                raise InputError(f"{name} must be one of {', '.join(CHOICES[name])}, not {given[name]!r}.")
        if not isinstance(given.get("classes", ""), str | Iterable):
            raise InputError('Give the classes as a range such as "F:AK", or as a list of headers.')
        if not isinstance(given.get("sizes", ""), str | Iterable):
            raise InputError("Give the sizes as a list, with one for each class.")
        for name in given.keys() & {"amounts", "ignore", "depth_unit", "age_unit", "encoding"}:
            if not isinstance(given[name], str):
                raise InputError(f"Give {name} as text, not as {given[name]!r}.")
        for name in given.keys() & {"classes", "sizes", "sheet"}:
            several = isinstance(given[name], Iterable) and not isinstance(given[name], str)
            given[name] = list(given[name]) if several else given[name]
        if given.get("sheet") == []:
            raise InputError('Name at least one sheet, or give sheet="all".')
        for name in given.keys() & SAMPLE_ROLES:
            if type(given[name]) is int:
                given[name] = f"row {given[name]}"
        return cls(**given)


_KEYWORDS = re.compile(rf" \((?:{'|'.join(option.name for option in fields(ReadOptions))})=[^()]*\)")


def without_keywords(message: str) -> str:
    """A refusal names the keywords that would rescue the file, in brackets. A page has controls instead."""
    return _KEYWORDS.sub("", message)


class Note(str):
    """What the reader did. Where that changed the numbers, `record` says so for a methods section."""

    record = ""

    def on_record(self, record: str) -> Self:
        self.record = record
        return self


class Correction(Note):
    """A note that the file's own evidence overturned the plain reading."""


class Doubt(Note):
    """A note that rests on weak evidence."""


class Question(Doubt):
    """A guess that the file leaves open. `answers` gives, for each choice in words, the options to set."""

    answers: dict[str, dict[str, Any]]

    def __new__(cls, text: str, answers: dict[str, dict[str, Any]] | None = None) -> Self:
        question = super().__new__(cls, text)
        question.answers = answers or {}
        return question


def reworded(note: str, text: str) -> str:
    """The text as a note of the same kind."""
    return Question(text, note.answers) if isinstance(note, Question) else type(note)(text)


@dataclass
class Guesses:
    """How a file was read, as far as the reader came. Of several files, the first speaks for all.

    Attributes
    ----------
    sheet, orientation, classes, unit, sizes_are, cumulative, density, id, depth, age, core : str or None
        Values that the keywords of `read` with the same names take.
    sheets : list of str
        The sheets of a workbook.
    columns : list of str
        The columns beside the classes: what `id`, `depth`, `age` and `core` can name.
    doubts : list of str
        The notes that rest on weak evidence, and that the user should check.
    questions : list of Question
        The doubts that have a few possible answers, each with the keywords that give it.
    corrections : list of str
        The notes on what the file's own evidence overturned.
    faults : list of str
        Each faulty cell or sample, with its place.
    excerpt : Excerpt or None
        The sheet as text, without the middle of a large one.
    places : Places or None
        Where in the sheet the table was found.
    faulty_cells : list of tuple
        The row and column in the sheet, from 0, of the first faulty cells.
    """

    sheet: str | None = None
    orientation: str | None = None
    classes: str | None = None
    unit: str | None = None
    sizes_are: str | None = None
    cumulative: str | None = None
    id: str | None = None
    depth: str | None = None
    age: str | None = None
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    density: str | None = None
    core: str | None = None
    questions: list[Question] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    excerpt: Excerpt | None = None
    places: Places | None = None
    faulty_cells: list[tuple[int, int]] = field(default_factory=list)

    @property
    def corner(self) -> list[list[str]]:
        """The first rows of the sheet, as text."""
        return [] if self.excerpt is None else self.excerpt.corner


class ReadError(InputError):
    """A refusal, with what had been guessed by then, so that the user can overrule it."""

    def __init__(self, message: str, guesses: Guesses | None = None) -> None:
        super().__init__(message)
        self.guesses = guesses or Guesses()
