"""Seeded synthetic mixtures with known truth, for demos, lessons and tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr, softmax

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.result import default_names

SIZES_UM: Floats = np.geomspace(0.2, 2000, 100).round(4)
SHAPES = ("lognormal", "weibull", "skewed", "heavy_tailed", "two_peaked")


@dataclass(frozen=True, eq=False)
class Mixture:
    """Synthetic samples, with the end members and abundances that made them."""

    data: Dataset
    end_members: pd.DataFrame
    abundances: pd.DataFrame


def peak(mode_um: float, width: float, shape: str = "lognormal") -> Floats:
    """One curve on `SIZES_UM`. `width` is about its standard deviation in ln(size)."""
    z = np.log(SIZES_UM / mode_um) / width
    if shape == "lognormal":
        curve = np.exp(-z * z / 2)
    elif shape == "weibull":
        curve = np.exp(1.1 * z - np.exp(1.1 * z))
    elif shape == "skewed":  # skew-normal with a fine tail
        z = z / 1.4 - 0.5
        curve = np.exp(-z * z / 2) * ndtr(-3 * z)
    elif shape == "heavy_tailed":  # logistic
        curve = np.cosh(0.85 * z) ** -2
    else:
        raise InputError(f"A peak's shape is one of {', '.join(SHAPES[:-1])}, not {shape!r}.")
    return curve / curve.sum()


def random_sources(count: int, shape: str = "lognormal", overlap: float = 0.3, seed: int = 0) -> Floats:
    """Sources from clay to sand. `overlap` runs from 0 (apart) to 1 (peaks one width apart)."""
    rng = np.random.default_rng(seed)
    widths = np.linspace(0.8, 0.45, count) * rng.uniform(0.85, 1.15, count)
    gaps = (widths[1:] + widths[:-1]) / 2 * (4 - 3 * overlap) * rng.uniform(0.9, 1.1, count - 1)
    gaps *= min(1, 5 / max(gaps.sum(), 1e-9))
    modes = 35 * np.exp(np.append(0, np.cumsum(gaps)) - gaps.sum() / 2 + rng.uniform(-0.2, 0.2))
    if shape != "two_peaked":
        return np.array([peak(mode, width, shape) for mode, width in zip(modes, widths, strict=True)])
    sources = np.array([peak(mode, width) for mode, width in zip(modes, widths, strict=True)])
    for j in rng.permutation(count)[: count // 2 + 1]:
        offset = rng.uniform(2, 3.8) * (1 if modes[j] < 35 else -1)
        share = rng.uniform(0.1, 0.3)
        sources[j] = (1 - share) * sources[j] + share * peak(modes[j] * np.exp(offset), rng.uniform(0.4, 0.8))
    return sources


def random_abundances(
    samples: int, count: int, floor: float = 0.0, concentration: float = 1.0, seed: int = 0
) -> Floats:
    """Dirichlet abundances. `floor`, 0 to below 1, is the share of every sample that is an even blend."""
    drawn = np.random.default_rng([seed, 1]).dirichlet(np.full(count, concentration), samples)
    return floor / count + (1 - floor) * drawn


def mix(
    sources: Floats,
    abundances: Floats,
    *,
    white_noise: float = 2e-4,
    laser_noise: float = 0.0,
    stray_share: float = 0.0,
    depth: Floats | None = None,
    name: str = "Synthetic mixture",
    seed: int = 0,
) -> Mixture:
    """Measure the mixtures on `SIZES_UM`.

    `white_noise` is added to each cell. `laser_noise` is relative to the signal and smooth along
    the size axis. `stray_share` of the samples catch a stray coarse grain.
    """
    rng = np.random.default_rng([seed, 2])
    values = abundances @ sources
    smooth = gaussian_filter1d(rng.standard_normal(values.shape), 3.0, axis=1)
    values = values * (1 + laser_noise * smooth / smooth.std()) + rng.normal(0, white_noise, values.shape)
    for row in rng.permutation(len(values))[: round(stray_share * len(values))]:
        values[row] += rng.uniform(0.1, 0.3) * peak(rng.uniform(700, 1500), 0.15)
    values = np.maximum(values, 0)
    samples = pd.Index([f"S{number:03d}" for number in range(1, len(values) + 1)], name="sample")
    names = default_names(len(sources))
    data = Dataset(
        pd.DataFrame(values / values.sum(1, keepdims=True), index=samples, columns=SIZES_UM),
        SIZES_UM,
        depth,
        pd.DataFrame(index=samples),
        ["These data are synthetic."],
        name,
        "Depth (cm)",
    )
    return Mixture(
        data,
        pd.DataFrame(sources, index=names, columns=SIZES_UM),
        pd.DataFrame(abundances, index=samples, columns=names),
    )


def random_mixture(
    count: int,
    samples: int = 200,
    *,
    shape: str = "lognormal",
    overlap: float = 0.3,
    floor: float = 0.0,
    concentration: float = 1.0,
    white_noise: float = 2e-4,
    laser_noise: float = 0.0,
    stray_share: float = 0.0,
    seed: int = 0,
) -> Mixture:
    """`random_sources` and `random_abundances`, put through `mix`."""
    return mix(
        random_sources(count, shape, overlap, seed),
        random_abundances(samples, count, floor, concentration, seed),
        white_noise=white_noise,
        laser_noise=laser_noise,
        stray_share=stray_share,
        seed=seed,
    )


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
