"""Matrix products for compiled loops. Numba takes seconds to compile np.dot, and these are as quick here.

Each takes four rows at a time, which keeps the processor busy.
"""

from unmixcore.base.aliases import Floats
from unmixcore.numerics.compiled import compiled_part


@compiled_part
def row_products(X: Floats, S: Floats, offset: float, out: Floats) -> None:
    """X S' + offset."""
    last = X.shape[0] - 1
    for block in range(last // 4 + 1):
        i = 4 * block
        i1, i2, i3 = i + (i < last), i + 2 * (i + 1 < last), i + 3 * (i + 2 < last)
        for j in range(S.shape[0]):
            t0 = t1 = t2 = t3 = offset
            for p in range(X.shape[1]):
                s = S[j, p]
                t0 += X[i, p] * s
                t1 += X[i1, p] * s
                t2 += X[i2, p] * s
                t3 += X[i3, p] * s
            out[i, j], out[i1, j], out[i2, j], out[i3, j] = t0, t1, t2, t3


@compiled_part
def column_products(A: Floats, X: Floats, out: Floats) -> None:
    """A' X. Past the last row, the weights are zero."""
    last = X.shape[0] - 1
    for j in range(A.shape[1]):
        for p in range(X.shape[1]):
            out[j, p] = 0.0
    for block in range(last // 4 + 1):
        i = 4 * block
        i1, i2, i3 = i + (i < last), i + 2 * (i + 1 < last), i + 3 * (i + 2 < last)
        for j in range(A.shape[1]):
            a0, a1, a2, a3 = A[i, j], A[i1, j] * (i1 > i), A[i2, j] * (i2 > i), A[i3, j] * (i3 > i)
            for p in range(X.shape[1]):
                out[j, p] += a0 * X[i, p] + a1 * X[i1, p] + a2 * X[i2, p] + a3 * X[i3, p]


@compiled_part
def invert(gram: Floats, out: Floats) -> None:
    """Gauss-Jordan on a small positive definite matrix. A singular one gives NaN or infinity."""
    size = gram.shape[0]
    for i in range(size):
        for j in range(size):
            out[i, j] = gram[i, j]
    for k in range(size):
        scale, out[k, k] = 1 / out[k, k], 1.0
        for j in range(size):
            out[k, j] *= scale
        for i in range(size):
            if i != k:
                factor, out[i, k] = out[i, k], 0.0
                for j in range(size):
                    out[i, j] -= factor * out[k, j]
