"""A proxy made from abundances: a sum, a ratio or a log ratio, with its interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import counted, listing
from unmixcore.results.result import Result
from unmixcore.samples.groups import beside_samples, column_of, is_measurement
from unmixcore.samples.series import core_rows

KINDS = ("sum", "ratio", "log ratio")
# No unmixing tells an abundance of 1 % from none, so a ratio should not hang on the difference.
DEFAULT_FLOOR = 0.01
_FEWEST_PAIRS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Proxy:
    """One number for each sample, made from its abundances.

    Attributes
    ----------
    data : Dataset
        The samples, with their cores, depths and other columns.
    name : str
        The formula, fit for an axis title: "ln(EM3 / EM1)".
    kind : str
        "sum", "ratio" or "log ratio".
    values : Series
        By sample. A sum is in percent. NaN where both sides of a ratio lie below the floor.
    low, high : Series or None
        The limits of the interval; None where the fit has no draws.
    level : float or None
        The probability of the interval.
    floored : Series of bool
        Where a side was raised to the floor, so that the value is a bound and not a measurement.
    description : str
        The formula, the interval and the treatment of zeros, fit for a methods section.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> proxy(uc.unmix(load_demo("lake_core"), 4, "hals"), ["EM3", "EM4"])
    Proxy('EM3 + EM4 (%)', 200 samples)
    """

    data: Dataset
    name: str
    kind: str
    values: pd.Series
    low: pd.Series | None
    high: pd.Series | None
    level: float | None
    floored: pd.Series
    description: str

    @property
    def table(self) -> pd.DataFrame:
        """The proxy and its limits, beside the samples' depth, age and other columns."""
        parts = [self.values]
        if self.low is not None and self.high is not None and self.level is not None:
            percent = f"{100 * self.level:g} %"
            parts += [self.low.rename(f"lower {percent} limit"), self.high.rename(f"upper {percent} limit")]
        if self.kind != "sum":
            parts.append(self.floored.rename("raised to the floor"))
        return beside_samples(self.data, *parts)

    def correlations(self, column: str) -> pd.DataFrame:
        """Pearson's and Spearman's correlation with a column, in all samples and in each core.

        There is no p-value: neighbours in a core are not independent, so the usual one is far too small.

        Parameters
        ----------
        column : str
            A column of measurements in the data's `metadata`.

        Returns
        -------
        DataFrame
            The number of samples, r and ρ. The last row is for all samples.
        """
        other = column_of(self.data, column)
        if not is_measurement(self.data, other):
            raise InputError(f"{column!r} holds no measurements to correlate with. Choose another column.")
        pairs = pd.DataFrame({"proxy": self.values, "other": other.astype(float)})
        cores = core_rows(self.data)
        parts = [(core, pairs.iloc[rows]) for core, rows in cores.items() if len(cores) > 1]
        rows = {}
        for name, part in [("All samples", pairs), *parts]:
            both = part.dropna()
            enough = len(both) >= _FEWEST_PAIRS
            found = [both.corr(how).iat[0, 1] if enough else np.nan for how in ("pearson", "spearman")]
            rows[name] = [len(both), *found]
        return pd.DataFrame.from_dict(rows, orient="index", columns=["Samples", "Pearson r", "Spearman ρ"])

    def __repr__(self) -> str:
        return f"Proxy({self.name!r}, {len(self.values)} samples)"


