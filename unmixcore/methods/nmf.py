"""Plain non-negative matrix factorisation from scikit-learn, as a baseline."""

import warnings

from unmixcore.aliases import Floats
from unmixcore.errors import InputError
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.numerics.closure import close


class PlainNmf(Unmixer):
    """No sum-to-one constraint while fitting: the curves are scaled afterwards, and FCLS gives abundances."""

    def __init__(self, n_components: int = 3, max_iter: int = 5000, random_state: int | None = 0) -> None:
        self.n_components = n_components
        self.max_iter = max_iter
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        from sklearn.decomposition import NMF
        from sklearn.exceptions import ConvergenceWarning

        model = NMF(self.n_components, max_iter=self.max_iter, random_state=self.random_state)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            curves = model.fit(data).components_
        if (curves.sum(1) == 0).any():
            raise InputError(f"Plain NMF left one of {len(curves)} end members empty. Lower the count.")
        solution = Solution(close(curves))
        if model.n_iter_ >= self.max_iter:
            solution.warnings.append(f"The fit was still moving after {self.max_iter} iterations.")
        return solution
