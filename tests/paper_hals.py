"""Equation 14 of Paterson and Heslop (2015) in plain NumPy, a column at a time, residuals and all."""

import numpy as np


def sweep(X, A, S, alpha1=5.0, beta2=0.0):
    """One pass over the end members, in place. Gives the residual quadratic error."""
    J, P = S.shape
    for k in range(J):
        residual = X - A @ S + np.outer(A[:, k], S[k])
        others = S.sum(0) - S[k]
        numerator = A[:, k] @ residual + beta2 / J * (1 - 1 / J) * (others - others.mean())
        if beta2:
            centring = np.eye(P) - 1 / P
            S[k] = np.linalg.solve(
                A[:, k] @ A[:, k] * np.eye(P) + beta2 * (1 - 1 / J) ** 2 * centring, numerator
            )
        else:
            S[k] = numerator / (A[:, k] @ A[:, k])
        S[k] = S[k].clip(0, 1) / S[k].clip(0, 1).sum()
        rest = A.sum(1) - A[:, k]
        A[:, k] = ((residual @ S[k] + alpha1 * (1 - rest)) / (S[k] @ S[k] + alpha1)).clip(0, 1)
    return ((X - A @ S) ** 2).sum()
