"""From the curves of one or more files to one data set."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.io import limits, sample_columns, vocabulary
from unmixcore.io.classes.combine import on_common_classes
from unmixcore.io.classes.curves import Curves
from unmixcore.io.classes.faults import summary
from unmixcore.io.classes.medians import misread_limits
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.options import KEYWORD_HINT, Doubt, Guesses, ReadOptions


@dataclass(frozen=True, eq=False)
class Content:
    """What one file holds. `stem` names its sample where it has one and gives it no name."""

    name: str
    stem: str
    parts: list[Curves]
    notes: list[str]
    decimal: str
    interleaved: bool = False


def refuse_faults(faults: list[str], options: ReadOptions, any_left: bool) -> None:
    listed = summary(faults)
    if not any_left:
        raise InputError(f"Every sample has a fault: {listed}. Mend the file, or count such cells as zero.")
    if faults and options.faulty == "refuse":
        raise InputError(
            f"Some samples cannot be used: {listed}. Mend the file, or leave those samples out{KEYWORD_HINT}."
        )


def dataset_of(files: list[Content], options: ReadOptions, guesses: Guesses) -> Dataset:
    parts = [(file, part) for file in files for part in file.parts if len(part.values)]
    limits.check_table(sum(len(part.values) for _, part in parts), 0)
    notes = _notes_of(files)
    values, classes = on_common_classes([part for _, part in parts], [file.name for file, _ in parts], notes)
    decimal = "".join(sorted({mark for file in files for mark in file.decimal}, reverse=True))
    metadata = _joined([part.metadata for _, part in parts], decimal)
    origin = np.repeat(
        np.arange(len(files)), [sum(len(part.values) for part in file.parts) for file in files]
    )
    if any(file.interleaved for file in files):  # back into the order of the file
        order = np.lexsort((np.concatenate([part.rows for _, part in parts]), origin))
        values, metadata = values[order], metadata.iloc[order].reset_index(drop=True)
    if len(files) > 1:
        metadata[unique([*metadata.columns, "File"])[-1]] = [files[at].name for at in origin.tolist()]
    guesses.columns = list(metadata.columns)
    depth, age = (
        sample_columns.axis_of(metadata, role, getattr(options, role), decimal, notes)
        for role in ("depth", "age")
    )
    guesses.depth, guesses.age = depth.source if depth else None, age.source if age else None
    names = _names(metadata, files, origin, depth or age, options, guesses, decimal, notes)
    kept = np.ones(len(values), dtype=bool)
    for role, axis in (("depth", depth), ("age", age)):
        if axis is not None:
            middle = "the middle of " if axis.source not in metadata.columns else ""
            notes.append(f"The {role} is {middle}{axis.source!r}.")
            if (gaps := np.isnan(axis.values)).any():
                lines = [f"{names[at]} has no number for its {role}" for at in np.flatnonzero(gaps).tolist()]
                guesses.faults += lines
                kept &= ~gaps
                refuse_faults(lines, options, bool(kept.any()))
                notes.append(
                    Doubt(f"Left out for want of a {role}: {vocabulary.listing(np.array(names)[gaps])}.")
                )
    if depth is None and age is None:
        notes.append("No column is named as depth or age, so samples are shown in their order.")
    index = pd.Index(unique(names), name="sample")
    used = {guesses.depth, guesses.age, guesses.id if list(index) == names else None}
    beside = sample_columns.typed(metadata[[name for name in metadata.columns if name not in used]], decimal)
    columns = parts[0][1].names if classes is None else classes.sizes
    data = Dataset(
        values=pd.DataFrame(values[kept], index=index[kept], columns=columns),
        sizes_um=classes.sizes if classes else None,
        edges_um=classes.edges if classes else None,
        depth=depth.values[kept] if depth else None,
        depth_label=depth.label if depth else "Depth",
        age=age.values[kept] if age else None,
        age_label=age.label if age else "Age",
        metadata=beside.set_axis(index)[kept],
        name=files[0].stem if len(files) == 1 else f"{files[0].stem} and {len(files) - 1} more",
    )
    if options.sizes_are is None and (misread := misread_limits(data)):
        notes.append(Doubt(f"{misread}. Say that they are limits before you report a grain size."))
    guesses.doubts = [str(note) for note in notes if isinstance(note, Doubt)]
    return replace(data, notes=[str(note) for note in notes])


def _joined(frames: list[pd.DataFrame], decimal: str) -> pd.DataFrame:
    """One under another. Columns of sample names become one, however each is headed."""
    if len({tuple(frame.columns) for frame in frames}) > 1:
        ids = [sample_columns.id_column(frame, decimal) for frame in frames]
        common = next(filter(None, ids), None)
        frames = [
            frame if own is None or common in frame.columns else frame.rename(columns={own: common})
            for frame, own in zip(frames, ids, strict=True)
        ]
    return pd.concat(frames, ignore_index=True).fillna("")


def _notes_of(files: list[Content]) -> list[str]:
    """Each note once, with the files that it is about unless it is about all."""
    about: dict[str, dict[str, None]] = defaultdict(dict)
    for file in files:
        for note in (*file.notes, *(note for part in file.parts for note in part.notes)):
            about[note][file.name] = None
    everyone = len({file.name for file in files})
    return [
        note if len(names) == everyone else type(note)(f"{vocabulary.listing(names, 3)}: {note}")
        for note, names in about.items()
    ]


def _names(
    metadata: pd.DataFrame, files: list[Content], origin: np.ndarray, axis: sample_columns.Axis | None,
    options: ReadOptions, guesses: Guesses, decimal: str, notes: list[str],
) -> list[str]:  # fmt: skip
    if isinstance(options.id, str):
        guesses.id = sample_columns.column_named(metadata, options.id, "sample names")
    elif options.id is not False:
        guesses.id = sample_columns.id_column(metadata.iloc[:, :-1] if len(files) > 1 else metadata, decimal)
    alone = np.bincount(origin)[origin] == 1
    if guesses.id is not None:
        names, how = metadata[guesses.id].tolist(), f"named by {guesses.id!r}"
    elif alone.all() and options.id is not False and (len(files) > 1 or axis is None):
        names, how = [""] * len(metadata), "named after their files"
    elif axis is not None and options.id is not False and np.isfinite(axis.values).all():
        names, how = [f"{value:.12g}" for value in axis.values.tolist()], f"named by {axis.source!r}"
    else:
        names, how, alone = [""] * len(metadata), "numbered", np.zeros_like(alone)
    names = [name or (files[origin[at]].stem if alone[at] else str(at + 1)) for at, name in enumerate(names)]
    notes.append(f"Samples are {how}.")
    averages = [name for name in names if "verage" in name]
    if 0 < len(averages) < len(names):
        notes.append(
            Doubt(
                f"These look like averages of other samples, and were kept: {vocabulary.listing(averages)}."
            )
        )
    if repeats := len(names) - len(set(names)):
        notes.append(
            f"Numbered {vocabulary.counted(repeats, 'repeated name')}, as in 'A (2)'. "
            "Replicates can be averaged."
        )
    return names
