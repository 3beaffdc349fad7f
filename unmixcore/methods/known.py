"""End members from a library: abundances only, the best subset, or some held and the rest fitted.

For library curves S the abundances are fully constrained least squares (Heinz and Chang 2001):

    minimise |X - A S|^2,    subject to A >= 0 and A 1 = 1

With no count, the subset of k curves is that with the least ln |X - A S|^2 + 0.25 k.
"""

from itertools import combinations
from math import comb
from typing import Any, Self

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.compositions import compositions, sizes_of
from unmixcore.data.subsets import evenly_spaced
from unmixcore.io.frames import as_dataset
from unmixcore.measures.goodness import largest_mutual_r2
from unmixcore.measures.matching import match
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.hals import HalsNmf, min_volume_start
from unmixcore.methods.support.checks import check_count, check_whole
from unmixcore.methods.support.estimator_input import checked_samples
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.seeds import Seed
from unmixcore.sediment.library import read_library

# A curve that is no source still soaks up some smooth noise. To be kept it must cut ln(misfit) by this.
_LEAST_GAIN = 0.25
_MOST_SUBSETS = 300
_MOST_SAMPLES = 200
_MOST_CURVES = 100


class KnownEndMembers(Unmixer):
    """End members from a library of known curves.

    Parameters
    ----------
    n_components : int, optional
        With as many end members as the library has curves, only abundances are fitted. With fewer, the
        best subset of that size is used; with None, the best subset of any size. With more, the
        library's curves are held fixed and the rest are fitted by HALS-NMF.
    library : path, file, DataFrame, Dataset or array
        Anything that `unmixcore.read_library` takes, or an array on the data's own classes.
    random_state : int, RandomState or None, default 0
        Has no effect: this method draws no random numbers.

    Examples
    --------
    >>> from unmixcore.methods.known import KnownEndMembers
    >>> model = KnownEndMembers(2, library=[[8, 2, 0], [0, 2, 8]])
    >>> model.fit_transform([[6, 2, 2]]).round(2)
    array([[0.75, 0.25]])
    """

    def __init__(self, n_components: int | None = None, library: Any = None, random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.library = library
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        self.library_, self.library_notes_ = self._library_for(X, checked_samples(X))
        return super().fit(X)

    def _library_for(self, table: Any, data: Floats) -> tuple[pd.DataFrame, list[str]]:
        """The known curves on the table's classes, in its order, and the notes from reading them."""
        if self.library is None:
            raise InputError("This method needs a library of known end members, and none was given.")
        if isinstance(self.library, np.ndarray | list):
            curves = compositions(np.atleast_2d(self.library))
            return pd.DataFrame(curves, index=[f"Known {i + 1}" for i in range(len(curves))]), []
        dataset = as_dataset(table)
        library = read_library(self.library, onto=dataset)
        columns = _table_order(dataset.matrix, data, sizes_of(table))
        return library.values.iloc[:, columns], [f"Library: {note}" for note in library.notes]

    def _check_count(self, data: Floats) -> None:
        known, classes = self.library_.shape
        if classes != data.shape[1]:
            raise InputError(f"The library has {classes} classes and the samples have {data.shape[1]}.")
        if known > _MOST_CURVES:
            raise InputError(f"The library has {known} curves. Choose at most {_MOST_CURVES} of them.")
        if self.n_components is not None:
            check_whole(self.n_components)
            if self.n_components > known:  # known curves ask nothing of the samples; fitted ones do
                check_count(self.n_components, data)

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        curves, names = self.library_.to_numpy(), list(map(str, self.library_.index))
        count = self.n_components
        if count is not None and count > len(curves):
            solution = _hold_and_fit(data, curves, count)
            free = (name for i in range(count) if (name := f"Fitted {i + 1}") not in names)
            solution.names = [*names, *free][:count]
            solution.notes.append(f"Held fixed: {', '.join(names)}. The other end members were fitted.")
            solution.details["fitted_count"] = count - len(curves)
        else:
            chosen = best_subset(evenly_spaced(data, _MOST_SAMPLES), curves, count)
            solution = Solution(curves[chosen], names=[names[i] for i in chosen])
            if len(chosen) < len(curves):
                solution.notes.append(f"These {len(chosen)} of the library's {len(curves)} curves fit best.")
        solution.notes += self.library_notes_
        S = solution.end_members
        if largest_mutual_r2(S) > 0.99 or np.linalg.matrix_rank(S, 1e-4 * np.linalg.norm(S)) < len(S):
            solution.warnings.append(
                "Two or more of these end members are too alike to tell apart. One is close to another, or "
                "to a mixture of others, so their abundances are arbitrary. Leave one out."
            )
        return solution


def _table_order(finest_first: Floats, data: Floats, sizes: Floats | None) -> Ints:
    """Which column of `finest_first` each column of `data` is. Reading a DataFrame sorts its classes."""
    forwards = np.arange(finest_first.shape[1])
    if finest_first.shape != data.shape:
        return forwards  # `_check_count` names a difference in the number of classes
    for order in (forwards, forwards[::-1], forwards if sizes is None else sizes.argsort().argsort()):
        if np.allclose(finest_first[:, order], data):
            return order
    raise InputError("The table's columns are not plain shares of each class. Read it with unmixcore.read.")


def _hold_and_fit(data: Floats, curves: Floats, count: int) -> Solution:
    free = min_volume_start(data, fit_plane(data, count))
    rest = np.delete(free, match(curves, free)[0], axis=0)
    return HalsNmf(count, beta2=0.0).solve_from(data, np.vstack([curves, rest]), held=len(curves))


def _by_elimination(data: Floats, curves: Floats) -> list[int]:
    """Rows of `curves`, from the last to be dropped to the first, dropping the least abundant each time."""
    left, dropped = list(range(len(curves))), []
    while left:
        dropped.append(left.pop(int(fcls(data, curves[left]).mean(0).argmin())))
    return dropped[::-1]


def best_subset(data: Floats, curves: Floats, count: int | None) -> list[int]:
    """Rows of `curves`. Small searches try every subset; larger ones swap curves in good guesses."""

    def misfit(subset: tuple[int, ...]) -> float:
        basis = curves[list(subset)]
        return float(((data - fcls(data, basis) @ basis) ** 2).sum()) + 1e-14

    everything = range(len(curves))
    if count == len(curves):
        return list(everything)
    ranked = _by_elimination(data, curves)
    path: list[tuple[int, ...]] = []
    scores: list[float] = []
    best: tuple[int, ...] = ()
    for size in range(1, (count or len(curves)) + 1):
        if count is None and scores and len(scores) - np.argmin(scores) > 2:
            break  # further on, a large library would fit the noise itself
        if comb(len(curves), size) <= _MOST_SUBSETS:
            best = min(combinations(everything, size), key=misfit)
        else:
            grown = [(*best, i) for i in everything if i not in best]
            best, before = min([tuple(ranked[:size]), *grown], key=misfit), None
            while best != before:
                unused = [i for i in everything if i not in best]
                swaps = [(*best[:at], i, *best[at + 1 :]) for at in range(size) for i in unused]
                best, before = min([best, *swaps], key=misfit), best
        path.append(best)
        scores.append(np.log(misfit(best)) + _LEAST_GAIN * size)
    return sorted(best if count else path[int(np.argmin(scores))])
