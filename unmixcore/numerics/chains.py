"""Run chains side by side on threads, in short turns, so that a run can be watched, tuned and stopped."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from unmixcore.aliases import Progress

Outcome = TypeVar("Outcome")
Task = Generator[None, None, Outcome]
"""Yields after each step, and returns its outcome. It shares no random numbers with another."""

_CELLS_A_TURN = 400_000  # keeps a turn to a fraction of a second
_LONGEST_TURN = 20


def run_in_turns(
    tasks: Sequence[Task[Outcome]], between: Callable[[int], None], turn: int = 1, threaded: bool = True
) -> list[Outcome]:
    """The tasks' outcomes. In a turn, every unfinished task takes `turn` steps.

    `between` is called before each turn with the steps taken so far. It runs on this thread while the
    tasks stand still, so it may tune them, and nothing is left running if it raises.
    """
    outcomes: dict[int, Outcome] = {}

    def take_turn(number: int) -> None:
        try:
            for _ in range(turn):
                next(tasks[number])
        except StopIteration as ended:
            outcomes[number] = ended.value

    done = 0
    with ThreadPoolExecutor(min(len(tasks), os.cpu_count() or 1) if threaded else 1, "chain") as pool:
        while unfinished := [number for number in range(len(tasks)) if number not in outcomes]:
            between(done)
            list(pool.map(take_turn, unfinished))
            done += turn
    return [outcomes[number] for number in range(len(tasks))]


def run_together(
    tasks: Sequence[Task[Outcome]], sweeps: int, cells: int, progress: Progress, threaded: bool = True
) -> list[Outcome]:
    """`run_in_turns` for tasks of about `sweeps` sweeps over `cells` data cells, with their progress."""
    turn = min(max(_CELLS_A_TURN // cells, 1), _LONGEST_TURN)
    return run_in_turns(tasks, lambda done: progress(min(done / sweeps, 1.0)), turn, threaded)
