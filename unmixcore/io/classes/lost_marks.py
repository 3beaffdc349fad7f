"""Amounts that have lost their decimal mark.

A spreadsheet that expects decimal commas takes 4.102 for 4102, and leaves 0.655 as it is.
"""

from dataclasses import replace

import numpy as np

from unmixcore.base.aliases import Bools
from unmixcore.io import vocabulary
from unmixcore.io.classes.faults import keep_or_ignore, named_place
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.options import Doubt

_RESTORED = 0.3  # in percent: how near 100 a sample must come for its marks to be put back


def with_marks_restored(table: Table, notes: list[str]) -> Table:
    """Where the sum proves it, the marks are put back. Elsewhere the samples are named."""
    values = table.values
    large = values >= 1000
    if not large.any():
        return table
    large &= values % 1 == 0
    fractional = (values % 1 > 0).any(axis=1)
    mended = np.where(large, values / 1000, values)
    proved = large.any(axis=1) & fractional & (np.abs(np.nansum(mended, axis=1) - 100) < _RESTORED)
    others = ~large.any(axis=1) & (np.abs(np.nansum(values, axis=1) - 100) < 2)
    if proved.any() and (proved | others).mean() > 0.75:
        cells = vocabulary.counted(int(large[proved].sum()), "cell")
        notes.append(
            Doubt(
                f"Put back a lost decimal mark in {cells} of {_places(table, proved)}: only then do those "
                "samples add up to 100. Check them, and mend the file."
            ).on_record(f"A lost decimal mark was restored in {cells}.")
        )
        return replace(table, values=np.where(proved[:, None], mended, values))
    # Nothing between 1 and 1000, though there are decimals below and whole numbers above.
    between = ((values >= 1) & (values % 1 > 0)).any(axis=1)
    if table.labels is not None and (struck := fractional & (large.sum(axis=1) > 1) & ~between).sum() > 1:
        text = (
            f"Decimal marks seem to be lost in {_places(table, struck)}: their values are either under 1 or "
            "whole numbers over 1,000. Mend the file."
        )
        notes.append(Doubt(text) if struck.all() else keep_or_ignore(table, np.flatnonzero(struck), text))
    return table


def _places(table: Table, samples: Bools) -> str:
    found = np.flatnonzero(samples).tolist()
    return vocabulary.listing([*(named_place(table, at) for at in found[:4]), *[""] * (len(found) - 4)], 4)
