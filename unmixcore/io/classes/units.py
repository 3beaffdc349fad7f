"""The unit of the sizes: what the file says, or else what the checks here choose (see `io.verdicts`)."""

from typing import NamedTuple

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.io import vocabulary
from unmixcore.io.classes.sizes import UNIT_NAMES, are_sieves
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import ASTM, MICROMETRES, WENTWORTH, Label, positions
from unmixcore.io.options import Doubt, Question
from unmixcore.io.verdicts import Verdict, if_so, judge, unless

# In µm: the reach of lasers and of sieves, and the range in which the coarsest class of a sediment lies.
_FINEST_MEASURED, _FINEST_SIEVE, _LEAST_TOP, _GREATEST_TOP = 0.008, 5, 10, 300_000
_MOST_SIEVES = 30
_MOST_PIPETTED, _FINEST_PIPETTED = 15, 0.2  # so few classes come from sieves and settling, not from a laser


class InUnit(NamedTuple):
    """A candidate reading: the listed sizes in µm, if they are in `unit`."""

    unit: str
    sizes: Floats
    caption: str


def finest_can_be_measured(reading: InUnit) -> Verdict:
    finest = _FINEST_SIEVE if vocabulary.SIEVE.within(reading.caption) else _FINEST_MEASURED
    few = len(reading.sizes) <= _MOST_PIPETTED and reading.sizes[0] < _FINEST_PIPETTED
    # Or they could be no sieves in mm either, whose openings are round numbers.
    few &= (
        reading.sizes[-1] <= _GREATEST_TOP / 1000 and float(f"{reading.sizes[-1]:.3g}") == reading.sizes[-1]
    )
    return unless(few or reading.sizes[0] < finest)


def coarsest_is_that_of_a_sediment(reading: InUnit) -> Verdict:
    return unless(not _LEAST_TOP < reading.sizes[-1] <= _GREATEST_TOP)


def ends_at_the_sand_sieve(reading: InUnit) -> Verdict:
    """A short series in mm that holds the sieve between sand and silt: 0.063, 0.075 or 0.08."""
    sizes = reading.sizes
    return if_so(reading.unit == "mm" and len(sizes) <= _MOST_SIEVES and ((sizes > 60) & (sizes < 81)).any())


def are_standard_sieves(reading: InUnit) -> Verdict:
    return if_so(reading.unit == "mm" and reading.sizes[0] < 300 and are_sieves(reading.sizes / 1000))


CHECKS = (finest_can_be_measured, coarsest_is_that_of_a_sediment, ends_at_the_sand_sieve, are_standard_sieves)


def unit_of(labels: list[Label], caption: str) -> tuple[str, str]:
    """The unit of the sizes ("none" for mere numbering), and a note on how it was known."""
    stated = [label.unit for label in labels if label.unit]
    if any(label.prefix == ASTM for label in labels):
        return "mm", "The sieves go by number or by inches, and were given their openings (ASTM E11)."
    if any(label.prefix == WENTWORTH for label in labels):
        return "um", Doubt(
            "The classes have only names, and were given their limits on Wentworth's scale. If they follow "
            "another, such as that of the USDA, type the sizes."
        ).on_record("Classes that had only names were given their limits on the scale of Wentworth (1922).")
    if stated:
        return max(stated, key=stated.count), "The unit of the sizes is in their headers."
    sizes = np.unique(positions(labels))
    sizes = sizes[np.isfinite(sizes)]
    for unit in filter(None, map(vocabulary.unit_in, caption.split(" | "))):
        if evidence.could_be_phi(sizes) if unit == "phi" else sizes[0] >= 0:
            note = f"Sizes are in {UNIT_NAMES[unit]}, as the file says."
            if unit == "mm" and 1000 * sizes[-1] > _GREATEST_TOP and labels[-1].kind != "range":
                return unit, _which(f"{note} That makes the coarsest {sizes[-1]:g} mm.", "mm", "um")
            return unit, note
    if evidence.is_numbering(sizes) and not (
        vocabulary.SIZE.within(caption) and evidence.could_be_phi(sizes)
    ):
        return "none", Doubt(
            "The classes are only numbered. Type their sizes, or set the unit if these are sizes."
        )
    span = f"No unit is given for the sizes ({sizes[0]:.4g} to {sizes[-1]:.4g})"
    if sizes[0] < -1e-3 or (evidence.could_be_phi(sizes) and not evidence.leans_geometric(sizes)):
        note = f"{span}; their range and spacing are those of phi."
        return "phi", note if sizes[0] < 0 else _which(note, "phi", "um", "mm")
    if sizes[-1] < 0.02:
        return "m", _which(f"{span}; they were taken for metres.", "m", "mm")
    listed = sizes[sizes > 1e-9]
    um, mm = (judge(InUnit(unit, listed * MICROMETRES[unit], caption), CHECKS) for unit in ("um", "mm"))
    unit, other = ("mm", "um") if mm.support > um.support else ("um", "mm")
    note = f"{span}; they were taken for {UNIT_NAMES[unit]}."
    # A pebble count runs through 64 to a few hundred mm; in µm, the limit there is 63.
    pebbles = 64 in sizes and sizes[0] >= 0.5 and sizes[-1] <= 1024 and len(sizes) <= _MOST_SIEVES
    settled = mm.support - um.support > 1 if unit == "mm" else sizes[-1] > 130 and not (mm.passed or pebbles)
    return unit, note if settled else _which(note, unit, other)


def _which(note: str, *units: str) -> Question:
    return Question(f"{note} Check the unit.", {UNIT_NAMES[unit]: {"unit": unit} for unit in units})
