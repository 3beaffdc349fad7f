"""What no measurement can decide about a taxon whose pigments all belong to another one too.

If B has no pigment that A lacks, then for any e these changes leave every pigment of every sample as it was:

    C_B + e C_A,    (1 - e) C_A,    (F_A - e F_B) / (1 - e)

So part of what is called A may be B that grows and declines with it, as chlorophytes may with prasinophytes.
The fit takes the taxa to vary independently, which sets e. In the sea they need not, so the intervals let e
range as far as the prior of A's ratios allows.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.pigments.varying_ratios.ratios import Ratios

# The deviation of e, as a fraction of the scatter. Only the samples with least B mark where A ends, and
# scatter blurs that edge.
_HIDDEN_PER_SCATTER = 0.6


def nesting_covariance(biomass: Floats, ratios: Ratios, ratio_covariance: Floats, scatter: float) -> Floats:
    """Samples by taxa by taxa: what e, for every such pair, adds to the covariance of the biomass."""
    problem, values, each = ratios.problem, ratios.values, np.eye(biomass.shape[1])
    (taxa, pigments), seen = problem.free_cells, np.asarray((problem.weights > 0).any(axis=0))
    # Wherever the two differ, the ratio of A must be free to take up the difference.
    blocked = (values[:, None] != values) & ~problem.free[:, None] & seen
    outer, inner = np.nonzero(~blocked.any(axis=2) & (each == 0))
    moves = (
        (outer[:, None] == taxa) * seen[pigments] * (1 - values[inner][:, pigments] / values[problem.free])
    )
    limit = np.eye(len(outer)) / (_HIDDEN_PER_SCATTER * scatter) ** 2
    allowed, counted_already = (
        np.linalg.inv(moves @ precision @ moves.T + limit)
        for precision in (ratios.prior.precision, np.linalg.inv(ratio_covariance))
    )
    transfers = (each[inner] - each[outer]).T * biomass[:, None, outer]
    return np.asarray(transfers @ (allowed - counted_already) @ transfers.transpose(0, 2, 1))
