"""What each exported column means, its unit, and the digits that it can bear. columns.toml holds them."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.export.tables import Tables
from unmixcore.methods.table import METHODS
from unmixcore.results.result import Result
from unmixcore.samples.groups import columns_of

Entry = tuple[str, str, str]  # unit, digits and meaning
_FROM_THE_FILE: Entry = ("as in the file", "", "A column of the input, unchanged.")
_UNKNOWN: Entry = ("", "4 digits", "")
_BY_ROW = ("fit_summary", "settings")  # each row is another quantity
_SIZE_DIGITS, _MOST_DECIMALS = 5, 10


@cache
def about(table: str) -> dict[str, Any]:
    """A table's entries, from each section that matches its name; none for a table that is not ours."""
    sections = tomllib.loads(files("unmixcore.export").joinpath("columns.toml").read_text("utf-8"))
    own = [section for names, section in sections.items() if re.fullmatch(rf"({names})(_\d+)?", table)]
    return {key: value for section in own for key, value in section.items()}


def _entries(name: str, table: pd.DataFrame, fit: Result | None) -> Iterator[tuple[Any, Entry]]:
    """For each column, or for each row of a table of single figures."""
    labels, known = list(table.index if name in _BY_ROW else table.columns), about(name)
    own = [] if fit is None else list(map(str, columns_of(fit.data)))
    leading = {str(label).removesuffix(" (in the file)") for label in labels[: len(own)]} == set(own)
    options = METHODS[fit.method].options if fit is not None and name == "settings" else ()
    known = known | {option.name: ("", "", f"{option.label}. {option.help}") for option in options}
    for place, label in enumerate(labels):
        found = (
            entry for key, entry in known.items() if key[0] != "_" and re.fullmatch(key, str(label), re.S)
        )
        yield label, _FROM_THE_FILE if leading and place < len(own) else next(found, _UNKNOWN)


def _round(values: Any, digits: str) -> Any:
    """`digits` is "3 decimals" or "3 digits". What is left of a zero, such as 1e-13, becomes 0."""
    places, kind = digits.split()
    decimals = np.full(np.shape(values), int(places))
    if kind == "digits":
        size = np.nan_to_num(np.abs(values), nan=1, posinf=1).clip(1e-300)
        decimals = np.minimum(decimals - 1 - np.floor(np.log10(size)), _MOST_DECIMALS)
    return np.round(values * 10.0**decimals) / 10.0**decimals + 0.0


def _short_sizes(labels: pd.Index, fit: Result | None) -> pd.Index:
    sizes = [] if fit is None or fit.data.sizes_um is None else fit.data.sizes_um.tolist()
    short = {size: float(f"{size:.{_SIZE_DIGITS}g}") for size in sizes}
    distinct = len(set(short.values())) == len(sizes)
    return labels.map(lambda label: short.get(label, label)) if distinct and labels.nlevels == 1 else labels


def rounded(name: str, table: pd.DataFrame, fit: Result | None = None) -> pd.DataFrame:
    short = table.copy()
    for place, (label, (_, digits, _)) in enumerate(_entries(name, table, fit)):
        if digits and name in _BY_ROW and isinstance(table.iloc[place, 0], float):
            short.iloc[place, 0] = float(_round(table.loc[label, "value"], digits))
        elif digits and name not in _BY_ROW and table.dtypes.iloc[place].kind == "f":
            short.isetitem(place, _round(table.iloc[:, place].to_numpy(float), digits))
    short.columns = _short_sizes(short.columns, fit)
    return short.set_axis(_short_sizes(short.index, fit)) if short.index.name == "size (um)" else short


def explained(tables: Tables, fit: Result, added_intervals: bool) -> pd.DataFrame:
    """A row for each table and column, with the model that its figures come from."""
    reported = f"the reported fit, by {METHODS[fit.method].label}"
    banded = f"the model of the {METHODS['auto'].label} method" if added_intervals else reported
    models = {"fit": reported, "bands": banded + (f": {fit.bands.label}" if fit.bands else "")}
    classes = set(fit.data.values.columns)
    rows: list[tuple[Any, ...]] = []
    for name, table in tables.items():
        model = about(name).get("_from", "fit")
        rows.append((name, "(the table)", "", "", about(name).get("_about", ""), models.get(model, model)))
        keys = [*table.index.names, *(table.columns if name in _BY_ROW else [])]
        rows += [(name, key, *about("keys").get(key, ("", "", "Names the row.")), "") for key in keys]
        sized = fit.data.sizes_um is not None and name not in _BY_ROW
        for label, entry in _entries(name, table, fit):
            rows.append(
                (name, "(each class centre, in µm)" if sized and label in classes else label, *entry, "")
            )
    columns = ["table", "column", "unit", "rounded to", "meaning", "comes from"]
    return pd.DataFrame(dict.fromkeys(rows).keys(), columns=columns).set_index("table")
