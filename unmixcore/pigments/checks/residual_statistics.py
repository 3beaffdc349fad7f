"""Section 7.4: whether each pigment's residuals look like the stated noise, everywhere."""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from unmixcore.base.aliases import Floats
from unmixcore.io.pigments.samples import PigmentSamples


def normal_plot(residuals: pd.Series) -> pd.DataFrame:
    """The residuals in rising order, beside the normal quantiles that they would match (Blom's)."""
    ordered = residuals.dropna().sort_values()
    quantiles = ndtri((np.arange(1, len(ordered) + 1) - 3 / 8) / (len(ordered) + 1 / 4))
    return pd.DataFrame({"normal quantile": quantiles, "residual": ordered})


def residual_table(raw: pd.DataFrame, sd: pd.DataFrame, samples: PigmentSamples) -> pd.DataFrame:
    """What `residual_checks` gives, from the residuals and their expected size."""
    weighted = raw / sd
    table = pd.DataFrame(
        {
            "samples": raw.count(),
            "RMS residual": np.sqrt((raw**2).mean()),
            "mean stated sd": sd.where(raw.notna()).mean(),
            "weighted mean": weighted.mean(),
            "weighted RMS": np.sqrt((weighted**2).mean()),
            "beyond 3 sd": (weighted.abs() > 3).sum(),
            "normal plot r": {name: _correlation(*normal_plot(weighted[name]).to_numpy().T) for name in raw},
        }
    )
    for kind in samples.places:
        place = samples.place(kind)
        for label, values in (("trend", weighted), ("spread", weighted.abs())):
            tests = [_rank_test(values[name], place) for name in values]
            table[[f"{kind} {label}", f"{kind} {label} p"]] = np.array(tests)
    return table.rename_axis("pigment")


def binned_medians(place: pd.Series, residuals: pd.Series, bins: int = 10) -> pd.DataFrame:
    """The median residual in bins of about equal count along `place`, which shows a drift of any shape."""
    both = pd.DataFrame({"place": place, "residual": residuals}).dropna()
    bins = max(1, min(bins, len(both) // 5))
    return both.groupby(np.ceil(both["place"].rank(pct=True) * bins)).median()


def _correlation(x: Floats, y: Floats) -> float:
    return float(np.corrcoef(x, y)[0, 1]) if len(x) > 3 and np.ptp(x) > 0 and np.ptp(y) > 1e-6 else np.nan


def _rank_test(values: pd.Series, place: pd.Series | None) -> tuple[float, float]:
    """Spearman's correlation and its two-sided p-value."""
    ranks = pd.DataFrame({"place": place, "value": values.round(6)}).dropna().rank().to_numpy()
    r, freedom = _correlation(*ranks.T), len(ranks) - 2
    return r, float(2 * stdtr(freedom, -abs(r) * np.sqrt(max(freedom, 0) / max(1 - r**2, 1e-300))))
