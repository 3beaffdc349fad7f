"""A set of samples, ready to unmix."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats

NO_CORE = "(not given)"
# A unit stands in brackets, or is one of the usual ones at the end of a header: "depth_cm", "Age cal yr BP".
_BRACKETED = re.compile(r"\s*[(\[（]([^)\]）]*\S[^)\]）]*)[)\]）]")
_TRAILING = re.compile(
    r"(?:^|[\s_.,/]+)(?:in[\s_])?((?:[cm]?m|ft|feet|met(?:er|re)s?|c?mb[sl]f|mcd)|(?:(?:cal|14C)[\s_.]*)?"
    r"(?:(?:ka|kyrs?|Ma|Myrs?|yrs?|years|a)(?:[\s_.]*(?:cal)?[\s_.]*(?:BP|b2k|AD|CE))?|BP|b2k|AD|CE))$",
    re.IGNORECASE,
)


def split_unit(label: str) -> tuple[str, str | None]:
    """The quantity and the unit in a header: "depth_cm" gives ("depth", "cm")."""
    match = _BRACKETED.search(label) or _TRAILING.search(label)
    if match is None:
        return label, None
    return (label[: match.start()] + label[match.end() :]).strip(), match[1].replace("_", " ").strip()


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Compositions with what is known about their samples and classes.

    `unmixcore.read` makes one from a file. It is never changed: each edit returns a new one.

    Attributes
    ----------
    values : DataFrame
        Samples x classes. Rows sum to 1, and the index holds unique sample names. For grain sizes the
        columns are `sizes_um`, finest first; for other compositions they are names.
    sizes_um : array or None
        The centre of each class. None where the classes are not grain sizes.
    depth, age : array or None
        One number a sample. An age is NaN where a sample lies outside the dated depths.
    metadata : DataFrame
        The other columns of the file, with the index of `values`.
    notes : list of str
        Every guess, repair and edit, in plain words.
    name : str
        What figures and files call the data.
    depth_label, age_label : str
        Axis titles, with the unit where it is known.
    edges_um : array or None
        The class limits, one more than `sizes_um`. None where the file gave none.
    core_column : str or None
        The column of `metadata` that names each sample's core or site.
    edits : list of str
        A sentence for each change made in reading and since, fit for a methods section.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("lake_core")
    >>> data.values.shape, data.depth_unit
    ((200, 100), 'cm')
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
    edits: list[str] = field(default_factory=list)

    @property
    def depth_unit(self) -> str | None:
        """The unit that `depth_label` states, or None. `unmixcore.editing.set_units` sets it."""
        return split_unit(self.depth_label)[1]

    @property
    def age_unit(self) -> str | None:
        """The unit that `age_label` states, or None."""
        return split_unit(self.age_label)[1]

    @cached_property
    def core(self) -> pd.Series | None:
        """The core or site of each sample, from the column of `metadata` that `core_column` names."""
        if self.core_column is None or self.core_column not in self.metadata:
            return None
        codes, cells = pd.factorize(self.metadata[self.core_column].reindex(self.values.index))
        names = [f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip() for cell in cells.tolist()]
        known = np.array([name or NO_CORE for name in (*names, "")], dtype=object)
        return pd.Series(known[codes], self.values.index, name=self.core_column)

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
            repr(
                (labels, self.name, self.notes, self.edits, self.core_column, self.metadata.to_csv())
            ).encode()
        )
        return digest.hexdigest()

    def __repr__(self) -> str:
        samples, classes = self.values.shape
        return f"Dataset({self.name!r}, {samples} samples x {classes} classes)"
