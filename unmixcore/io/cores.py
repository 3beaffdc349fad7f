"""Which core or site each sample is from: by a column's name, or by depths that restart or repeat."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os.path import commonprefix

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.dataset import Dataset
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.options import Doubt
from unmixcore.io.pointing.spans import PAIR
from unmixcore.io.sample_columns import columns_asked
from unmixcore.io.vocabulary import Words, counted, listing, plain
from unmixcore.measures.replicates import look_like_replicates, repeated_rows

_ENDING = r"(s|id|no|nr|name|code|number)?"
_PLACE = Words(
    rf"(site|station|locality|location|lake|(bore|drill)?hole|bh|well|boring|profile?|pit|trench|outcrop"
    rf"|standort|bohrung|bohrloch|sondage|forage|sondeo|sitio|estacion|perfil|pozo|скважина|разрез){_ENDING}"
    r" 钻孔\w* 孔号 站位\w* 剖面\w* 地点\w*"
)
_CORE = Words(
    rf"(core|(bohr)?kern|carotte|testigo|nucleo|carota|testemunho|керн|колонка){_ENDING} 岩[芯心]\w* コア\w*"
)
_HOLE, _DRIVE, _SECTION = (
    Words(rf"({words})(\s?{_ENDING})") for words in ("site|hole|h", "core?|drive", "section|sect?|sc")
)
# "Core depth" and "Site latitude" say something about a core; they do not name it.
_ABOUT = Words(
    r"depths? length top bottom base type diam\w* recovery loss date year lat\w* long?(itude)? elev\w*"
    r" cm mm m % sorted rounded description comments? notes? samples? sections? distance area"
)
_RUN = Words(r"runs? reps? replicates? repeats? aliquots? subsamples? measurements? records? messung wdh")
# A column explains the depths if it leaves no more than this share of their restarts or repeats.
_LEFT_OVER = 0.1
_FEWEST_DEPTHS = 3
# Neighbouring cores are alike too, so only curves this close are taken for one core measured twice.
_SECOND_RUN = 0.03


def with_cores(
    data: Dataset,
    asked: str | Sequence[str] | bool | None,
    notes: list[str],
    *,
    file_column: str | None = None,
    id_column: str | None = None,
) -> Dataset:
    """`data` with its `core_column` set. What was guessed, and what stays odd, is added to `notes`.

    `asked` is a column, several that together name a core, False for none, or None to guess.
    `file_column` says which of several files a sample came from, and `id_column` gave the sample names.
    """
    data = replace(data, core_column=None, metadata=data.metadata.reindex(data.values.index))
    beside = data.metadata
    if id_column is not None and id_column not in beside:
        beside = beside.assign(**{id_column: data.values.index})
    positions = data.depth if data.depth is not None else data.age
    if asked is None or asked is True:
        core, note = _guess(data, beside, positions, file_column)
    elif asked is False:
        core, note = None, ""
    else:
        core = _combined(beside, columns_asked(beside, asked, "core"))
        note = _found(core, f"named by {core.name!r}")
    if note:
        notes.append(note)
    if core is not None:
        data = replace(
            data, metadata=data.metadata.assign(**{str(core.name): core}), core_column=str(core.name)
        )
    notes += repeat_notes(data)
    return data


def names_a_core(header: object) -> bool:
    text = str(header)
    return (_PLACE.within(text) or _CORE.within(text)) and not _ABOUT.within(text)


def filled_down(metadata: pd.DataFrame, notes: list[str], asked: object = None) -> None:
    """A core that is named only beside its first sample, as a merged cell is once it is saved as text."""
    for name in metadata.columns:
        if not (name == asked or names_a_core(name)):
            continue
        cells = metadata[name]
        given = cells[cells != ""]
        if len(cells) > 1 and cells.iloc[0] and 2 * len(given) <= len(cells) and given.is_unique:
            metadata[name] = cells.where(cells != "").ffill()
            notes.append(f"Each name under {name!r} was taken to hold until the next.")


def repeat_notes(data: Dataset) -> list[str]:
    """A note on depths that occur more than once in a core: a Doubt, unless they are replicates."""
    if data.depth is None:
        return []
    groups = repeated_rows(
        pd.DataFrame({"depth": data.depth, "core": "" if data.core is None else data.core})
    )
    if not groups or (data.core is None and len(groups[0]) == len(data.depth)):
        return []
    where = listing((f"{data.depth[rows[0]]:g}" for rows in groups), 4)
    found = (
        f"{counted(len(groups), 'depth')} ({where}) {'has' if len(groups) == 1 else 'have'} several samples"
    )
    found += " in one core" * (data.core is not None)
    if look_like_replicates(data.matrix, groups):
        return [f"{found}. They look like replicates, which can be averaged."]
    return [
        Doubt(
            f"{found}, and these differ too much to be replicates. If they come from different cores or "
            "sites, choose the column that says which."
        )
    ]


def _combined(beside: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Site "U1" and hole "A" are the core "U1 A"."""
    if len(columns) == 1:
        return beside[columns[0]]
    rows = zip(*(map(to_text, beside[name].tolist()) for name in columns), strict=True)
    return pd.Series([" ".join(cells).strip() for cells in rows], beside.index, name=PAIR.join(columns))


