"""Seeded synthetic mixtures with known truth, for demos, lessons and tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr, softmax

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.numerics.size_classes import class_edges
from unmixcore.result import default_names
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


def _smooth_noise(rng: np.random.Generator, shape: tuple[int, ...], width: float, axis: int) -> Floats:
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
        copies *= np.exp(reshaping * _smooth_noise(rng, copies.shape, 8.0, axis=1))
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
    logits = beds + [0.2, 0.5, -0.3, -0.4] + 0.75 * _smooth_noise(rng, beds.shape, 3, axis=0)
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


# Each core's latitude and longitude (invented), its depths in cm, its years for each cm, and how it favours
# mud, dust and sand. A piece of the slope core was lost.
_THREE_CORES = {
    "Inlet": (46.512, 9.804, np.arange(2.0, 300, 5), 15.0, (-0.7, 0.0, 0.8)),
    "Slope": (46.503, 9.826, np.r_[2.0:96:3, 131:213:3], 28.0, (0.0, 0.5, -0.2)),
    "Basin": (46.496, 9.851, np.arange(1.0, 160, 2), 45.0, (0.8, 0.2, -0.8)),
}
CARBON = "Organic carbon (%)"


def three_core_ages() -> pd.DataFrame:
    """Six dated depths in each of `three_cores`, from its top to below its last sample."""
    rng = np.random.default_rng(6)
    tables = []
    for core, (_, _, depth, years_per_cm, _) in _THREE_CORES.items():
        dated = np.linspace(0, np.ceil(depth[-1] / 10) * 10, 6)
        ages = np.append(0, np.cumsum(np.diff(dated) * years_per_cm * rng.uniform(0.7, 1.3, 5))).round(-1)
        tables.append(pd.DataFrame({"Core": core, "Depth (cm)": dated, "Age (cal yr BP)": ages}))
    return pd.concat(tables, ignore_index=True)


def three_cores(seed: int = 0) -> Mixture:
    """Three dated cores across one lake, of mud, dust and river sand that follow one made-up climate.

    Wet centuries bring sand to all three, which dilutes the organic carbon.
    """
    rng = np.random.default_rng([seed, 6])
    years = np.arange(0, 10_000, 10.0)
    climate = _smooth_noise(rng, (len(years), 2), 16, axis=0)
    dates, places, logits = three_core_ages(), [], []
    for core, (latitude, longitude, depth, _, favoured) in _THREE_CORES.items():
        dated = dates[dates["Core"] == core]
        age = np.interp(depth, dated["Depth (cm)"], dated["Age (cal yr BP)"]).round()
        wet, windy = (np.interp(age, years, record) for record in climate.T)
        swings = np.column_stack([-0.6 * wet, 1.1 * windy, 0.9 * wet])
        logits.append(favoured + swings + rng.normal(0, 0.2, swings.shape))
        place = {"Core": core, "Latitude": latitude, "Longitude": longitude, "depth": depth, "age": age}
        places.append(pd.DataFrame(place, index=[f"{core}-{level:03.0f}" for level in depth]))
    table, abundances = pd.concat(places).rename_axis("sample"), softmax(np.vstack(logits), axis=1)
    carbon = abundances @ [7.5, 2.5, 0.6] * np.exp(rng.normal(0, 0.1, len(table)))
    end_members = natural_end_members()[[0, 1, 3]]
    made = mix(end_members, abundances, white_noise=2e-5, laser_noise=0.015, seed=seed, drift=0.02)
    assert made.modes_um is not None
    data = replace(
        made.data,
        values=made.data.values.set_axis(table.index),
        name="Three synthetic cores",
        depth=table.pop("depth").to_numpy(),
        age=table.pop("age").to_numpy(),
        age_label="Age (cal yr BP)",
        metadata=table.assign(**{CARBON: carbon.round(2)}),
        core_column="Core",
    )
    by_sample = (truth.set_axis(table.index) for truth in (made.abundances, made.modes_um))
    return Mixture(data, made.end_members, *by_sample)


def three_core_magnetics(seed: int = 0) -> pd.DataFrame:
    """A table to join to `three_cores`: a scan of each at every 1 cm, with its depths in metres."""
    rng, truth = np.random.default_rng([seed, 7]), three_cores(seed)
    assert truth.data.depth is not None
    tables = []
    for core, (_, _, depth, _, _) in _THREE_CORES.items():
        scanned = np.arange(1.0, depth[-1] + 1)
        scanned = scanned[np.abs(scanned[:, None] - depth).min(1) <= 3]
        own = truth.abundances[truth.data.core == core].to_numpy() @ [8.0, 60.0, 25.0]
        values = np.interp(scanned, depth, own) + rng.normal(0, 1.5, len(scanned))
        tables.append(
            pd.DataFrame({"Core": core, "Depth (m)": scanned / 100, "Susceptibility": values.round(1)})
        )
    return pd.concat(tables, ignore_index=True)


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
