"""From the chains' records to draws, means and bands, with the end members in one order."""

from dataclasses import replace

import numpy as np

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.measures.traces import LiveTraces, Traces
from unmixcore.methods.bayes.recording import ABUNDANCES, COUNT, END_MEMBERS
from unmixcore.methods.bayes.sampler import Run
from unmixcore.result import Bands

_BAND_LABEL = "95 % credible bands, conditional on the model"


def join_draws(run: Run, occupied: Bools) -> dict[str, Floats]:
    """(chain, draw, ...) arrays at the run's count, equally long, with empty classes put back."""
    chains = [record.at(run.count) for record in run.records]
    length = min(map(len, chains))
    spread = [np.linspace(0, len(chain) - 1, length).round().astype(int) for chain in chains]
    kept = [[chain[i] for i in places] for chain, places in zip(chains, spread, strict=True)]
    sources = np.zeros((len(kept), length, run.count, len(occupied)), np.float32)
    sources[..., occupied] = [[draw.sources for draw in chain] for chain in kept]
    return {
        END_MEMBERS: sources,
        ABUNDANCES: np.array([[draw.fractions for draw in chain] for chain in kept]),
        "noise": np.array([[draw.noise for draw in chain] for chain in kept]),
        "log_posterior": np.array([[draw.log_posterior for draw in chain] for chain in kept]),
    }


def reorder(draws: dict[str, Floats], order: Ints) -> None:
    """Put the end members in this order, in place and a chain at a time, to spare memory."""
    for sources, fractions in zip(draws[END_MEMBERS], draws[ABUNDANCES], strict=True):
        sources[:], fractions[:] = sources[:, order], fractions[:, :, order]


def posterior_mean(draws: Floats) -> Floats:
    mean = draws.mean((0, 1), dtype=np.float64)
    return mean / mean.sum(1, keepdims=True)  # single precision leaves the sums a little off


def credible_bands(draws: dict[str, Floats]) -> Bands:
    limits: list[Floats] = []
    for name in (END_MEMBERS, ABUNDANCES):
        blocks = np.array_split(draws[name], 1 + draws[name].shape[2] // 1000, axis=2)
        quantiles = [np.quantile(block, [0.025, 0.975], axis=(0, 1)) for block in blocks]
        limits.extend(np.concatenate(quantiles, axis=1, dtype=np.float64))
    end_members_low, end_members_high, abundances_low, abundances_high = limits
    return Bands(_BAND_LABEL, end_members_low, end_members_high, abundances_low, abundances_high)


def finished_traces(live: LiveTraces, order: Ints) -> Traces:
    """All traces, with the end members in `order`; those are NaN while a chain is at another count."""
    traces = live.snapshot({name: (name, ()) for name in (END_MEMBERS, ABUNDANCES)})
    series = dict(traces.series)
    series[END_MEMBERS], series[ABUNDANCES] = series[END_MEMBERS][:, :, order], series[ABUNDANCES][..., order]
    for name in (END_MEMBERS, ABUNDANCES):
        series[name][series[COUNT] != len(order)] = np.nan
    return replace(traces, series=series)
