"""How each source varies about its mean curve: the V and F of equation 2, in scores.

V_j is a free covariance with an inverse-Wishart prior. The prior's mean is what sediments tend to do,

    Psi_j = sum_t theta_jt B_t(m_j)

with one B for each kind of change: a shift along the size axis, and smooth changes in proportion to the
curve, to its square root, and to neither. The variances theta are estimated too, by the fixed-point form of
the likelihood equations (Harville 1977), and V by expectation-maximisation (Dempster and others 1977).
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional.space import Components, SizeAxis
from unmixcore.numerics.closure import close

# For each kind of change: the length in ln size over which it is smooth, and its size to start from.
_LENGTHS, _FIRST_DEVIATIONS = (2.0, 0.7, 0.4, 0.4), np.array([0.05, 0.07, 0.02, 0.003])
_FIRST_NOISE = 1e-3
_PRIOR_SAMPLES = 25.0  # what Psi is worth against the samples
_SHARED_FREEDOM = 10.0  # degrees of freedom by which each source's theta leans on the others'
_LARGEST_STEP = 10.0
# No model describes all misfit. These shares of it are left to F, so that no direction counts as exact.
_ROUGH_RIDGE, _SMOOTH_RIDGE, _RIDGE_LENGTH = 0.005, 0.03, 0.3
_LEAST_VARIANCE = 1e-12  # in exact mixtures, rounding errors would pass for evidence


class Spread:
    """`covariances` is V (k x d x d), and `common` is F."""

    def __init__(self, end_members: Floats, space: Components, axis: SizeAxis) -> None:
        self._space, self._axis, count = space, axis, len(end_members)
        self._kernels = [axis.correlation(length) for length in _LENGTHS]
        self._theta = np.tile(_FIRST_DEVIATIONS**2, (count, 1))
        self._white = (space.forward * axis.widths) @ space.forward.T
        self._noise = _FIRST_NOISE**2

        misfit = space.variances[count - 1] if count <= len(space.variances) else 0.0
        smooth = (
            (space.forward * axis.widths) @ axis.correlation(_RIDGE_LENGTH) @ (space.forward * axis.widths).T
        )
        rough = _ROUGH_RIDGE * np.minimum(space.variances, misfit) + _LEAST_VARIANCE
        self._ridge = np.diag(rough) + _SMOOTH_RIDGE * misfit * smooth / np.linalg.eigvalsh(smooth)[-1]
        self.follow(end_members)

    @property
    def common(self) -> Floats:
        return self._noise * self._white + self._ridge

    @property
    def reshaping(self) -> Floats:
        """For each source, the deviation of its smooth changes in proportion to the curve's square root."""
        return np.sqrt(self._theta[:, 2])

    def of_samples(self, squares: Floats) -> Floats:
        """C, for samples with these squared abundances."""
        return np.tensordot(squares, self.covariances, 1) + self.common

    def follow(self, end_members: Floats) -> None:
        """Take V afresh as the prior's mean for these curves."""
        forward, axis, curves = self._space.forward, self._axis, close(end_members)
        widths, heights = axis.widths, curves / axis.widths
        shifts = np.diff(forward, axis=1) * ((heights[:, 1:] + heights[:, :-1]) / 2)[:, None] * axis.is_curve
        closed = forward - self._space.scores(curves)[:, :, None]  # a changed curve still sums to 1
        responses = [
            np.pad(shifts, ((0, 0), (0, 0), (0, 1))),
            closed * curves[:, None],
            closed * (np.sqrt(heights) * widths)[:, None],
            closed * widths,
        ]
        kinds = [
            r @ kernel @ r.transpose(0, 2, 1) for r, kernel in zip(responses, self._kernels, strict=True)
        ]
        self._kinds = np.stack(kinds, axis=1)
        self.covariances = self._prior_mean()

    def scale(self, factor: float) -> None:
        self._theta, self._noise = factor * self._theta, factor * self._noise
        self.covariances = factor * self.covariances

    def update(self, squares: Floats, observed: Floats, expected: Floats, free: bool) -> None:
        """One step up the likelihood, whose gradient in sample i's C is (observed[i] - expected[i]) / 2.

        `squares` are the squared abundances. Unless `free`, V stays at the prior's mean.
        """
        seen, due = (np.tensordot(squares.T, each, 1) for each in (observed, expected))
        noise = (self._noise * np.vdot(each.sum(0), self._white) for each in (observed, expected))
        self._noise *= float(_ratio(*noise))
        if free:
            V, samples = self.covariances, len(squares)
            scatter = samples * V + V @ (seen - due) @ V
            self.covariances = (_PRIOR_SAMPLES * self._prior_mean() + scatter) / (_PRIOR_SAMPLES + samples)
            return
        seen, due = (self._theta * np.einsum("jab,jtab->jt", each, self._kinds) for each in (seen, due))
        shared = np.exp(np.log(self._theta).mean(0)) * _ratio(seen.sum(0), due.sum(0))
        self._theta = (due * self._theta * _ratio(seen, due) + _SHARED_FREEDOM * shared) / (
            due + _SHARED_FREEDOM
        )
        self.covariances = self._prior_mean()

    def _prior_mean(self) -> Floats:
        return np.einsum("jt,jtab->jab", self._theta, self._kinds)


def _ratio(seen: Floats, due: Floats) -> Floats:
    """Both are in degrees of freedom, so a term that the samples cannot see stays as it is."""
    return np.clip((seen + 1e-3) / (np.maximum(due, 0) + 1e-3), 1 / _LARGEST_STEP, _LARGEST_STEP)
