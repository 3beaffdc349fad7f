"""F0 and G: the ratio table, relative to total chlorophyll a, for the taxa and pigments that can be used."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools
from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratios import RatioTable


def divinyl_column(table: pd.DataFrame) -> str | None:
    return next((name for name in table.columns if names.pigment_of(name) == names.DIVINYL_CHL_A), None)


def divinyl_only(table: RatioTable) -> list[str]:
    """The taxa whose chlorophyll a column is 0, and which have divinyl chlorophyll a."""
    values, divinyl = table.values, divinyl_column(table.values)
    return (
        []
        if divinyl is None
        else list(values.index[(values[table.chlorophyll] == 0) & (values[divinyl] != 0)])
    )


class Prior(NamedTuple):
    """Taxa by pigments, with chlorophyll a last and 1 throughout. The bounds are None if there are none."""

    ratios: pd.DataFrame
    sd: pd.DataFrame
    low: pd.DataFrame | None
    high: pd.DataFrame | None


def starting_ratios(
    table: RatioTable, taxa: list[str], markers: list[str], ratio_sd: float | RatioTable, notes: list[str]
) -> Prior:
    values, chlorophyll = table.values.loc[taxa], table.chlorophyll
    marked = (values[markers] != 0).any(axis=1)
    if not marked.any():
        raise InputError(
            "No taxon is left with a marker pigment that the samples also have. Match the pigments to their "
            "columns by hand, and check what is switched off."
        )
    if not marked.all():
        notes.append(
            f"Left out, for want of a marker pigment: {listed(values.index[~marked], 20)}. Any chlorophyll a "
            "of theirs is counted under the other taxa."
        )
    values = values[marked]
    carried = [pigment for pigment in markers if (values[pigment] != 0).any()]
    if len(carried) < len(markers):
        notes.append(
            f"Left out, since no taxon in the fit has them: {listed(p for p in markers if p not in carried)}."
        )

    total = _total_chlorophyll(values, chlorophyll, notes)
    prior = values[carried].assign(**{chlorophyll: total})
    if prior.isna().any().any():
        raise InputError(f"Starting ratios are still needed for {_cells(prior.isna())}. Give each, or 0 if "
                         "the taxon lacks the pigment, or switch the taxon or pigment off.")  # fmt: skip
    if (total == 0).any():
        raise InputError(
            f"{table.name} gives {listed(total.index[total == 0])} no chlorophyll a, and the other pigments "
            f"are ratios to it. Set {chlorophyll} to 1, or switch the taxon off."
        )
    if (total != 1).any():
        notes.append(f"The ratios of {listed(total.index[total != 1])} were divided by their chlorophyll a.")
    prior = prior.div(total, axis=0)

    adjustable = adjustable_ratios(prior)
    spread = (
        _own_sd(ratio_sd, adjustable).div(total, axis=0)
        if isinstance(ratio_sd, RatioTable)
        else ratio_sd * prior
    )
    low, high = (end.reindex_like(prior).div(total, axis=0).where(adjustable) for end in table.bounds())
    if high.isna().all().all():
        return Prior(prior, spread.where(adjustable, 0.0), None, None)
    if table.kind != "ratios" and not isinstance(ratio_sd, RatioTable) and ratio_sd > 0:
        spread = (prior * _log_spread(low, high)).fillna(spread)
    if (outside := (prior < low) | (prior > high)).any().any():
        notes.append(f"These starting ratios lie outside their bounds: {_cells(outside)}.")
    return Prior(prior, spread.where(adjustable, 0.0), low, high)


def _log_spread(low: pd.DataFrame, high: pd.DataFrame) -> pd.DataFrame:
    """The standard deviation of the logarithm of a ratio that is equally likely anywhere in its range."""
    with np.errstate(invalid="ignore"):
        part = np.clip(low.to_numpy() / high.to_numpy(), 1e-12, 1 - 1e-4)
    spread = np.sqrt(np.maximum(1 - part * (np.log(part) / (1 - part)) ** 2, 0))
    return pd.DataFrame(np.where(low == high, 0.0, spread), low.index, low.columns)


def scattering_ratios(prior: pd.DataFrame) -> Bools:
    """False only for a marker that is its taxon's chlorophyll a itself, and for chlorophyll a."""
    return (adjustable_ratios(prior) | (prior == 0)).to_numpy()


def adjustable_ratios(prior: pd.DataFrame) -> pd.DataFrame:
    """True for the ratios that a fit may move: not the zeros, and not chlorophyll a, the last column."""
    adjustable = prior > 0
    adjustable[prior.columns[-1]] = False
    if (divinyl := divinyl_column(prior)) is not None:
        adjustable[divinyl] &= prior[divinyl] != 1  # it is then the taxon's chlorophyll a itself
    return adjustable


def _total_chlorophyll(values: pd.DataFrame, chlorophyll: str, notes: list[str]) -> pd.Series:
    given, divinyl = values[chlorophyll], divinyl_column(values)
    if divinyl is None:
        return given
    apart = (values[divinyl] != 0) & ((given == 0) | (names.pigment_of(chlorophyll) == names.MONOVINYL_CHL_A))
    if apart.any():
        notes.append(
            f"The divinyl chlorophyll a of {listed(values.index[apart])} counts towards total chlorophyll a, "
            "which is what the biomass is measured in."
        )
    return given + values[divinyl].where(apart, 0.0)


def _own_sd(table: RatioTable, needed: pd.DataFrame) -> pd.DataFrame:
    """The user's standard deviations, in the shape of the prior."""
    by_name = table.values.rename(columns=names.identity, index=str.casefold)
    by_name = by_name.loc[~by_name.index.duplicated(), ~by_name.columns.duplicated()]
    found = by_name.reindex(index=needed.index.str.casefold(), columns=[names.identity(p) for p in needed])
    spread = pd.DataFrame(found.to_numpy(), needed.index, needed.columns)
    if (gaps := needed & np.isnan(spread)).any().any():
        raise InputError(
            f"{table.name} gives no standard deviation for {_cells(gaps)}. Give each, or 0 to hold it."
        )
    return spread


def _cells(chosen: pd.DataFrame) -> str:
    rows = [f"{taxon} ({', '.join(chosen.columns[row])})" for taxon, row in chosen.iterrows() if row.any()]
    return listed(rows, 20)
