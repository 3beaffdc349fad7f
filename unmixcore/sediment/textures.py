"""Words for sediments: size grades, the verbal scales of the statistics, and textural classes.

Shares are in percent. A value that is NaN gets an empty name.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.sediment.size_curves import to_phi

CLAY_UM, SAND_UM, GRAVEL_UM = 3.9, 62.5, 2000.0
# Folk's own "trace" is 0.01 %, which the noise of a laser sizer exceeds.
TRACE_GRAVEL = 1.0
_MOST_GRAVEL_FOR_SHEPARD = 10.0


@dataclass(frozen=True)
class Scale:
    """One more word than limits. A value on a limit takes the word above it."""

    limits: Sequence[float]
    words: Sequence[str]

    def __call__(self, values: Floats) -> np.ndarray:
        at = np.digitize(np.round(values, 9), self.limits)
        return np.array([*self.words, ""], dtype=object)[np.where(np.isnan(values), -1, at)]


_SORTED = ("very well", "well", "moderately well", "moderately", "poorly", "very poorly", "extremely poorly")
_SKEWED = ("very coarse skewed", "coarse skewed", "symmetrical", "fine skewed", "very fine skewed")
_PEAKED = ("very platykurtic", "platykurtic", "mesokurtic", "leptokurtic", "very leptokurtic")

SORTING = Scale((0.35, 0.5, 0.7, 1, 2, 4), [f"{word} sorted" for word in _SORTED])
GRAPHIC_SKEWNESS = Scale((-0.3, -0.1, 0.1, 0.3), _SKEWED)
GRAPHIC_KURTOSIS = Scale((0.67, 0.9, 1.11, 1.5, 3), (*_PEAKED, "extremely leptokurtic"))
MOMENT_SKEWNESS = Scale((-1.3, -0.43, 0.43, 1.3), _SKEWED)
MOMENT_KURTOSIS = Scale((1.7, 2.55, 3.7, 7.4), _PEAKED)


def size_grades(clay_um: float) -> Scale:
    """Wentworth's grades for sizes in φ, with silt ending at the chosen clay limit."""
    steps = ("very coarse", "coarse", "medium", "fine", "very fine")
    words = ["gravel", *(f"{step} sand" for step in steps), *(f"{step} silt" for step in steps[1:]), "clay"]
    clay = float(to_phi(clay_um))
    return Scale([*(min(limit, clay) for limit in range(-1, 8)), clay], words)


_GRAINS, _ADJECTIVES = ("sand", "silt", "clay"), ("sandy", "silty", "clayey")


def shepard(sand: Floats, silt: Floats, clay: Floats, gravel: Floats | float = 0.0) -> np.ndarray:
    """Shepard's (1954) ten classes. A little gravel counts as sand; with more, there is no class."""
    shares = np.round(np.column_stack([sand + gravel, silt, clay]), 9)
    first, second, _ = np.argsort(-shares, axis=1, kind="stable").T
    pairs = np.array([[f"{other} {main}" for other in _ADJECTIVES] for main in _GRAINS], dtype=object)
    names = np.where(shares.max(1) >= 75, np.array(_GRAINS, dtype=object)[first], pairs[first, second])
    names[shares.min(1) >= 20] = "sand-silt-clay"
    names[np.isnan(shares).any(1)] = ""
    names[shares[:, 0] >= 75] = "sand"  # however the mud divides
    names[np.broadcast_to(gravel, len(names)) >= _MOST_GRAVEL_FOR_SHEPARD] = ""
    return names


def _share_of(part: Floats, other: Floats) -> Floats:
    return 100 * part / np.maximum(part + other, 1e-12)


def _by_row(row: Floats, limits: Sequence[float], across: Floats, scales: Sequence[Scale]) -> np.ndarray:
    names = np.array([scale(across) for scale in scales])
    chosen = names[np.digitize(np.round(row, 9), limits), np.arange(len(row))]
    return np.where(np.isnan(row), "", chosen)


# Folk's (1954) two triangles, from the base up: the limits of the rows, and the fields across each row.
FOLK_SAND_LIMITS = (10, 50, 90)
_THIRDS = (100 / 3, 200 / 3)
FOLK_BY_SILT = (
    Scale(_THIRDS, ("clay", "mud", "silt")),
    Scale(_THIRDS, ("sandy clay", "sandy mud", "sandy silt")),
    Scale(_THIRDS, ("clayey sand", "muddy sand", "silty sand")),
    Scale((), ("sand",)),
)
FOLK_GRAVEL_LIMITS = (TRACE_GRAVEL, 5, 30, 80)
_GRAVEL_FREE = ("mud", "sandy mud", "muddy sand", "sand")
FOLK_BY_SAND = (
    Scale((10, 50, 90), _GRAVEL_FREE),
    Scale((10, 50, 90), [f"slightly gravelly {name}" for name in _GRAVEL_FREE]),
    Scale((50, 90), ("gravelly mud", "gravelly muddy sand", "gravelly sand")),
    Scale((50, 90), ("muddy gravel", "muddy sandy gravel", "sandy gravel")),
    Scale((), ("gravel",)),
)


def folk_with_gravel(gravel: Floats, sand: Floats, mud: Floats) -> np.ndarray:
    return _by_row(gravel, FOLK_GRAVEL_LIMITS, _share_of(sand, mud), FOLK_BY_SAND)


def folk_without_gravel(sand: Floats, silt: Floats, clay: Floats) -> np.ndarray:
    return _by_row(sand, FOLK_SAND_LIMITS, _share_of(silt, clay), FOLK_BY_SILT)


def folk(gravel: Floats, sand: Floats, mud: Floats, clay: Floats) -> np.ndarray:
    """By gravel, sand and mud where there is gravel or the mud is undivided; else by sand, silt and clay."""
    fine = (np.round(gravel, 9) < TRACE_GRAVEL) & np.isfinite(clay)
    return np.where(
        fine, folk_without_gravel(sand + gravel, mud - clay, clay), folk_with_gravel(gravel, sand, mud)
    )
