"""Lesson 2: the matrices that EMMA makes on its way."""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.methods.emma import Emma
from unmixcore.numerics.least_squares import nnls
from unmixcore.results.result import Result


@dataclass(frozen=True, eq=False)
class EmmaSteps:
    """Arrays over classes have NaN in those that do not vary. From `rotated` on, the order is the result's.

    `explained` is the share of the weighted table's sum of squares in the first 1, 2, ... eigenvectors,
    and `explained_rotated` that in the rotated ones.
    """

    weighted: Floats
    vectors: Floats
    explained: Floats
    rotated: Floats
    explained_rotated: float
    normalised: Floats
    scores: Floats
    result: Result


def emma_steps(data: Dataset, count: int, l: float = 0.0) -> EmmaSteps:
    emma = Emma(count, l).fit(data)
    space, found, order = emma.eigenspace_, emma.loadings_, emma.order_

    def on_all_classes(rows: Floats) -> Floats:
        full = np.full((len(rows), len(space.varying)), np.nan)
        full[:, space.varying] = rows
        return full

    vectors = space.vectors[:, :count].T
    vectors = vectors * np.where(vectors.sum(1, keepdims=True) < 0, -1, 1)  # their sign is arbitrary
    return EmmaSteps(
        on_all_classes(space.weighted),
        on_all_classes(vectors),
        np.cumsum(space.values) / space.values.sum(),
        on_all_classes(found.rotated[order]),
        float(np.square(space.weighted @ found.rotated.T).sum() / np.square(space.weighted).sum()),
        on_all_classes(found.normalised[order]),
        nnls(space.weighted, found.normalised)[:, order],
        emma.to_result(data, method="emma", options={"l": l, "convention": emma.convention}),
    )
