"""The paper's checks are made for equation 4. This puts a natural fit into that form."""

from dataclasses import replace

import pandas as pd

from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments import solving
from unmixcore.pigments.inputs import Inputs
from unmixcore.pigments.result import PigmentResult

_FAR = 0.05  # between two mean shares


def by_equation_4(result: PigmentResult, inputs: Inputs | None = None) -> PigmentResult:
    """What the method "whiten" gives for the same samples."""
    if result.method == "whiten":
        return result
    inputs, settings = inputs or result.inputs, replace(result.settings, method="whiten")
    with one_blas_thread():
        return replace(result, inputs=inputs, settings=settings, **solving.solve(inputs, settings, None)[0])


def as_least_squares(result: PigmentResult) -> PigmentResult:
    """For a natural fit, equation 4 with its scatter counted as error, and held at its mean ratios.

    Free ratios would shrink an absent taxon's marker again. Groups have ratios of their own, but share one
    starting table, so they are held at the mean of them.
    """
    if result.total_sd is None:
        return result
    ratios = sum(result.group_ratios.values()) / len(result.group_ratios)
    return by_equation_4(
        result, replace(result.inputs, measured_sd=result.total_sd, prior=ratios, prior_sd=0 * ratios)
    )


def remarks(result: PigmentResult, shares: pd.DataFrame, held: bool = True) -> list[str]:
    """What to know of a check of `result` that gave these `shares`, with its ratios `held` or fitted anew."""
    if result.total_sd is None:
        return []
    how = "holds them, and counts their scatter as error" if held else "is of another fit, by Whiten's method"
    text = f"This check is made for fixed ratios, so it {how}. For how sure your fit is, use its intervals."
    distance = (shares.mean() - result.shares.mean()).abs()
    if distance.max() > _FAR:
        text += f" Do not quote its shares: {distance.idxmax()} lies {100 * distance.max():.0f} points away."
    return [text]
