"""A corrected reading, kept for the lab's next file: the keywords of `read`, as JSON."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io.options import Guesses, ReadOptions
from unmixcore.io.pointing.spans import Reach, Span, spans_in

_MARK, _FORMAT = "unmix_layout", 1
_LARGEST_BYTES = 2**20


def layout_of(options: Mapping[str, Any], guesses: Guesses) -> dict[str, Any]:
    """The options without what holds for one file only: its last sample, and ignored samples."""
    layout = {name: value for name, value in with_layout(options).items() if value is not None}
    for name in layout.keys() & {"sizes", "classes"}:  # arrays, as plain lists
        layout[name] = (
            layout[name] if isinstance(layout[name], str) else np.array(layout[name], object).tolist()
        )
    if layout.get("sheet") in guesses.sheets:  # the next file's sheet may be named after its own core
        layout["sheet"] = guesses.sheets.index(layout["sheet"])
    if guesses.places is None:
        return layout
    turned = guesses.places.turned
    first = min(int(block.samples.min()) for block in guesses.places.blocks)

    def samples_in(span: Span) -> Reach | None:
        return span.columns if turned else span.rows

    if layout.get("amounts") and (samples := samples_in(span := Span.parsed(layout["amounts"], "amounts"))):
        endless = (samples[0], None)
        layout["amounts"] = str(Span(span.rows, endless) if turned else Span(endless, span.columns))
    spans = spans_in(layout.pop("ignore", None), "ignored")
    if kept := [span for span in spans if (samples_in(span) or (-1,))[0] < first]:
        layout["ignore"] = ",".join(map(str, kept))
    return layout


def layout_file(layout: Mapping[str, Any]) -> bytes:
    return json.dumps({_MARK: _FORMAT, **layout}, indent=2, ensure_ascii=False, default=float).encode()


def with_layout(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of `options["layout"]`, under those that are given beside it."""
    own = {name: value for name, value in options.items() if name != "layout"}
    if options.get("layout") is None:
        return own
    return _loaded(options["layout"]) | {name: value for name, value in own.items() if value is not None}


def _loaded(source: object) -> dict[str, Any]:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                source = file.read(_LARGEST_BYTES)
        except (OSError, ValueError) as error:
            raise InputError(
                f"The layout {str(source)[:200]} could not be opened. Check the path."
            ) from error
    if isinstance(source, bytes):
        try:
            source = json.loads(source[:_LARGEST_BYTES])
        except (ValueError, RecursionError):
            source = None
        source = source if isinstance(source, dict) and _MARK in source else None
    if not isinstance(source, Mapping) or source.get(_MARK, _FORMAT) != _FORMAT:
        raise InputError("This is no layout that Unmix can use. Save one from the Data page.")
    layout = {name: value for name, value in source.items() if name not in (_MARK, "layout")}
    ReadOptions.checked(layout)
    return layout
