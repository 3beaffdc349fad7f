"""A likeness of the posterior at one count, built from a pilot chain, to propose jumps from.

It can be drawn from and its density is exact, so a poor likeness costs acceptances, not correctness.
"""

import numpy as np
import scipy.linalg
from scipy.special import gammaln

from unmixcore.base.aliases import Floats, Ints
from unmixcore.measures.matching import match
from unmixcore.methods.bayes.thesis.count.simplex_normal import SimplexNormal
from unmixcore.methods.bayes.thesis.model import Model, State, log_gamma_density
from unmixcore.methods.bayes.thesis.moves.errors import weight_conditional

_MOST_CORRELATED = 300  # noise parameters; more than this are proposed independently


class Approximation:
    """Covariance, then weights, then end members, then abundances given those three.

    `end_members` and `parameters` (of the noise) are the pilot's draws, and `mean` its mean state.
    Only the order of end members that best matches the mean's is proposed; it stands for all k! orders.
    """

    def __init__(self, model: Model, mean: State, end_members: Floats, parameters: Floats) -> None:
        self.model, self.mean = model, mean
        self._misfits = model.misfits(model.residuals(mean), mean.noise) + (mean.count - 1) / mean.weights
        self._noise_root = _shrunk_root(parameters)
        self._places, self._fullest, self._end_members = _end_member_normal(model, mean, end_members)
        # Fullest first: that one is not drawn but takes what is left, as it is furthest from zero.
        self._ranking = np.argsort(-mean.abundances, axis=1)

    def propose(self, rng: np.random.Generator) -> tuple[State, float]:
        """A state and its log weight, posterior over proposal. The mean weight is the count's evidence."""
        model, mean, root = self.model, self.mean, self._noise_root
        scores = rng.standard_normal(len(root))
        noise = model.noise.build(
            mean.noise.parameters + (root @ scores if root.ndim == 2 else root * scores)
        )
        shape, rates = weight_conditional(model, self._misfits * mean.noise.variance / noise.variance)
        state = State(np.zeros_like(mean.end_members), mean.abundances, rng.gamma(shape, 1 / rates), noise)
        free, log_end_members = self._end_members.draw(rng)
        state.end_members.flat[self._places] = free[0]
        state.end_members.flat[self._fullest] = np.maximum(1 - state.end_members.sum(1), 0)
        if (match(mean.end_members, state.end_members)[0] != np.arange(mean.count)).any():
            return state, -np.inf
        free, log_abundances = self._abundance_normal(state).draw(rng)
        ranked = np.column_stack([np.maximum(1 - free.sum(1), 0), free])
        state.abundances = np.empty_like(ranked)
        np.put_along_axis(state.abundances, self._ranking, ranked, axis=1)
        return state, self._log_weight(state, log_end_members + log_abundances)

    def log_weight(self, state: State) -> float:
        """The weight that `propose` would have given this state."""
        state = state.relabelled(match(self.mean.end_members, state.end_members)[0])
        log_end_members = self._end_members.log_density(state.end_members.ravel()[None, self._places])
        free = np.take_along_axis(state.abundances, self._ranking[:, 1:], axis=1)
        return self._log_weight(state, log_end_members + self._abundance_normal(state).log_density(free))

    def _log_weight(self, state: State, log_simplices: float) -> float:
        noise, root = self.mean.noise, self._noise_root
        offset = state.noise.parameters - noise.parameters
        if root.ndim == 2:
            scores, deviations = scipy.linalg.solve_triangular(root, offset, lower=True), root.diagonal()
        else:
            scores, deviations = offset / root, root
        log_noise = -0.5 * scores @ scores - np.log(np.sqrt(2 * np.pi) * deviations).sum()
        shape, rates = weight_conditional(self.model, self._misfits * noise.variance / state.noise.variance)
        log_proposal = log_simplices + log_noise + log_gamma_density(state.weights, shape, rates)
        log_weight = self.model.log_posterior(state) + gammaln(state.count + 1) - log_proposal
        return -np.inf if np.isnan(log_weight) else float(log_weight)

    def _abundance_normal(self, state: State) -> SimplexNormal:
        """Equation 3.13, with a weak pull to the middle in case the simplex is flat."""
        centre = state.end_members.mean(0)
        images = state.noise.precision @ (state.end_members - centre).T
        ranking, weights = self._ranking, state.weights[:, None]
        gram = ((state.end_members - centre) @ images)[ranking[:, :, None], ranking[:, None, :]]
        gram = gram * weights[:, None] + np.eye(state.count) * state.count**2 / 4
        pulls = np.take_along_axis(self.model.data @ images - centre @ images, ranking, axis=1) * weights
        pulls -= gram[:, 0]
        lower = np.linalg.cholesky(gram[:, 1:, 1:] - gram[:, 1:, :1] - gram[:, :1, 1:] + gram[:, :1, :1])
        targets = np.linalg.solve(lower, (pulls[:, 1:] - pulls[:, :1])[:, :, None])[:, :, 0]
        return SimplexNormal(lower.mT, targets, np.zeros(state.count - 1, dtype=np.intp))


def _shrunk_root(draws: Floats) -> Floats:
    """Cholesky factor of a covariance shrunk towards its diagonal; of a very large one, the diagonal's."""
    length, size = draws.shape
    if size > _MOST_CORRELATED:
        return draws.std(0) + 1e-6
    covariance = np.atleast_2d(np.cov(draws.T))
    trust = length / (length + size)
    return np.linalg.cholesky(trust * covariance + np.diag((1 - trust) * covariance.diagonal() + 1e-12))


def _end_member_normal(model: Model, mean: State, draws: Floats) -> tuple[Ints, Ints, SimplexNormal]:
    """Flat places of the free entries and of each end member's fullest class; the free entries' law.

    Across the mixing plane the precision is the likelihood's. Within it, where the abundances make up
    for any change, the pilot's own spread is used. A term 1 / mean^2 stands for the wall at zero.
    """
    count, classes = mean.end_members.shape
    spokes = mean.end_members - mean.end_members.mean(0)
    images = mean.noise.precision @ spokes.T
    barycentric = images @ np.linalg.pinv(spokes @ images, rtol=1e-9, hermitian=True)
    gram = mean.abundances.T * mean.weights @ mean.abundances
    precision = np.kron(gram, mean.noise.precision - barycentric @ images.T)
    firmness = (1 - np.eye(count)) / ((draws @ barycentric).var(0) + 1e-14)
    for k in range(count):
        own = slice(k * classes, (k + 1) * classes)
        precision[own, own] += barycentric * firmness[k] @ barycentric.T
    centre = mean.end_members.ravel()
    precision.flat[:: len(centre) + 1] += (centre + 1e-12) ** -2 + model.end_member_prior.precision

    fullest = np.arange(count) * classes + mean.end_members.argmax(1)
    clearance = centre / (draws.std(0).ravel() + 1e-300)
    places = np.argsort(-clearance)  # entries near zero come last, and so are drawn first
    places = places[~np.isin(places, fullest)]
    owners = places // classes
    precision = precision[places] - precision[fullest[owners]]
    precision = precision[:, places] - precision[:, fullest[owners]]
    precision.flat[:: len(places) + 1] *= 1 + 1e-9
    root = np.ascontiguousarray(scipy.linalg.cholesky(precision))
    return places, fullest, SimplexNormal(root[None], (root @ centre[places])[None], owners)