def proxy(
    fit: Result,
    numerator: str | Sequence[str],
    denominator: str | Sequence[str] = (),
    kind: str | None = None,
    floor: float = DEFAULT_FLOOR,
) -> Proxy:
    """Make a proxy from the abundances of chosen end members.

    Parameters
    ----------
    fit : Result
        A fit. If it has draws, as one from `intervals` has, the proxy gets an interval: the same formula
        is worked out for each draw, so that errors which cancel or add up in a ratio do so here too.
    numerator : str or list of str
        The names of the end members to add up.
    denominator : str or list of str, optional
        Those to divide by.
    kind : {"sum", "ratio", "log ratio"}, optional
        By default a sum, or a log ratio (natural logarithm) if there is a denominator.
    floor : float
        A summed abundance below this fraction is raised to it before it divides or its logarithm is taken.
        Where both sides lie below it, the sample gets no value.

    Returns
    -------
    Proxy
        With `values`, `low`, `high`, `table`, and a `description` for the methods section.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fit = uc.unmix(load_demo("lake_core"), 4, "hals")
    >>> proxy(fit, "EM2", ["EM1", "EM3"]).name
    'ln(EM2 / (EM1 + EM3))'
    """
    above, below = _chosen(fit, numerator), _chosen(fit, denominator)
    kind = ("log ratio" if below else "sum") if kind is None else str(kind).replace("_", " ")
    _check(kind, above, below, floor)
    sides = [np.isin(fit.names, names).astype(float) for names in (above, below)]

    def formula(abundances: Floats) -> Floats:
        top, bottom = (abundances @ side for side in sides)
        if kind == "sum":
            return 100 * top
        bottom = np.maximum(bottom, floor)
        return top / bottom if kind == "ratio" else np.log(np.maximum(top, floor) / bottom)

    abundances = fit.abundances.to_numpy()
    scarce_top, scarce_bottom = (abundances @ side < floor for side in sides)
    unknown = scarce_top & scarce_bottom & (kind != "sum")
    floored = (scarce_bottom | (scarce_top & (kind == "log ratio"))) & ~unknown & (kind != "sum")
    name, values = _name(kind, above, below), formula(abundances)

    def by_sample(numbers: Floats) -> pd.Series:
        return pd.Series(np.where(unknown, np.nan, numbers), fit.abundances.index, name=name)

    text = f"The proxy {name} is a {kind} of end-member abundances."
    low = high = level = None
    if fit.bands is not None and fit.bands.draws is not None and (level := fit.bands.level) is not None:
        drawn = formula(fit.bands.draws.abundances)
        lower, upper = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2], axis=0)
        low, high = by_sample(np.minimum(lower, values)), by_sample(np.maximum(upper, values))
        text += f" Its {100 * level:g} % interval comes from {len(drawn):,} draws of the abundances."
    if kind != "sum":
        text += _zeros_sentence(kind, floor, int(floored.sum()), int(unknown.sum()))
    marked = pd.Series(floored, fit.abundances.index)
    return Proxy(
        fit.data, name, kind, by_sample(values), low, high, None if low is None else level, marked, text
    )


def _chosen(fit: Result, names: str | Sequence[str]) -> list[str]:
    wanted = list(names) if isinstance(names, Sequence | pd.Index) and not isinstance(names, str) else [names]
    if unknown := [name for name in wanted if name not in fit.names]:
        raise InputError(
            f"There is no end member named {listing(unknown)}. There are: {listing(fit.names, 20)}."
        )
    return [name for name in fit.names if name in wanted]


def _check(kind: str, above: list[str], below: list[str], floor: float) -> None:
    if kind not in KINDS:
        raise InputError(f"A proxy is a sum, a ratio or a log ratio, not {kind!r}.")
    if not above:
        raise InputError("Choose at least one end member for the proxy.")
    if kind == "sum" and below:
        raise InputError("A sum divides by nothing. Leave out the denominator, or choose a ratio.")
    if kind != "sum" and not below:
        raise InputError(f"A {kind} needs end members to divide by. Choose at least one.")
    if above == below:
        raise InputError("Both sides of the ratio are the same, so it cannot vary. Change one of them.")
    if not 0 < floor < 0.5:
        raise InputError(f"The floor is a fraction above 0 and below 0.5, such as 0.01, not {floor:g}.")


def _name(kind: str, above: list[str], below: list[str]) -> str:
    if kind == "sum":
        return f"{' + '.join(above)} (%)"
    ratio = " / ".join(names[0] if len(names) == 1 else f"({' + '.join(names)})" for names in (above, below))
    return ratio if kind == "ratio" else f"ln({ratio})"


def _zeros_sentence(kind: str, floor: float, floored: int, unknown: int) -> str:
    side = "denominator" if kind == "ratio" else "numerator or denominator"
    percent = f"{100 * floor:g} %"
    if not floored + unknown:
        return f" No {side} lay below {percent}, so none was raised to that floor."
    text = f" A {side} below {percent} was set to {percent} ({counted(floored, 'sample')})."
    if unknown:
        text += f" Where both lay below it, no value is given ({counted(unknown, 'sample')})."
    return text
