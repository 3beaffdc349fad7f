"""Shorthands for tests on synthetic mixtures."""

import unmixcore as uc
from unmixcore.measures.matching import mean_angle
from unmixcore.synthetic import mix, natural_end_members, random_abundances

LASER = {"white_noise": 0.0, "laser_noise": 0.03}


def error(mixture, result):
    """Mean angle in degrees between the true and the fitted end members."""
    return mean_angle(mixture.end_members.to_numpy(), result.end_members.to_numpy())


def fit(mixture, method, **options):
    return uc.unmix(mixture.data, len(mixture.end_members), method, **options)


def natural_mixture(samples=150, concentration=1.0, seed=0, **variation):
    """Four synthetic sources with tails and second peaks, under a laser sizer's noise."""
    abundances = random_abundances(samples, 4, concentration=concentration, seed=seed)
    return mix(natural_end_members(), abundances, white_noise=2e-5, laser_noise=0.02, seed=seed, **variation)
