"""The course of Markov chains, burn-in included: while they run, and once they have ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats

Picks = Mapping[str, tuple[str, tuple[int, ...]]]
"""{label: (series, index)}, such as {"EM1 at 63 µm": ("end_members", (0, 41))}."""


@dataclass(frozen=True, eq=False)
class Traces:
    """Named series, each (chain, step, ...), with NaN where a chain has not yet arrived.

    The first `burn_in` of the planned `steps` are burn-in. A step is `thin` sweeps of the sampler.
    """

    series: dict[str, Floats] = field(default_factory=dict)
    burn_in: int = 0
    steps: int = 0
    thin: int = 1

    def kept(self, name: str) -> Floats:
        """The draws of one series after burn-in."""
        return self.series[name][:, self.burn_in :]

    def picked(self, picks: Picks) -> "Traces":
        """Every series of single numbers, and the `picks` from the larger ones."""
        single = {name: values for name, values in self.series.items() if values.ndim == 2}
        for label, (name, index) in picks.items():
            place: Any = (slice(None), slice(None), *index)
            single[label] = self.series[name][place]
        return replace(self, series=single)


class LiveTraces:
    """Traces that grow. Each chain writes from its own thread, and any thread may read.

    No lock is needed: a block is never changed once it is in its chain's list.
    """

    def __init__(self) -> None:
        self.begin(chains=0, steps=0, burn_in=0)

    def begin(self, chains: int, steps: int, burn_in: int, thin: int = 1) -> None:
        """Forget everything, and plan for `steps` recorded steps in each chain, burn-in included."""
        blocks: list[list[Mapping[str, np.ndarray]]] = [[] for _ in range(chains)]
        self._run = (blocks, burn_in, steps, thin)

    def replan(self, steps: int, burn_in: int, thin: int) -> None:
        """Plan anew while no chain writes. The steps so far are thinned to `thin`, a multiple of the old."""
        chains, stride = self._run[0], thin // self._run[3]
        if stride > 1:
            chains = [[_joined(blocks, stride)] if blocks else [] for blocks in chains]
        self._run = (chains, burn_in, steps, thin)

    def extend(self, chain: int, block: Mapping[str, np.ndarray]) -> None:
        """Add a chain's next steps: for every series, a (step, ...) array that will not be changed."""
        self._run[0][chain].append(dict(block))

    def snapshot(self, picks: Picks | None = None) -> Traces:
        """Every series of single numbers so far, and the `picks` from the larger ones."""
        growing, burn_in, steps, thin = self._run
        chains = [list(blocks) for blocks in growing]
        sample = next((blocks[0] for blocks in chains if blocks), None)
        if sample is None:
            return Traces({}, burn_in, steps, thin)
        wanted: dict[str, tuple[str, tuple[int, ...]]] = {
            name: (name, ()) for name, values in sample.items() if values.ndim == 1
        }
        series = {}
        for label, (name, index) in (wanted | dict(picks or {})).items():
            place: Any = (slice(None), *index)
            parts = [[block[name][place] for block in blocks] for blocks in chains]
            lengths = [sum(map(len, part)) for part in parts]
            first = sample[name][place]
            kind = np.promote_types(first.dtype, np.float32)
            series[label] = np.full((len(chains), max(lengths), *first.shape[1:]), np.nan, kind)
            for row, part, length in zip(series[label], parts, lengths, strict=True):
                if part:
                    row[:length] = np.concatenate(part)
        return Traces(series, burn_in, steps, thin)


def _joined(blocks: list[Mapping[str, np.ndarray]], stride: int) -> Mapping[str, np.ndarray]:
    return {name: np.concatenate([block[name] for block in blocks])[::stride].copy() for name in blocks[0]}
