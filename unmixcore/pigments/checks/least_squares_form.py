"""The paper's checks are made for equation 4. This puts a natural fit into that form."""

from dataclasses import replace

from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments import solving
from unmixcore.pigments.result import PigmentResult

REMARK = (
    "This check refits by least squares, with the scatter of the ratios added to the measurement error. "
    "Its values differ a little from those of the fit; for how sure those are, use the intervals."
)


def as_least_squares(result: PigmentResult) -> PigmentResult:
    """A fit by equation 4 as it is. For a natural one, equation 4 with the scatter counted as error."""
    if result.total_sd is None:
        return result
    inputs = replace(result.inputs, measured_sd=result.total_sd)
    settings = replace(result.settings, method="whiten")
    with one_blas_thread():
        return replace(result, inputs=inputs, settings=settings, **solving.solve(inputs, settings, None)[0])


def remarks(result: PigmentResult) -> list[str]:
    return [] if result.total_sd is None else [REMARK]
