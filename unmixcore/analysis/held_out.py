"""How well each count predicts cells that it has not seen."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.numerics.plane import leading_axes

_FOLDS = 5
_BLOCKS = 10


def held_out_errors(data: Floats, most: int, seed: int) -> Floats:
    """Root-mean-square prediction error for 1 to `most` end members, by bi-cross-validation.

    The plane comes from other samples, and a sample's place on it from its other classes. Classes
    are held out in runs: a single class is predicted by its neighbours' share of smooth noise.
    """
    samples, classes = data.shape
    squares = np.zeros(most)
    for fold in np.array_split(np.random.default_rng(seed).permutation(samples), min(_FOLDS, samples)):
        training = np.delete(data, fold, axis=0)
        mean = training.mean(0)
        axes, tested = leading_axes(training - mean, most - 1), data[fold] - mean
        for block in np.array_split(np.arange(classes), min(_BLOCKS, classes)):
            seen = np.delete(axes, block, axis=1)
            gram, projected = (
                seen @ seen.T + 1e-9 * np.eye(most - 1),
                np.delete(tested, block, axis=1) @ seen.T,
            )
            for used in range(most):
                place = np.linalg.solve(gram[:used, :used], projected[:, :used].T).T
                squares[used] += ((tested[:, block] - place @ axes[:used, block]) ** 2).sum()
    return np.sqrt(squares / data.size)
