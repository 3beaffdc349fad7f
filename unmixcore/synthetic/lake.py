"""The demo of three dated cores across one lake, and the second tables that go with it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import softmax

from unmixcore.synthetic.demo_sets import natural_end_members
from unmixcore.synthetic.mixing import Mixture, mix, smooth_noise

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
    climate = smooth_noise(rng, (len(years), 2), 16, axis=0)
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
