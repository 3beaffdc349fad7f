"""`unmix`: any method, by name, on any table."""

import time
from dataclasses import replace
from typing import Any

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.data.subsets import evenly_spaced
from unmixcore.io.frames import as_dataset
from unmixcore.methods.support.checks import duplicate_warnings
from unmixcore.methods.support.extremes import Extremes, range_warning
from unmixcore.methods.table import method_named
from unmixcore.numerics.seeds import whole_seed
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.result import Result
from unmixcore.samples.flags import far_warning

# R² is taken over all cells, where even the mean curve alone often reaches 0.7.
POOR_R2 = 0.9
_SAMPLES_FOR_RANGE = 2000


def unmix(data: Any, count: int | None, method: str = "hals", seed: int = 0, **options: Any) -> Result:
    """Split samples into end members and their abundances.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        Samples x classes. Each row is scaled to sum to 1.
    count : int or None
        The number of end members; `suggest_count` weighs it. None lets "bayes" and "known" infer it.
    method : str, default "hals"
        A key of `unmixcore.METHODS`. "auto" is the most accurate.
    seed : int or RandomState, default 0
        The same data, options and seed give the same result.
    **options
        The method's own: see `unmixcore.METHODS[method].options`.

    Returns
    -------
    Result
        End members and abundances. Read its `warnings`; `intervals` says how sure they are.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fit = uc.unmix(load_demo("soils"), 4, method="auto")
    >>> fit.abundances.shape, round(fit.r2, 2)
    ((45, 4), 1.0)
    """
    with one_blas_thread():
        fit = unchecked_fit(as_dataset(data), count, method, seed, **options)
        if method_named(method).tightest:
            angle = Extremes(evenly_spaced(fit.data.matrix, _SAMPLES_FOR_RANGE), fit.count).range_angle
            warnings, details = fit.warnings + range_warning(angle), fit.details | {"range_angle": angle}
            fit = replace(fit, warnings=warnings, details=details)
        first = duplicate_warnings(fit.end_members.to_numpy()) + misfit_warnings(fit)
        return replace(fit, warnings=first + fit.warnings + far_warning(fit.data, fit.count))


def misfit_warnings(fit: Result) -> list[str]:
    if fit.r2 < POOR_R2:
        return [
            f"The fit is poor: it explains only {100 * fit.r2:.0f} % of the variance (R² {fit.r2:.2f}). "
            "Try one more end member or another method, and look at the samples that fit worst."
        ]
    if (rigid_r2 := fit.details.get("rigid_r2", 1.0)) < POOR_R2:
        return [
            f"The end members must change a great deal to fit the samples: held fixed, they reach an R² of "
            f"only {rigid_r2:.2f}. Their changes may stand in for a missing source. Try one more end member."
        ]
    return []


def unchecked_fit(dataset: Dataset, count: int | None, method: str, seed: Any, **options: Any) -> Result:
    """With the method's own warnings only."""
    row, seed = method_named(method), whole_seed(seed)
    estimator = row.estimator(n_components=count, random_state=seed)
    known = set(estimator.get_params()) - {"n_components", "random_state"}
    for name in options.keys() - known:
        offered = ", ".join(sorted(known)) or "none"
        raise InputError(f"The method {method!r} has no option {name!r}. Its options: {offered}.")
    settings = row.defaults | options
    for option in row.options:
        option.check(settings[option.name])
    started = time.perf_counter()
    estimator.set_params(**settings).fit(dataset)
    seconds = time.perf_counter() - started
    settings.pop("progress", None)  # a callback is no setting of the result
    return estimator.to_result(dataset, method=method, options=settings, seed=seed, seconds=seconds)
