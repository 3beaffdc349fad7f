"""Results to and from JSON and bare arrays. A file can name no code: only the types below are built."""

import datetime
import hashlib
import importlib
import re
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.results.result import Result

# Release 0.1.0 kept its edits among the notes, where the methods paragraph would miss them.
_EDIT_OF_0_1_0 = re.compile(
    r"Trimmed to|Left out (\d|for want)|Kept the \d|Averaged replicates|Took the depth|Rebinned"
)
# The name in the file, which never changes, and where the class is today. A new field has a default.
RECORDS = {
    "project": "export.project:Project",
    "dataset": "data.dataset:Dataset",
    "result": "results.result:Result",
    "bands": "results.bands:Bands",
    "draws": "results.bands:Draws",
    "mixture": "synthetic.mixing:Mixture",
    "emma runs": "methods.support.emma_runs:EmmaRuns",
    "traces": "measures.traces:Traces",
    "verdict": "measures.convergence:Verdict",
    "bayes result": "methods.bayes.result:BayesResult",
    "count report": "methods.bayes.result:CountReport",
    "pigment result": "pigments.result:PigmentResult",
    "pigment samples": "io.pigments.samples:PigmentSamples",
    "pigment ratios": "io.pigments.ratio_table:RatioTable",
    "pigment settings": "pigments.settings:Settings",
    "pigment inputs": "pigments.inputs:Inputs",
    "pigment spread": "pigments.spread:Spread",
    "pigment starts": "pigments.checks.refits:Starts",
    "pigment posterior": "pigments.bayes.posterior:Posterior",
    "misfit curve": "pigments.checks.misfit_curve:MisfitCurve",
    "upload": "export.uploaded:Upload",
    "core check": "analysis.similar_cores:CoreCheck",
    "naming": "analysis.naming:Naming",
}
_MOMENTS: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date, "time": datetime.time}


def _with_edits(parts: dict[str, Any]) -> dict[str, Any]:
    return {"edits": [note for note in parts.get("notes", []) if _EDIT_OF_0_1_0.match(note)]} | parts


# For a record whose fields have changed: from those that any release saved, this one too, to today's.
UPGRADES: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {
    "dataset": _with_edits,
}


def record_class(name: str) -> type:
    module, _, class_name = RECORDS[name].partition(":")
    return getattr(importlib.import_module(f"unmixcore.{module}"), class_name)


@cache
def _record_name(kind: type) -> str | None:
    """Found by identity, so that a class may move while `unmixcore.base.moved` keeps its old path."""
    alike = (name for name, path in RECORDS.items() if path.endswith(f":{kind.__name__}"))
    return next((name for name in alike if record_class(name) is kind), None)


def _is_bare(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biufmM"


def _type_name(value: Any) -> str | None:
    kind: type = type(value)
    return _record_name(kind)


def _fields(record: Any) -> dict[str, Any]:
    names = [field.name for field in fields(record) if field.init] if is_dataclass(record) else record._fields
    return {name: getattr(record, name) for name in names}


def can_be_saved(value: Any) -> bool:
    """Whether every dataclass in `value` is one of the `RECORDS`."""
    if is_dataclass(value):
        return _type_name(value) is not None and can_be_saved(_fields(value))
    if isinstance(value, dict | list | tuple):
        return all(map(can_be_saved, value.values() if isinstance(value, dict) else value))
    return True


class Encoder:
    """`encode` gives JSON values, in which every object is {"is": kind, ...} and arrays go by number.

    Equal arrays are stored once, and so a run that was made twice is.
    """

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._numbers: dict[Hashable, int] = {}
        self._seen: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if value is pd.NA or value is pd.NaT:
            return None
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple) and _type_name(value) is None:
            return {"is": "tuple", "items": self.encode(list(value))}
        if isinstance(value, set | frozenset):
            return {"is": "set", "items": self.encode(sorted(value, key=repr))}
        if isinstance(value, dict):
            return {"is": "dict", "items": [[self.encode(k), self.encode(v)] for k, v in value.items()]}
        if isinstance(value, bytes):
            return {"is": "bytes", "array": self.encode(np.frombuffer(value, np.uint8))}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
            return self._labelled(value)
        for kind, moment in _MOMENTS.items():
            if isinstance(value, moment):
                return {"is": kind, "text": value.isoformat()}
        if isinstance(value, datetime.timedelta):
            return {"is": "duration", "seconds": value.total_seconds()}
        return self._record(value)

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        if not _is_bare(array.dtype):
            cells = self.encode(array.ravel().tolist())
            return {
                "is": "cells",
                "items": cells,
                "shape": list(array.shape),
                "text": array.dtype.kind == "U",
            }
        content = array.dtype.str, array.shape, hashlib.sha256(array.tobytes()).digest()
        if content not in self._numbers:
            self._numbers[content] = len(self.arrays)
            self.arrays.append(array)
        return {"is": "array", "number": self._numbers[content]}

    def _record(self, value: Any) -> dict[str, Any]:
        if (name := _type_name(value)) is None:
            raise TypeError(f"a {type(value).__name__} cannot be saved")
        if id(value) in self._seen:  # many results share one data set
            return {"is": "same", "id": self._seen[id(value)]}
        number = self._seen[id(value)] = len(self._seen)
        parts = {key: self.encode(part) for key, part in _fields(value).items()}
        return {"is": "record", "type": name, "id": number, "fields": parts}

    def _column(self, values: pd.Series | pd.Index) -> dict[str, Any]:
        if _is_bare(values.dtype):
            return {"cells": self.encode(values.to_numpy())}
        return {"cells": self.encode(values.tolist()), "dtype": str(values.dtype)}

    def _labelled(self, value: pd.DataFrame | pd.Series | pd.Index) -> dict[str, Any]:
        if isinstance(value, pd.Index):
            levels = [self._column(value.get_level_values(level)) for level in range(value.nlevels)]
            return {"is": "index", "levels": levels, "names": self.encode(list(value.names))}
        index = self.encode(value.index)
        if isinstance(value, pd.Series):
            return {"is": "series", "index": index, "name": self.encode(value.name), **self._column(value)}
        table = {"is": "table", "index": index, "columns": self.encode(value.columns)}
        if value.dtypes.nunique() == 1 and _is_bare(value.dtypes.iloc[0]):
            return table | {"cells": self.encode(value.to_numpy())}
        return table | {"by column": [self._column(column) for _, column in value.items()]}


