"""The synthetic cores of known truth to which `fit_coefficients` fits the compositional model.

Their sources are measured curves of `TRAINING_FILES`, or formulas. `HELD_OUT` plays no part.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.benchmarks.measured_sets import FILES, HELD_OUT, generators, measured
from unmixcore.io.frames import as_dataset
from unmixcore.numerics.closure import close
from unmixcore.synthetic import SHAPES, mix, peak, random_mixture
from unmixcore.synthetic.mixing import random_sources

TRAINING_FILES = tuple(name for name in FILES if name != HELD_OUT)
SEED = 1000  # the benchmarks' seeds are lower


class Core(NamedTuple):
    kind: str
    data: object
    end_members: np.ndarray
    abundances: np.ndarray


def uneven(rng, weight, z):
    """Some sources are much rarer than others."""
    return close(np.exp(rng.normal(0, 0.8, len(weight)) + rng.uniform(0.5, 1.3) * z))


def sparse(rng, weight, z):
    """Most samples are nearly pure."""
    return rng.dirichlet(rng.uniform(0.3, 0.7) * weight, len(z))


def linked(rng, weight, z):
    """Sources rise and fall together, each by its own amount."""
    mixing = np.eye(len(weight)) + rng.normal(0, 0.35, (len(weight), len(weight)))
    return close(weight * np.exp(rng.uniform(0.5, 1.1) * z @ mixing))


def laws():
    natural = generators("natural")
    return [natural.scattered, natural.layered, natural.events, natural.blended, uneven, sparse, linked]


def moved(rng, sizes_um, curves):
    """Other sediments than the files have: their curves, shifted and stretched along the size axis."""
    x = np.log(sizes_um)
    centre, mode = rng.uniform(1.8, 5.5), x[curves.mean(0).argmax()]
    return np.exp(centre + (x - mode) * rng.uniform(0.65, 1.15)), curves


def with_second_peaks(rng, pool):
    """Facies that each hold a share of another, as a loess holds clay."""
    pairs = rng.integers(len(pool), size=(len(pool), 2))
    shares = rng.uniform(0.1, 0.4, (len(pool), 1, 1)) * np.exp(
        rng.normal(0, 0.2, (len(pool), len(pool[0]), 1))
    )
    return [(1 - w) * pool[a] + w * rng.permutation(pool[b]) for (a, b), w in zip(pairs, shares, strict=True)]


def facies_cores(rng, number, counts, second_peaks=0.0):
    facies = generators("facies")
    for _ in range(number // 6):
        files = {f"{name}{copy}": moved(rng, *measured()[name]) for name in TRAINING_FILES for copy in (0, 1)}
        pool = facies.facies_of(
            {name: measured()[name] for name in TRAINING_FILES} if rng.random() < 0.35 else files
        )
        if second_peaks and rng.random() < second_peaks:
            pool = with_second_peaks(rng, pool)
        for _ in range(6):
            count, law = rng.choice(counts), laws()[rng.integers(7)]
            yield from from_pool(rng, facies, pool, count, law)


def from_pool(rng, facies, pool, count, law):
    """As `facies.cases` mixes them, from a pool that is already at hand."""
    for _ in range(400):
        sources = np.array([pool[i] for i in rng.choice(len(pool), count, replace=False)])
        if count == 1 or facies.apart(sources.mean(1)):
            break
    else:
        return
    samples = rng.choice([40, 80, 150, 250])
    shares = law(rng, np.exp(rng.normal(0, 0.25, count)), facies.wandering(rng, samples, count))
    first, second = sources[
        np.arange(count)[:, None], rng.integers(sources.shape[1], size=(2, count, samples))
    ]
    each = first + rng.beta(0.3, 1.5, (count, samples, 1)) * (second - first)
    values = np.einsum("nk,knl->nl", shares, each).round(5)
    data = as_dataset(pd.DataFrame(values, columns=facies.SIZES_UM))
    yield Core("facies", data, close(np.einsum("nk,knl->kl", shares, each)), shares)


def natural_cores(rng, number, counts):
    natural = generators("natural")
    for _ in range(number):
        name, law = rng.choice(TRAINING_FILES), laws()[rng.integers(7)]
        count = rng.choice([count for count in counts if count > 1])
        cases = list(natural.cases({name: measured()[name]}, rng.integers(SEED, 10**9), [count], [law]))
        if cases:
            case = cases[rng.integers(len(cases))]
            yield Core("natural", as_dataset(case.samples), case.end_members, case.abundances)


def formula_cores(rng, number, counts):
    for _ in range(number):
        mixing = ({}, {}, {"floor": 0.4}, {"concentration": 4.0})[rng.integers(4)]
        noise = ({}, {"white_noise": 0.0, "laser_noise": 0.03}, {"laser_noise": 0.02, "drift": 0.05})[
            rng.choice(3, p=[0.4, 0.45, 0.15])
        ]
        shape = {"shape": rng.choice(SHAPES), "overlap": rng.uniform(0.1, 0.9)}
        count, samples = int(rng.choice(counts)), int(rng.choice([15, 30, 60, 100, 200, 200]))
        mixture = random_mixture(
            count, samples, seed=int(rng.integers(SEED * 100, 10**9)), **shape, **mixing, **noise
        )
        yield Core("formula", mixture.data, mixture.end_members.to_numpy(), mixture.abundances.to_numpy())


def varying_cores(rng, number, counts):
    """Formulas with tails, from nearly pure to very well mixed. Each source drifts by its own amount."""
    for _ in range(number):
        count, samples, seed = (
            rng.choice(counts),
            rng.choice([30, 80, 150, 250]),
            rng.integers(SEED * 100, 10**9),
        )
        sources = random_sources(count, rng.choice(SHAPES), rng.uniform(0.1, 0.8), seed)
        sources = close(sources + rng.uniform(0, 0.15, (count, 1)) * peak(rng.uniform(2, 12), 1.1))
        law, drift = laws()[rng.integers(7)], rng.choice([0, 0.04, 0.1], p=[0.3, 0.35, 0.35])
        shares = law(
            rng, np.exp(rng.normal(0, 0.4, count)), generators("natural").wandering(rng, samples, count)
        )
        floor = 0 if drift else rng.uniform(0, 0.92)
        shares = floor / count + (1 - floor) * shares
        trends = drift * rng.uniform(0.2, 1.4, count) * rng.standard_normal(shares.shape)
        noise = {
            "white_noise": 10 ** rng.uniform(-5, -3.8),
            "laser_noise": rng.uniform(0, 0.03) * (1 - floor),
        }
        reshaping = rng.choice([0, 0.15], p=[0.7, 0.3]) * rng.random() * (1 - floor)
        mixture = mix(
            sources, shares, seed=seed, drift=drift / 3, reshaping=reshaping, trends=trends, **noise
        )
        yield Core("varying", mixture.data, sources, shares)


def coarsened(rng, core):
    """The same core on a few wide classes, as sieves give them."""
    values, mean = core.data.matrix, core.data.matrix.mean(0).cumsum()
    first, last = np.searchsorted(mean, [0.01, 0.995])
    starts = np.unique(np.linspace(first, last, rng.integers(len(core.end_members) + 6, 26)).astype(int))
    sizes, starts[0] = core.data.sizes_um[starts], 0
    data = as_dataset(pd.DataFrame(np.add.reduceat(values, starts, axis=1), columns=sizes))
    return core._replace(
        kind="coarse", data=data, end_members=np.add.reduceat(core.end_members, starts, axis=1)
    )


def named_cores(rng, number, counts):
    """Oxides or species: components in no order, each of which varies on its own."""
    for _ in range(number):
        count, samples = rng.choice(counts), rng.choice([20, 40, 80, 200])
        classes = count + rng.integers(4, 25)
        curves = close(
            np.exp(rng.normal(0, 0.8, classes) + rng.normal(0, rng.uniform(0.6, 1.2), (count, classes)))
        )
        shares = rng.dirichlet(np.full(count, rng.uniform(0.6, 3)), samples)
        each = close(curves * np.exp(rng.normal(0, rng.uniform(0, 0.1), (samples, count, classes))))
        values = np.einsum("nk,nkl->nl", shares, each) * np.exp(
            rng.normal(0, rng.uniform(0.003, 0.04), (samples, classes))
        )
        yield Core("named", as_dataset(pd.DataFrame(values).add_prefix("part ")), curves, shares)


def count_cores(seed=SEED + 1):
    """For the count: more cores, with counts from 1 to 8, and on other kinds of classes too."""
    rng, usual, many = np.random.default_rng(seed), [2, 3, 4, 5], range(1, 9)
    cores = [
        *facies_cores(rng, 1320, [1, *[2, 3, 4, 4, 5] * 2, 2, 3, 6]),
        *natural_cores(rng, 360, [*usual, 3, 4, 6]),
        *formula_cores(rng, 160, many),
        *varying_cores(rng, 360, [1, *usual, 3, 4, 6]),
    ]
    return [coarsened(rng, core) if rng.random() < 0.1 else core for core in cores] + list(
        named_cores(rng, 120, many[:6])
    )


def training_cores(number, counts):
    """From facies, from single measured curves, and from formulas."""
    rng = np.random.default_rng(SEED)
    kinds = ((partial(facies_cores, second_peaks=0.2), 0.9), (natural_cores, 0.33), (formula_cores, 0.4))
    return [core for make, share in kinds for core in make(rng, int(share * number), counts)]


def error_cores(number, counts):
    """No facies has a second peak that copies another: no interval of a useful width would hold it."""
    rng = np.random.default_rng(SEED)
    kinds = ((facies_cores, 0.55), (natural_cores, 0.33), (formula_cores, 0.5))
    return [core for make, share in kinds for core in make(rng, int(share * number), counts)]
