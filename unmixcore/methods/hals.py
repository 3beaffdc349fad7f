"""HALS-NMF with sum-to-one and minimum-distance constraints (Paterson and Heslop 2015).

For samples X, abundances A >= 0 and J end members S >= 0 whose rows sum to 1, it minimises

    |X - A S|^2 + alpha1 |A 1 - 1|^2 + beta2 D(S)

where D grows with the squared distances of the end members from their mean. `numerics.hals_sweeps` has the
updates, which are the paper's equation 14.
"""

from collections.abc import Callable

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.measures.goodness import convexity_error
from unmixcore.methods.base import UNSETTLED, Solution, Unmixer
from unmixcore.numerics.closure import close
from unmixcore.numerics.hals_sweeps import Descent, descend
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import Plane, fit_plane
from unmixcore.numerics.seeds import Seed
from unmixcore.numerics.simplex.min_volume import min_volume_simplex

# The paper's window for the convexity error. The search aims low in it: that shrinks the simplex least.
CONVEXITY_LOW, CONVEXITY_HIGH = -7.0, -6.0
_CONVEXITY_AIM = -6.8


def min_volume_start(data: Floats, plane: Plane) -> Floats:
    """The smallest simplex round the samples near the plane, with negative values set to zero."""
    return close(plane.curves(min_volume_simplex(plane.coordinates(data[plane.inliers]), plane.noise)))


class HalsNmf(Unmixer):
    """The tightest non-negative simplex that fits the samples.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    alpha1 : float, default 5.0
        The weight of the sum-to-one constraint.
    beta2 : float, optional
        The weight of the minimum-distance constraint. By default it is raised from 0 until the
        convexity error lies in the paper's window.
    max_iter : int, default 5000
        The most sweeps of one descent. `n_iter_` counts those of all descents.
    tol : float, default 1e-8
        A descent ends when its misfit changes by less than this share (the paper's 1e-6 %).
    random_state : int, RandomState or None, default 0
        Has no effect: this method draws no random numbers.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.hals import HalsNmf
    >>> data = load_demo("lake_core")
    >>> model = HalsNmf(4).fit(data)
    >>> data.sizes_um[model.components_.argmax(axis=1)].round()  # the modes, in µm
    array([  2.,  16.,  64., 258.])
    """

    def __init__(
        self,
        n_components: int = 3,
        alpha1: float = 5.0,
        beta2: float | None = None,
        max_iter: int = 5000,
        tol: float = 1e-8,
        random_state: Seed = 0,
    ) -> None:
        self.n_components = n_components
        self.alpha1 = alpha1
        self.beta2 = beta2
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        solution = self.solve_from(data, min_volume_start(data, fit_plane(data, self.n_components)))
        self.n_iter_ = solution.details["sweeps"]
        return solution

    def solve_from(self, data: Floats, start: Floats, held: int = 0) -> Solution:
        """Fit from the end members `start`, of which the first `held` do not change."""
        sweeps = 0

        def run(previous: Descent, beta2: float) -> Descent:
            nonlocal sweeps
            state = previous.end_members, previous.abundances
            descent = descend(data, *state, self.alpha1, beta2, self.max_iter, self.tol, held)
            sweeps += descent.sweeps
            return descent

        beta2 = self.beta2 or 0.0
        fit = run(Descent(start, fcls(data, start), 0, False), beta2)
        error = convexity_error(data, fit.end_members)
        if self.beta2 is None and len(start) > max(held, 1) and error < CONVEXITY_LOW:
            fit, beta2, error = _search_beta2(data, fit, error, run)
        solution = Solution(fit.end_members, details={"beta2": beta2, "sweeps": sweeps})
        if self.beta2 is None and beta2 > 0:
            solution.notes.append(
                "The end members were drawn in until they just enclose the samples "
                f"(β2 = {beta2:.2g}, convexity error {error:.1f})."
            )
        if not fit.converged:
            solution.warnings.append(UNSETTLED)
        return solution


def _search_beta2(
    data: Floats, fit: Descent, error: float, run: Callable[[Descent, float], Descent]
) -> tuple[Descent, float, float]:
    """Raise beta2 from 0, where the convexity error is `error`, until that lies in the paper's window."""

    def overshoot(convexity: float) -> float:
        # For samples spread evenly near a face, this is linear in beta2, and 1 at the aim.
        return float(10 ** ((convexity - _CONVEXITY_AIM) / 1.5))

    at_zero = overshoot(error)
    # The pull that the samples outside can balance grows with their number; and where they are few,
    # each lies further out than an even spread would put it.
    samples, faces = len(data), len(fit.end_members) - 1
    following = 4e-5 * samples * (1 + 2 * samples / (samples + 2000)) / faces**2 * (1 - at_zero)
    too_low, too_high = 0.0, np.inf
    for _ in range(20):
        beta2 = following
        fit = run(fit, beta2)
        error = convexity_error(data, fit.end_members)
        if CONVEXITY_LOW < error <= CONVEXITY_HIGH:
            break
        if error <= CONVEXITY_LOW:
            too_low = beta2
        else:
            too_high = beta2
        following = beta2 / max((overshoot(error) - at_zero) / (1 - at_zero), 0.1)
        if not too_low < following < too_high:
            following = (too_low + too_high) / 2
    return fit, beta2, error
