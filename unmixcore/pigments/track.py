"""Where the samples lie along a cruise or in time, and values interpolated between them for a section."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.io.pigments.samples import PigmentSamples

_EARTH_RADIUS = 6371.0  # km
_STATION_DECIMALS = 2  # of a degree, about a kilometre: a ship drifts that far during a cast
_MOST_COLUMNS, _LEVELS = 80, 40


def positions(samples: PigmentSamples) -> pd.DataFrame | None:
    """Each sample's station as latitude and longitude. Across the date line, longitudes run on past 180."""
    latitude, longitude = samples.place("latitude"), samples.place("longitude")
    if latitude is None or longitude is None:
        return None
    if np.ptp((longitude % 360).dropna()) < np.ptp(longitude.dropna()) - 1e-6:
        longitude = longitude % 360
    table = pd.DataFrame({"latitude": latitude, "longitude": longitude}).round(_STATION_DECIMALS).dropna()
    return table if len(table) else None


def axes(samples: PigmentSamples) -> dict[str, pd.Series]:
    """Each of "distance" (km), "latitude", "longitude" and "time" that differs between the samples."""
    stations = positions(samples)
    found = {
        "distance": None if stations is None else _distance(stations, samples.times),
        "latitude": samples.place("latitude"),
        "longitude": samples.place("longitude") if stations is None else stations["longitude"],
        "time": samples.times,
    }
    varied = {kind: own for kind, own in found.items() if own is not None and own.nunique() > 1}
    return {kind: own.reindex(samples.values.index) for kind, own in varied.items()}


def _distance(stations: pd.DataFrame, times: pd.Series | None) -> pd.Series:
    """Along great circles from station to station, in the order of the dates, or else of the file."""
    visited = (
        stations if times is None else stations.loc[times[stations.index].sort_values(kind="stable").index]
    )
    track = visited.drop_duplicates()
    north, east = np.radians(track.to_numpy()).T
    half = (
        np.sin(np.diff(north) / 2) ** 2
        + np.cos(north[1:]) * np.cos(north[:-1]) * np.sin(np.diff(east) / 2) ** 2
    )
    sailed = np.append(0, np.cumsum(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1)))))
    return stations.join(pd.Series(sailed, pd.MultiIndex.from_frame(track), name="km"), on=list(track))["km"]


class Gridded(NamedTuple):
    """`values` is depths by columns, and NaN above and below a column's samples."""

    columns: Floats
    depths: Floats
    values: Floats


def gridded(along: pd.Series, depth: pd.Series, values: pd.Series) -> Gridded:
    """Linear in depth at each station. Where stations are many, neighbouring ones form one column."""
    table = pd.DataFrame({"along": along, "depth": depth, "value": values}).dropna()
    if table["along"].nunique() > _MOST_COLUMNS:
        table["along"] = table.groupby(pd.cut(table["along"], _MOST_COLUMNS, labels=False))[
            "along"
        ].transform("mean")
    depths = np.linspace(depth.min(), depth.max(), _LEVELS)
    reach, profiles = (depths[1] - depths[0]) / 2, {}
    for place, own in table.groupby("along"):
        profile = own.groupby("depth")["value"].mean()
        sampled = (depths >= profile.index[0] - reach) & (depths <= profile.index[-1] + reach)
        profiles[place] = np.where(sampled, np.interp(depths, profile.index, profile), np.nan)
    return Gridded(np.array(list(profiles)), depths, np.array(list(profiles.values())).T)
