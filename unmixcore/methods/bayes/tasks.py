"""Run chains side by side on threads, in short turns, so that a run can be watched and stopped."""

import os
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from unmixcore.aliases import Progress

Outcome = TypeVar("Outcome")
Task = Generator[None, None, Outcome]
"""Yields after each sweep, and returns its outcome. It shares no random numbers with another."""

_CELLS_A_TURN = 400_000
_LONGEST_TURN = 20


def run_together(
    tasks: Sequence[Task[Outcome]], sweeps: int, cells: int, progress: Progress
) -> list[Outcome]:
    """The outcomes of tasks of about `sweeps` sweeps over `cells` data cells.

    `progress` is called between turns, on this thread, so nothing is running if it raises.
    """
    turn = min(max(_CELLS_A_TURN // cells, 1), _LONGEST_TURN)
    outcomes: dict[int, Outcome] = {}

    def take_turn(number: int) -> None:
        try:
            for _ in range(turn):
                next(tasks[number])
        except StopIteration as ended:
            outcomes[number] = ended.value

    done = 0
    with ThreadPoolExecutor(min(len(tasks), os.cpu_count() or 1), "bayes") as pool:
        while unfinished := [number for number in range(len(tasks)) if number not in outcomes]:
            progress(min(done / sweeps, 1.0))
            list(pool.map(take_turn, unfinished))
            done += turn
    return [outcomes[number] for number in range(len(tasks))]
