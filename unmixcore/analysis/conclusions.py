"""What the draws behind a fit's intervals allow one to say."""

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.errors import InputError
from unmixcore.io.vocabulary import counted, in_a_sentence
from unmixcore.measures.goodness import row_r2
from unmixcore.numerics.size_classes import class_edges
from unmixcore.result import Draws, Result
from unmixcore.samples.series import runs_down_cores
from unmixcore.sediment.size_curves import SizeCurves, to_um

_WIDE_CLASS = 1.4  # its upper limit over its lower: sieves half a φ apart
_FIRM_POINTS = 10.0  # an interval narrower than this tells a third from a quarter
_FIRM_CORRELATION = 0.9  # with the fitted abundances, in all but the least likely draws


def _draws_of(fit: Result) -> tuple[Draws, float]:
    if fit.bands is None or fit.bands.draws is None or fit.bands.level is None:
        raise InputError("This fit has no intervals yet. Add them first, with `intervals`.")
    return fit.bands.draws, fit.bands.level


def firmness(fit: Result) -> pd.DataFrame:
    """For each end member: the mean width of its interval, and how well its rises and falls hold."""
    (draws, level), bands = _draws_of(fit), fit.bands
    assert bands is not None
    correlations: list[Floats] = []
    for j, own in enumerate(fit.abundances.to_numpy().T):
        drawn = draws.abundances[:, :, j].astype(float)
        signs = np.sign((drawn - drawn.mean(1, keepdims=True)) @ (own - own.mean()))
        correlations.append(np.nan_to_num(signs * np.sqrt(row_r2(drawn, np.broadcast_to(own, drawn.shape)))))
    columns = {
        "interval width (points)": 100 * (bands.abundances_high - bands.abundances_low).mean(0),
        "least correlation": np.quantile(correlations, 1 - level, axis=1),
    }
    return pd.DataFrame(columns, index=fit.names)


def safe_conclusions(fit: Result) -> list[str]:
    """Say, in sentences, which abundances are firm in level, which only in their changes, and which not.

    Parameters
    ----------
    fit : Result
        From `intervals`.

    Returns
    -------
    list of str
        One sentence for each kind that occurs.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.safe_conclusions(uc.intervals(uc.unmix(load_demo("soils"), 4, "auto")))
    ['For every end member, trust both the differences between samples and the percentages ...']
    """
    widths, correlations = (column for _, column in firmness(fit).items())
    if fit.count == 1:
        return ["With one end member, every abundance is 100 %."]
    changes = (
        "the rises and falls down the core"
        if runs_down_cores(fit.data)
        else "the differences between samples"
    )
    steady, level = correlations >= _FIRM_CORRELATION, widths <= _FIRM_POINTS
    kinds = (
        (steady & level, "trust both {changes} and the percentages"),
        (steady & ~level, "trust {changes}, but not the exact percentages"),
        (~steady & level, "{changes} are too small to be sure of, but trust the percentages"),
        (~steady & ~level, "neither {changes} nor the percentages are sure"),
    )
    return [
        f"For {'every end member' if kind.all() else in_a_sentence(widths.index[kind])}, "
        f"{verdict.format(changes=changes)} "
        f"(±{counted(int(np.ceil(widths[kind].max() / 2)), 'percentage point')})."
        for kind, verdict in kinds
        if kind.any()
    ]


def size_intervals(fit: Result) -> pd.DataFrame:
    """Give each end member's mode and D50 with their intervals.

    Parameters
    ----------
    fit : Result
        From `intervals`, for grain sizes.

    Returns
    -------
    DataFrame
        A row for each end member. The columns are "mode (µm)" and "D50 (µm)", each followed by its
        "low" and "high" limits.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> sizes = uc.size_intervals(uc.intervals(uc.unmix(load_demo("soils"), 4, "auto")))
    >>> bool((sizes["D50 low (µm)"] <= sizes["D50 (µm)"]).all())
    True
    """
    draws, level = _draws_of(fit)
    if fit.data.sizes_um is None:
        raise InputError("These classes have no sizes, so the end members have no mode or D50.")
    curves = np.concatenate([fit.end_members.to_numpy()[None], draws.end_members])
    described = SizeCurves.on_classes_of(fit.data, curves.reshape(-1, curves.shape[2]), open_ends=True)
    columns, edges = {}, class_edges(fit.data.sizes_um, fit.data.edges_um)
    for name, phi in (("mode", described.modes(1)[0]), ("D50", described.percentile(50))):
        sizes = pd.DataFrame(to_um(phi).reshape(len(curves), -1))
        own, (low, high) = (
            sizes.iloc[0].to_numpy(),
            sizes[1:].quantile([(1 - level) / 2, (1 + level) / 2]).to_numpy(),
        )
        if name == "mode":  # a class wider than the peak does not say where in it the mode lies
            at = (np.searchsorted(edges, own) - 1).clip(0, len(edges) - 2)
            wide = edges[at + 1] / edges[at] > _WIDE_CLASS
            low, high = (
                np.where(wide, np.minimum(low, edges[at]), low),
                np.where(wide, np.maximum(high, edges[at + 1]), high),
            )
        columns[f"{name} (µm)"] = own
        columns[f"{name} low (µm)"], columns[f"{name} high (µm)"] = (
            np.minimum(low, own),
            np.maximum(high, own),
        )
    return pd.DataFrame(columns, index=fit.names)
