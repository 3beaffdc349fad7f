"""The course of Markov chains, burn-in included: while they run, and once they have ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from unmixcore.aliases import Floats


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

    def extend(self, chain: int, block: Mapping[str, np.ndarray]) -> None:
        """Add a chain's next steps: for every series, a (step, ...) array that will not be changed."""
        self._run[0][chain].append(dict(block))

    def snapshot(self, picks: Mapping[str, tuple[str, tuple[int, ...]]] | None = None) -> Traces:
        """Every series of single numbers so far, and the `picks` from the larger ones.

        A pick is {label: (series, index)}, such as {"EM1 at 63 µm": ("end_members", (0, 41))}.
        """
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
            parts = [[block[name][(slice(None), *index)] for block in blocks] for blocks in chains]
            lengths = [sum(map(len, part)) for part in parts]
            series[label] = np.full((len(chains), max(lengths)), np.nan)
            for row, part, length in zip(series[label], parts, lengths, strict=True):
                row[:length] = np.concatenate(part) if part else ()
        return Traces(series, burn_in, steps, thin)