class Decoder:
    """The reverse of `Encoder`. Anything unexpected raises, and the caller words the error.

    `other_release` is the release that wrote the file, if that is not this one. Its fits are marked as its.
    """

    def __init__(self, arrays: list[np.ndarray], other_release: str | None = None) -> None:
        self._arrays, self._other_release = arrays, other_release
        self._records: dict[int, Any] = {}

    def decode(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.decode(item) for item in node]
        if not isinstance(node, dict):
            return node
        match node["is"]:
            case "tuple":
                return tuple(self.decode(node["items"]))
            case "dict":
                return dict(self.decode(node["items"]))
            case "bytes":
                return self.decode(node["array"]).tobytes()
            case "array":
                return self._arrays[node["number"]].copy("K")  # equal arrays must not change together
            case "cells":
                items = self.decode(node["items"])
                cells = np.array(items, str) if node["text"] else np.fromiter(items, object, len(items))
                return cells.reshape(node["shape"])
            case "set":
                return set(self.decode(node["items"]))
            case "duration":
                return datetime.timedelta(seconds=node["seconds"])
            case "index":
                levels, names = (
                    [pd.Index(self._column(each)) for each in node["levels"]],
                    self.decode(node["names"]),
                )
                return (
                    levels[0].rename(names[0])
                    if len(levels) == 1
                    else pd.MultiIndex.from_arrays(levels, names=names)
                )
            case "series":
                return (
                    self._column(node).set_axis(self.decode(node["index"])).rename(self.decode(node["name"]))
                )
            case "table":
                return self._table(node)
            case "same":
                return self._records[node["id"]]
            case "record":
                self._records[node["id"]] = self._record(node)
                return self._records[node["id"]]
            case kind:
                return _MOMENTS[kind].fromisoformat(node["text"])

    def _record(self, node: dict[str, Any]) -> Any:
        kind = record_class(node["type"])
        parts = {key: self.decode(part) for key, part in node["fields"].items()}
        parts = UPGRADES.get(node["type"], dict)(parts)
        if issubclass(kind, Result):
            parts["made_by"] = parts.get("made_by") or self._other_release
        return kind(**parts)

    def _column(self, node: dict[str, Any]) -> pd.Series:
        # Each version of pandas has its own type for text, so that is left for it to choose.
        dtype = node.get("dtype")
        return pd.Series(self.decode(node["cells"]), dtype=None if dtype == "str" else dtype)

    def _table(self, node: dict[str, Any]) -> pd.DataFrame:
        index, columns = self.decode(node["index"]), self.decode(node["columns"])
        if "cells" in node:
            return pd.DataFrame(self.decode(node["cells"]), index, columns)
        parts = dict(enumerate(map(self._column, node["by column"])))
        return pd.DataFrame(parts, pd.RangeIndex(len(index))).set_axis(index).set_axis(columns, axis=1)
