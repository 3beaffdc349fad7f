"""From the headers of size classes to centres and limits in micrometres."""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.layout.labels import MICROMETRES, PAN, Label, same_size

UNIT_NAMES = {"um": "µm", "mm": "mm", "nm": "nm", "m": "m", "phi": "phi"}
_ENDLESS_UM = 1e6  # a Camsizer closes its last class at a million, in whichever unit


@dataclass(frozen=True, eq=False)
class Classes:
    """Finest first. An open end takes all that lies beyond it, whatever limit it is drawn with."""

    sizes: Floats
    edges: Floats | None = None
    open_fine: bool = False
    open_coarse: bool = False


def are_sieves(sizes: Floats) -> bool:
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
            elif kind == "range" and high >= max(_ENDLESS_UM, 10 * low):
                high, kind = low, "above"
        if not 1e-6 < low <= high < 1e9:
            raise InputError(
                f"{label.low:g} {UNIT_NAMES[own]} is no possible grain size. Check the unit of the sizes "
                '(unit="um").'
            )
        converted.append(Label(low, high, kind, "um", label.prefix))
    return _with_ends_on_their_sieves(converted)


def _with_ends_on_their_sieves(labels: list[Label]) -> list[Label]:
    """ "<63" beside the sieve 62.5 is the same limit, rounded."""
    listed = sorted(label for label in labels if label.kind == "size")
    ends = {"below": listed[0], "above": listed[-1]} if listed else {}
    return [
        ends[label.kind]._replace(kind=label.kind)
        if label.kind in ends and same_size(label, ends[label.kind])
        else label
        for label in labels
    ]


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
    stack = 4 <= len(sieves) < len(sizes) <= 30 and are_sieves(sieves / 1000)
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
