"""The limits of size classes, and amounts moved from one set of classes to another."""

import numpy as np

from unmixcore.base.aliases import Floats


def class_edges(sizes: Floats, edges: Floats | None = None) -> Floats:
    """The limits of the classes: `edges` where known, or else halfway between centres on a log scale."""
    if edges is not None:
        return edges
    logs = np.log(sizes)
    halves = np.diff(logs) / 2
    return np.exp(np.concatenate([[logs[0] - halves[0]], logs[:-1] + halves, [logs[-1] + halves[-1]]]))


def rebin_values(values: Floats, edges: Floats, new_edges: Floats) -> Floats:
    """Amounts between `new_edges`, from a monotone cubic through each cumulative curve in log size."""
    from scipy.interpolate import PchipInterpolator

    running = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    with np.errstate(all="ignore"):  # a share of 1e-300 overflows the harmonic mean of slopes, harmlessly
        curves = PchipInterpolator(np.log(edges), running, axis=1)
    amounts = np.diff(curves(np.log(np.clip(new_edges, edges[0], edges[-1]))), axis=1)
    return np.where(amounts > 1e-15 * running[:, -1:], amounts, 0)


def same_sizes(one: Floats, other: Floats) -> bool:
    """Equal but for rounding."""
    return len(one) == len(other) and bool(np.allclose(one, other, rtol=2e-3, atol=0))
