"""The scikit-learn interface that all methods share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.compositions import sizes_of
from unmixcore.data.dataset import Dataset
from unmixcore.methods.support.checks import check_count
from unmixcore.methods.support.estimator_input import (
    checked_samples,
    class_labels,
    class_order,
    sample_labels,
)
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.seeds import whole_seed
from unmixcore.numerics.size_classes import class_edges
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.bands import Bands
from unmixcore.results.result import Result, default_names

UNSETTLED = (
    "The fit did not settle. There may be more end members than the data can tell apart: try one fewer."
)


@dataclass
class Solution:
    """A method's answer. Without abundances, FCLS supplies them.

    The base class orders the end members, and with them each DataFrame of `details` that has their
    default names on an axis. A method with anything else that goes by end member, such as `bands`,
    puts everything in the order of `Unmixer._fine_to_coarse` itself.
    """

    end_members: Floats
    abundances: Floats | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    bands: Bands | None = None
    names: list[str] | None = None


def fine_to_coarse(end_members: Floats, sizes_um: Floats | None, edges_um: Floats | None = None) -> Ints:
    """Order by the size at the main peak; by mean log size where two peaks share a class.

    The peak is that of the share per unit of log size, or a wide class would pass for one.
    """
    if sizes_um is None or len(sizes_um) < 2:
        position, heights = np.arange(end_members.shape[1], dtype=float), end_members
    else:
        ascending = np.argsort(sizes_um)
        end_members, sizes = end_members[:, ascending], sizes_um[ascending]
        position, heights = np.log(sizes), end_members / np.diff(np.log(class_edges(sizes, edges_um)))
    return np.lexsort((end_members @ position, position[heights.argmax(1)]))


def _reordered(detail: Any, order: Ints) -> Any:
    names = default_names(len(order))
    for axis in (0, 1) if isinstance(detail, pd.DataFrame) else ():
        if list(detail.axes[axis]) == names:
            detail = detail.take(order, axis=axis).set_axis(detail.axes[axis], axis=axis)
    return detail


class Unmixer(TransformerMixin, BaseEstimator):
    """What every method is to scikit-learn: a transformer from samples to abundances.

    A subclass stores its parameters in `__init__` and implements `_solve`, which takes its random
    numbers from `seed_`.

    Attributes
    ----------
    components_ : ndarray
        End members x classes, from fine to coarse. Rows sum to 1.
    abundances_ : ndarray
        Fitted samples x end members. Rows sum to 1.
    n_components_, n_features_in_ : int
        The numbers of end members and of classes.
    sample_labels_, class_labels_ : Index or None
        The names of the fitted samples, and the sizes or names of their classes, where there are any.
    sizes_um_, edges_um_ : ndarray or None
        The sizes and the limits of the classes, where they are known.
    seed_ : int or None
        `random_state` as a whole number: a RandomState or a Generator is drawn from once.
    solution_ : Solution
        The method's own answer, with its notes, warnings and details.

    Examples
    --------
    >>> from sklearn.cluster import KMeans
    >>> from sklearn.pipeline import make_pipeline
    >>> from unmixcore.methods.vca import Vca
    >>> samples = [[8, 2, 0], [7, 2, 1], [1, 2, 7], [0, 2, 8]]
    >>> groups = make_pipeline(Vca(2), KMeans(2, random_state=0)).fit_predict(samples)
    >>> (groups == groups[0]).tolist()
    [True, True, False, False]
    """

    n_components: Any
    random_state: Any

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        raise NotImplementedError

    def _check_count(self, data: Floats) -> None:
        check_count(self.n_components, data)

    def _fine_to_coarse(self, end_members: Floats) -> Ints:
        return fine_to_coarse(end_members, self.sizes_um_, self.edges_um_)

    def _sample_names(self, rows: Iterable[int]) -> list[str]:
        """What a note calls these rows of the samples that are being fitted."""
        labels = self.sample_labels_
        return [f"row {row + 1}" if labels is None else str(labels[row]) for row in rows]

    def _abundances(self, data: Floats) -> Floats:
        return fcls(data, self.components_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the end members of these samples.

        Parameters
        ----------
        X : Dataset, DataFrame or array
            Samples x classes, with no negative or missing value. Each row is scaled to sum to 1.
            Every column counts as a class: `unmixcore.read` sets depths and names apart.
        y : None
            Ignored.

        Returns
        -------
        Unmixer
            This estimator, fitted.

        Examples
        --------
        >>> from unmixcore.methods.vca import Vca
        >>> Vca(2).fit([[8, 2, 0], [4, 2, 4], [0, 2, 8]]).components_.round(2)
        array([[0.8, 0.2, 0. ],
               [0. , 0.2, 0.8]])
        """
        data = checked_samples(X)
        self.sizes_um_, self.edges_um_ = sizes_of(X), X.edges_um if isinstance(X, Dataset) else None
        self.sample_labels_ = sample_labels(X)
        self.seed_ = whole_seed(self.random_state)
        with one_blas_thread():
            self._check_count(data)
            try:
                solution = self._solve(data, self.sizes_um_)
            except np.linalg.LinAlgError as error:
                raise InputError(
                    "These samples differ too little to tell so many end members apart. Ask for fewer."
                ) from error
            order = self._fine_to_coarse(solution.end_members)
            solution.details = {name: _reordered(detail, order) for name, detail in solution.details.items()}
            self.solution_ = solution
            self.order_ = order
            self.components_ = solution.end_members[order]
            given = solution.abundances
            self.abundances_ = self._abundances(data) if given is None else given[:, order]
        self.n_components_, self.n_features_in_ = self.components_.shape
        self.class_labels_ = class_labels(X)
        return self

    @property
    def feature_names_in_(self) -> np.ndarray:
        """The names of the fitted classes. As in scikit-learn, there only if all are strings."""
        labels = self.class_labels_
        if labels is None or not all(isinstance(label, str) for label in labels):
            raise AttributeError("The fitted classes have no names.")
        return np.array(labels, dtype=object)

    def transform(self, X: Any) -> Floats:
        """Abundances of the fitted end members in these samples.

        Parameters
        ----------
        X : Dataset, DataFrame or array
            Samples x classes. Classes are matched to the fitted ones by name or size, in any order.
            Where either table has no labels, the columns must be in the fitted order.

        Returns
        -------
        ndarray
            Samples x end members. Rows sum to 1.

        Raises
        ------
        InputError
            If the classes are not those that were fitted.

        Examples
        --------
        >>> import pandas as pd
        >>> from unmixcore.methods.vca import Vca
        >>> samples = pd.DataFrame({"clay": [8, 4, 0], "silt": [2, 2, 2], "sand": [0, 4, 8]})
        >>> Vca(2).fit(samples).transform(pd.DataFrame({"sand": [2], "silt": [2], "clay": [6]})).round(2)
        array([[0.75, 0.25]])
        """
        check_is_fitted(self, "components_")
        columns = class_order(self.class_labels_, class_labels(X))
        data = checked_samples(X)
        if data.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {data.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input: one for each class of the end members."
            )
        return self._abundances(data if columns is None else np.ascontiguousarray(data[:, columns]))

    def inverse_transform(self, X: Any) -> Floats:
        """The samples that these abundances make.

        Parameters
        ----------
        X : DataFrame or array
            Samples x end members. Columns that bear the end members' names are matched by name.

        Returns
        -------
        ndarray
            Samples x classes, in the order in which the classes were fitted.

        Examples
        --------
        >>> from unmixcore.methods.vca import Vca
        >>> Vca(2).fit([[8, 2, 0], [4, 2, 4], [0, 2, 8]]).inverse_transform([[0.75, 0.25]]).round(2)
        array([[0.6, 0.2, 0.2]])
        """
        names = list(self.get_feature_names_out())
        if isinstance(X, pd.DataFrame) and set(X.columns) == set(names):
            X = X[names]
        abundances = np.asarray(X, dtype=np.float64)
        if abundances.shape[-1:] != (len(names),):
            raise InputError(f"Give one abundance for each of the {len(names)} end members.")
        return abundances @ self.components_

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the end members.

        Parameters
        ----------
        input_features : None
            Ignored: the names do not depend on those of the classes.

        Returns
        -------
        ndarray of str
            One name for each column that `transform` gives.

        Examples
        --------
        >>> from unmixcore.methods.vca import Vca
        >>> list(Vca(2).fit([[8, 2, 0], [4, 2, 4], [0, 2, 8]]).get_feature_names_out())
        ['EM1', 'EM2']
        """
        check_is_fitted(self, "components_")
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
