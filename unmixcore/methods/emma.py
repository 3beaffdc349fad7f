"""End-member modelling analysis (Dietze et al. 2012), in the seven steps of the SOGA pages.

    2. weights     W = (X - h) / (g - h), with h and g each class's quantiles l and 1 - l
    3. eigenspace  the leading eigenvectors of W'W
    4. loadings    V, their varimax rotation, each scaled to run from 0 to 1
    5. scores      M >= 0 that minimises |W - M V|
    6. rescaling   end members s V (g - h) + h, with s such that each sums to 1; abundances M / s, closed

Step 1, the constant sum, is done on reading; step 7, the goodness of fit, by `Result`.
"""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.io.vocabulary import listing
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls, nnls
from unmixcore.numerics.seeds import Seed
from unmixcore.numerics.varimax import varimax

CONVENTIONS = ("published", "emmageo")


@dataclass(frozen=True)
class Eigenspace:
    """Steps 2 and 3, which every count shares. `weighted` and `vectors` cover the `varying` classes."""

    l: float
    low: Floats
    span: Floats
    varying: Bools
    weighted: Floats
    values: Floats
    vectors: Floats

    def weigh(self, data: Floats) -> Floats:
        return (data - self.low)[:, self.varying] / self.span[self.varying]


@dataclass(frozen=True)
class Loadings:
    """Steps 4 to 6 for the end members, each as end members x classes."""

    rotated: Floats
    normalised: Floats
    scale: Floats
    end_members: Floats


def eigenspace(data: Floats, l: float) -> Eigenspace:
    if not 0 <= l < 0.5:
        raise InputError(f"The weight limit l must be from 0 to below 0.5, not {l!r}.")
    if len(data) == 1:
        raise InputError("EMMA cannot work on 1 sample: it needs classes that vary. Add samples.")
    low, high = np.quantile(data, [l, 1 - l], axis=0, method="hazen")  # R's type 5
    varying = high - low > 1e-14
    span = np.where(varying, high - low, 0.0)
    weighted = (data - low)[:, varying] / span[varying]
    values, vectors = np.linalg.eigh(weighted.T @ weighted)
    return Eigenspace(l, low, span, varying, weighted, values[::-1], vectors[:, ::-1])


def loadings(space: Eigenspace, count: int, convention: str) -> Loadings:
    if convention not in CONVENTIONS:
        raise InputError(f"convention must be one of {', '.join(CONVENTIONS)}, not {convention!r}.")
    advice = "Lower l or the count." if space.l > 0 else "Lower the count, or use another method."
    if count > len(space.values):
        raise InputError(f"With l = {space.l:g}, only {len(space.values)} classes vary. {advice}")
    # The walk-through calls R's varimax, which stops early; EMMAgeo lies closer to a converged one.
    published = convention == "published"
    rotated = varimax(space.vectors[:, :count], published, tolerance=1e-5 if published else 1e-12).T
    rotated = rotated * np.where(rotated.sum(1, keepdims=True) < 0, -1, 1)
    ranges = np.ptp(rotated, axis=1, keepdims=True)
    if (ranges < 1e-12).any():
        raise InputError(f"With l = {space.l:g}, one of EMMA's {count} loadings is flat. {advice}")
    normalised = (rotated - rotated.min(1, keepdims=True)) / ranges
    spread = np.zeros((count, len(space.span)))
    spread[:, space.varying] = normalised * space.span[space.varying]
    low, total = space.low.sum(), spread.sum(1)
    # EMMAgeo 0.9.8 works in percent, and leaves out the brackets.
    scale = (1 - low) / total if published else 100 - low / total
    if (scale <= 0).any():
        raise InputError(f"With l = {space.l:g}, EMMA's end members turn negative. {advice}")
    return Loadings(rotated, normalised, scale, close(scale[:, None] * spread + space.low))


def scores(data: Floats, weighted: Floats, found: Loadings) -> tuple[Floats, Ints]:
    """Steps 5 and 6 for the abundances, and the rows of the samples whose scores were all zero."""
    raw = nnls(weighted, found.normalised) / found.scale
    empty = raw.sum(1) <= 0
    if empty.any():
        raw[empty] = fcls(data[empty], found.end_members)
    return close(raw), np.flatnonzero(empty)


class Emma(Unmixer):
    """Rotated eigenvectors of the classes, each weighted by its range between quantiles l and 1 - l.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    l : float, default 0.0
        The weight limit, from 0 to below 0.5. `unmixcore.best_weight_limit` finds the one that fits best.
    convention : {"published", "emmageo"}, default "published"
        Follow the SOGA walk-through, or reproduce the R package EMMAgeo 0.9.8.
    random_state : int, RandomState or None, default 0
        Has no effect: this method draws no random numbers.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.emma import Emma
    >>> data = load_demo("lake_core")
    >>> model = Emma(4, l=0.05).fit(data)
    >>> data.sizes_um[model.components_.argmax(axis=1)].round()  # the modes, in µm
    array([  2.,  16.,  64., 258.])
    """

    def __init__(
        self,
        n_components: int = 3,
        l: float = 0.0,
        convention: str = "published",
        random_state: Seed = 0,
    ) -> None:
        self.n_components = n_components
        self.l = l
        self.convention = convention
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        self.eigenspace_ = space = eigenspace(data, self.l)
        self.loadings_ = found = loadings(space, self.n_components, self.convention)
        abundances, empty = scores(data, space.weighted, found)
        solution = Solution(found.end_members, abundances)
        if not space.varying.all():
            solution.notes.append(
                f"Classes that hardly vary ({(~space.varying).sum()} of {len(space.varying)}) keep their "
                "usual value in every end member."
            )
        if len(empty):
            solution.notes.append(
                f"EMMA found no abundances for {listing(self._sample_names(empty))}, so the closest "
                "mixture of the end members is given instead."
            )
        return solution

    def _abundances(self, data: Floats) -> Floats:
        return scores(data, self.eigenspace_.weigh(data), self.loadings_)[0][:, self.order_]
