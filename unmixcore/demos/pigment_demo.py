"""The pigment demo. `python -m unmixcore.demos.pigment_demo` writes it to demo_data/."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from unmixcore.demos import FOLDER
from unmixcore.export.tables import csv_bytes
from unmixcore.io.pigments.builtin import builtin_ratios

FILE = FOLDER / "pigment_transect.csv"
LABEL = "Southern Ocean transect (synthetic)"

_DEPTHS = (5, 15, 25, 40, 60, 80, 110)
_DEEP = 50  # metres, below which cells are shade-adapted
_SHADE_FACTOR = 1.12
# Peak chlorophyll a (mg/m³); then the centre and width of the taxon's range in latitude, and in depth.
_NICHES = {
    "Prasinophytes": (0.16, -47, 5, 45, 30),
    "Chlorophytes": (0.10, -45, 4, 10, 35),
    "Cryptophytes": (0.14, -63, 2.5, 15, 25),
    "Diatoms A": (0.75, -66, 4, 20, 30),
    "Diatoms B": (0.45, -57, 5, 55, 30),
    "Dinoflagellates A": (0.09, -51, 7, 15, 30),
    "Haptophytes-H": (0.30, -62, 4, 40, 35),
    "Haptophytes-L": (0.26, -50, 5, 20, 35),
}


class Transect(NamedTuple):
    """The table that a laboratory would report, and the truth behind it. `ratios` are the shallow ones."""

    samples: pd.DataFrame
    biomass: pd.DataFrame
    ratios: pd.DataFrame


def transect(seed: int = 0) -> Transect:
    """22 stations from 45 to 66 °S at seven depths, with the paper's noise.

    The true ratios differ from the built-in ones by about 15 %. Below 50 m, chlorophyll b and c3 are 12 %
    higher, which the residual checks can find and depth bands can take up.
    """
    rng = np.random.default_rng(seed)
    station, depth = (grid.ravel() for grid in np.meshgrid(np.arange(1, 23), _DEPTHS, indexing="ij"))
    latitude = -44.0 - station
    index = pd.Index([f"St{s:02d}-{d}m" for s, d in zip(station, depth, strict=True)], name="sample")
    biomass = pd.DataFrame(index=index)
    for taxon, (peak, middle, reach, level, thickness) in _NICHES.items():
        across = 0.03 + np.exp(-(((latitude - middle) / reach) ** 2) / 2)
        down = 0.03 + np.exp(-(((depth - level) / thickness) ** 2) / 2)
        biomass[taxon] = peak * across * down * rng.lognormal(0, 0.3, len(index))

    ratios = builtin_ratios()
    ratios.iloc[:, :-1] *= rng.lognormal(0, 0.15, ratios.iloc[:, :-1].shape)
    pigments = biomass @ ratios
    pigments.loc[depth > _DEEP, ["Chl b", "Chl c3"]] *= _SHADE_FACTOR
    pigments = (pigments + (0.01 * pigments + 0.0003) * rng.standard_normal(pigments.shape)).clip(lower=0)
    about = {
        "Station": station,
        "Zone": np.select([latitude > -52, latitude > -60], ["Subantarctic", "Polar Front"], "Antarctic"),
        "Latitude": latitude,
        "Longitude": np.round(146 - 0.3 * station, 1),
        "Depth (m)": depth,
    }
    samples = pd.concat([pd.DataFrame(about, index), pigments.round(5).add_suffix(" (mg/m3)")], axis=1)
    return Transect(samples, biomass, ratios)


def demo_files() -> dict[str, bytes]:
    samples, biomass, ratios = transect()
    return {
        FILE.name: csv_bytes(samples),
        f"{FILE.stem}.biomass.csv": csv_bytes(biomass.round(7)),
        f"{FILE.stem}.ratios.csv": csv_bytes(ratios.round(7)),
    }


if __name__ == "__main__":
    for file_name, content in demo_files().items():
        (FOLDER / file_name).write_bytes(content)
