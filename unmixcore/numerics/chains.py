"""Run chains side by side on threads, in short batches, so that a run can be watched, tuned and stopped."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from unmixcore.base.aliases import Progress

Outcome = TypeVar("Outcome")
Task = Generator[None, None, Outcome]
"""Yields after each step, and returns its outcome. It shares no random numbers with another."""

_CELLS_A_BATCH = 400_000  # keeps a batch to a fraction of a second
_LONGEST_BATCH = 20


def run_in_batches(
    tasks: Sequence[Task[Outcome]], between: Callable[[int], None], turn: int = 1, threaded: bool = True
) -> list[Outcome]:
    """The tasks' outcomes. In a batch, every unfinished task takes `turn` steps.

    `between` is called before each batch with the steps taken so far. It runs on this thread while the
    tasks stand still, so it may tune them, and nothing is left running if it raises.
    """
    outcomes: dict[int, Outcome] = {}

    def run_batch(number: int) -> None:
        try:
            for _ in range(turn):
                next(tasks[number])
        except StopIteration as ended:
            outcomes[number] = ended.value

    done = 0
    with ThreadPoolExecutor(min(len(tasks), os.cpu_count() or 1) if threaded else 1, "chain") as pool:
        while unfinished := [number for number in range(len(tasks)) if number not in outcomes]:
            between(done)
            list(pool.map(run_batch, unfinished))
            done += turn
    return [outcomes[number] for number in range(len(tasks))]


def run_together(
    tasks: Sequence[Task[Outcome]], sweeps: int, cells: int, progress: Progress, threaded: bool = True
) -> list[Outcome]:
    """`run_in_batches` for tasks of about `sweeps` sweeps over `cells` data cells, with their progress."""
    steps = min(max(_CELLS_A_BATCH // cells, 1), _LONGEST_BATCH)
    return run_in_batches(tasks, lambda done: progress(min(done / sweeps, 1.0)), steps, threaded)
