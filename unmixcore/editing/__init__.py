"""Changes to a data set. Each returns a new Dataset, with a note and a sentence for the methods section."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.editing.averaging import average_replicates
from unmixcore.editing.placing import depth_from_names, set_core, set_units
from unmixcore.editing.selecting import choose, leave_out, trim
from unmixcore.samples.ages import add_ages
from unmixcore.samples.flags import far_samples
from unmixcore.samples.groups import grouping_columns, groups_in
from unmixcore.samples.joining import join
from unmixcore.samples.replicates import REPLICATE_RULES

__all__ = [
    "EDITS",
    "REPLICATE_RULES",
    "add_ages",
    "apply_edits",
    "average_replicates",
    "choose",
    "depth_from_names",
    "far_samples",
    "grouping_columns",
    "groups_in",
    "join",
    "leave_out",
    "set_core",
    "set_units",
    "trim",
]

EDITS: dict[str, Callable[..., Dataset]] = {
    edit.__name__: edit
    for edit in (
        choose,
        leave_out,
        depth_from_names,
        average_replicates,
        trim,
        set_core,
        set_units,
        join,
        add_ages,
    )
}


def apply_edits(data: Dataset, edits: Sequence[Mapping[str, Any]]) -> Dataset:
    """Make edits that are written as plain data, in order.

    Parameters
    ----------
    data : Dataset
        The samples.
    edits : list of dict
        Each names a function of this package under "edit", beside its arguments.

    Returns
    -------
    Dataset
        A new one, with the edits in its `notes` and `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> apply_edits(load_demo("soils"), [{"edit": "trim", "finest_um": 1}]).values.shape
    (45, 82)
    """
    for edit in edits:
        arguments = dict(edit)
        if (name := arguments.pop("edit", None)) not in EDITS:
            raise InputError(f"There is no edit {name!r}. The edits: {', '.join(EDITS)}.")
        data = EDITS[name](data, **arguments)
    return data
