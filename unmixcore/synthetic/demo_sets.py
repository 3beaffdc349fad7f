"""The recipes of the demos that are one core or one set of soils."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax

from unmixcore.base.aliases import Floats
from unmixcore.synthetic.mixing import Mixture, mix, peak, random_abundances, smooth_noise


def _blend(parts: Sequence[tuple[float, float, float, str]]) -> Floats:
    return np.sum([share * peak(mode, width, shape) for share, mode, width, shape in parts], axis=0)


def lake_core(seed: int = 0) -> Mixture:
    """A 4 m core of lake clay, dust, flood silt and dune sand, in beds, with thin flood layers."""
    rng = np.random.default_rng([seed, 3])
    sources = np.array(
        [peak(2.5, 0.8), peak(16, 0.65, "skewed"), peak(60, 0.5, "skewed"), peak(260, 0.38)],
    )
    depth = np.arange(1.0, 400, 2)
    leading = np.array([3, 1, 0, 2, 0, 1, 3, 2])  # the source that leads in each bed, from the top
    tops = (np.arange(1, len(leading)) + rng.uniform(-0.3, 0.3, len(leading) - 1)) * 400 / len(leading)
    beds = gaussian_filter1d(2.2 * np.eye(4)[leading[np.searchsorted(tops, depth)]], 1.5, axis=0)
    drift = gaussian_filter1d(rng.standard_normal(beds.shape), 2.5, axis=0)
    logits = beds + 0.85 * drift / drift.std() + rng.normal(0, 0.15, beds.shape)
    logits[rng.permutation(len(depth))[:6], 2] += 2.5
    return mix(
        sources,
        softmax(logits, axis=1),
        white_noise=2e-5,
        laser_noise=0.025,
        depth=depth,
        name="Synthetic lake core",
        seed=seed,
    )


def natural_end_members() -> Floats:
    """Lake mud, dust, flood sand and dune sand, with the tails, shoulders and second peaks of sediments."""
    return np.array(
        [
            _blend([(0.78, 4.2, 0.8, "skewed"), (0.12, 0.7, 0.45, "lognormal"), (0.1, 11, 0.6, "lognormal")]),
            _blend([(0.8, 27, 0.52, "skewed"), (0.16, 7, 0.9, "lognormal"), (0.04, 0.8, 0.5, "lognormal")]),
            _blend([(0.8, 95, 0.46, "weibull"), (0.08, 170, 0.5, "lognormal"), (0.12, 18, 1, "lognormal")]),
            _blend([(0.82, 290, 0.36, "lognormal"), (0.12, 560, 0.38, "lognormal"), (0.06, 35, 1, "skewed")]),
        ]
    )


def natural_core(seed: int = 0) -> Mixture:
    """A 4 m core of `natural_end_members` that drift and vary, in beds, with five flood layers.

    The mode of the dust coarsens by about a third from the top to the base.
    """
    rng = np.random.default_rng([seed, 5])
    depth = np.arange(1.0, 400, 2)
    leading = np.array([1, 0, 3, 1, 0, 2, 3, 1])  # the end member that leads in each bed, from the top
    tops = (np.arange(1, len(leading)) + rng.uniform(-0.3, 0.3, len(leading) - 1)) * 400 / len(leading)
    beds = gaussian_filter1d(2.0 * np.eye(4)[leading[np.searchsorted(tops, depth)]], 2, axis=0)
    logits = beds + [0.2, 0.5, -0.3, -0.4] + 0.75 * smooth_noise(rng, beds.shape, 3, axis=0)
    logits += rng.normal(0, 0.15, beds.shape)
    for base in 20 + 38 * np.arange(5) + rng.integers(-10, 10, 5):
        logits[base - 2 : base + 1, 2] += [1, 2.2, 3.8]  # a flood layer fines upwards
    trends = np.zeros(beds.shape)
    trends[:, 1] = np.linspace(-0.14, 0.14, len(depth))
    return mix(
        natural_end_members(),
        softmax(logits, axis=1),
        white_noise=2e-5,
        laser_noise=0.015,
        depth=depth,
        name="Synthetic natural core",
        seed=seed,
        drift=0.035,
        reshaping=0.02,
        trends=trends,
    )


def soil_set(seed: int = 0) -> Mixture:
    """45 soils mixed from overbank mud, loess, dune sand and alluvial sand, most with a second peak."""
    sources = np.array(
        [
            _blend([(0.85, 7, 0.85, "skewed"), (0.15, 0.9, 0.45, "lognormal")]),
            _blend([(0.85, 40, 0.5, "skewed"), (0.15, 4, 0.8, "lognormal")]),
            _blend([(1.0, 170, 0.33, "lognormal")]),
            _blend([(0.9, 480, 0.42, "lognormal"), (0.1, 25, 1.0, "lognormal")]),
        ]
    )
    abundances = random_abundances(45, 4, concentration=0.6, seed=seed)
    return mix(sources, abundances, white_noise=2e-5, laser_noise=0.02, name="Synthetic soils", seed=seed)


def well_mixed_set(seed: int = 0) -> Mixture:
    """Three sources of which every sample holds at least a sixth: the tightest simplex misses them."""
    sources = np.array([peak(4, 0.8), peak(35, 0.6), peak(220, 0.45)])
    abundances = random_abundances(150, 3, floor=0.5, seed=seed)
    return mix(sources, abundances, white_noise=2e-5, laser_noise=0.02, name="Well mixed", seed=seed)
