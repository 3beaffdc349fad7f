"""From the chains' records to draws, means and bands, with the end members in one order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.measures.traces import LiveTraces, Traces
from unmixcore.methods.bayes.recording import ABUNDANCES, COUNT, END_MEMBERS, Record
from unmixcore.results.bands import Bands, Draws

_LEVEL, _BAND_LABEL = 0.95, "95 % credible bands, conditional on the model"
_MOST_DRAWS = 600  # that go with the bands, for intervals on derived figures


def join_draws(records: Sequence[Record], count: int, occupied: Bools) -> dict[str, Floats]:
    """(chain, draw, ...) arrays at this count, equally long, with empty classes put back."""
    chains = [record.at(count) for record in records]
    length = min(map(len, chains))
    spread = [np.linspace(0, len(chain) - 1, length).round().astype(int) for chain in chains]
    kept = [[chain[i] for i in places] for chain, places in zip(chains, spread, strict=True)]
    end_members = np.zeros((len(kept), length, count, len(occupied)), np.float32)
    end_members[..., occupied] = [[draw.end_members for draw in chain] for chain in kept]
    return {
        END_MEMBERS: end_members,
        ABUNDANCES: np.array([[draw.abundances for draw in chain] for chain in kept]),
        "noise": np.array([[draw.noise for draw in chain] for chain in kept]),
        "log_posterior": np.array([[draw.log_posterior for draw in chain] for chain in kept]),
    }


def reorder(draws: dict[str, Floats], order: Ints) -> None:
    """Put the end members in this order, in place and a chain at a time, to spare memory."""
    for end_members, abundances in zip(draws[END_MEMBERS], draws[ABUNDANCES], strict=True):
        end_members[:], abundances[:] = end_members[:, order], abundances[:, :, order]


def posterior_mean(draws: Floats) -> Floats:
    mean = draws.mean((0, 1), dtype=np.float64)
    return mean / mean.sum(1, keepdims=True)  # single precision leaves the sums a little off


def credible_bands(draws: dict[str, Floats], abundances: Floats | None = None) -> Bands:
    """Widened to hold the answer's `abundances`, which can be exactly 0 where no draw is."""
    limits: list[Floats] = []
    for name in (END_MEMBERS, ABUNDANCES):
        blocks = np.array_split(draws[name], 1 + draws[name].shape[2] // 1000, axis=2)
        quantiles = [
            np.quantile(block, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], axis=(0, 1)) for block in blocks
        ]
        limits.extend(np.concatenate(quantiles, axis=1, dtype=np.float64))
    end_members_low, end_members_high, low, high = limits
    if abundances is not None:
        low, high = np.minimum(low, abundances), np.maximum(high, abundances)
    kept = slice(None, None, 1 + draws[END_MEMBERS].shape[1] * len(draws[END_MEMBERS]) // _MOST_DRAWS)
    some = Draws(*(np.concatenate(draws[name][:, kept]) for name in (END_MEMBERS, ABUNDANCES)))
    return Bands(_BAND_LABEL, end_members_low, end_members_high, low, high, _LEVEL, some)


def finished_traces(live: LiveTraces, order: Ints) -> Traces:
    """All traces, with the end members in `order`; those are NaN while a chain is at another count."""
    traces = live.snapshot({name: (name, ()) for name in (END_MEMBERS, ABUNDANCES)})
    series = dict(traces.series)
    series[END_MEMBERS], series[ABUNDANCES] = series[END_MEMBERS][:, :, order], series[ABUNDANCES][..., order]
    for name in (END_MEMBERS, ABUNDANCES):
        series[name][series[COUNT] != len(order)] = np.nan
    return replace(traces, series=series, steps=series[COUNT].shape[1])
