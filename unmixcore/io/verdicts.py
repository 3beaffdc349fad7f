"""How the reader chooses between readings of a file.

Each candidate reading is put to checks that are independent of each other. A check speaks for the
reading (True), against it (False), or has nothing to go by (None). Each counts once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Candidate = TypeVar("Candidate")
Verdict = bool | None


@dataclass(frozen=True, eq=False)
class Judged(Generic[Candidate]):
    """A candidate, and the checks that it passed and failed."""

    candidate: Candidate
    passed: frozenset[Callable[[Any], Verdict]]
    failed: frozenset[Callable[[Any], Verdict]]

    @property
    def support(self) -> int:
        return len(self.passed) - len(self.failed)

    def also(self, checks: Iterable[Callable[[Candidate], Verdict]]) -> "Judged[Candidate]":
        more = judge(self.candidate, checks)
        return Judged(self.candidate, self.passed | more.passed, self.failed | more.failed)


def judge(candidate: Candidate, checks: Iterable[Callable[[Candidate], Verdict]]) -> Judged[Candidate]:
    verdicts = {check: verdict for check in checks if (verdict := check(candidate)) is not None}
    passed = frozenset(check for check, verdict in verdicts.items() if verdict)
    return Judged(candidate, passed, frozenset(verdicts) - passed)


def if_so(finding: object) -> Verdict:
    """The verdict of a check that can only speak for a reading."""
    return True if finding else None


def unless(finding: object) -> Verdict:
    """The verdict of a check that can only speak against a reading."""
    return False if finding else None
