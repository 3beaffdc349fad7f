"""A whole run of the default model: the chains of `methods.compositional`, traced and judged."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import tee

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.methods.bayes.recording import Draw
from unmixcore.methods.bayes.result import CountReport
from unmixcore.methods.bayes.sampler import Ensemble, Run, Sampler
from unmixcore.methods.compositional.count import count_evidence
from unmixcore.methods.compositional.draws import Answers, corner_sweeps
from unmixcore.methods.compositional.estimate import estimate
from unmixcore.methods.compositional.plane import STUDENT_DEGREES
from unmixcore.methods.compositional.space import SizeAxis

_FITTING_SHARE = 0.1  # of the progress
_SAMPLES_FOR_NOISE = 500


class _Member:
    """One of the chains that `corner_sweeps` advances together, as an `Ensemble` takes it."""

    def __init__(
        self,
        sweeps: Iterator[tuple[Floats, Floats]],
        number: int,
        answers: Answers,
        data: Floats,
        rng: np.random.Generator,
    ) -> None:
        self._sweeps, self._number, self._answers, self._data, self._rng = sweeps, number, answers, data, rng
        self.count = answers.found.plane.count
        self.sweep()

    def sweep(self) -> None:
        matrices, heights = next(self._sweeps)
        self._matrix, self._height = matrices[[self._number]], float(heights[self._number])
        self._seed = self._rng.integers(2**63)  # so that which sweeps are drawn changes no draw

    def draw(self) -> Draw:
        rng = np.random.default_rng(self._seed)
        (curves,) = self._answers.end_members(self._matrix, rng)
        (abundances,) = self._answers.abundances(self._matrix, rng)
        some, occupied = slice(None, None, 1 + len(abundances) // _SAMPLES_FOR_NOISE), self._data.any(0)
        noise = 100 * np.sqrt(np.mean((self._data[some] - abundances[some] @ curves) ** 2))
        return Draw(curves[:, occupied], abundances, float(noise), self._height)


def weigh_counts(data: Dataset, most: int) -> CountReport:
    table = count_evidence(data, most).table[["probability"]]
    text = (
        "These are the count page's probabilities: a fit at each count, compared with cores of known truth."
    )
    return CountReport("fits", text, table, pd.DataFrame(), ())


def at_count(
    sampler: Sampler, data: Floats, axis: SizeAxis, count: int, width: int, errors: str, seed: int | None
) -> Run:
    """Traces keep room for `width` end members, since a watcher may not know the count."""
    degrees = STUDENT_DEGREES if errors == "student" else np.inf
    found = estimate(data, axis, count, seed, sampler.between(0, _FITTING_SHARE), degrees)
    answers = Answers(found, data)
    copies = tee(corner_sweeps(found, sampler.chains, sampler.burn_in, sampler.rng), sampler.chains)
    chains = [
        _Member(sweeps, number, answers, data, rng)
        for number, (sweeps, rng) in enumerate(zip(copies, sampler.rng.spawn(sampler.chains), strict=True))
    ]
    run = Ensemble(sampler, chains, data.size, width, threaded=False).run(
        count, sampler.between(_FITTING_SHARE, 1)
    )
    note = "Each end member was a mean curve with a spread around it, as in the Automatic method."
    return replace(run, notes=[note], abundances_for=lambda curves: found.nearest(curves).abundances(data))
