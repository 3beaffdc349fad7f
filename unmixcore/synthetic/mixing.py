"""End members made by formula, mixed, and measured with noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.numerics.size_classes import class_edges
from unmixcore.results.result import default_names
from unmixcore.sediment.size_curves import SizeCurves, to_phi, to_um

SIZES_UM: Floats = np.geomspace(0.2, 2000, 100).round(4)
SHAPES = ("lognormal", "weibull", "skewed", "heavy_tailed", "two_peaked")


@dataclass(frozen=True, eq=False)
class Mixture:
    """Synthetic samples, with the end members and abundances that made them.

    `modes_um` is each end member's true mode in each sample, and None where the end members are steady.
    """

    data: Dataset
    end_members: pd.DataFrame
    abundances: pd.DataFrame
    modes_um: pd.DataFrame | None = None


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


def _modes_um(curves: Floats) -> Floats:
    on_classes = SizeCurves(curves, to_phi(SIZES_UM), to_phi(class_edges(SIZES_UM)), open_ends=False)
    return to_um(on_classes.modes(1)[0][:, 0])


def smooth_noise(rng: np.random.Generator, shape: tuple[int, ...], width: float, axis: int) -> Floats:
    noise = gaussian_filter1d(rng.standard_normal(shape), width, axis=axis)
    return noise / noise.std()


def _moved(curve: Floats, shifts: Floats, widenings: Floats) -> Floats:
    """A copy of `curve` for each shift in ln(size), widened about its mode by the factor exp(widening)."""
    edges, mode = np.log(class_edges(SIZES_UM)), np.log(_modes_um(curve[None])[0])
    with np.errstate(all="ignore"):  # a share of 1e-300 overflows the harmonic mean of slopes, harmlessly
        finer = PchipInterpolator(edges, np.append(0, np.cumsum(curve)))
    origins = mode + (edges - mode - shifts[:, None]) / np.exp(widenings[:, None])
    copies = np.maximum(np.diff(finer(np.clip(origins, edges[0], edges[-1])), axis=1), 0)
    return copies / copies.sum(1, keepdims=True)


def _varied(
    end_members: Floats, abundances: Floats, drift: float, reshaping: float, trends: Floats, seed: int
) -> tuple[Floats, Floats]:
    """The mixtures of end members that differ from sample to sample, and their modes in each."""
    rng = np.random.default_rng([seed, 4])
    values, modes = np.zeros((len(abundances), len(SIZES_UM))), np.empty(abundances.shape)
    for j, curve in enumerate(end_members):
        shifts, widenings = rng.standard_normal((2, len(abundances))) * [[drift], [drift / 2]]
        copies = _moved(curve, shifts + trends[:, j], widenings)
        copies *= np.exp(reshaping * smooth_noise(rng, copies.shape, 8.0, axis=1))
        copies /= copies.sum(1, keepdims=True)
        values += abundances[:, [j]] * copies
        modes[:, j] = _modes_um(copies)
    return values, modes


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
    drift: float = 0.0,
    reshaping: float = 0.0,
    trends: Floats | None = None,
) -> Mixture:
    """Measure the mixtures on `SIZES_UM`.

    `white_noise` is added to each cell. `laser_noise` is relative to the signal and smooth along
    the size axis. `stray_share` of the samples catch a stray coarse grain.

    `drift` is the standard deviation of each end member's shift in ln(size) from sample to sample, so
    0.05 moves a peak by about 5 %; its width varies half as much. `trends` (samples x end members) adds
    chosen shifts, and `reshaping` is the relative size of a smooth random change of each curve.
    """
    if drift < 0:
        raise InputError(f"The drift is a standard deviation, so it cannot be {drift:g}.")
    rng = np.random.default_rng([seed, 2])
    values, modes = abundances @ sources, None
    if drift or reshaping or trends is not None:
        trends = np.zeros(abundances.shape) if trends is None else trends
        values, modes = _varied(sources, abundances, drift, reshaping, trends, seed)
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
        None if modes is None else pd.DataFrame(modes, index=samples, columns=names),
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
    drift: float = 0.0,
) -> Mixture:
    """`random_sources` and `random_abundances`, put through `mix`."""
    return mix(
        random_sources(count, shape, overlap, seed),
        random_abundances(samples, count, floor, concentration, seed),
        white_noise=white_noise,
        laser_noise=laser_noise,
        stray_share=stray_share,
        seed=seed,
        drift=drift,
    )
