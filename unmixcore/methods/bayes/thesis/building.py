"""From data and the user's choices to a model whose priors are on the data's own scale."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.end_member_prior import EndMemberPrior
from unmixcore.methods.bayes.thesis.model import Model
from unmixcore.methods.bayes.thesis.noise import Diagonal, Isotropic, NoiseModel, Unstructured
from unmixcore.methods.bayes.thesis.smooth_noise import Smooth
from unmixcore.numerics.plane import fit_plane

_COVARIANCES: dict[str, type[NoiseModel]] = {
    "smooth": Smooth,
    "isotropic": Isotropic,
    "diagonal": Diagonal,
    "unstructured": Unstructured,
}
FREEDOM = {"student": 4.0, "normal": 1e6}
_BLUR = 0.3**2  # of the typical variance
_FINEST = 1e-3  # no reading is taken to be better than this share of the mean one


def build_model(data: Floats, count: int, covariance: str, errors: str, end_member_prior: str) -> Model:
    """`count` end members are taken out of the data to find the size of the errors."""
    typical = _typical_variance(data, count)
    prior = EndMemberPrior.normal(data) if end_member_prior == "normal" else EndMemberPrior(data.mean(0))
    return Model(data, _COVARIANCES[covariance](data, typical), prior, _BLUR * typical, FREEDOM[errors])


def _typical_variance(data: Floats, count: int) -> float:
    """Variance in one class of the median sample about the mixing plane."""
    samples, classes = data.shape
    count = max(1, min(count, samples - 1, classes - 1))  # a larger plane would leave nothing to measure
    squared_distance = float(np.median(fit_plane(data, count).distances)) ** 2
    variance = squared_distance / (classes - count) * samples / max(samples - count, 1)
    return max(variance, (_FINEST / classes) ** 2)
