"""How a method and its options are described, so that controls and flags can follow."""

import importlib
import numbers
from dataclasses import dataclass
from typing import Any

from unmixcore.base.errors import InputError
from unmixcore.methods.base import Unmixer


@dataclass(frozen=True)
class Option:
    """One estimator parameter: a choice if it has `choices`, else a number from `low` to `high`.

    A default of None means that the method finds the value itself. `slider_high` ends the
    dashboard's slider early where the far end of the range is for scripts only.
    """

    name: str
    label: str
    help: str
    default: Any
    low: float = 0
    high: float = 1
    step: float = 1
    choices: tuple[str, ...] = ()
    slider_high: float | None = None

    @property
    def kind(self) -> type:
        return str if self.choices else type(self.step)

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                raise InputError(f"{self.name} must be one of {', '.join(self.choices)}, not {value!r}.")
            return
        whole = self.kind is int
        number: Any = value
        is_number = isinstance(value, numbers.Integral if whole else numbers.Real) and not isinstance(
            value, bool
        )
        if not (is_number and self.low <= number <= self.high):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{self.name} must be {kind} from {self.low:g} to {self.high:g}, not {value!r}.")


@dataclass(frozen=True)
class Method:
    """One row of the table. `path` is "module:Class", imported only when the method is used."""

    name: str
    label: str
    summary: str
    path: str
    options: tuple[Option, ...] = ()
    references: tuple[str, ...] = ()
    fast: bool = True
    needs_sizes: bool = False
    infers_count: bool = False
    needs_library: bool = False
    tightest: bool = False  # it takes one end of the range of equal fits, so `unmix` warns if that is wide

    @property
    def estimator(self) -> type[Unmixer]:
        module, _, name = self.path.partition(":")
        return getattr(importlib.import_module(f"unmixcore.methods.{module}"), name)

    @property
    def defaults(self) -> dict[str, Any]:
        return {option.name: option.default for option in self.options}
