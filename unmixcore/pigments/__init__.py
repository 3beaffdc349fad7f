"""Phytoplankton taxa from pigment concentrations."""

from unmixcore.io.pigments.builtin import builtin_ratios
from unmixcore.io.pigments.ratios import read_ratios
from unmixcore.io.pigments.samples import read_samples
from unmixcore.pigments.bayes.posterior import sample_posterior
from unmixcore.pigments.checks.misfit_curve import misfit_curve
from unmixcore.pigments.checks.refits import bootstrap, random_starts
from unmixcore.pigments.checks.residuals import residual_checks
from unmixcore.pigments.fitting import unmix_pigments
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.uncertainty import intervals

__all__ = [
    "PigmentResult",
    "bootstrap",
    "builtin_ratios",
    "intervals",
    "misfit_curve",
    "random_starts",
    "read_ratios",
    "read_samples",
    "residual_checks",
    "sample_posterior",
    "unmix_pigments",
]
