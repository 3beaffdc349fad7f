"""Everything that can be chosen about a pigment fit."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples

METHODS = {
    "auto": "Automatic",
    "natural": "Ratios vary between samples",
    "whiten": "Fixed ratios (Whiten)",
    "chemtax": "CHEMTAX",
}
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
        def keep(name: str, low: float, high: float, whole: bool = False) -> None:
            object.__setattr__(self, name, check_number(name, getattr(self, name), low, high, whole))

        if not isinstance(self.ratio_sd, RatioTable):
            keep("ratio_sd", 0, 100)
        keep("relative_error", 0, 10)
        keep("detection_limit", 0, 1e9)
        keep("seed", 0, 2**32 - 1, whole=True)
        if isinstance(self.clusters, bool | np.bool_):
            object.__setattr__(self, "clusters", bool(self.clusters))
        elif self.clusters is not None and not np.array_equal(self.clusters, 0):
            keep("clusters", 1, MOST_CLUSTERS, whole=True)
        bands = [check_number("Each limit in depth_bands", depth, 0, 1e6) for depth in self.depth_bands]
        object.__setattr__(self, "depth_bands", bands)
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"method must be {' or '.join(METHODS)}, not {self.method!r}.")
        if self.solver is not None and self.method in ("natural", "chemtax"):
            raise InputError(f"A solver is for the method whiten. Name none for the method {self.method}.")
        if self.solver not in (None, *SOLVERS):
            raise InputError(f"solver must be {' or '.join(SOLVERS)}, not {self.solver!r}.")

    @property
    def chosen_method(self) -> str:
        return self.method if self.solver is None else "whiten"

    def arguments(self) -> dict[str, Any]:
        """`unmix_pigments(samples, ratios, **arguments)` repeats the fit."""
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def check_number(name: str, value: Any, low: float, high: float, whole: bool = False) -> Any:
    """The value, as a number of Python's own, so that it can be saved and written into a script."""
    number: Any = value.item() if isinstance(value, np.generic) else value
    is_number = isinstance(number, int if whole else int | float) and not isinstance(number, bool)
    if not is_number or not low <= number <= high:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low:g} to {high:.10g}, not {value!r}.")
    return number


def check_seed(seed: Any) -> int:
    return int(check_number("seed", seed, 0, 2**32 - 1, whole=True))
