"""`unmix`: any method, by name, on any table."""

import time
from typing import Any

from unmixcore.errors import InputError
from unmixcore.io.frames import as_dataset
from unmixcore.methods.table import method_named
from unmixcore.result import Result


def unmix(data: Any, count: int | None, method: str = "hals", seed: int = 0, **options: Any) -> Result:
    """Split `data` (a Dataset, a DataFrame or an array) into `count` end members.

    `count` may be None for the methods that can infer it. `options` are the method's own: see
    `unmixcore.METHODS`.
    """
    row = method_named(method)
    dataset = as_dataset(data)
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
