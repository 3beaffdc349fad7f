"""Run the chains of either model: for a set number of draws, or until they converge or the time is spent."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.measures.convergence import Verdict, diagnose, judge, settled
from unmixcore.methods.bayes.recording import (
    ABUNDANCES,
    DRAW_BYTES,
    END_MEMBERS,
    Draw,
    Record,
    Tracer,
    traced_samples,
)
from unmixcore.methods.bayes.result import CountReport
from unmixcore.methods.bayes.summary import join_draws
from unmixcore.numerics.chains import Task, run_together

FIRST_DRAWS = 400  # an open-ended run is first judged here, and then each time that it has doubled
_FEWEST_DRAWS = 20  # are taken however late it is
_MOST_KEPT = 1200  # of a chain's draws in an open-ended run; more would only slow the judging
_FIRST_SHARE = 0.8  # of the progress; in an open-ended run, the rest follows the clock


class Chain(Protocol):
    @property
    def count(self) -> int: ...

    def sweep(self) -> None: ...

    def draw(self) -> Draw: ...


@dataclass(frozen=True, eq=False)
class Run:
    """(chain, draw, ...) arrays at one count, thinned from `taken` draws a chain, and their verdict.

    `abundances_for` takes the mean end members. Without it, the answer's abundances are the draws' mean.
    """

    draws: dict[str, Floats]
    diagnostics: pd.DataFrame
    verdict: Verdict
    taken: int
    out_of_time: bool
    report: CountReport | None = None
    notes: list[str] = field(default_factory=list)
    abundances_for: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Sampler:
    """The user's choices. If `draws` is None, a run may go on until `time.monotonic` reads `deadline`."""

    chains: int
    burn_in: int
    draws: int | None
    deadline: float
    stretching: bool
    rng: np.random.Generator
    tracer: Tracer
    progress: Progress

    @property
    def out_of_time(self) -> bool:
        return self.draws is None and time.monotonic() >= self.deadline

    def between(self, first: float, last: float) -> Progress:
        """Reports a part of the work, during which the progress goes from `first` to `last`."""
        return lambda done: self.progress(first + done * (last - first))


class Ensemble:
    """Chains that advance in step over `cells` data cells. With a `width`, their traces are kept."""

    def __init__(
        self, sampler: Sampler, chains: Sequence[Chain], cells: int, width: int | None, threaded: bool = True
    ) -> None:
        self.sampler, self.chains, self._cells, self._threaded = sampler, chains, cells, threaded
        most = _MOST_KEPT if sampler.draws is None else math.inf
        self.records = [Record(DRAW_BYTES / len(chains), most) for _ in chains]
        self._tracer = None if width is None else sampler.tracer
        self._swept, self._end, self._cut_short = 0, 0, False
        if width is not None:
            sampler.tracer.begin(len(chains), width, sampler.burn_in)

    @property
    def taken(self) -> int:
        return len(self.records[0].counts)

    def run(self, count: int, progress: Progress) -> Run:
        self.begin(lambda done: progress(_FIRST_SHARE * done))
        return self.finish(count, lambda done: progress(_FIRST_SHARE + (1 - _FIRST_SHARE) * done))

    def begin(self, progress: Progress) -> None:
        """Take the burn-in and the first draws."""
        self._advance(self.sampler.draws or FIRST_DRAWS, progress)

    def finish(self, count: int, progress: Progress) -> Run:
        """Judge the draws at `count`. An open-ended run goes on while they fall short."""
        sampler, started = self.sampler, time.monotonic()

        def by_the_clock(_: float) -> None:
            progress(min((time.monotonic() - started) / max(sampler.deadline - started, 1e-3), 1.0))

        while True:
            draws = join_draws(self.records, count, sampler.tracer.occupied)
            table = _diagnose(draws, by_the_clock)
            done = sampler.draws is not None or settled(table)
            if done or sampler.out_of_time:
                verdict = judge(table, len(self.chains))
                return Run(draws, table, verdict, self.taken, self._cut_short or not done)
            del draws
            self._advance(2 * self.taken, by_the_clock)

    def _advance(self, draws: int, progress: Progress) -> None:
        sampler, first = self.sampler, self._swept
        self._end = sampler.burn_in + draws
        if self._tracer is not None:
            self._tracer.plan(self._end)

        def between_batches(done: float) -> None:
            progress(done)
            least = max(sampler.burn_in + max(self.taken, _FEWEST_DRAWS), first)
            if sampler.out_of_time and least < self._end:
                self._end, self._cut_short = least, True

        tasks = [self._task(number, first) for number in range(len(self.chains))]
        run_together(tasks, self._end - first, self._cells, between_batches, self._threaded)
        self._swept = self._end

    def _task(self, number: int, swept: int) -> Task[None]:
        """The first step of the trace is the start itself."""
        chain, record, tracer = self.chains[number], self.records[number], self._tracer
        while swept < self._end:
            traced, burnt_in = tracer is not None and swept % tracer.thin == 0, swept >= self.sampler.burn_in
            draw = chain.draw() if traced or (burnt_in and record.wants_a_draw) else None
            if tracer is not None and draw is not None and traced:
                tracer.add(number, draw)
            if burnt_in:
                record.add(chain.count, draw)
            chain.sweep()
            swept += 1
            yield
        if tracer is not None:
            tracer.flush(number)


def _diagnose(draws: dict[str, Floats], progress: Progress) -> pd.DataFrame:
    abundances = draws[ABUNDANCES]
    groups = {
        "end members": draws[END_MEMBERS],
        "abundances": abundances[:, :, traced_samples(abundances.shape[2])],
        "noise": draws["noise"],
        "log posterior": draws["log_posterior"],
    }
    tables = []
    for done, name in enumerate(groups):
        progress(done / len(groups))
        tables.append(diagnose({name: groups[name]}))
    return pd.concat(tables)
