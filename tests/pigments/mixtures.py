"""Small synthetic pigment sets with a known truth."""

import numpy as np
import pandas as pd

from unmixcore.pigments import builtin_ratios


def mixture(ratios=None, samples=40, seed=0, noise=1.0, alpha=2.0):
    """Measured pigments and the true biomass."""
    ratios = builtin_ratios() if ratios is None else ratios
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.broadcast_to(alpha, len(ratios)), samples)
    index = [f"S{number}" for number in range(samples)]
    biomass = pd.DataFrame(shares * rng.lognormal(0, 0.5, (samples, 1)), index, list(ratios.index))
    exact = biomass @ ratios
    return (exact + noise * (0.01 * exact + 0.0003) * rng.standard_normal(exact.shape)).clip(lower=0), biomass


def table(pigments, **taxa):
    return pd.DataFrame.from_dict(taxa, orient="index", columns=pigments, dtype=float)


def shifted(seed=0):
    """The built-in ratios, each changed by about 15 %."""
    ratios = builtin_ratios()
    ratios.iloc[:, :-1] *= np.random.default_rng(seed).lognormal(0, 0.15, (8, 11))
    return ratios


def said(result, *words):
    """Whether one note or warning holds all the words."""
    return any(all(word in text for word in words) for text in result.notes + result.warnings)
