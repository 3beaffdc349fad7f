"""The uncertainty of a fit: limits, and the draws that they come from."""

from dataclasses import dataclass

from unmixcore.base.aliases import Floats


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally plausible answers. Compute any figure from each, and their spread is its uncertainty.

    Attributes
    ----------
    end_members : ndarray
        Draws x end members x classes.
    abundances : ndarray
        Draws x samples x end members.

    Examples
    --------
    >>> import numpy as np
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> draws = uc.intervals(uc.unmix(load_demo("soils"), 4, "hals")).bands.draws
    >>> fine = draws.abundances[:, 0, :2].sum(axis=1)  # the two finest end members in the first sample
    >>> low, high = np.quantile(fine, [0.05, 0.95])
    >>> bool(0 < high - low < 0.1)
    True
    """

    end_members: Floats
    abundances: Floats


@dataclass(frozen=True, eq=False)
class Bands:
    """Lower and upper limits, shaped like a result's end members and abundances.

    Attributes
    ----------
    label : str
        What the limits mean, in words.
    end_members_low, end_members_high : ndarray
        End members x classes.
    abundances_low, abundances_high : ndarray
        Samples x end members.
    level : float or None
        The share of true values that the limits should hold; None where they are no interval.
    draws : Draws or None
        The answers that the limits were taken from.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> bands = uc.bootstrap(uc.unmix(load_demo("soils"), 4, "hals"), repeats=10).bands
    >>> bands.abundances_low.shape
    (45, 4)
    """

    label: str
    end_members_low: Floats
    end_members_high: Floats
    abundances_low: Floats
    abundances_high: Floats
    level: float | None = None
    draws: Draws | None = None
