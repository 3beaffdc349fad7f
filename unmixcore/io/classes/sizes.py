"""From the headers of size classes to centres and limits in micrometres."""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import MICROMETRES, PAN, Label, positions
from unmixcore.io.options import Doubt

UNIT_NAMES = {"um": "µm", "mm": "mm", "nm": "nm", "m": "m", "phi": "phi"}


@dataclass(frozen=True, eq=False)
class Classes:
    """Finest first. An open end takes all that lies beyond it, whatever limit it is drawn with."""

    sizes: Floats
    edges: Floats | None = None
    open_fine: bool = False
    open_coarse: bool = False


def unit_of(labels: list[Label], caption: str) -> tuple[str, str]:
    """The unit of the sizes ("none" for mere numbering), and a note on how it was known."""
    stated = [label.unit for label in labels if label.unit]
    if stated:
        return max(stated, key=stated.count), "The unit of the sizes is in their headers."
    sizes = np.unique(positions(labels))
    sizes = sizes[np.isfinite(sizes)]
    for unit in filter(None, map(vocabulary.unit_in, caption.split(" | "))):
        if evidence.could_be_phi(sizes) if unit == "phi" else sizes[0] >= 0:
            note = f"Sizes are in {UNIT_NAMES[unit]}, as the file says."
            boulders = unit == "mm" and sizes[-1] > 300
            return unit, Doubt(f"{note} That makes the coarsest {sizes[-1]:g} mm.") if boulders else note
    if evidence.is_numbering(sizes) and not (
        vocabulary.SIZE.within(caption) and evidence.could_be_phi(sizes)
    ):
        return "none", Doubt(
            "The classes are only numbered, so they have no sizes. Set the unit if they are sizes."
        )
    span = f"No unit is given for the sizes ({sizes[0]:.4g} to {sizes[-1]:.4g})"
    if sizes[0] < -1e-3 or (evidence.could_be_phi(sizes) and not evidence.leans_geometric(sizes)):
        note = f"{span}; their range and spacing are those of phi."
        return "phi", note if sizes[0] < 0 else Doubt(note)
    if sizes[-1] < 0.02:
        return "m", Doubt(f"{span}; they were taken for metres.")
    finest = sizes[sizes > 1e-9][0]
    sieves = len(sizes) <= 25 and sizes[-1] <= 130 and ((sizes > 0.06) & (sizes < 0.08)).any()
    if (
        sizes[-1] <= 10
        or sieves
        or (sizes[-1] <= 70 and finest < 0.005)
        or (sizes[-1] <= 32 and _are_sieves(sizes) and finest < 0.3)
    ):
        return "mm", Doubt(f"{span}; they were taken for mm.")
    note = f"{span}; they were taken for µm."
    return "um", note if sizes[-1] > 130 else Doubt(note)


def _are_sieves(sizes: Floats) -> bool:
    """Whether the sizes, in mm, are whole or half steps of phi."""
    halves = 2 * np.log2(sizes[sizes > 1e-9])
    return bool((np.abs(halves - np.round(halves)) < 0.08).all())


def in_micrometres(labels: list[Label], unit: str, overruled: bool) -> list[Label]:
    """In phi, the side on which an end class is open is taken from its place in the series."""
    converted = []
    middle = np.nanmedian([label.low for label in labels])
    for label in labels:
        own = unit if overruled else label.unit or unit
        if label.kind == "pan" or (own != "phi" and label.high == 0):
            converted.append(PAN)
            continue
        kind = label.kind
        if own == "phi":
            low, high = (1000 * float(np.exp2(-phi)) for phi in (label.high, label.low))
            if kind in ("below", "above"):
                all_open = sum(other.kind == kind for other in labels) > 2
                kind = "below" if (kind == "above" if all_open else label.low > middle) else "above"
        else:
            low, high = label.low * MICROMETRES[own], label.high * MICROMETRES[own]
            if kind == "range" and low == 0:
                low, kind = high, "below"
        if not 1e-6 < low <= high < 1e9:
            raise InputError(
                f"{label.low:g} {UNIT_NAMES[own]} is no possible grain size. Check the unit of the sizes."
            )
        converted.append(Label(low, high, kind, "um", label.prefix))
    return converted


