"""Several solutions for one data set, with their end members matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.measures.matching import match, mean_angle
from unmixcore.methods.table import method_named
from unmixcore.results.result import Result

if TYPE_CHECKING:
    from unmixcore.synthetic import Mixture

TRUTH = "Truth"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several fits of one data set. End members are in the order of the first fit's.

    Attributes
    ----------
    data : Dataset
        The samples.
    names : list of str
        The names of the first fit's end members.
    end_members : dict of ndarray
        By the method's label, and "Truth" where it is known: end members x classes.
    abundances : dict of ndarray
        By the same labels: samples x end members.
    table : DataFrame
        A row for each fit: R², misfit angle and time, and its errors where the truth is known.
    angles : DataFrame
        The mean angle in degrees between the end members of each pair.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fits = [uc.unmix(load_demo("soils"), 4, method) for method in ("hals", "vca")]
    >>> [curves.shape for curves in uc.compare(fits).end_members.values()]
    [(4, 100), (4, 100)]
    """

    data: Dataset
    names: list[str]
    end_members: dict[str, Floats]
    abundances: dict[str, Floats]
    table: pd.DataFrame
    angles: pd.DataFrame


def compare(results: Sequence[Result], truth: "Mixture | None" = None) -> Comparison:
    """Match the end members of several fits, and measure how far they differ.

    Parameters
    ----------
    results : sequence of Result
        Fits of the same data with the same number of end members.
    truth : Mixture, optional
        The known answer for synthetic data, as `unmixcore.demos.demo_truth` gives it. It takes part
        only if it has as many end members as the fits.

    Returns
    -------
    Comparison
        The matched end members and abundances, and the angles between them.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fits = [uc.unmix(load_demo("soils"), 4, method) for method in ("hals", "vca")]
    >>> uc.compare(fits).angles.shape
    (2, 2)
    """
    if not results:
        raise InputError("Choose at least one method to compare.")
    first = results[0]
    if any(r.count != first.count or r.data.fingerprint != first.data.fingerprint for r in results):
        raise InputError("Only results for the same data and the same count can be compared.")
    labels = [method_named(result.method).label for result in results]
    labels = [f"{label} {i + 1}" if labels.count(label) > 1 else label for i, label in enumerate(labels)]
    solutions: dict[str, Result | Mixture] = dict(zip(labels, results, strict=True))
    if truth is not None and truth.end_members.shape == first.end_members.shape:
        solutions[TRUTH] = truth
    curves, shares = {}, {}
    for label, solution in solutions.items():
        order = match(first.end_members.to_numpy(), solution.end_members.to_numpy())[0]
        curves[label] = solution.end_members.to_numpy()[order]
        shares[label] = solution.abundances.to_numpy()[:, order]
    angles = pd.DataFrame({a: {b: mean_angle(curves[a], curves[b]) for b in curves} for a in curves})
    table = pd.DataFrame(
        [(r.r2, r.angle, r.seconds) for r in results], labels, ["R²", "misfit angle (°)", "time (s)"]
    )
    if TRUTH in curves:
        table["angle to the truth (°)"] = angles[TRUTH]
        table["abundance error (% points)"] = [100 * abs(shares[m] - shares[TRUTH]).mean() for m in labels]
    return Comparison(first.data, first.names, curves, shares, table, angles)
