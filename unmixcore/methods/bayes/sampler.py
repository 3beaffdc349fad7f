"""A whole run: warm up or fit pilots, run the chains, and settle on a count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Progress
from unmixcore.errors import InputError
from unmixcore.methods.bayes.chain import Chain
from unmixcore.methods.bayes.count.pilot import PILOT_SWEEPS, run_pilot
from unmixcore.methods.bayes.count.posterior import CountReport, report_count
from unmixcore.methods.bayes.model import Model
from unmixcore.methods.bayes.moves.pilot_jump import PilotJump
from unmixcore.methods.bayes.recording import DRAW_BYTES, Record, Tracer
from unmixcore.methods.bayes.starts import WARM_UP_SWEEPS, Anchor, find_anchor
from unmixcore.numerics.chains import Outcome, Task, run_together


@dataclass(frozen=True, eq=False)
class Run:
    """Each record has draws at `count`. `rerun` says that they come from a second run, at that count."""

    count: int
    model: Model
    records: list[Record]
    report: CountReport | None = None
    rerun: bool = False


@dataclass(frozen=True, eq=False)
class Sampler:
    model: Model
    chains: int
    burn_in: int
    draws: int
    stretching: bool
    rng: np.random.Generator
    tracer: Tracer
    progress: Progress

    def at_count(self, count: int) -> Run:
        (anchor,) = self._together([find_anchor(self.model, count, self.rng)], WARM_UP_SWEEPS, 0, 0.02)
        return Run(count, anchor.model, self._run(self._fixed_chains(anchor), self.tracer, 0.02, 1))

    def over_counts(self, most: int, start: int | None) -> Run:
        """Chains start at the count `start`, or spread from 1 to `most`."""
        tasks = [run_pilot(self.model, count, rng) for count, rng in enumerate(self.rng.spawn(most), 1)]
        pilots = dict(enumerate(self._together(tasks, PILOT_SWEEPS, 0, 0.25), 1))
        if not any(np.isfinite(pilot.log_evidence) for pilot in pilots.values()):
            raise InputError("No count could be weighed on these data. Give the number of end members.")
        anchors, jump = {count: pilot.anchor for count, pilot in pilots.items()}, PilotJump(pilots)
        starts = [start or round(spread) for spread in np.linspace(most, 1, self.chains)[::-1]]
        chains = [
            Chain(anchors, pilots[count].start(rng), rng, self.stretching, jump)
            for count, rng in zip(starts, self.rng.spawn(self.chains), strict=True)
        ]
        records = self._run(chains, self.tracer, 0.25, 0.9)
        report = report_count(pilots, chains, records, starts)
        anchor = anchors[report.best]
        rerun = any(record.counts.count(report.best) < self.draws / 2 for record in records)
        if rerun:
            records.clear()
            records = self._run(self._fixed_chains(anchor), None, 0.9, 1)
        return Run(report.best, anchor.model, records, report, rerun)

    def _fixed_chains(self, anchor: Anchor) -> list[Chain]:
        return [
            Chain({anchor.state.count: anchor}, anchor.dispersed(number, rng), rng, self.stretching)
            for number, rng in enumerate(self.rng.spawn(self.chains))
        ]

    def _run(self, chains: Sequence[Chain], tracer: Tracer | None, first: float, last: float) -> list[Record]:
        if tracer is not None:
            tracer.begin(self.chains, self.burn_in, self.draws)
        tasks = [
            chain.run(number, self.burn_in, self.draws, Record(DRAW_BYTES / self.chains), tracer)
            for number, chain in enumerate(chains)
        ]
        return self._together(tasks, self.burn_in + self.draws, first, last)

    def _together(
        self, tasks: Sequence[Task[Outcome]], sweeps: int, first: float, last: float
    ) -> list[Outcome]:
        """Run tasks while the progress goes from `first` to `last`."""
        cells = self.model.data.size
        return run_together(tasks, sweeps, cells, lambda done: self.progress(first + done * (last - first)))
