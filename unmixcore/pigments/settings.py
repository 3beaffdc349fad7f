"""Everything that can be chosen about a pigment fit."""

import numbers
from dataclasses import dataclass, field, fields
from typing import Any

from unmixcore.errors import InputError
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples

METHODS = {"auto": "Automatic", "natural": "Ratios vary between samples", "whiten": "Fixed ratios (Whiten)"}
SOLVERS = {"newton": "Newton with the biomass projected out", "multiplicative": "Multiplicative updates"}
MOST_CLUSTERS = 20


@dataclass(frozen=True, eq=False)
class Settings:
    """The keywords of `unmix_pigments`, which describes them, with any table already read."""

    ratio_sd: float | RatioTable = 0.2
    relative_error: float = 0.01
    detection_limit: float = 0.0003
    sample_sd: PigmentSamples | None = None
    matching: dict[str, str | None] = field(default_factory=dict)
    edits: dict[str, dict[str, float]] = field(default_factory=dict)
    without_taxa: list[str] = field(default_factory=list)
    without_pigments: list[str] = field(default_factory=list)
    group_by: str | None = None
    depth_bands: list[float] = field(default_factory=list)
    divided: bool | None = None
    add_divinyl: bool | None = None
    solver: str | None = None
    seed: int = 0
    method: str = "auto"
    bounds: RatioTable | None = None
    builtin: str | None = None
    clusters: int | bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.ratio_sd, RatioTable):
            check_number("ratio_sd", self.ratio_sd, 0, 100)
        check_number("relative_error", self.relative_error, 0, 10)
        check_number("detection_limit", self.detection_limit, 0, 1e9)
        check_number("seed", self.seed, 0, 2**32 - 1, whole=True)
        for depth in self.depth_bands:
            check_number("Each limit in depth_bands", depth, 0, 1e6)
        if self.clusters not in (None, False):
            check_number("clusters", self.clusters, 1, MOST_CLUSTERS, whole=True)
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"method must be {' or '.join(METHODS)}, not {self.method!r}.")
        if self.solver is not None and self.method == "natural":
            raise InputError("A solver is for the method whiten. Name none for the method natural.")
        if self.solver not in (None, *SOLVERS):
            raise InputError(f"solver must be {' or '.join(SOLVERS)}, not {self.solver!r}.")

    @property
    def chosen_method(self) -> str:
        return self.method if self.solver is None else "whiten"

    def arguments(self) -> dict[str, Any]:
        """`unmix_pigments(samples, ratios, **arguments)` repeats the fit."""
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def check_number(name: str, value: Any, low: float, high: float, whole: bool = False) -> None:
    number: Any = value
    if not isinstance(value, numbers.Integral if whole else numbers.Real) or not low <= number <= high:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low:g} to {high:.10g}, not {value!r}.")
