"""Means and intervals of a pigment fit, from a posterior's moments or from many draws."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from unmixcore.base.aliases import Floats

STATISTICS = ("mean", "sd", "low", "high")
# Pigments cannot tell so small a share from none, so an interval that comes this near zero includes it.
_AS_GOOD_AS_ABSENT = 1e-3
_BLOCK = 200  # samples whose draws are sorted at once


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spread:
    """Means and intervals of a pigment fit's values.

    Attributes
    ----------
    kind : str
        Names the method, and starts the names of its tables.
    meaning : str
        What the spread does and does not take in.
    options : dict
        They repeat the run.
    biomass, shares : dict
        A table of samples by taxa for each of "mean", "sd", "low" and "high".
    ratios : DataFrame
        Those four as columns, and a row for each adjusted ratio.
    warnings : list of str
        Why it may mislead.
    seconds : float
        How long it took.
    level : float
        The middle share that low and high bound.
    sums : dict
        As `shares`, with a column such as "A + B" for each set of taxa that cannot be told apart.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> spread = pigments.intervals(pigments.unmix_pigments(pigment_demo.FILE), level=0.8)
    >>> spread.level, list(spread.tables()["intervals_shares"])
    (0.8, ['taxon', 'mean', 'sd', 'low', 'high'])
    """

    kind: str
    meaning: str
    options: dict[str, int | str]
    biomass: dict[str, pd.DataFrame]
    shares: dict[str, pd.DataFrame]
    ratios: pd.DataFrame
    warnings: list[str]
    seconds: float
    level: float = 0.95
    sums: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def shares_and_sums(self) -> dict[str, pd.DataFrame]:
        """`shares`, with the columns of `sums` after the taxa."""
        return {name: pd.concat([own, self.sums.get(name)], axis=1) for name, own in self.shares.items()}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Biomass, shares and any sums have a row for each of their columns in each sample."""
        tables = {f"{self.kind}_ratios": self.ratios.set_index("group")}
        for name, parts in (("biomass", self.biomass), ("shares", self.shares), ("sums", self.sums)):
            if parts:
                long = pd.DataFrame({statistic: table.stack() for statistic, table in parts.items()})
                tables[f"{self.kind}_{name}"] = long.rename_axis(["sample", "taxon"]).reset_index("taxon")
        return tables


def membership(taxa: pd.Index, sums: list[list[str]]) -> pd.DataFrame:
    """Taxa by columns, 1 where a taxon counts: first each taxon alone, then each sum."""
    sets = [[taxon] for taxon in taxa] + sums
    return pd.DataFrame({" + ".join(own): taxa.isin(own) for own in sets}, taxa, dtype=float)


def shares_of(biomass: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return biomass / biomass.sum(axis=-1, keepdims=True)


def from_moments(
    biomass: pd.DataFrame, mean: Floats, covariance: Floats, sums: list[list[str]], level: float
) -> dict[str, Any]:
    """The tables of a `Spread`, from each sample's posterior of shares, stretched to include `biomass`."""
    members = membership(biomass.columns, sums).to_numpy()
    fitted, mean = shares_of(biomass.to_numpy()) @ members, np.clip(mean @ members, 1e-9, 1 - 1e-9)
    sd = np.sqrt(np.maximum((covariance @ members * members).sum(axis=1), 1e-10))
    # A beta distribution with that mean and variance.
    size = np.clip(mean * (1 - mean) / sd**2 - 1, 0.1, 1e7)
    low, high = (betaincinv(mean * size, (1 - mean) * size, (1 + side * level) / 2) for side in (-1, 1))
    # Where the deviation far exceeds the mean, a beta hides it all in its last few percent.
    reach = ndtri((1 + level) / 2) * sd
    low = np.where(mean > 0.5, np.clip(mean - reach, 0, low), low)
    high = np.where(mean < 0.5, np.clip(mean + reach, high, 1), high)
    shares = _to_the_ends(np.array([fitted, sd, np.minimum(low, fitted), np.maximum(high, fitted)]))
    totals = biomass.to_numpy().sum(axis=1, keepdims=True)
    return _labelled(biomass, sums, np.where(totals == 0, 0.0, shares * totals), shares)


def from_draws(
    biomass: pd.DataFrame, draws: np.ndarray, sums: list[list[str]], level: float
) -> dict[str, Any]:
    """The same, from (draw, sample, taxon) values of `biomass`."""
    members, blocks = membership(biomass.columns, sums).to_numpy(), range(0, len(biomass), _BLOCK)
    amounts = np.hstack([statistics(draws[:, at : at + _BLOCK], level) for at in blocks])
    shares = np.hstack([statistics(shares_of(draws[:, at : at + _BLOCK]) @ members, level) for at in blocks])
    return _labelled(biomass, sums, amounts, _to_the_ends(shares))


def statistics(draws: np.ndarray, level: float) -> np.ndarray:
    """The `STATISTICS` over the first axis."""
    values = np.ascontiguousarray(np.moveaxis(draws, 0, -1), dtype=np.float64)
    # With this method a further draw falls inside as often as `level` says, however few there are.
    low, high = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=-1, method="weibull")
    return np.array([values.mean(axis=-1), values.std(axis=-1, ddof=1), low, high])


def _to_the_ends(shares: Floats) -> Floats:
    mean, sd, low, high = shares
    low, high = np.where(low < _AS_GOOD_AS_ABSENT, 0, low), np.where(high > 1 - _AS_GOOD_AS_ABSENT, 1, high)
    return np.array([mean, sd, low, high])


def _labelled(
    biomass: pd.DataFrame, sums: list[list[str]], amounts: Floats, shares: Floats
) -> dict[str, Any]:
    def tables(values: Floats, columns: Any) -> dict[str, pd.DataFrame]:
        return {name: pd.DataFrame(values[at], biomass.index, columns) for at, name in enumerate(STATISTICS)}

    taxa = biomass.shape[1]
    return {
        "biomass": tables(amounts[:, :, :taxa], biomass.columns),
        "shares": tables(shares[:, :, :taxa], biomass.columns),
        "sums": tables(shares[:, :, taxa:], [" + ".join(own) for own in sums]) if sums else {},
    }
