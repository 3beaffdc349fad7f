"""Small data sets whose groups, zones and peaks are known."""

import numpy as np
import pandas as pd
from scipy.stats import norm

import unmixcore as uc

EDGES = np.geomspace(0.2, 2000, 81)


def lognormal(modes_um, widths, edges=EDGES):
    """Exact shares of the classes, from SciPy's normal distribution."""
    below = norm.cdf(np.log(edges), np.log(modes_um)[..., None], np.asarray(widths)[..., None])
    return np.diff(below) / (below[..., -1:] - below[..., :1])


def dataset(values, edges=EDGES, **more):
    sizes, names = np.sqrt(edges[1:] * edges[:-1]), pd.Index([f"S{i}" for i in range(len(values))])
    table = pd.DataFrame(values / values.sum(1, keepdims=True), names, sizes)
    metadata = pd.DataFrame(more.pop("metadata", {}), names)
    return uc.Dataset(table, sizes, edges_um=edges, metadata=metadata, **more)


def in_groups(labels, seed=0):
    """Curves of up to five kinds, from fine (0) to coarse, each with scatter of its own."""
    rng = np.random.default_rng(seed)
    kinds = np.array([[8, 1, 1], [4, 5, 1], [1, 8, 1], [1, 4, 5], [1, 1, 8]])
    shares = np.array([rng.dirichlet(30 * kinds[label]) for label in labels])
    curves = shares @ lognormal([3, 25, 200], [0.7, 0.5, 0.4])
    return curves * np.exp(0.03 * rng.normal(size=curves.shape))


def with_own_peaks(modes_um, widths, samples=30, seed=0, edges=EDGES):
    """Samples whose peaks shift and widen, with their true shares and modes. Some lack the first peak."""
    rng, shape = np.random.default_rng(seed), (samples, len(modes_um))
    modes = modes_um * np.exp(0.15 * rng.normal(size=shape))
    shares = rng.dirichlet(np.full(shape[1], 2), samples)
    shares[: samples // 5, 0] = 0
    shares /= shares.sum(1, keepdims=True)
    peaks = lognormal(modes, widths * np.exp(0.1 * rng.normal(size=shape)), edges)
    curves = np.einsum("sk,skc->sc", shares, peaks)
    return dataset(curves * np.exp(0.02 * rng.normal(size=curves.shape)), edges), shares, modes
