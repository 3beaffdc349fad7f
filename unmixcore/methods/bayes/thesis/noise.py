"""Error covariances. Residuals sum to zero, so their densities are over L - 1 of the L classes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import lapack
from scipy.special import multigammaln

from unmixcore.base.aliases import Floats


@dataclass(frozen=True, eq=False)
class Noise:
    """One covariance. `precision` (L x L) is meant for vectors that sum to zero.

    `log_det` is that of the precision in L - 1 classes, and `variance` is the mean over classes.
    """

    parameters: Floats
    precision: Floats
    log_det: float
    variance: float


class NoiseModel:
    """A family of covariances with a vague prior round the variance `typical`.

    Parameters range over all real numbers, and `log_prior` is their density.
    """

    def __init__(self, data: Floats, typical: float) -> None:
        self.classes = data.shape[1]
        self.typical = typical
        self.least = typical / 10  # an inverse gamma prior is vague above its scale, and strict below

    def build(self, parameters: Floats) -> Noise:
        raise NotImplementedError

    def log_prior(self, noise: Noise) -> float:
        raise NotImplementedError

    def update(self, noise: Noise, scatter: Floats, samples: int, rng: np.random.Generator) -> Noise:
        """A move that keeps the covariance's posterior, given the residuals' scatter matrix."""
        raise NotImplementedError

    def fitted(self, scatter: Floats, samples: int) -> Noise:
        """A covariance that suits these residuals, for a chain to start from."""
        raise NotImplementedError

    def adapted(self, scatter: Floats, samples: int) -> Self:
        """This family, with whatever it does not sample chosen to suit these residuals."""
        return self

    def scaled(self, noise: Noise, factor: float) -> Noise:
        """The covariance times `factor`: a shift of the parameters, whose Jacobian is 1."""
        return Noise(
            parameters=noise.parameters + np.log(factor) * self.scale_direction(),
            precision=noise.precision / factor,
            log_det=noise.log_det - (self.classes - 1) * np.log(factor),
            variance=noise.variance * factor,
        )

    def scale_direction(self) -> Floats | float:
        """How the parameters follow the logarithm of a factor on the covariance."""
        return 1.0


class Isotropic(NoiseModel):
    """One variance for all classes, inverse gamma with shape 1. The parameter is its logarithm."""

    def build(self, parameters: Floats) -> Noise:
        variances = np.broadcast_to(np.exp(parameters), self.classes)
        # Independent errors, given that they sum to zero.
        log_det = np.log(variances.sum()) - np.log(variances).sum()
        return Noise(parameters, np.diag(1 / variances), float(log_det), float(variances.mean()))

    def log_prior(self, noise: Noise) -> float:
        ratio = np.log(self.least) - noise.parameters
        return float((ratio - np.exp(ratio)).sum())

    def update(self, noise: Noise, scatter: Floats, samples: int, rng: np.random.Generator) -> Noise:
        shape = 1 + samples * (self.classes - 1) / 2
        return self.build(np.log((self.least + np.trace(scatter) / 2) / rng.gamma(shape, size=1)))

    def fitted(self, scatter: Floats, samples: int) -> Noise:
        return self.build(np.log([np.trace(scatter) / (samples * (self.classes - 1))]))


class Diagonal(Isotropic):
    """A variance for each class, each with the prior of the isotropic one."""

    def update(self, noise: Noise, scatter: Floats, samples: int, rng: np.random.Generator) -> Noise:
        # The conjugate draw ignores the zero sum, which adds the factor (sum of variances)^(N / 2).
        proposals = (self.least + np.diag(scatter) / 2) / rng.gamma(1 + samples / 2, size=self.classes)
        thresholds = rng.random(self.classes) ** (2 / samples)
        variances = np.exp(noise.parameters).tolist()
        total = sum(variances)
        for j, (proposal, threshold) in enumerate(zip(proposals.tolist(), thresholds.tolist(), strict=True)):
            if total + proposal - variances[j] > threshold * total:
                total, variances[j] = total + proposal - variances[j], proposal
        return self.build(np.log(variances))

    def fitted(self, scatter: Floats, samples: int) -> Noise:
        return self.build(np.log((2 * self.least + np.diag(scatter)) / (samples + 2)))


class Unstructured(NoiseModel):
    """Any covariance: inverse Wishart with a Wishart scale matrix (equations 3.8, 3.9, 3.14, 3.15).

    The fullest class is left out. The precision of the rest is U D U', with U unit lower triangular;
    the parameters are -log D and then the entries of U.
    """

    def __init__(self, data: Floats, typical: float) -> None:
        super().__init__(data, typical)
        self.size = self.classes - 1
        self.freedom = self.classes + 1  # of both Wisharts
        kept = np.delete(np.arange(self.classes), data.sum(0).argmax())
        self.block = np.ix_(kept, kept)
        self.below = np.tril_indices(self.size, -1)

    def build(self, parameters: Floats) -> Noise:
        root = np.eye(self.size)
        root[self.below] = parameters[self.size :]
        root *= np.exp(-parameters[: self.size] / 2)
        precision = np.zeros((self.classes, self.classes))
        precision[self.block] = root @ root.T
        inverse = lapack.dtrtri(root, lower=True)[0]
        trace = (inverse**2).sum() + (inverse.sum(1) ** 2).sum()  # the class left out is minus the sum
        return Noise(parameters, precision, -float(parameters[: self.size].sum()), trace / self.classes)

    def log_prior(self, noise: Noise) -> float:
        # With the scale matrix integrated out, typical x precision is a matrix beta of the second kind.
        half, size = self.freedom / 2, self.size
        log_diagonal = np.log(self.typical) - noise.parameters[:size]
        widened = np.linalg.slogdet(np.eye(size) + self.typical * noise.precision[self.block])[1]
        jacobian = np.arange(size, 0, -1) @ log_diagonal
        constant = multigammaln(2 * half, size) - 2 * multigammaln(half, size)
        return float(constant + (half - (size + 1) / 2) * log_diagonal.sum() - 2 * half * widened + jacobian)

    def update(self, noise: Noise, scatter: Floats, samples: int, rng: np.random.Generator) -> Noise:
        rate = np.eye(self.size) / self.typical + noise.precision[self.block]
        scale = self._wishart(rate, 2 * self.freedom, rng)  # equation 3.15, with the sum inverted
        return self._from_precision(self._wishart(scatter[self.block] + scale, self.freedom + samples, rng))

    def fitted(self, scatter: Floats, samples: int) -> Noise:
        total = scatter[self.block] + self.freedom * self.typical * np.eye(self.size)
        return self._from_precision(np.linalg.inv(total / (samples + self.freedom)))

    def scale_direction(self) -> Floats:
        return np.concatenate([np.ones(self.size), np.zeros(len(self.below[0]))])

    def _from_precision(self, precision: Floats) -> Noise:
        root = np.linalg.cholesky(precision)
        diagonal = np.diag(root)
        return self.build(np.concatenate([-2 * np.log(diagonal), (root / diagonal)[self.below]]))

    def _wishart(self, rate: Floats, freedom: int, rng: np.random.Generator) -> Floats:
        """Bartlett's draw with the scale matrix rate^-1. SciPy's wants that inverse formed and checked."""
        bartlett = np.diag(np.sqrt(rng.chisquare(freedom - np.arange(self.size))))
        bartlett[self.below] = rng.standard_normal(len(self.below[0]))
        root = lapack.dtrtrs(np.linalg.cholesky(rate), bartlett, lower=True, trans=1)[0]
        return root @ root.T
