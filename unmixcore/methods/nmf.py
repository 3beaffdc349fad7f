"""Plain non-negative matrix factorisation from scikit-learn (Cichocki and Phan 2009), as a baseline.

minimise |X - A S|^2,    subject to A >= 0 and S >= 0
"""

import warnings

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.methods.base import UNSETTLED, Solution, Unmixer
from unmixcore.numerics.closure import close
from unmixcore.numerics.seeds import Seed


class PlainNmf(Unmixer):
    """No sum-to-one constraint while fitting: the curves are scaled afterwards, and FCLS gives abundances.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    max_iter : int, default 5000
        The most iterations. `n_iter_` tells how many were taken.
    random_state : int, RandomState or None, default 0
        Seeds the singular value decomposition from which the fit starts.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.nmf import PlainNmf
    >>> data = load_demo("lake_core")
    >>> model = PlainNmf(4, max_iter=200).fit(data)
    >>> model.transform(data).shape
    (200, 4)
    """

    def __init__(self, n_components: int = 3, max_iter: int = 5000, random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.max_iter = max_iter
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        from sklearn.decomposition import NMF
        from sklearn.exceptions import ConvergenceWarning

        model = NMF(self.n_components, max_iter=self.max_iter, random_state=self.seed_)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            curves = model.fit(data).components_
        if (curves.sum(1) == 0).any():
            raise InputError(f"Plain NMF left one of {len(curves)} end members empty. Lower the count.")
        self.n_iter_ = model.n_iter_
        solution = Solution(close(curves))
        if model.n_iter_ >= self.max_iter:
            solution.warnings.append(UNSETTLED)
        return solution
