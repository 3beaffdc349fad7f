"""The built-in ratio tables, and which of them suits a set of pigments."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names, published
from unmixcore.io.pigments.ratio_table import RatioTable

CREDIT = published.WHITEN_CREDIT
TABLE_1 = "table1"
TITLES = {
    "warm": "Warm ocean",
    "open": "Open ocean",
    "southern": "Southern Ocean ranges",
    TABLE_1: "Southern Ocean, Whiten's Table 1",
}
_ORDER = [
    "Chl c3", "Chl c1", "Peri", "19'-But", "Fuco", "Neo", "Pras", "Violax", "19'-Hex", "Allox", "Zea",
    "Lutein", published.MGDG_18, published.MGDG_14, "Chl b",
]  # fmt: skip
# Wide on purpose: Prochlorococcus has little chlorophyll b near the surface, and in dim light more than a.
_DIVINYL_B = (0.0, 1.5)
DIVINYL_B_NOTE = (
    "As divinyl chlorophyll b was not measured apart, Prochlorococcus takes part of the chlorophyll b. That "
    f"ratio has no published range here: the samples set it, up to {_DIVINYL_B[1]:g}."
)


def builtin_ratios(name: str = TABLE_1) -> pd.DataFrame:
    """A built-in table of mass ratios to chlorophyll a.

    Parameters
    ----------
    name : {"table1", "southern", "open", "warm"}
        Table 1 of Whiten et al. (2011), or the middles of the ranges of phytoclass: for the Southern Ocean,
        for the open ocean, or for the warm ocean, which adds Prochlorococcus.

    Returns
    -------
    DataFrame
        Taxa by pigments.

    Examples
    --------
    >>> float(builtin_ratios().loc["Cryptophytes", "Allox"])
    0.22
    >>> list(builtin_ratios("warm").index[-2:])
    ['Synechococcus', 'Prochlorococcus']
    """
    return builtin_table(name).values.copy()


def builtin_table(name: str) -> RatioTable:
    if not isinstance(name, str) or name not in TITLES:
        raise InputError(f"The built-in tables are {names.listed(TITLES)}, not {name!r}.")
    return _table(name)


@cache
def _table(name: str) -> RatioTable:
    if name == TABLE_1:
        values = _frame(published.WHITEN).fillna(0.0).assign(**{names.CHL_A: 1.0})
        return RatioTable(values, [f"The ratios are {CREDIT}."], TITLES[name])
    ranges = published.SOUTHERN_RANGES if name == "southern" else published.RANGES
    taxa = [*published.SOUTHERN_RANGES, *["Prochlorococcus"] * (name == "warm")]
    # Chlorophyll c3 is left out, as by phytoclass: many diatoms lack it.
    rows = {taxon: {p: own for p, own in ranges[taxon].items() if p != "Chl c3"} for taxon in taxa}
    low, high = (
        _frame({taxon: {p: own[end] for p, own in row.items()} for taxon, row in rows.items()})
        for end in (0, 1)
    )
    values = ((low + high) / 2).fillna(0.0)
    if name == "warm":
        values[names.DIVINYL_CHL_A] = (values.index == "Prochlorococcus").astype(float)
    credit = published.SOUTHERN_CREDIT if name == "southern" else published.RANGES_CREDIT
    notes = [f"The ratios start in the middle of, and stay within, {credit}."]
    values[names.CHL_A] = 1.0
    return RatioTable(values, notes, TITLES[name], low, high, "bounds", published.REQUIRED)


def with_divinyl_b(warm: RatioTable) -> RatioTable:
    """For samples whose chlorophyll b includes that of Prochlorococcus, lest green algae be given it."""
    values, (low, high) = warm.values.copy(), warm.bounds()
    cell = "Prochlorococcus", "Chl b"
    values.loc[cell], low.loc[cell], high.loc[cell] = sum(_DIVINYL_B) / 2, *_DIVINYL_B
    return replace(warm, values=values, low=low, high=high, notes=[*warm.notes, DIVINYL_B_NOTE])


def _frame(rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows.values()), index=pd.Index(rows, name="taxon"))
    return table[[pigment for pigment in _ORDER if pigment in table]]


def suited_table(measured: Collection[str], detected: Collection[str]) -> tuple[str, str]:
    """The table for these pigments, by their `names.identity`, and the reason."""
    if names.DIVINYL_CHL_A in detected:
        return "warm", "the samples have divinyl chlorophyll a, which marks Prochlorococcus"
    if {"Zeaxanthin", names.ZEA_WITH_LUTEIN} & set(detected):
        return "open", "the samples have zeaxanthin, which marks Synechococcus"
    if "19'-But" in detected:
        return "open", "the samples have 19'-But, which marks pelagophytes"
    if {"Fucoxanthin", "19'-Hex"} & set(measured) and not {"Chl c1", "Chl c3"} & set(measured):
        return "open", "the samples lack chlorophylls c1 and c3, which Table 1 needs"
    return TABLE_1, "the samples have no zeaxanthin, 19'-But or divinyl chlorophyll a"


def published_taxon(taxon: str) -> str | None:
    """The row of the published ranges that a taxon's name stands for."""
    spelling = re.sub(r"s(?=[\dabhl]?$)", "", "".join(filter(str.isalnum, taxon.lower())).replace("type", ""))
    return next((row for row, words in published.SPELLINGS.items() if spelling in words.split()), None)
