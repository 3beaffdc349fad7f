"""What the pigment figures share: a steady colour for each taxon, and the titles of their axes."""

import numpy as np
import pandas as pd

from unmixcore.pigments.measurements import RELATIVE
from unmixcore.pigments.result import PigmentResult
from unmixcore.plots.style import NEUTRAL, colour

PLACE_TITLES = {"depth": "Depth (m)", "latitude": "Latitude (°)", "longitude": "Longitude (°)"}


def ink(result: PigmentResult, name: str, opacity: float = 1.0) -> str:
    """By the taxon's place in the whole ratio table, so that switching one off recolours no other."""
    taxa = list(dict.fromkeys([*result.ratio_table.values.index, *result.settings.edits]))
    first = next((members[0] for members in result.confounded if " + ".join(members) == name), name)
    return colour(taxa.index(first), opacity) if first in taxa else NEUTRAL


def amount_title(result: PigmentResult, shares: bool) -> str:
    if shares:
        return "Share of chlorophyll a (%)"
    unit = result.inputs.unit
    return (
        "Fraction of measured chlorophyll a"
        if unit == RELATIVE
        else f"Chlorophyll a ({unit or 'unit of the file'})"
    )


def amounts(result: PigmentResult, shares: bool) -> pd.DataFrame:
    return result.distinct(100 * result.shares if shares else result.biomass)


def legend_name(name: str, result: PigmentResult) -> str:
    members = next((own for own in result.confounded if " + ".join(own) == name), [])
    return f"{members[0]} + {len(members) - 1} others" if len(members) > 3 else name


def log_axis(title: str, values: np.ndarray) -> dict[str, object]:
    """Powers of ten over a wide range, 1, 2 and 5 over a narrower one, and linear within a decade or so."""
    positive = values[values > 0]
    decades = np.log10(positive.max() / positive.min()) if len(positive) else 0
    if decades > 3.5:
        return {"title": title, "type": "log", "exponentformat": "power", "dtick": int(1 + decades // 8)}
    ticks = [step * 10.0**power for power in range(-20, 13) for step in (1, 2, 5)]
    inside = [tick for tick in ticks if len(positive) and positive.min() <= tick <= positive.max()]
    if len(inside) < 3:
        return {"title": title}
    return {"title": title, "type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
