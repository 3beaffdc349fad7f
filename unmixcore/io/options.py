"""What the reader can be told, and what it says that it guessed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Self

from unmixcore.errors import InputError

CHOICES: dict[str, tuple[str, ...]] = {
    "orientation": ("rows", "columns", "long"),
    "unit": ("um", "mm", "phi", "nm", "m", "none"),
    "sizes_are": ("centres", "lower", "upper"),
    "cumulative": ("no", "passing", "retained", "yes"),
    "faulty": ("refuse", "leave_out", "zero"),
}
KEYWORD_HINT = ' (faulty="leave_out")'  # for scripts; a page has a button instead
_ALSO = {"µm": "um", "μm": "um", "φ": "phi", "centers": "centres"}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`. None leaves the choice to the reader."""

    sheet: str | int | None = None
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

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        for name in given.keys() - set(known):
            raise InputError(f"There is no reading option {name!r}. The options: {', '.join(known)}.")
        given = {name: value for name, value in given.items() if value is not None}
        if isinstance(given.get("cumulative"), bool):
            given["cumulative"] = "yes" if given["cumulative"] else "no"
        for name in given.keys() & CHOICES.keys():
            given[name] = _ALSO.get(str(given[name]), given[name])
            if given[name] not in CHOICES[name]:
                raise InputError(f"{name} must be one of {', '.join(CHOICES[name])}, not {given[name]!r}.")
        if not isinstance(given.get("classes", ""), str | Iterable):
            raise InputError('Give the classes as a range such as "F:AK", or as a list of headers.')
        return cls(**given)


@dataclass
class Guesses:
    """How a file was read, as far as the reader came. Of several files, the first speaks for all.

    The fields down to `age` hold values that the options of the same names take.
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
    """The columns beside the classes: what `id`, `depth` and `age` can name."""
    doubts: list[str] = field(default_factory=list)
    """The notes that rest on weak evidence, and that the user should check."""
    faults: list[str] = field(default_factory=list)
    """Each faulty cell or sample, with its place."""
    corner: list[list[str]] = field(default_factory=list)
    """The first rows of the sheet, as text."""


class ReadError(InputError):
    """A refusal, with what had been guessed by then, so that the user can overrule it."""

    def __init__(self, message: str, guesses: Guesses | None = None) -> None:
        super().__init__(message)
        self.guesses = guesses or Guesses()


class Doubt(str):
    """A note that rests on weak evidence."""


class Question(Doubt):
    """A guess that the file leaves open. `answers` gives, for each choice in words, the options to set."""

    answers: dict[str, dict[str, Any]]

    def __new__(cls, text: str, answers: dict[str, dict[str, Any]] | None = None) -> Self:
        question = super().__new__(cls, text)
        question.answers = answers or {}
        return question
