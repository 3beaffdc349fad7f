"""Equation 3: the posterior of the corners in the mixing plane, and chains that sample it."""

import numpy as np
from scipy.linalg import helmert
from scipy.optimize import linear_sum_assignment

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional import abundance_prior, curve_prior, formula_prior
from unmixcore.methods.compositional.coefficients import fitted
from unmixcore.methods.compositional.plane import MixingPlane
from unmixcore.numerics.hamiltonian import Hamiltonian

TERMS = abundance_prior.TERMS + curve_prior.TERMS
# Real sources also vary along the plane, where no sample shows it. So an abundance's error is taken as a
# multiple of the model's and a floor; a curve's, as its standard error and a share of the mean curve.
_ERROR_MULTIPLE, _LEAST_ERROR = 1.3, 0.006
_SHARE_OF_MEAN, _LEAST_HEIGHT_ERROR = 0.02, 2e-4
# A corner has a wide normal prior about its present place, in edges of the simplex, to make it proper.
_REACH, _WIDEST = 0.6, 0.15
_FLAT = 0.02  # of the present volume: a simplex this flat is ruled out, so that none turns inside out
_MOST_SAMPLES = 300
_CLEAN, _VARYING = 0.001, 0.03  # errors of an abundance: of a quiet instrument alone, and among real facies
KINDS = ("corners of varying curves", "corners of clean curves", "corners of named components")


def _blend(plane: MixingPlane, error: float) -> dict[str, float]:
    """The share of each set of coefficients. In clean mixtures the details of a curve say more."""
    if not plane.axis.is_curve:
        return {KINDS[2]: 1.0}
    varying = float(np.interp(np.log(error + 1e-12), np.log([_CLEAN, _VARYING]), [0, 1]))
    return {KINDS[0]: varying, KINDS[1]: 1 - varying}


class CornerPosterior:
    """A position holds T less the identity, on a basis of the rows that sum to 0. `power` multiplies w.

    Single `precision` is ample for the terms of each sample and class, and takes half the time.
    """

    def __init__(self, plane: MixingPlane, power: float = 1.0, precision: type = np.float32) -> None:
        placed, widths, self.count = plane.placed, plane.axis.widths, plane.count
        rows = np.linspace(0, len(plane.data) - 1, min(len(plane.data), _MOST_SAMPLES)).round().astype(int)
        self._abundances: np.ndarray = np.ascontiguousarray(placed.abundances[rows].T, precision)
        variances = np.einsum("njj->jn", placed.errors[rows])
        self._errors: np.ndarray = (_ERROR_MULTIPLE * np.sqrt(variances) + _LEAST_ERROR).astype(
            precision, "C"
        )
        self.blend, self._basis = _blend(plane, float(np.sqrt(variances.mean()))), helmert(plane.count)
        self.weights = power * np.sum([share * fitted(part, TERMS) for part, share in self.blend.items()], 0)

        self._heights: np.ndarray = (plane.end_members / widths).astype(precision)
        residuals = plane.data - placed.abundances @ plane.end_members
        standard_errors = np.sqrt(np.linalg.pinv(placed.abundances) ** 2 @ residuals**2)
        errors = (standard_errors + _SHARE_OF_MEAN * plane.space.mean) / widths + _LEAST_HEIGHT_ERROR
        self._curve_prior = curve_prior.CurvePrior(self._heights, errors.astype(precision), plane.axis)
        self._formula_prior = formula_prior.FormulaPrior(plane.end_members, plane.axis)

    def matrices(self, positions: Floats) -> Floats:
        return (
            np.eye(self.count) + positions.reshape(len(positions), self.count, self.count - 1) @ self._basis
        )

    def positions(self, matrices: Floats) -> Floats:
        return ((matrices - np.eye(self.count)) @ self._basis.T).reshape(len(matrices), -1)

    def terms(self, matrices: Floats) -> tuple[Floats, Floats]:
        """f for each T, and the gradient of w . f in T."""
        split, weights, kind = len(abundance_prior.TERMS), self.weights.tolist(), self._heights.dtype
        inverses = np.linalg.inv(matrices).transpose(0, 2, 1)
        abundances = inverses.astype(kind) @ self._abundances
        first, of_abundances, of_volume = abundance_prior.abundance_terms(
            abundances, self._errors, np.linalg.slogdet(matrices)[1], weights[:split]
        )
        second, of_heights = self._curve_prior.terms(matrices.astype(kind) @ self._heights, weights[split:])
        gradient = of_volume * inverses - abundances @ of_abundances.transpose(0, 2, 1) @ inverses
        return np.hstack([first, second]), gradient + of_heights @ self._heights.T

    def log_density(self, positions: Floats) -> tuple[Floats, Floats]:
        matrices = self.matrices(positions)
        allowed = (np.abs(positions).max(1) < 10 * _REACH) & (np.linalg.det(matrices) > _FLAT)
        matrices[~allowed] = np.eye(self.count)
        terms, gradient = self.terms(matrices)
        of_formulas, slopes = self._formula_prior.log_density(matrices)
        heights = terms @ self.weights + of_formulas - (positions**2).sum(1) / (2 * _REACH**2)
        gradient = ((gradient + slopes) @ self._basis.T).reshape(positions.shape) - positions / _REACH**2
        return np.where(allowed, heights, -1e300), gradient * allowed[:, None]

    def chains(self, starts: Floats, rng: np.random.Generator) -> Hamiltonian:
        return Hamiltonian(self.log_density, self.positions(starts), _WIDEST, rng)


def aligned(matrices: Floats, reference: Floats) -> Floats:
    """Where the samples form a round cloud, a simplex can turn until its corners have changed places."""
    flat = matrices.reshape(-1, *reference.shape).copy()
    distances = ((reference[:, None] - flat[:, None]) ** 2).sum(3)
    for draw in np.flatnonzero((distances.argmin(2) != np.arange(len(reference))).any(1)):
        flat[draw] = flat[draw, linear_sum_assignment(distances[draw])[1]]
    return flat.reshape(matrices.shape)
