"""How far the mean ratios may lie from the starting table.

    log F_kj = log F0_kj + w_1 g_kj e_kj + min(g_kj, 0.2) (w_2 e_k + w_3 e)

g is the stated relative deviation, and each e is a unit normal. So a table can be wrong in one ratio, in all
those of a taxon, or throughout: the last two because chlorophyll a per cell follows the light. The widths w
grow where the data contradict the table, by the evidence update of MacKay (1992).
"""

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.pigments.whiten.problem import Problem

# Without bounds, no ratio moves further than this from its start. Even with them, no taxon's main marker
# falls further: a taxon that lost its marker could take up any chlorophyll a.
MOST_FACTOR = 5.0
_WIDEST = 1.0  # deviation of a log ratio
_SHARED_SD = 0.2  # the wide ranges of single ratios do not make all of a taxon's ratios as unsure
_LEAST_WIDTHS, _MOST_WIDTH = np.array([1.0, 0.4, 0.3]), 4.0
_STATED_EVIDENCE = np.array([4.0, 2.0, 1.0])  # the least widths count as this many well-measured ratios


def main_markers(ratios: Floats) -> Bools:
    """Taxa by pigments: each taxon's marker that fewest others have, and of those its most plentiful."""
    markers = ratios[:, :-1]
    rank = np.where(markers > 0, (markers > 0).sum(axis=0) - markers / (1 + markers), np.inf)
    return np.eye(ratios.shape[1], dtype=bool)[rank.argmin(axis=1)]


class RatioPrior:
    """Over the logarithms of the free ratios: their `centre` and `precision`, and limits `low` and `high`."""

    def __init__(self, problem: Problem) -> None:
        prior, free, (taxa, _) = problem.prior, problem.free, problem.free_cells
        low, high = problem.limits(MOST_FACTOR)
        low = np.maximum(low, prior / MOST_FACTOR ** np.where(main_markers(prior), 1, 3))
        self.low, self.high = np.log(np.minimum(low, high)[free]), np.log(high[free])
        self.centre = np.clip(np.log(prior[free]), self.low, self.high)
        self._stated = np.minimum(problem.prior_sd[free] / prior[free], _WIDEST)
        shared = np.outer(*[np.minimum(self._stated, _SHARED_SD)] * 2)
        self._shared = np.array([shared * (taxa[:, None] == taxa), shared])
        self._set_widths(_LEAST_WIDTHS)

    def _set_widths(self, widths: Floats) -> None:
        own = np.diag(np.minimum(widths[0] * self._stated, _WIDEST) ** 2)
        self._widths, self._parts = widths, np.array([own, *(widths[1:, None, None] ** 2 * self._shared)])
        self.precision: Floats = np.linalg.inv(self._parts.sum(axis=0))

    def widen(self, logs: Floats, covariance: Floats) -> None:
        """To suit a posterior with this mean and covariance."""
        pull = self.precision @ (logs - self.centre)
        learnt = self.precision - self.precision @ covariance @ self.precision
        squares, measured = self._widths**2 * (self._parts @ pull @ pull), (self._parts * learnt).sum((1, 2))
        widths = np.sqrt((_STATED_EVIDENCE * _LEAST_WIDTHS**2 + squares) / (_STATED_EVIDENCE + measured))
        self._set_widths(np.clip(widths, _LEAST_WIDTHS, _MOST_WIDTH))
