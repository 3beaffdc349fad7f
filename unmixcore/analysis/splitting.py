"""Follow the end members from one count to the next: which stay, which divides, and which is a mere copy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from unmixcore.base.aliases import Floats, Ints
from unmixcore.measures.matching import angle_matrix, match
from unmixcore.results.result import Result

COPY_R2 = 0.7  # above this, two curves are one peak drawn twice; the count's sign of independence uses it too
_MAIN_DONOR = (
    2 / 3
)  # an end member that gives up twice as much as all others together is the one that divides


@dataclass(frozen=True, eq=False)
class Split:
    """What one more end member changes. `heirs` holds the new place of each earlier end member.

    `added` is the place of the one that is left over, and `donors` are the earlier places that it draws on.
    """

    heirs: Ints
    added: int
    donors: list[int]
    is_copy: bool
    finding: str


def split(fewer: Result, more: Result) -> Split:
    """Compare two fits of the same samples, of which `more` has one more end member."""
    curves, names = more.end_members.to_numpy(), more.names
    heirs, _ = match(fewer.end_members.to_numpy(), curves)
    (added,) = set(range(more.count)) - set(heirs)
    lost = np.maximum(fewer.abundances.to_numpy() - more.abundances.to_numpy()[:, heirs], 0).sum(0)
    donors = np.argsort(-lost)[: 1 if lost.max() >= _MAIN_DONOR * lost.sum() else 2].tolist()
    likeness = np.maximum(np.corrcoef(curves)[added, heirs], 0) ** 2
    if is_copy := bool(likeness.max() > COPY_R2):
        donors = [int(likeness.argmax())]
        finding = f"only copies {names[heirs[donors[0]]]} (R² {likeness.max():.2f})"
    else:
        verb = "splits off from" if len(donors) == 1 else "draws on"
        finding = f"{verb} {' and '.join(names[place] for place in sorted(heirs[donors]))}"
    share = 100 * more.abundances.iloc[:, added].mean()
    return Split(heirs, added, donors, is_copy, f"{names[added]} {finding}, and makes up {share:.0f} %.")


def inherited_colours(curves: Floats, known: Floats, colours: Sequence[int]) -> list[int]:
    """For each curve, the colour of its match among the `known` curves, or else the first that is unused."""
    rows, matches = linear_sum_assignment(angle_matrix(curves, known))
    kept = {row: colours[at] for row, at in zip(rows, matches, strict=True)}
    unused = (colour for colour in range(len(curves)) if colour not in colours)
    return [kept[row] if row in kept else next(unused) for row in range(len(curves))]
