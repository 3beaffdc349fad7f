"""Put curves from several blocks or files on one set of classes."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.classes.curves import Curves
from unmixcore.io.classes.sizes import Classes
from unmixcore.io.options import Doubt
from unmixcore.numerics.size_classes import class_edges, rebin_values, same_sizes


def on_common_classes(
    parts: list[Curves], origins: list[str], notes: list[str]
) -> tuple[Floats, Classes | None]:
    """All the values, one part under another. `origins` name the parts in messages."""
    sized = [part.classes for part in parts if part.classes is not None]
    if len(sized) < len(parts):
        return _by_name(parts, origins), None
    keys = [np.round(np.log(classes.sizes), 3).tobytes() for classes in sized]
    tally = dict.fromkeys(keys, 0)
    for key, part in zip(keys, parts, strict=True):
        tally[key] += len(part.values)
    usual = sized[keys.index(max(tally, key=tally.__getitem__))]
    differing = [not same_sizes(classes.sizes, usual.sizes) for classes in sized]
    if not any(differing):
        return np.vstack([part.values for part in parts]), usual
    edges = [class_edges(classes.sizes, classes.edges) for classes in sized]
    own = class_edges(usual.sizes, usual.edges)
    for limits, origin in zip(edges, origins, strict=True):
        if limits[0] >= own[-1] or limits[-1] <= own[0]:
            raise InputError(f"The sizes in {origin} share no range with the others. Check their unit.")
    target, finer, coarser = _widened(usual, own, parts, edges)
    reach = np.concatenate([[1e-12], target[1:-1], [1e12]])  # the end classes take whatever is left
    values = [
        rebin_values(part.values, limits, reach)
        if differs
        else np.pad(part.values, ((0, 0), (finer, coarser)))
        for part, limits, differs in zip(parts, edges, differing, strict=True)
    ]
    moved = sum(len(part.values) for part, differs in zip(parts, differing, strict=True) if differs)
    samples = vocabulary.counted(moved, "sample")
    note = f"Rebinned {samples} through the cumulative curve onto the commonest classes."
    if finer + coarser:
        note += f" Added {vocabulary.counted(finer + coarser, 'class')} to cover them."
    record = (
        f"Samples on other classes ({moved:,}) were rebinned onto the commonest ones, by monotone "
        "interpolation of their cumulative curves in log size."
    )
    notes.append(Doubt(note).on_record(record))
    centres = np.sqrt(target[:-1] * target[1:])
    centres[finer : len(centres) - coarser] = usual.sizes
    return np.vstack(values), Classes(centres, None if usual.edges is None else target)


def _widened(
    usual: Classes, own: Floats, parts: list[Curves], edges: list[Floats]
) -> tuple[Floats, int, int]:
    """The usual limits, carried on at their own spacing as far as any sample holds material."""
    held = [np.flatnonzero(part.values.any(axis=0)) for part in parts]
    finest = min(limits[at[0]] for limits, at in zip(edges, held, strict=True))
    coarsest = max(limits[at[-1] + 1] for limits, at in zip(edges, held, strict=True))
    down, up = np.log(own[1] / own[0]), np.log(own[-1] / own[-2])
    finer = 0 if usual.open_fine else int(np.clip(np.ceil(np.log(own[0] / finest) / down - 0.1), 0, 200))
    coarser = 0 if usual.open_coarse else int(np.clip(np.ceil(np.log(coarsest / own[-1]) / up - 0.1), 0, 200))
    below, above = (
        own[0] * np.exp(-down * np.arange(finer, 0, -1)),
        own[-1] * np.exp(up * np.arange(1, coarser + 1)),
    )
    return np.concatenate([below, own, above]), finer, coarser


def _by_name(parts: list[Curves], origins: list[str]) -> Floats:
    names = parts[0].names
    for part, origin in zip(parts, origins, strict=True):
        if (part.classes is None) != (parts[0].classes is None):
            raise InputError(f"Only one of {origins[0]} and {origin} holds grain sizes. Read them apart.")
        if odd := sorted(set(names) ^ set(part.names)):
            raise InputError(
                f"{origins[0]} and {origin} differ in these classes: {vocabulary.listing(odd)}. Give both "
                "the same."
            )
    return np.vstack([part.values[:, [part.names.index(name) for name in names]] for part in parts])
