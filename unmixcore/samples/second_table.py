"""A table of other measurements or of ages, as text under headers, and the columns that place its rows."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset, split_unit
from unmixcore.io import sample_columns
from unmixcore.io.cells.grid import open_book
from unmixcore.io.cells.numbers import is_missing, to_numbers, to_text
from unmixcore.io.cores import PAIR, names_a_core
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.options import Doubt
from unmixcore.io.plain_table import under_headers
from unmixcore.io.vocabulary import counted, listing
from unmixcore.samples.series import core_names

_METRES = {"mm": 0.001, "cm": 0.01, "cmbsf": 0.01, "cmblf": 0.01, "ft": 0.3048, "feet": 0.3048}
_METRES |= dict.fromkeys(("m", "mbsf", "mblf", "mcd", "metres", "meters"), 1.0)
_NO_VALUE = (-999, -9999, -999.9, -999.99)


def comparable(name: object) -> str:
    """Case, spacing and the way that accents are stored do not tell two names apart."""
    return " ".join(unicodedata.normalize("NFKC", to_text(name)).casefold().split())


@dataclass(frozen=True, eq=False)
class SecondTable:
    """`cells` holds text, with points as decimal marks. `notes` say what was guessed in reading it."""

    name: str
    cells: pd.DataFrame
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, table: Any, name: str | None = None, sheet: str | int | None = None) -> "SecondTable":
        """From a path, an open file, bytes, a DataFrame, a Series or a dictionary of columns."""
        if isinstance(table, Mapping | pd.Series):
            try:
                table = pd.DataFrame(table)
            except ValueError as error:
                raise InputError(f"The columns of the table do not make a table: {error}.") from error
        if isinstance(table, pd.DataFrame):
            counts_rows = table.index.name is None and table.index.dtype.kind in "iu"
            frame = table if counts_rows else table.reset_index(allow_duplicates=True)
            text = frame.astype(object).where(frame.notna(), None).map(to_text).astype(object)
            return cls._of(name or "the table", text.set_axis(unique(list(map(str, frame.columns))), axis=1))
        return next(cls.each_in(table, name, sheet))

    @classmethod
    def each_in(
        cls, file: Any, name: str | None = None, sheet: str | int | None = None
    ) -> Iterator["SecondTable"]:
        """The table on each sheet that has one. Of several sheets, each is named too."""
        book, found, refusals = open_book(file), False, []
        name = name or (book.name if book.named else "the table")
        for grid in book.grids(sheet):
            own = f"{name} (sheet {grid.sheet})" if len(book.sheet_names) > 1 else name
            notes: list[str] = [note for note in grid.notes if isinstance(note, Doubt)]
            try:
                table = cls._of(own, under_headers(grid, own, notes), notes)
            except InputError as refusal:
                refusals.append(refusal)
                continue
            found = True
            yield table
        if not found:
            raise refusals[0]

    @classmethod
    def _of(cls, name: str, cells: pd.DataFrame, notes: Sequence[str] = ()) -> "SecondTable":
        cells = cells[(cells != "").any(axis=1)].reset_index(drop=True)
        if cells.empty or cells.shape[1] < 2:
            raise InputError(f"There is too little in {name}: it needs two columns, with rows under headers.")
        return cls(name, cells, tuple(map(str, notes)))

    def as_lists(self) -> dict[str, list[str]]:
        """Plain data, which an edit can carry into a project file or a script."""
        return {str(name): column.tolist() for name, column in self.cells.items()}

    def column(self, asked: object, role: str) -> str:
        for name in sorted(self.cells.columns, key=lambda name: name != asked):
            if comparable(name) == comparable(asked):
                return str(name)
        raise InputError(
            f"There is no column {asked!r} in {self.name} to take the {role} from. It has: "
            f"{listing(self.cells.columns, 20)}."
        )

    def texts(self, columns: list[str]) -> list[str]:
        """Each row's cells in these columns, as one text."""
        return [
            " ".join(cells) for cells in zip(*(self.cells[name].tolist() for name in columns), strict=True)
        ]

    def keys(self, columns: list[str]) -> pd.Series:
        return pd.Series(list(map(comparable, self.texts(columns))), dtype=object)

    def numbers(self, column: str) -> Floats:
        values = to_numbers(self.cells[column].tolist())
        return np.where(np.isin(values, _NO_VALUE), np.nan, values)

    def typed(self, column: str, notes: list[str]) -> pd.Series:
        """Numbers if most cells are, with a note on those that are not. Codes such as 007 stay text."""
        cells, values = self.cells[column], self.numbers(column)
        missing = cells.map(is_missing).to_numpy(dtype=bool)
        others = cells[np.isnan(values) & ~missing]
        if len(others) >= (~missing).sum() / 2 or cells.str.match(r"0\d").any():
            return cells.where(~missing).astype(object)
        if len(others):
            notes.append(
                f"Under {column!r}, {counted(len(others), 'cell')} held no measurement and "
                f"{'was' if len(others) == 1 else 'were'} left empty: {listing(others.unique(), 4)}."
            )
        return pd.Series(values, name=column)

    def depths(self, data: Dataset, asked: str | None, notes: list[str]) -> tuple[Floats, list[str]]:
        """Each row's depth in the unit of `data`, or NaN, and the columns that give it."""
        if data.depth is None:
            raise InputError(
                "The samples have no depth. Take it from a column or from their names first, or join by name."
            )
        if asked is not None and PAIR not in asked:
            asked = self.column(asked, "depth")
        axis = sample_columns.axis_of(self.cells, "depth", asked, ".", [])
        if axis is None and (source := self._likely_depth()) is not None:  # some of its cells are empty
            axis = sample_columns.axis_of(self.cells, "depth", source, ".", [])
        if axis is None or not np.isfinite(axis.values).any():
            raise InputError(
                f"No column of {self.name} is headed as a depth and holds numbers. It has: "
                f"{listing(self.cells.columns, 20)}. Say which is the depth."
            )
        used = [axis.source] if axis.source in self.cells else axis.source.split(PAIR)
        return axis.values * self._unit_factor(split_unit(axis.label)[1], data.depth_unit, notes), used

    def _likely_depth(self) -> str | None:
        for column in self.cells.columns:
            filled = self.cells.loc[np.isfinite(self.numbers(column)), [column]]
            if len(filled) and sample_columns.axis_of(filled, "depth", None, ".", []) is not None:
                return str(column)
        return None

    def _unit_factor(self, own: str | None, wanted: str | None, notes: list[str]) -> float:
        metres = [_METRES.get(next(iter((unit or "").lower().split()), "")) for unit in (own, wanted)]
        if metres[0] is None or metres[1] is None:
            if (own or "").lower() != (wanted or "").lower():
                notes.append(
                    f"The depths of {self.name} ({own or 'no unit given'}) were taken to be in the unit of "
                    f"the samples' depths ({wanted or 'no unit given'}). Check that they are."
                )
            return 1.0
        if metres[0] != metres[1]:
            notes.append(f"The depths of {self.name} were converted from {own} to {wanted}.")
        return metres[0] / metres[1]

    def cores(self, data: Dataset, asked: str | None) -> tuple[list[str | None], list[str]]:
        """The core of `data` that each row is from, "" if it is from another, and the columns that say so.

        `asked` is a column of the table, or the name of the one core that is meant.
        """
        own = {comparable(name): name for name in core_names(data)}
        headers = {comparable(name): name for name in self.cells.columns}
        named = [name for name in self.cells.columns if names_a_core(name)]
        if asked is not None and comparable(asked) in headers:
            tried = [[headers[comparable(asked)]]]
        else:
            others = [name for name in self.cells if np.isnan(self.numbers(name)).all() and name not in named]
            others += [name for name in self.cells if comparable(name) == comparable(data.core_column)]
            tried = [[name] for name in named + others] + [list(pair) for pair in permutations(named[:4], 2)]
        wanted = None if asked is None or comparable(asked) in headers else comparable(asked)
        known = own | ({wanted: own.get(wanted, next(iter(own.values()), None))} if wanted else {})
        keys = [self.keys(columns) for columns in tried]
        best = max(range(len(keys)), key=lambda i: keys[i].isin(known.keys()).sum(), default=None)
        if wanted is not None and wanted not in own and len(own) > 1:
            raise InputError(f"There is no core or column {asked!r}. The cores: {listing(own.values(), 20)}.")
        if best is not None and keys[best].isin(known.keys()).any():
            return [known.get(key, "") if wanted in (None, key) else "" for key in keys[best]], tried[best]
        return [self._only_core(own, wanted, asked, named)] * len(self.cells), named

    def _only_core(self, own: dict[str, str], wanted: str | None, asked: Any, named: list[str]) -> str | None:
        """The core of a table that names none of the data's."""
        for column in named:
            names = self.cells[column][self.cells[column] != ""].unique()
            if len(names) > 1 or (len(names) and own and wanted is None):
                ours = f"The samples are from {listing(own.values())}" if own else "The samples name no core"
                raise InputError(
                    f"{ours}, but {column!r} in {self.name} holds {listing(names)}. Spell the cores alike in "
                    "both, or say which core is meant."
                )
        if wanted is None and len(own) > 1:
            raise InputError(
                f"The samples come from {len(own):,} cores, and no column of {self.name} names them. Add a "
                "column with the core of each row, or say which core the table is for."
            )
        if wanted is not None and wanted not in own:
            raise InputError(f"There is no core or column {asked!r}, in the samples or in {self.name}.")
        return own[wanted] if wanted is not None else next(iter(own.values()), None)
