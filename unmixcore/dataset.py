"""A set of samples, ready to unmix."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Compositions with what is known about their samples and classes.

    `values` is samples x classes. Its rows sum to 1 and its index holds unique sample names. For
    grain sizes its columns are `sizes_um`, finest first; for other compositions they are names and
    `sizes_um` is None. `edges_um` has one more entry than `sizes_um`, and is None where the file
    gave no class limits. `metadata` shares the index of `values`.
    """

    values: pd.DataFrame
    sizes_um: Floats | None = None
    depth: Floats | None = None
    metadata: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[str] = field(default_factory=list)
    name: str = "data"
    depth_label: str = "Depth"
    age: Floats | None = None
    age_label: str = "Age"
    edges_um: Floats | None = None
    core_column: str | None = None

    @property
    def core(self) -> pd.Series | None:
        """The core or site of each sample, from the column of `metadata` that `core_column` names."""
        if self.core_column is None or self.core_column not in self.metadata:
            return None
        return self.metadata[self.core_column].fillna("").astype(str)

    @cached_property
    def matrix(self) -> Floats:
        """`values` as a C-ordered array, the form that the compiled loops take."""
        return np.array(self.values.to_numpy(dtype=np.float64), order="C")

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the whole content: equal for two data sets only if either can stand for the other."""
        digest = hashlib.blake2b(self.matrix.tobytes(), digest_size=16)
        for array in (self.sizes_um, self.depth, self.age, self.edges_um):
            digest.update(b"|" if array is None else b"+" + np.asarray(array, dtype=np.float64).tobytes())
        labels = (list(self.values.index), list(self.values.columns), self.depth_label, self.age_label)
        digest.update(
            repr((labels, self.name, self.notes, self.core_column, self.metadata.to_csv())).encode()
        )
        return digest.hexdigest()

    def __repr__(self) -> str:
        samples, classes = self.values.shape
        return f"Dataset({self.name!r}, {samples} samples x {classes} classes)"
