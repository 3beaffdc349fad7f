"""Synthetic surveys whose ratios scatter, under laws that the natural fit does not assume.

The taxa follow niches along a gradient or bloom at random, so their shares are correlated and no Dirichlet.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

# Invented ratios, of the size that cultures have.
MEANS = {
    "Prasinophytes": {"Pras": 0.2, "Neo": 0.08, "Violax": 0.09, "Zea": 0.05, "Chl b": 0.7},
    "Chlorophytes": {"Lutein": 0.18, "Neo": 0.06, "Violax": 0.05, "Zea": 0.03, "Chl b": 0.33},
    "Cryptophytes": {"Allox": 0.35},
    "Diatoms": {"Fuco": 0.7},
    "Dinoflagellates": {"Peri": 0.65},
    "Haptophytes": {"19'-Hex": 0.85, "19'-But": 0.06, "Fuco": 0.2, "Chl c3": 0.17},
    "Pelagophytes": {"19'-But": 0.8, "Fuco": 0.4, "Chl c3": 0.22},
    "Synechococcus": {"Zea": 0.6},
}
LAWS = ("niches", "blooms")


class Survey(NamedTuple):
    samples: pd.DataFrame
    rough_ratios: pd.DataFrame
    shares: np.ndarray
    absent: np.ndarray


def twofold(case, seed):
    """`case`, made with no roughness, with each starting ratio doubled or halved at random."""
    factors = 2.0 ** np.random.default_rng(seed).choice([-1, 1], case.rough_ratios.shape)
    return case._replace(rough_ratios=(case.rough_ratios * factors).assign(**{"Chl a": 1.0}))


def survey(seed, scatter, samples=60, law="niches", together=0.0, roughness=0.25):
    """Each log ratio scatters by `scatter`, and all those of a taxon by `together`. Two taxa are absent."""
    rng = np.random.default_rng([seed, 14])
    means = pd.DataFrame(MEANS).T.fillna(0.0)
    means *= rng.lognormal(0, 0.3, means.shape)
    taxa = len(means)
    if law == "niches":
        along = np.sort(rng.uniform(0, 1, samples))[:, None]
        logs = -(((along - rng.uniform(0, 1, taxa)) / 0.4) ** 2) + rng.normal(0, 0.35, (samples, taxa))
    else:
        logs = rng.normal(0, rng.uniform(0.3, 1.3, taxa), (samples, taxa))
    biomass = np.exp(logs + rng.normal(0, 0.7, taxa)) * rng.lognormal(-2.3, 0.6, (samples, 1))
    absent = rng.choice(taxa, 2, replace=False)
    biomass[:, absent] = 0
    factors = rng.lognormal(-(scatter**2) / 2, scatter, (samples, *means.shape))
    factors *= rng.lognormal(-(together**2) / 2, together, (samples, taxa, 1))
    values = np.column_stack([np.einsum("nt,ntp->np", biomass, means.to_numpy() * factors), biomass.sum(1)])
    values = values * rng.lognormal(0, 0.02, values.shape) + rng.normal(0, 0.0002, values.shape)
    index = [f"S{number}" for number in range(samples)]
    table = pd.DataFrame(np.where(values < 0.001, 0, values), index, [*means.columns, "Chl a"])
    rough = (means * rng.lognormal(0, roughness, means.shape)).assign(**{"Chl a": 1.0})
    return Survey(table, rough, biomass / biomass.sum(axis=1, keepdims=True), absent)
