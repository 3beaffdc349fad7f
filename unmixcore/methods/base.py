"""The scikit-learn interface that all methods share."""

import numbers
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from unmixcore.aliases import Floats, Ints
from unmixcore.compositions import compositions, sizes_of
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.methods.support.checks import check_count
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.result import Bands, Result, default_names


@dataclass
class Solution:
    """A method's answer. Without abundances, FCLS supplies them.

    The base class orders the end members. A method whose `details` or `bands` go by end member
    puts everything in `fine_to_coarse` order itself.
    """

    end_members: Floats
    abundances: Floats | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    bands: Bands | None = None
    names: list[str] | None = None


def fine_to_coarse(end_members: Floats, sizes_um: Floats | None) -> Ints:
    """Order by the size at the main peak; by mean log size where two peaks share a class."""
    position = np.arange(end_members.shape[1], dtype=float) if sizes_um is None else np.log(sizes_um)
    return np.lexsort((end_members @ position, position[end_members.argmax(1)]))


class Unmixer(TransformerMixin, BaseEstimator):
    """A subclass stores its parameters in `__init__` and implements `_solve`.

    `fit` takes a Dataset, a DataFrame or an array, and scales each row to sum to 1.
    """

    n_components: Any
    random_state: Any

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        raise NotImplementedError

    def _check_count(self, data: Floats) -> None:
        check_count(self.n_components, data)

    def _abundances(self, data: Floats) -> Floats:
        return fcls(data, self.components_)

    def fit(self, X: Any, y: Any = None) -> Self:
        data, sizes_um = compositions(X), sizes_of(X)
        seed = self.random_state
        if seed is not None and (not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < 2**32):
            raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}.")
        with one_blas_thread():
            self._check_count(data)
            solution = self._solve(data, sizes_um)
            order = fine_to_coarse(solution.end_members, sizes_um)
            self.solution_ = solution
            self.order_ = order
            self.components_ = solution.end_members[order]
            given = solution.abundances
            self.abundances_ = self._abundances(data) if given is None else given[:, order]
        self.n_components_, self.n_features_in_ = self.components_.shape
        return self

    def transform(self, X: Any) -> Floats:
        """Abundances of the fitted end members in these samples."""
        check_is_fitted(self)
        data = compositions(X)
        if data.shape[1] != self.n_features_in_:
            raise InputError(
                f"These samples have {data.shape[1]} classes, but the end members have {self.n_features_in_}."
            )
        return self._abundances(data)

    def inverse_transform(self, X: Any) -> Floats:
        """The samples that these abundances make."""
        check_is_fitted(self)
        return np.asarray(X, dtype=np.float64) @ self.components_

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        check_is_fitted(self)
        given = self.solution_.names
        names = default_names(self.n_components_) if given is None else [given[i] for i in self.order_]
        return np.array(names, dtype=object)

    def result_fields(self, data: Dataset) -> dict[str, Any]:
        names = list(self.get_feature_names_out())
        return {
            "data": data,
            "end_members": pd.DataFrame(self.components_, index=names, columns=data.values.columns),
            "abundances": pd.DataFrame(self.abundances_, index=data.values.index, columns=names),
            "notes": self.solution_.notes,
            "warnings": self.solution_.warnings,
            "details": self.solution_.details,
            "bands": self.solution_.bands,
        }

    def to_result(self, data: Dataset, **run: Any) -> Result:
        """Label the fit. `run` holds the method's name, options, seed and seconds."""
        return Result(**self.result_fields(data), **run)
