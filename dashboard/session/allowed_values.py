"""What a control offers, so that a value which arrives as text can be checked against it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_NUMBER = re.compile(r"[0-9]{1,10}(\.[0-9]{1,20})?(e-[0-9]{1,2})?")


def spell(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(spell, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class OneOf:
    options: Sequence[Any]
    default: Any

    def parse(self, text: str) -> Any:
        """The value that `text` spells. As for every offer, a ValueError says what would have done."""
        spelled = spell(float(text)) if _NUMBER.fullmatch(text) else text
        for option in self.options:
            if spell(option) == spelled:
                return option
        raise ValueError("it is not among the choices")


@dataclass(frozen=True)
class Between:
    """Whole numbers if `low` is one."""

    low: float
    high: float
    default: float | None

    def parse(self, text: str) -> float:
        whole = isinstance(self.low, int)
        if _NUMBER.fullmatch(text) and (text.isdigit() or not whole) and self.low <= float(text) <= self.high:
            return int(text) if whole else float(text)
        raise ValueError(
            f"it must be a {'whole ' * whole}number from {spell(self.low)} to {spell(self.high)}"
        )


@dataclass(frozen=True)
class SomeOf:
    options: Sequence[str]
    most: int
    default: list[str]

    def parse(self, text: str) -> list[str]:
        chosen = text.split(",") if text else []
        if len(set(chosen)) != len(chosen) or len(chosen) > self.most or not set(chosen) <= set(self.options):
            raise ValueError(f"it must list up to {self.most} of the choices")
        return chosen


Allowed = OneOf | Between | SomeOf


def first_of(*options: Any) -> OneOf:
    """What a `widgets.switch` offers."""
    return OneOf(options, options[0])