def _found(core: pd.Series, how: str) -> str:
    names = core.dropna().unique()
    what = "one core or site" if len(names) == 1 else f"{len(names):,} cores or sites"
    return f"The samples come from {what}, {how}: {listing(names)}."


def _guess(
    data: Dataset, beside: pd.DataFrame, positions: Floats | None, file_column: str | None
) -> tuple[pd.Series | None, str]:
    labels = [name for name, column in beside.items() if _holds_labels(column)]
    named = [name for name in labels if names_a_core(name)]
    heading = unique([*map(str, beside.columns), "Core"])[-1]
    if columns := _hole(beside, labels) or _by_header(beside, named, positions, file_column):
        core = _combined(beside, columns)
        if columns != [file_column]:
            return core, _found(core, f"named by {core.name!r}")
        # Figures and second tables call a core "LK2", not "LK2.csv".
        stems = core.str.replace(r"\.[A-Za-z]\w{1,3}$", "", regex=True).rename(heading)
        core = stems if stems.nunique() == core.nunique() else core
        return core, _found(core, f"one in each {str(file_column).split()[0].lower()}")
    if positions is None or not np.isfinite(positions).all():
        return None, ""
    if (np.diff(positions) > 0).all():  # nothing to explain, and a long core is slow to search
        return None, ""
    check = " If they are one core, set the core to none."
    others = [
        name for name in labels if name not in named and not (_RUN.within(name) or _SECTION.make_up(name))
    ]
    for name in sorted(others, key=lambda name: beside[name].nunique()):
        if _explains(beside[name], positions, data.matrix):
            return beside[name], Doubt(
                _found(beside[name], f"going by the depths under each {name!r}") + check
            )
    prefixes = pd.Series([_prefix(str(name)) for name in beside.index], beside.index, name=heading)
    if prefixes.all() and _explains(prefixes, positions, data.matrix):
        return prefixes, Doubt(_found(prefixes, "going by their names and depths") + check)
    stretches = _stretches(positions)
    if stretches is not None and _explains(pd.Series(stretches), positions, data.matrix):
        names = np.array(_stretch_names(beside.index, stretches))
        core = pd.Series(names[stretches], beside.index, name=heading)
        return core, Doubt(_found(core, "since the depths start again") + check)
    return None, ""


def _hole(beside: pd.DataFrame, labels: list[str]) -> list[str]:
    """In a drilling table the cores and sections are pieces of a hole, which goes by its site and letter."""
    places = [name for name in labels if _HOLE.make_up(name)]
    pieces = any(_SECTION.make_up(name) for name in beside) and any(_DRIVE.make_up(name) for name in beside)
    return places if pieces and any(plain(name) != "site" for name in places) else []


def _holds_labels(column: pd.Series) -> bool:
    """Names or whole numbers, for most samples."""
    filled = column[column.notna() & (column != "")]
    return 2 * len(filled) > len(column) and (column.dtype.kind != "f" or bool((filled % 1 == 0).all()))


def _by_header(
    beside: pd.DataFrame, named: list[str], positions: Floats | None, file_column: str | None
) -> list[str]:
    """The widest unit first, then each narrower one that parts samples whose depths overlap.

    So the numbered cores of a drill hole, which follow one another downwards, stay one record.
    """
    counts = {name: beside[name].nunique() for name in named}
    several = sorted((name for name in named if 1 < counts[name] < len(beside)), key=counts.__getitem__)
    single = [name for name in named if counts[name] == 1]
    sheets = [name for name in beside if name == file_column == "Sheet" and not beside[name].is_unique]
    if positions is None:
        return sorted(several, key=lambda name: not _CORE.within(name))[:1] or sheets or single[:1]
    chosen: list[str] = []
    for name in [*several, *([file_column] if file_column and file_column in beside else [])]:
        drives = not _PLACE.within(name) and (name == file_column or bool(single) or counts[name] > 2)
        drives = drives and name not in sheets
        if (not chosen and not drives) or _overlap(beside, chosen, name, positions):
            finer = not chosen or beside.groupby(name)[chosen].nunique().max().max() == 1
            chosen = [name] if finer else [*chosen, name]
    # One sample from each site, at whatever depth, is no core.
    own = [n for n in named if counts[n] == len(beside) > 2 and _PLACE.make_up(n) and _restarts(positions)]
    return chosen or own[:1] or ([] if _restarts(positions) else single[:1])


