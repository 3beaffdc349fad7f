"""Shorthands for tests on synthetic mixtures."""

import unmixcore as uc
from unmixcore.measures.matching import mean_angle

LASER = {"white_noise": 0.0, "laser_noise": 0.03}


def error(mixture, result):
    """Mean angle in degrees between the true and the fitted end members."""
    return mean_angle(mixture.end_members.to_numpy(), result.end_members.to_numpy())


def fit(mixture, method, **options):
    return uc.unmix(mixture.data, len(mixture.end_members), method, **options)
