"""Families of one-peaked curves on x = ln(size).

Each takes z = (x - mode) / width and its shape parameters, and gives a log density that is 0 at
the mode. Sharing the mode and width keeps the parameters nearly independent, which a fit needs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats


@dataclass(frozen=True)
class Family:
    """`shape` gives (start, lowest, highest) for each shape parameter. `report` names the usual ones."""

    label: str
    log_density: Callable[..., Floats]
    report: Callable[..., dict[str, Floats]]
    shape: tuple[tuple[float, float, float], ...] = ()


def _weibull(z: Floats) -> Floats:
    return z + 1 - np.exp(np.minimum(z, 50))


def _general_weibull(z: Floats, bend: Floats) -> Floats:
    """A Weibull curve in x, with a location and shape 1 / bend. As bend -> 0 it becomes `_weibull`."""
    log_u = np.log(np.maximum(1 + z * bend / np.sqrt(1 - bend), 1e-300))
    return (1 - bend) * (log_u / bend + 1 - np.exp(np.minimum(log_u / bend, 50)))


def _skewed_gaussian(z: Floats, skew: Floats, power: Floats) -> Floats:
    """exp(-|z|^power / 2), 1 + skew wide on its coarse side and 1 - skew on its fine side."""
    return -0.5 * np.abs(z / (1 + skew * np.sign(z))) ** power


def _general_logistic(z: Floats, fine: Floats, coarse: Floats) -> Floats:
    """exp(a y) / (1 + exp(y))^(a + b), with a = 1 / fine and b = 1 / coarse: the log-F distribution.

    Its tails are exponential in x. Its limits are the lognormal (both 0) and the Weibull (1 and 0).
    """
    y, share = z * np.sqrt(fine + coarse), coarse / (fine + coarse)
    return y / fine - np.log1p(share * np.expm1(np.minimum(y, 50))) / (share * fine)


def _report_general_weibull(mode: Floats, width: Floats, bend: Floats) -> dict[str, Floats]:
    reach = width * np.sqrt(1 - bend) / bend
    return {
        "location (ln µm)": mode - reach,
        "scale (ln units)": reach / (1 - bend) ** bend,
        "shape": 1 / bend,
    }


FAMILIES = {
    "lognormal": Family(
        "lognormal",
        lambda z: -0.5 * z * z,
        lambda mode, width: {"μ (ln µm)": mode, "σ (ln units)": width},
    ),
    "weibull": Family(
        "Weibull",
        _weibull,
        lambda mode, width: {"scale (µm)": np.exp(mode), "shape": 1 / width},
    ),
    "general_weibull": Family(
        "general Weibull", _general_weibull, _report_general_weibull, ((0.15, 1e-3, 0.7),)
    ),
    "skewed_gaussian": Family(
        "skewed generalised Gaussian",
        _skewed_gaussian,
        lambda mode, width, skew, power: {"width (ln units)": width, "skew": skew, "power": power},
        ((0.0, -0.9, 0.9), (2.0, 1.0, 6.0)),
    ),
    "general_logistic": Family(
        "generalised logistic",
        _general_logistic,
        lambda mode, width, fine, coarse: {"width (ln units)": width, "a": 1 / fine, "b": 1 / coarse},
        ((0.3, 1e-4, 20.0), (0.1, 1e-4, 20.0)),
    ),
}


class Binned:
    """A family's curves as shares of given classes. Parameters are (..., mode, ln width, shape...).

    `edges` are the ln limits of the classes, ascending. By default they lie halfway between the sizes.
    """

    def __init__(self, family: Family, log_sizes: Floats, edges: Floats | None = None) -> None:
        self.family = family
        order = np.argsort(log_sizes)
        x = log_sizes[order]
        if edges is None:
            halfway = (x[1:] + x[:-1]) / 2
            edges = np.concatenate([[1.5 * x[0] - 0.5 * x[1]], halfway, [1.5 * x[-1] - 0.5 * x[-2]]])
        lower, self.widths = np.empty(len(x)), np.empty(len(x))
        lower[order], self.widths[order] = edges[:-1], np.diff(edges)
        # Wide classes, such as sieves, are integrated at several points.
        points = int(min(np.ceil(self.widths.max() / 0.15), 12))
        self._x = lower + self.widths * (np.arange(points)[:, None] + 0.5) / points
        span = edges[-1] - edges[0]
        limits = [(edges[0] - 1, edges[-1] + 1), (np.log(self.widths.min() / 4), np.log(span))]
        self.low, self.high = np.array(limits + [shape[1:] for shape in family.shape]).T

    def __call__(self, parameters: Floats) -> Floats:
        mode, log_width, *shape = np.moveaxis(parameters, -1, 0)[..., None, None]
        log_density = self.family.log_density((self._x - mode) / np.exp(log_width), *shape)
        log_density -= log_density.max((-1, -2), keepdims=True)
        shares = np.exp(np.maximum(log_density, -200)).sum(-2) * self.widths
        return shares / shares.sum(-1, keepdims=True)
