"""Each sample's place on the mixing plane, by least squares weighted with its own covariance."""

import math
from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled_lean

# Student errors: a stray grain gets little say, while a flood layer is judged by its own covariance.
STUDENT_DEGREES = 8.0


@dataclass(frozen=True, eq=False)
class Placed:
    """One entry a sample. `abundances` sum to 1 but may be negative, and `gains` give them from scores.

    `precisions` are C^-1 with the plane projected out (REML), `pulls` those times the residuals, and
    `misfits` the squared Mahalanobis distances from the plane, which have `freedom` degrees of freedom.
    """

    abundances: Floats
    covariances: Floats
    gains: Floats
    precisions: Floats
    pulls: Floats
    misfits: Floats
    log_determinants: Floats
    freedom: int

    @property
    def weights(self) -> Floats:
        return (STUDENT_DEGREES + self.freedom) / (STUDENT_DEGREES + self.misfits)

    @property
    def errors(self) -> Floats:
        """Samples x k x k: the covariance of the abundances, wider for a sample that fits badly."""
        return self.covariances / self.weights[:, None, None]

    @property
    def log_likelihoods(self) -> Floats:
        tail = (STUDENT_DEGREES + self.freedom) * np.log1p(self.misfits / STUDENT_DEGREES)
        return -0.5 * (self.log_determinants + tail)


def place(scores: Floats, corners: Floats, weights: Floats, matrices: Floats) -> Placed:
    """`corners` are the end members' scores; `weights` and `matrices` come from `Scatter.terms`."""
    (samples, size), count = scores.shape, len(corners)
    edges = corners[:-1] - corners[-1]
    bordered = np.zeros((len(matrices), size + count - 1, size + count - 1))
    bordered[:, :size, :size] = matrices
    # The last term has weight 1 in every sample, so it carries the border.
    bordered[-1, size:, :size], bordered[-1, :size, size:] = edges, edges.T
    inverses = (weights @ bordered.reshape(len(matrices), -1)).reshape(samples, *bordered.shape[1:])
    log_determinants = np.zeros(samples)
    invert_each(inverses, log_determinants, np.empty(size + count - 1))

    residuals = scores - corners[-1]
    solved = np.einsum("nab,nb->na", inverses[:, :, :size], residuals)
    to_all = np.column_stack([np.eye(count - 1), -np.ones(count - 1)])
    return Placed(
        abundances=solved[:, size:] @ to_all + np.eye(count)[-1],
        covariances=-to_all.T @ inverses[:, size:, size:] @ to_all,
        gains=to_all.T @ inverses[:, size:, :size],
        precisions=np.ascontiguousarray(inverses[:, :size, :size]),
        pulls=solved[:, :size],
        misfits=np.maximum(np.einsum("na,na->n", solved[:, :size], residuals), 0),
        log_determinants=log_determinants,
        freedom=size - count + 1,
    )


@compiled_lean
def invert_each(matrices: Floats, log_determinants: Floats, row: Floats) -> None:
    """Gauss-Jordan in place. A covariance bordered by constraints needs no search for pivots."""
    size = matrices.shape[1]
    for n in range(matrices.shape[0]):
        for p in range(size):
            pivot = matrices[n, p, p]
            if abs(pivot) < 1e-100:
                pivot = 1e-100
            log_determinants[n] += math.log(abs(pivot))
            matrices[n, p, p] = 1.0
            for b in range(size):
                row[b] = matrices[n, p, b] * (1 / pivot)
            for a in range(size):
                factor = matrices[n, a, p]
                matrices[n, a, p] = 0.0
                for b in range(size):
                    matrices[n, a, b] -= factor * row[b]
            for b in range(size):
                matrices[n, p, b] = row[b]


@compiled_lean
def add_by_owner(vectors: Floats, weights: Floats, owners: Ints, sums: Floats) -> None:
    """Row n of `vectors` holds one vector for each term. Add each, weighted, to its owner in `sums[n]`."""
    size = sums.shape[2]
    for n in range(len(sums)):
        for term in range(len(owners)):
            weight, owner, first = weights[n, term], owners[term], np.uintp(term * size)
            for a in range(size):
                sums[n, owner, a] += weight * vectors[n, first + np.uintp(a)]
