"""Unmix a file and write the result as CSV."""

import argparse
import glob
import os
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

import unmixcore as uc
from unmixcore.export.intervals import conclusions
from unmixcore.export.paragraph import grain_paragraph
from unmixcore.export.tables import csv_bytes
from unmixcore.export.workbook import export_warnings, grain_tables
from unmixcore.io.options import CHOICES, ReadOptions

_NOT_WRITTEN = "Nothing was written. Add --out DIR to save the tables."


def _level(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"a level lies between 0 and 1, such as 0.9 for 90 %, not {text!r}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="one table, or several files: *.csv")
    parser.add_argument("-k", "--count", type=int, help="number of end members (default: the suggested one)")
    parser.add_argument("--method", default="hals", choices=list(uc.METHODS), help="default: hals")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--level",
        type=_level,
        default=0.9,
        help="of the intervals (default: 0.9); bayes and robust_emma keep their own",
    )
    parser.add_argument("--no-intervals", action="store_true", help="leave them out, which is quicker")
    parser.add_argument("--out", type=Path, metavar="DIR", help="folder for the tables and methods text")
    reading = parser.add_argument_group("overrule the reader's guesses (see docs/input.md)")
    for field in fields(ReadOptions):
        flag, choices = f"--{field.name.replace('_', '-')}", CHOICES.get(field.name)
        reading.add_argument(flag, dest=f"read:{field.name}", metavar="|".join(choices or ["TEXT"]))
    group = parser.add_argument_group("method options")
    group.add_argument("--library", dest="option:library", metavar="FILE", help="(known) The known curves.")
    options = {option.name: option for method in uc.METHODS.values() for option in method.options}
    for name, option in options.items():
        users = ", ".join(method.name for method in uc.METHODS.values() if name in method.defaults)
        group.add_argument(
            f"--{name.replace('_', '-')}",
            dest=f"option:{name}",
            metavar="|".join(option.choices) or "NUMBER",
            type=option.kind,
            help=f"({users}) {option.help}".replace("%", "%%"),
        )


def given(arguments: argparse.Namespace, prefix: str) -> dict[str, Any]:
    """The flags with this prefix in their `dest` that the user gave."""
    flags = vars(arguments).items()
    return {
        key.removeprefix(prefix): value
        for key, value in flags
        if key.startswith(prefix) and value is not None
    }


def write_tables(tables: dict[str, pd.DataFrame], folder: Path | None, methods: str = "") -> None:
    if folder is None:
        print(_NOT_WRITTEN)
        return
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    if methods:
        files["methods.txt"] = f"{methods}\n".encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise uc.InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from error
    print(f"Wrote {', '.join(files)} to {folder}")


def matching_files(word: str) -> list[str]:
    """The files that a name with * or ? stands for, in order. Windows leaves that to the program."""
    pattern = os.path.expanduser(word)
    if not {"*", "?"} & set(pattern) or os.path.exists(pattern):
        return [pattern]
    # Brackets are common in folder names. Excel keeps a hidden "~$" file beside each open workbook.
    found = glob.glob(pattern.replace("[", "[[]"))
    files = [path for path in found if os.path.isfile(path) and not Path(path).name.startswith("~$")]
    if not files:
        raise uc.InputError(f"No file matches {word}. Check the folder and the spelling.")
    return sorted(files)


def run(arguments: argparse.Namespace) -> None:
    files = [path for word in arguments.files for path in matching_files(word)]
    data = uc.read(files[0] if len(files) == 1 else files, **given(arguments, "read:"))
    print(f"{data.name}: {len(data.values)} samples, {data.values.shape[1]} classes")
    for note in data.notes:
        print(f"Note: {note}")
    count, method, suggestion = arguments.count, uc.METHODS[arguments.method], None
    if count is None and not method.infers_count:
        suggestion = uc.suggest_count(data, seed=arguments.seed)
        count = suggestion.best
        print(suggestion.reason)
    result = uc.unmix(data, count, arguments.method, arguments.seed, **given(arguments, "option:"))
    figures = f"R2 = {result.r2:.4f}, angle = {result.angle:.2f} degrees"
    print(f"{method.label}, {result.count} end members: {figures}")
    for note in result.notes:
        print(f"Note: {note}")
    if result.bands is None and not arguments.no_intervals:
        try:
            result = uc.intervals(result, arguments.level)
        except uc.InputError as error:
            print(f"Warning: This fit has no intervals. {error}")
    for warning in export_warnings(result):
        print(f"Warning: {warning}")
    for sentence in conclusions(result):
        print(sentence)
    if arguments.out is None:
        print(_NOT_WRITTEN)
        return
    tables = grain_tables(result, suggestion=suggestion)
    write_tables(tables, arguments.out, str(grain_paragraph(result, suggestion=suggestion)))
