"""From the curves of one or more files to one data set."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset, split_unit
from unmixcore.io import limits, sample_columns, vocabulary
from unmixcore.io.classes.combine import on_common_classes
from unmixcore.io.classes.curves import Curves
from unmixcore.io.classes.faults import summary
from unmixcore.io.cores import filled_down, with_cores
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.options import (
    KEYWORD_HINT,
    SAMPLE_ROLES,
    Correction,
    Doubt,
    Guesses,
    Note,
    Question,
    ReadOptions,
    reworded,
)
from unmixcore.io.pointing.spans import PAIR
from unmixcore.measures.replicates import look_like_replicates, repeated_rows


@dataclass(frozen=True, eq=False)
class Content:
    """What one file holds, or one of several sheets that are read. `stem` is that of the file's name."""

    name: str
    stem: str
    parts: list[Curves]
    notes: list[str]
    decimal: str
    interleaved: bool = False
    is_a_sheet: bool = False

    @property
    def title(self) -> str:
        """What names its sample, where it has one and gives it no name."""
        return self.name if self.is_a_sheet else self.stem


def refuse_faults(faults: list[str], options: ReadOptions, kept: int, found: int) -> None:
    listed, zero = summary(faults), 'count such cells as zero (faulty="zero")'
    if not kept:
        raise InputError(
            f"Every sample has a fault: {listed}. Mend the file, {zero}, or ignore the rows or columns that "
            'hold no amounts (ignore="C,7").'
        )
    if faults and options.faulty == "refuse":
        raise InputError(
            f"Some samples cannot be used: {listed}. Mend the file; or leave those samples "
            f"out{KEYWORD_HINT}, which keeps {kept:,} of {found:,}; or {zero}."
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
    kind, stems = "Sheet" if files[0].is_a_sheet else "File", list(dict.fromkeys(file.stem for file in files))
    file_column = unique([*metadata.columns, kind])[-1] if len(files) > 1 else None
    if file_column is not None:
        metadata[file_column] = [files[at].name for at in origin.tolist()]
    guesses.columns = list(metadata.columns)
    asked = {
        role: sample_columns.at_places(getattr(options, role), metadata, guesses.places)
        for role in SAMPLE_ROLES
    }
    options = replace(options, **asked)
    filled_down(metadata, notes, options.core)
    depth, age = (
        sample_columns.axis_of(metadata, role, asked[role], decimal, notes) for role in ("depth", "age")
    )
    guesses.depth, guesses.age = depth.source if depth else None, age.source if age else None
    names = _names(metadata, files, origin, depth or age, options, guesses, decimal, notes)
    kept = _placed({"depth": depth, "age": age}, names, metadata, options, guesses, notes)
    index = pd.Index(unique(names), name="sample")
    used = {guesses.depth, guesses.age, guesses.id if list(index) == names else None}
    beside = sample_columns.typed(metadata[[name for name in metadata.columns if name not in used]], decimal)
    columns = parts[0][1].names if classes is None else classes.sizes
    data = Dataset(
        values=pd.DataFrame(values[kept], index=index[kept], columns=columns),
        sizes_um=classes.sizes if classes else None,
        edges_um=classes.edges if classes else None,
        depth=depth.values[kept] if depth else None,
        depth_label=_in_unit(depth.label if depth else "Depth", options.depth_unit),
        age=age.values[kept] if age else None,
        age_label=_in_unit(age.label if age else "Age", options.age_unit),
        metadata=beside.set_axis(index)[kept],
        name=stems[0] if len(stems) == 1 else f"{stems[0]} and {len(stems) - 1} more",
    )
    id_column = guesses.id if guesses.id in metadata else None
    data = with_cores(data, options.core, notes, file_column=file_column, id_column=id_column)
    guesses.core = data.core_column
    names = np.array(names, dtype=object)[kept].tolist()
    if guesses.id is None and (depth or age) and data.core is not None:
        data, names = _named_with_cores(data, names, data.core.tolist())
    if repeats := len(names) - len(set(names)):
        notes.append(_repeated_names(data, names, repeats))
    guesses.doubts = [str(note) for note in notes if isinstance(note, Doubt)]
    guesses.questions = [note for note in notes if isinstance(note, Question)]
    guesses.corrections = [str(note) for note in notes if isinstance(note, Correction)]
    records = [note.record for note in notes if isinstance(note, Note) and note.record]
    return replace(data, notes=[str(note) for note in notes], edits=list(dict.fromkeys(records)))


def _repeated_names(data: Dataset, names: list[str], repeats: int) -> str:
    note = f"Numbered {vocabulary.counted(repeats, 'repeated name')}, as in 'A (2)'."
    groups = repeated_rows(
        pd.DataFrame({"name": names, "core": "" if data.core is None else data.core.array})
    )
    if groups and data.depth is None and not look_like_replicates(data.matrix, groups):
        return Doubt(f"{note} They differ too much to be replicates: check that each is a sample.")
    return note + " Replicates can be averaged." * bool(groups)


def _named_with_cores(data: Dataset, names: list[str], cores: list[str]) -> tuple[Dataset, list[str]]:
    """A depth names no sample if other cores have it too."""
    longer = [f"{core} {name}".strip() for core, name in zip(cores, names, strict=True)]
    if len(set(longer)) == len(set(names)):
        return data, names
    index = pd.Index(unique(longer), name="sample")
    return replace(data, values=data.values.set_axis(index), metadata=data.metadata.set_axis(index)), longer


def _in_unit(label: str, unit: str | None) -> str:
    return f"{split_unit(label)[0]} ({unit.strip()})" if unit and unit.strip() else label


def _placed(
    axes: dict[str, sample_columns.Axis | None], names: list[str], metadata: pd.DataFrame,
    options: ReadOptions, guesses: Guesses, notes: list[str],
) -> Bools:  # fmt: skip
    """Which samples have a depth and an age, where these are in use."""
    kept = np.ones(len(names), dtype=bool)
    for role, axis in axes.items():
        if axis is None:
            continue
        middle = "the middle of " if axis.source not in metadata.columns else ""
        notes.append(f"The {role} is {middle}{axis.source!r}.")
        if getattr(options, role) is None and vocabulary.WITHIN_SECTION.within(axis.source) and axis.restarts:
            notes.append(
                Doubt(f"The {role} starts again in each section. Choose a column that runs on, if any.")
            )
        if (gaps := np.isnan(axis.values)).any():
            lines = [f"{names[at]} has no number for its {role}" for at in np.flatnonzero(gaps).tolist()]
            guesses.faults += lines
            kept &= ~gaps
            if options.faulty == "refuse" or not kept.any():
                raise InputError(
                    f"Some samples cannot be placed: {summary(lines)}. Mend the file, leave those samples "
                    f"out{KEYWORD_HINT}, or do without the {role} ({role}=False)."
                )
            unplaced = vocabulary.listing(np.array(names)[gaps])
            record = f"Samples with no {role} were left out ({unplaced})."
            notes.append(Doubt(f"Left out for want of a {role}: {unplaced}.").on_record(record))
    if not any(axes.values()):
        notes.append("There is no depth or age, so samples are shown in their order.")
    return kept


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
            # A row that is ignored is so in every file, which would be no answer here.
            of_one_file = isinstance(note, Question) and any("ignore" in one for one in note.answers.values())
            about[Doubt(note) if of_one_file and len(files) > 1 else note][file.name] = None
    everyone = len({file.name for file in files})
    return [
        note if len(names) == everyone else _of_files(note, vocabulary.listing(names, 3))
        for note, names in about.items()
    ]


def _of_files(note: str, files: str) -> str:
    told = reworded(note, f"{files}: {note}")
    if isinstance(note, Note) and isinstance(told, Note) and note.record:
        told.on_record(f"In {files}, {note.record[0].lower()}{note.record[1:]}")
    return told


def _names(
    metadata: pd.DataFrame, files: list[Content], origin: np.ndarray, axis: sample_columns.Axis | None,
    options: ReadOptions, guesses: Guesses, decimal: str, notes: list[str],
) -> list[str]:  # fmt: skip
    columns = []
    if isinstance(options.id, str):
        columns = sample_columns.columns_asked(metadata, options.id, "sample names")
    elif options.id is not False:
        own = metadata.iloc[:, :-1] if len(files) > 1 else metadata
        given = [name for name in own if name in (options.depth, options.age, options.core)]
        columns = sample_columns.naming_columns(own.drop(columns=given), decimal)
    alone = np.bincount(origin)[origin] == 1
    if options.id is None and alone.all() and columns and metadata.duplicated(columns).mean() >= 0.5:
        columns = []  # every report gives the same name, such as that of the project
    guesses.id = PAIR.join(columns) or None
    if columns:
        cells = zip(*(metadata[name].tolist() for name in columns), strict=True)
        names, how = [" ".join(own).strip() for own in cells], f"named by {guesses.id!r}"
    elif alone.all() and options.id is not False and (len(files) > 1 or axis is None):
        names, how = [""] * len(metadata), f"named after their {'sheets' if files[0].is_a_sheet else 'files'}"
    elif axis is not None and options.id is not False and np.isfinite(axis.values).all():
        names, how = [f"{value:.12g}" for value in axis.values.tolist()], f"named by {axis.source!r}"
    else:
        names, how, alone = [""] * len(metadata), "numbered", np.zeros_like(alone)
    names = [name or (files[origin[at]].title if alone[at] else str(at + 1)) for at, name in enumerate(names)]
    notes.append(f"Samples are {how}.")
    averages = [name for name in names if "verage" in name]
    if 0 < len(averages) < len(names):
        notes.append(
            Doubt(
                f"These look like averages of other samples, and were kept: {vocabulary.listing(averages)}."
            )
        )
    return names