def _overlap(beside: pd.DataFrame, within: list[str], column: str, positions: Floats) -> bool:
    """Whether the groups of `column` lie beside each other, not below each other, inside `within`."""
    outer = beside.groupby(within, dropna=False).ngroup().to_numpy() if within else np.zeros(len(beside))
    spans = pd.Series(positions).groupby([outer, pd.factorize(beside[column])[0]]).agg(["min", "max"])
    if 2 * (spans["max"] > spans["min"]).sum() < len(spans) and not names_a_core(column):
        return False  # a file for each sample
    for _, part in spans.groupby(level=0):
        tops, bases = part.sort_values(["min", "max"]).to_numpy().T
        shared = np.minimum(np.maximum.accumulate(bases)[:-1], bases[1:]) - tops[1:]
        shorter = np.minimum((bases - tops)[:-1], (bases - tops)[1:])
        if (shared >= shorter / 2).any():  # successive drives may overlap a little
            return True
    return False


def _restarts(positions: Floats, groups: Ints | None = None) -> int:
    """The steps that go against the run of their group's depths, in the file's order."""
    groups = np.zeros(len(positions), dtype=np.intp) if groups is None else groups
    order = np.argsort(groups, kind="stable")
    steps, owner = np.diff(positions[order]) * (np.diff(groups[order]) == 0), groups[order][1:]
    return int(np.minimum(np.bincount(owner, steps > 0), np.bincount(owner, steps < 0)).sum())


def _explains(labels: pd.Series, positions: Floats, curves: Floats) -> bool:
    """Whether the depths restart or repeat, but not within these groups, which are no replicate runs."""
    groups = pd.factorize(labels, use_na_sentinel=False)[0]
    distinct = len(pd.DataFrame({"group": groups, "at": positions}).drop_duplicates())
    if groups.max() == 0 or distinct < _FEWEST_DEPTHS * (groups.max() + 1):
        return False
    same_depth = repeated_rows(pd.DataFrame({"at": positions}))
    across = [rows[np.unique(groups[rows], return_index=True)[1]] for rows in same_depth]
    if look_like_replicates(curves, [rows for rows in across if len(rows) > 1], _SECOND_RUN):
        return False
    if restarts := _restarts(positions):
        return _restarts(positions, groups) <= _LEFT_OVER * restarts
    repeats = sum(len(rows) - 1 for rows in same_depth)
    return repeats >= _FEWEST_DEPTHS and len(positions) - distinct <= _LEFT_OVER * repeats


def _prefix(name: str) -> str:
    """The "LK2" of "LK2_120cm", and the "A" of "A12"."""
    match = re.match(r"(.*?[^\W\d_].*?)[\s_/-]+\d|([^\W\d_]+)\d", name)
    return "" if match is None else match[1] or match[2]


def _stretches(positions: Floats) -> Ints | None:
    """Each sample's stretch: a new one begins where the depths jump back. None unless all are long."""
    steps = np.diff(positions)
    back = steps * np.sign(np.sign(steps).sum()) < 0
    stretches = np.append(0, np.cumsum(back))
    depths = pd.Series(positions).groupby(stretches).nunique()
    return stretches if back.any() and depths.min() >= _FEWEST_DEPTHS else None


def _stretch_names(samples: pd.Index, stretches: Ints) -> list[str]:
    """What the names of each stretch begin with, if that tells the stretches apart."""
    groups = (list(map(str, samples[stretches == stretch])) for stretch in range(stretches[-1] + 1))
    starts = map(commonprefix, groups)
    names = [re.sub(r"[\s_./-]+\d*$", "", start) for start in starts]
    if all(re.search(r"[^\W\d]", plain(name)) for name in names) and len(set(names)) == len(names):
        return names
    return [f"Core {stretch + 1}" for stretch in range(len(names))]
