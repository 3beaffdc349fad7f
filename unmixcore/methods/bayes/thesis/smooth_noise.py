"""Errors that are smooth along the size axis and grow with the signal, as a laser sizer's do.

    covariance[j, l] = white ([j = l] + ratio mean(y_j y_l) exp(-(j - l)^2 / (2 length^2)))

It lies between the isotropic covariance, which reads such errors as more end members, and the
unstructured one, which can swallow an end member.
"""

import copy
from typing import Self

import numpy as np
import scipy.linalg
from scipy.optimize import minimize_scalar

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.noise import Noise, NoiseModel

# The prior of the ratio is uniform in its logarithm. Without the upper limit, whole end members pass
# for smooth errors whenever samples are few.
_LOW, _HIGH = np.log(0.01), np.log(50)
_SLICE_WIDTH = 2.0
_LENGTHS = 13


class Smooth(NoiseModel):
    """The parameters are log white and log ratio. The length, in classes, is fitted and then held.

    One basis makes both parts of the covariance diagonal, so an update needs no factorisation.
    """

    def __init__(self, data: Floats, typical: float) -> None:
        super().__init__(data, typical)
        moments = data.T @ data / len(data)
        self._moments = moments / moments.diagonal().mean()
        # Scaling a sample to sum to 1 takes the errors' total back out, in the shape of the sample.
        self._closure = (np.eye(self.classes) - data.mean(0)[:, None])[1:]
        # Errors that reach across much of the axis would be end members by another name.
        self._lengths = np.geomspace(1, max(2, self.classes / 10), _LENGTHS)
        self._bases: dict[float, tuple[Floats, Floats]] = {}
        self.length = float(self._lengths[_LENGTHS // 2])
        self._log_det_white = float(np.linalg.slogdet(self._closure @ self._closure.T)[1])

    def build(self, parameters: Floats) -> Noise:
        white, ratio = np.exp(parameters)
        strengths, axes = self._basis()
        variances = white * (1 + ratio * strengths)
        root = axes / np.sqrt(variances)
        log_det = -np.log(variances).sum() - self._log_det_white
        return Noise(parameters, root @ root.T, float(log_det), float(white * (1 + ratio)))

    def log_prior(self, noise: Noise) -> float:
        if not _LOW <= noise.parameters[1] <= _HIGH:
            return -np.inf
        shortfall = np.log(self.least) - noise.parameters[0]
        return float(shortfall - np.exp(shortfall) - np.log(_HIGH - _LOW))

    def update(self, noise: Noise, scatter: Floats, samples: int, rng: np.random.Generator) -> Noise:
        """Slice sampling (Neal 2003) of the ratio with the white variance integrated out; then that."""
        powers, now = self._powers(scatter), noise.parameters[1]
        level = self._profile(now, powers, samples)[0] - rng.standard_exponential()
        low = now - _SLICE_WIDTH * rng.random()
        low, high = max(low, _LOW), min(low + _SLICE_WIDTH, _HIGH)
        while True:
            trial = low + (high - low) * rng.random()
            height, shape, scale = self._profile(trial, powers, samples)
            if not height < level:
                return self.build(np.array([np.log(scale / rng.gamma(shape)), trial]))
            low, high = (trial, high) if trial < now else (low, trial)

    def fitted(self, scatter: Floats, samples: int) -> Noise:
        return self.build(self._best(scatter, samples)[1])

    def adapted(self, scatter: Floats, samples: int) -> Self:
        candidates = [copy.copy(self) for _ in self._lengths]  # the copies share their bases
        for candidate, length in zip(candidates, self._lengths, strict=True):
            candidate.length = float(length)
        return max(candidates, key=lambda candidate: candidate._best(scatter, samples)[0])

    def scale_direction(self) -> Floats:
        return np.array([1.0, 0.0])

    def _basis(self) -> tuple[Floats, Floats]:
        """Axes on which the white part has variance 1, and the smooth part's variance on each."""
        if self.length not in self._bases:
            # The cap keeps out subnormal numbers, which are very slow.
            exponents = np.minimum(0.5 * (np.arange(self.classes) / self.length) ** 2, 50)
            smooth = self._moments * scipy.linalg.toeplitz(np.exp(-exponents))
            closure = self._closure
            strengths, axes = scipy.linalg.eigh(closure @ smooth @ closure.T, closure @ closure.T)
            self._bases[self.length] = np.maximum(strengths, 0), closure.T @ axes
        return self._bases[self.length]

    def _powers(self, scatter: Floats) -> Floats:
        axes = self._basis()[1]
        return np.einsum("ja,ja->a", axes, scatter @ axes)

    def _profile(self, log_ratio: float, powers: Floats, samples: int) -> tuple[float, float, float]:
        """Log marginal density of the ratio, and shape and scale of the white variance given it."""
        variances = 1 + np.exp(log_ratio) * self._basis()[0]
        shape, scale = 1 + samples * len(powers) / 2, self.least + (powers / variances).sum() / 2
        return -samples / 2 * np.log(variances).sum() - shape * np.log(scale), shape, scale

    def _best(self, scatter: Floats, samples: int) -> tuple[float, Floats]:
        powers = self._powers(scatter)
        found = minimize_scalar(
            lambda x: -self._profile(x, powers, samples)[0], bounds=(_LOW, _HIGH), options={"xatol": 0.01}
        )
        height, shape, scale = self._profile(found.x, powers, samples)
        return height, np.array([np.log(scale / shape), found.x])
