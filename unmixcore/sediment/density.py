"""The height at which a curve is drawn. A wide class holds more, which must not look like a peak."""

from weakref import WeakKeyDictionary

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.numerics.size_classes import class_edges

# In class widths. Sizes rounded to three digits stray from an even series by half as much.
_ROUNDING = 0.02
# In widths of its wider neighbour.
_VERY_WIDE = 2.5
# Every curve of every figure asks, and the answer takes a pass over all samples.
_UNEVEN: WeakKeyDictionary[Dataset, bool] = WeakKeyDictionary()


def has_uneven_classes(data: Dataset) -> bool:
    """Whether the classes that hold sediment differ in width on a log scale, by more than rounding."""
    if data not in _UNEVEN:
        _UNEVEN[data] = _are_uneven(data)
    return _UNEVEN[data]


def _are_uneven(data: Dataset) -> bool:
    if data.sizes_um is None or len(data.sizes_um) < 2:
        return False
    edges = np.log(class_edges(data.sizes_um, data.edges_um))
    weights = np.convolve(data.matrix.mean(0), [0.5, 0.5])
    places = np.arange(len(edges)) - np.average(np.arange(len(edges)), weights=weights)
    width = np.sum(weights * places * edges) / np.sum(weights * places**2)
    off_even = edges - np.average(edges, weights=weights) - width * places
    return bool(np.sqrt(np.average(off_even**2, weights=weights)) > _ROUNDING * abs(width))


def height_factors(data: Dataset) -> Floats:
    """What turns each class's share (0 to 1) into its height on the axis that `height_title` names."""
    if data.sizes_um is None or not has_uneven_classes(data):
        return np.full(data.values.shape[1], 100.0)
    return 100 / np.abs(np.diff(np.log2(class_edges(data.sizes_um, data.edges_um))))


def outline(data: Dataset) -> tuple[Floats, Ints]:
    """The sizes at which a line through the classes has its points, and the class whose height each takes.

    A class has one point, at its centre. A very wide one, such as a sieve's pan, is drawn level across
    its width: a slope from its centre would enclose far more area than it holds.
    """
    if data.sizes_um is None:
        raise InputError("These classes are not grain sizes, so they have no outline.")
    classes = np.arange(len(data.sizes_um))
    if not has_uneven_classes(data):
        return data.sizes_um, classes
    edges = class_edges(data.sizes_um, data.edges_um)
    widths = np.diff(np.log(edges))
    beside = np.maximum(np.append(0, widths[:-1]), np.append(widths[1:], 0))
    wide = widths > _VERY_WIDE * beside
    inset = np.exp(beside / 2)
    sizes = np.concatenate([data.sizes_um[~wide], (edges[:-1] * inset)[wide], (edges[1:] / inset)[wide]])
    order = np.argsort(sizes)
    return sizes[order], np.concatenate([classes[~wide], classes[wide], classes[wide]])[order]


def height_title(data: Dataset) -> str:
    if data.sizes_um is None:
        return "Share (%)"
    return "Share per φ unit (%)" if has_uneven_classes(data) else "Share in class (%)"
