"""Many answers to one problem, from refits or from a posterior, boiled down to means and intervals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.errors import InputError
from unmixcore.pigments.result import PigmentResult

STATISTICS = ("mean", "sd", "low", "high")
_MOST_CELLS = 100_000_000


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

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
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

    def tables(self) -> dict[str, pd.DataFrame]:
        """Biomass and shares have a row for each taxon in each sample."""
        tables = {f"{self.kind}_ratios": self.ratios.set_index("group")}
        for name, parts in (("biomass", self.biomass), ("shares", self.shares)):
            long = pd.DataFrame({statistic: table.stack() for statistic, table in parts.items()})
            tables[f"{self.kind}_{name}"] = long.rename_axis(["sample", "taxon"]).reset_index("taxon")
        return tables


def check_room(result: PigmentResult, answers: int, what: str) -> None:
    """Refuse a run whose answers would not fit in memory."""
    if answers * result.biomass.size > _MOST_CELLS:
        raise InputError(
            f"{answers:,} {what} of {len(result.biomass):,} samples would not fit in memory. Ask for at most "
            f"{_MOST_CELLS // result.biomass.size:,}, or split the samples over several files."
        )


def empty_answers(result: PigmentResult, *counts: int, dtype: type = np.float32) -> np.ndarray:
    """Room for many biomass tables, in which the samples that are not fitted already have their value."""
    return np.broadcast_to(result.biomass.to_numpy(dtype), (*counts, *result.biomass.shape)).copy()


def shares_of(biomass: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return biomass / biomass.sum(axis=-1, keepdims=True)


def summarise(result: PigmentResult, biomass: np.ndarray, ratios: np.ndarray) -> dict[str, object]:
    """The tables of a `Spread`, from (answer, sample, taxon) biomass and (answer, ratio) free ratios."""
    tables: dict[str, object] = {}
    for name, convert in (("biomass", np.asarray), ("shares", shares_of)):
        blocks = [_statistics(convert(biomass[:, at : at + 200])) for at in range(0, biomass.shape[1], 200)]
        tables[name] = {
            statistic: pd.DataFrame(values, result.biomass.index, result.biomass.columns)
            for statistic, values in zip(STATISTICS, np.concatenate(blocks, axis=1), strict=True)
        }
    known = result.ratio_errors.drop(columns="standard error")
    return tables | {"ratios": known.assign(**dict(zip(STATISTICS, _statistics(ratios), strict=True)))}


def _statistics(answers: np.ndarray) -> np.ndarray:
    values = np.ascontiguousarray(np.moveaxis(answers, 0, -1), dtype=np.float64)
    low, high = np.quantile(values, [0.025, 0.975], axis=-1)
    return np.array([values.mean(axis=-1), values.std(axis=-1, ddof=1), low, high])
