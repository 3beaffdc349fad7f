"""The synthetic experiment of Yu (2015, section 5.1), which gives no figures for classes or noise."""

import numpy as np

from unmixcore.numerics.closure import close


def thesis_experiment(seed=0, classes=20):
    """Twenty Dirichlet mixtures of two lognormal random end members, with 2 % white noise; and those two."""
    rng = np.random.default_rng(seed)
    end_members = close(rng.lognormal(size=(2, classes)))
    return close(
        rng.dirichlet(np.ones(2), 20) @ end_members + rng.normal(0, 0.02 / classes, (20, classes))
    ), end_members
