"""Unmix a file, and write its tables, workbook, report, methods text and figure."""

import argparse
import glob
import os
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import unmixcore as uc
from unmixcore.export.package import Package, grain_package
from unmixcore.export.record import Record
from unmixcore.export.script import PROJECT_FILE, grain_script
from unmixcore.export.writing import with_intervals, write_files
from unmixcore.io.options import CHOICES, ReadOptions
from unmixcore.io.reader import read_with_guesses
from unmixcore.io.vocabulary import counted

_DEFAULT_METHOD = "hals"
_AS_THE_DASHBOARD = "The dashboard opens with another method: add --method auto for its answer."


def _level(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"a level lies between 0 and 1, such as 0.9 for 90 %, not {text!r}")


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="one table, or several files: *.csv")
    parser.add_argument("--seed", type=int, default=0)
    reading = parser.add_argument_group("overrule the reader's guesses (see docs/input.md)")
    reading.add_argument("--sheet", action="append", metavar="NAME", help="repeat it for several, or say all")
    for name in (field.name for field in fields(ReadOptions) if field.name != "sheet"):
        choices = "|".join(CHOICES.get(name) or ["TEXT"])
        reading.add_argument(f"--{name.replace('_', '-')}", dest=f"read:{name}", metavar=choices)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("-k", "--count", type=int, help="number of end members (default: the suggested one)")
    parser.add_argument(
        "--method", choices=list(uc.METHODS), help=f"default: {_DEFAULT_METHOD}. {_AS_THE_DASHBOARD}"
    )
    parser.add_argument(
        "--level",
        type=_level,
        default=0.9,
        help="of the intervals (default: 0.9); bayes and robust_emma keep their own",
    )
    parser.add_argument("--no-intervals", action="store_true", help="leave them out, which is quicker")
    parser.add_argument("--out", type=Path, metavar="DIR", help="folder for all the files")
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


def write_package(package: Package, folder: Path | None, sources: list[str]) -> None:
    if folder is None:
        print("Nothing was written. Add --out DIR to save the results.")
        return
    files, remarks = package.files()
    for source in sources:
        if Path(source).resolve() in [(folder / name).resolve() for name in files]:
            raise uc.InputError(f"The results would overwrite {source}. Choose another folder.")
    for remark in remarks + write_files(files, folder):
        print(f"Warning: {remark}")
    print(f"Wrote {len(files)} files to {folder}. Start with report.html.")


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


def read_files(arguments: argparse.Namespace) -> tuple[uc.Dataset, list[str], dict[str, Any]]:
    """The data, the files that they came from, and the options that they were read with."""
    files, options = (
        [path for word in arguments.files for path in matching_files(word)],
        given(arguments, "read:"),
    )
    if sheets := arguments.sheet:
        options["sheet"] = sheets[0] if len(sheets) == 1 else sheets
    reading = read_with_guesses(files[0] if len(files) == 1 else files, **options)
    data = reading.data
    print(f"{data.name}: {len(data.values)} samples, {data.values.shape[1]} classes")
    for note in data.notes:
        print(f"{'Check' if note in reading.guesses.doubts else 'Note'}: {note}")
    return data, files, options


def run(arguments: argparse.Namespace) -> None:
    data, sources, options = read_files(arguments)
    if arguments.out is not None:
        write_files({}, arguments.out)  # a folder that cannot be made is found before a long fit
    count, method, suggestion = arguments.count, uc.METHODS[arguments.method or _DEFAULT_METHOD], None
    if count is None and not method.infers_count:
        suggestion = uc.suggest_count(data, seed=arguments.seed)
        count = suggestion.best
        print(suggestion.reason)
    fit = uc.unmix(data, count, method.name, arguments.seed, **given(arguments, "option:"))
    record = Record(with_intervals(fit, None if arguments.no_intervals else arguments.level), (), suggestion)
    figures = f"R2 = {fit.r2:.4f}, angle = {fit.angle:.2f} degrees"
    print(f"{method.label}, {counted(fit.count, 'end member')} (--method {method.name}): {figures}")
    lines = [_AS_THE_DASHBOARD] * (arguments.method is None) + [f"Note: {note}" for note in fit.notes]
    print(*lines, *(f"Warning: {warning}" for warning in record.warnings), *record.conclusions, sep="\n")
    in_one_folder = len({Path(source).parent for source in sources}) == 1
    names = [Path(source).name if in_one_folder else source for source in sources]
    script = grain_script(record.fit, {"files": names, "options": options}, PROJECT_FILE)
    write_package(grain_package(record, script, PROJECT_FILE), arguments.out, sources)
