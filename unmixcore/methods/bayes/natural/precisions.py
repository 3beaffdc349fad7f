"""The two large products with every sample's precision matrix. Symmetry spares two thirds of the work."""

from functools import cache

import numpy as np

from unmixcore.aliases import Floats, Ints


class PackedPrecisions:
    """Holds the upper triangles of N symmetric D x D matrices."""

    def __init__(self, precisions: Floats) -> None:
        self._size = precisions.shape[1]
        rows, columns, _ = _triangle(self._size)
        self._cells = np.ascontiguousarray(precisions[:, rows, columns])
        self._copies = np.where(rows == columns, 0.5, 1.0)

    def grams(self, vectors: Floats) -> Floats:
        """k x k x N: `vectors @ precision_i @ vectors.T` for every sample."""
        rows, columns, _ = _triangle(self._size)
        first, second, places = _triangle(len(vectors))
        left, right = vectors[:, rows] * self._copies, vectors[:, columns]
        pairs = left[first] * right[second] + left[second] * right[first]
        return (pairs @ self._cells.T)[places]

    def regression(self, moments: Floats) -> Floats:
        """The sum over samples of kron(moments_i, precision_i), for symmetric N x k x k moments."""
        first, second, _ = _triangle(moments.shape[1])
        return (moments[:, first, second].T @ self._cells).take(_kronecker(moments.shape[1], self._size))


@cache
def _triangle(size: int) -> tuple[Ints, Ints, Ints]:
    """Rows and columns of the upper triangle, and the place in it of every cell of the matrix."""
    rows, columns = np.triu_indices(size)
    places = np.empty((size, size), dtype=np.intp)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return rows, columns, places


@cache
def _kronecker(count: int, size: int) -> Ints:
    """The place of every cell of a Kronecker product in the outer product of two triangles."""
    outer, inner = _triangle(count)[2], _triangle(size)[2]
    return (outer[:, None, :, None] * (size * (size + 1) // 2) + inner[:, None]).reshape(count * size, -1)
