"""The check of a fit's residuals."""

import pandas as pd

from unmixcore.pigments.checks.residual_statistics import residual_table
from unmixcore.pigments.result import PigmentResult


def residual_checks(result: PigmentResult) -> pd.DataFrame:
    """Whether each pigment's residuals look like the expected noise, everywhere.

    Parameters
    ----------
    result : PigmentResult
        The fit.

    Returns
    -------
    DataFrame
        A row for each pigment. "trend" is the rank correlation of the weighted residual with depth, latitude
        or longitude, and "spread" that of its size. Their p-values take the samples as independent.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> int(pigments.residual_checks(fit).loc["Fuco", "samples"])
    6
    """
    return residual_table(result.residuals, result.residual_sd, result.samples)
