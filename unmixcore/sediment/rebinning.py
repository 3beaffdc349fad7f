"""Move grain-size curves onto other classes, through the cumulative curve."""

from dataclasses import replace

import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.numerics.size_classes import class_edges, rebin_values, same_sizes


def rebin(curves: Dataset, onto: Dataset) -> Dataset:
    """`curves` on the classes of `onto`. What lies outside them is cut off, and a note says how much.

    Parameters
    ----------
    curves : Dataset
        The curves to move. Named classes are matched by name.
    onto : Dataset
        The data whose classes are wanted.

    Returns
    -------
    Dataset
        The same samples on the new classes, each summing to 1.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.rebin(load_demo("soils"), onto=load_demo("gaotai_lake"))
    Dataset('Soils (synthetic)', 45 samples x 11 classes)
    """
    if (curves.sizes_um is None) != (onto.sizes_um is None):
        raise InputError(
            f"Only one of {curves.name} and {onto.name} has grain sizes, so their classes cannot be matched."
        )
    notes, edits = list(curves.notes), list(curves.edits)
    if curves.sizes_um is None or onto.sizes_um is None:
        if lacking := [str(name) for name in onto.values.columns if name not in curves.values.columns]:
            raise InputError(f"{curves.name} lacks these classes of {onto.name}: {', '.join(lacking[:10])}.")
        values = curves.values[onto.values.columns].to_numpy()
    elif same_sizes(curves.sizes_um, onto.sizes_um):
        values = curves.matrix
    else:
        edges = class_edges(curves.sizes_um, curves.edges_um)
        values = rebin_values(curves.matrix, edges, class_edges(onto.sizes_um, onto.edges_um))
        notes.append(
            f"Rebinned onto the {values.shape[1]} classes of {onto.name} through the cumulative curve."
        )
        edits.append(
            f"The curves were rebinned onto {values.shape[1]} classes by monotone interpolation of the "
            "cumulative curve in log size."
        )
    inside = values.sum(axis=1)
    worst = curves.values.index[inside.argmin()]
    if inside.min() < 0.01:
        raise InputError(
            f"{worst} lies outside the classes of {onto.name}. Check the unit of the sizes in both."
        )
    if inside.min() < 0.999:
        notes.append(
            f"Up to {1 - inside.min():.1%} of a curve ({worst}) lay outside those classes and was cut off."
        )
    table = pd.DataFrame(values / inside[:, None], index=curves.values.index, columns=onto.values.columns)
    return replace(
        curves, values=table, sizes_um=onto.sizes_um, edges_um=onto.edges_um, notes=notes, edits=edits
    )