def meaning_of(labels: list[Label], caption: str) -> str:
    """Whether single sizes (in µm, finest first) are the centres of their classes or a limit."""
    kinds = [label.kind for label in labels]
    fine, coarse = labels[0], labels[-1]
    sizes = np.array([label.low for label in labels if label.kind != "pan"])
    steps = np.diff(np.log(sizes))
    if kinds.count("below") > 1 or (coarse.kind == "above" and kinds[-2] == "size" and steps[-1] < 1e-3):
        return "upper"
    if kinds.count("above") > 1 or fine.kind == "pan" or (fine.kind == "below" and steps[0] < 1e-3):
        return "lower"
    if vocabulary.LOWER.within(caption) != vocabulary.UPPER.within(caption):
        return "lower" if vocabulary.LOWER.within(caption) else "upper"
    if fine.kind == "below" and steps[0] > 0.75 * steps[min(1, len(steps) - 1)]:
        return "upper"
    if coarse.kind == "above" and steps[-1] > 0.75 * steps[max(-2, -len(steps))]:
        return "lower"
    if vocabulary.SIEVE.within(f"{caption} {coarse.prefix}"):
        return "lower"
    # A stack of sieves over a token size, such as 0.001 mm, that stands for the pan.
    sieves = sizes[sizes > 62]
    stack = 4 <= len(sieves) < len(sizes) <= 30 and _are_sieves(sieves / 1000)
    return "lower" if stack and steps[0] > 2.5 * np.median(steps) else "centres"


def may_be_sieves(labels: list[Label], caption: str) -> bool:
    """Whether these are sieve sizes with nothing to say which limit, if any, each of them is."""
    sizes = np.array([label.low for label in labels])
    said = any(kind.within(caption) for kind in (vocabulary.SIEVE, vocabulary.LOWER, vocabulary.UPPER))
    standard = all(np.isclose(sizes, size, rtol=0.01).any() for size in (62.75, 125))
    return standard and not said and len(sizes) <= 40 and all(label.kind == "size" for label in labels)


def classes_of(labels: list[Label], sizes_are: str) -> Classes:
    """`labels` are in µm, finest first. An open class is drawn as wide as its neighbour."""
    low, high = np.log([label[:2] for label in labels]).T
    kinds = np.array([label.kind for label in labels])
    if (kinds == "range").any():
        low[np.isin(kinds, ("below", "pan"))], high[kinds == "above"] = np.nan, np.nan
        high[0] = low[1] if kinds[0] == "pan" else high[0]
    elif sizes_are == "lower":
        low[0] = np.nan if kinds[0] in ("below", "pan") else low[0]
        high = np.append(low[1:], np.nan)
    elif sizes_are == "upper":
        high[-1] = np.nan if kinds[-1] == "above" else high[-1]
        high[0] = 2 * high[1] - high[min(2, len(high) - 1)] if kinds[0] == "pan" else high[0]
        low = np.insert(high[:-1], 0, np.nan)
    else:
        return _centred(np.array([label.low for label in labels]), kinds)
    open_fine, open_coarse = bool(np.isnan(low[0])), bool(np.isnan(high[-1]))
    widths = (high - low)[np.isfinite(high - low)]
    widths = widths if len(widths) else np.log([2.0])
    low[0] = high[0] - widths[0] if open_fine else low[0]
    high[-1] = low[-1] + widths[-1] if open_coarse else high[-1]
    joined = np.allclose(low[1:], high[:-1], atol=0.03) and (high > low).all()
    edges = _tidy(np.append(low, high[-1])) if joined else None
    return Classes(_tidy((low + high) / 2), edges, open_fine, open_coarse)


def _centred(centres: Floats, kinds: np.ndarray) -> Classes:
    sizes = centres[kinds == "size"]
    ratios = sizes[1:] / sizes[:-1] if len(sizes) > 1 else np.array([2.0])
    open_fine, open_coarse = kinds[0] in ("below", "pan"), bool(kinds[-1] == "above")
    if open_fine:
        centres[0] = np.fmin(centres[0] / np.sqrt(ratios[0]), centres[1] / ratios[0])
    if open_coarse:
        centres[-1] = max(centres[-1] * np.sqrt(ratios[-1]), centres[-2] * ratios[-1])
    return Classes(centres, None, open_fine, open_coarse)


def _tidy(logs: Floats) -> Floats:
    """Back from logarithms, so that 63 is 63 and not 62.99999999999999."""
    return np.array([float(f"{size:.13g}") for size in np.exp(logs)])
