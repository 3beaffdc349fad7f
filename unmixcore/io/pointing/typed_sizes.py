"""Sizes that the user types, for a table that has none or the wrong ones."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.layout.labels import Label, parse_label, positions
from unmixcore.io.vocabulary import counted

_ELLIPSIS = re.compile(r"\.{3}|…")


def typed_labels(sizes: str | Sequence[object], classes: int) -> list[Label]:
    """One size for each class, or one more as their limits. "0.4 ... 2000" fills in equal ratios."""
    if isinstance(sizes, str) and len(ends := _ELLIPSIS.split(sizes)) == 2:
        first, last = (_label(end.strip(" ,;")) for end in ends)
        if "phi" in (first.unit, last.unit):
            return [
                Label(size, size, unit="phi") for size in np.linspace(first.low, last.low, classes).tolist()
            ]
        if not (first.low > 0 and last.low > 0) or first.unit not in (None, last.unit):
            raise InputError("Give both ends of the sizes above zero and in one unit, as in 0.4 ... 2000 µm.")
        return [
            Label(size, size, unit=last.unit) for size in np.geomspace(first.low, last.low, classes).tolist()
        ]
    labels = [_label(size) for size in (_parted(sizes) if isinstance(sizes, str) else sizes)]
    if len(labels) == classes + 1 and all(label.kind == "size" for label in labels):
        unit = labels[-1].unit if len({label.unit for label in labels} - {None}) < 2 else "um"
        limits = positions(labels).tolist()
        return [Label(min(pair), max(pair), "range", unit) for pair in pairwise(limits)]
    if len(labels) != classes:
        raise InputError(
            f"You gave {counted(len(labels), 'size')} for {counted(classes, 'class')}. "
            "Give one for each class, or one more as their limits; or mark which cells hold the amounts "
            '(amounts="B2:M40").'
        )
    return labels


def _parted(text: str) -> list[str]:
    """Commas part the sizes, unless spaces or semicolons do and the commas stand between digits."""
    text = re.sub(r"(?<=\d)\s+(?=[µμumn]m\b|phi\b|φ)|(?<=[<>])\s+", "", text.strip().strip("[]"))
    return [
        size for size in re.split(r",?[\s;]+" if re.search(r"[\s;]", text) else ",", text.rstrip(",")) if size
    ]


def _label(size: object) -> Label:
    label = parse_label(to_text(size), ".,")
    if label is None:
        raise InputError(f"{to_text(size)[:40]!r} is no size. Type numbers such as 63, 63-125, <2 or Pan.")
    return label
