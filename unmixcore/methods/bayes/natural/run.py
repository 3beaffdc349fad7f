"""A whole run of the default model: weigh the counts if need be, fit a pilot, and run the chains."""

from dataclasses import replace

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.building import Anchor, build_anchor
from unmixcore.methods.bayes.natural.chain import Chain
from unmixcore.methods.bayes.natural.count import weigh_counts
from unmixcore.methods.bayes.natural.pilot import Samples, fit_pilot
from unmixcore.methods.bayes.sampler import Ensemble, Run, Sampler

_COUNTING_SHARE = 0.3  # of the progress
_THREADS_FROM = 600  # samples; with fewer, threads spend their time waiting for the interpreter
_MOSTLY_WHITE = 0.5
_SCOUTING_SWEEPS = 60


def over_counts(sampler: Sampler, data: Floats, most: int, freedom: float, shrinkage: float) -> Run:
    report = weigh_counts(data, most, freedom, sampler.rng, sampler.between(0, _COUNTING_SHARE))
    rest = replace(sampler, progress=sampler.between(_COUNTING_SHARE, 1))
    return replace(at_count(rest, data, report.best, freedom, shrinkage, most), report=report)


def at_count(
    sampler: Sampler, data: Floats, count: int, freedom: float, shrinkage: float, width: int = 0
) -> Run:
    """Traces keep room for `width` end members, since a watcher may not know the count."""
    sampler.progress(0.0)
    samples = Samples.of(data, count)
    anchor = build_anchor(samples, fit_pilot(samples, count, freedom), freedom, shrinkage)
    reference = typical_corners(anchor, sampler.rng)
    chains = [
        Chain(
            anchor.model, anchor.dispersed(number, rng), reference, rng, sampler.burn_in, sampler.stretching
        )
        for number, rng in enumerate(sampler.rng.spawn(sampler.chains))
    ]
    run = Ensemble(sampler, chains, data.size, max(width, count), len(data) >= _THREADS_FROM).run(
        count, sampler.progress
    )
    note = (
        "The end members were allowed to drift and change shape from sample to sample, and the abundances "
        "followed a Dirichlet law that was learnt from the data."
    )
    if anchor.doubt > _MOSTLY_WHITE:
        note += " Such changes explained only part of the misfit, so the fit was kept close to least squares."
    return replace(run, notes=[note], fitted=anchor.fitted)


def typical_corners(anchor: Anchor, rng: np.random.Generator) -> Floats:
    """The mean corners of a short chain, by which all draws are labelled.

    The pilot's own can lie midway between two of the posterior's, whose labels would then swap at random.
    """
    chain = Chain(anchor.model, anchor.state_at(anchor.corners.copy()), anchor.corners, rng, _SCOUTING_SWEEPS)
    seen = []
    for _ in range(_SCOUTING_SWEEPS):
        chain.sweep()
        seen.append(chain.state.corners.copy())
    return np.mean(seen[_SCOUTING_SWEEPS // 2 :], axis=0)
