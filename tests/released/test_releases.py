"""A program written for an earlier release keeps working. Each JSON file here records what one offered."""

import fnmatch
import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import unmixcore as uc
from tests.released.record import arguments, flags, member_names, pages, resolve
from tests.released.removed import REMOVED
from unmixcore.base import moved
from unmixcore.numerics.source_digest import imported_names

RECORDS = {path.stem: json.loads(path.read_text("utf-8")) for path in Path(__file__).parent.glob("*.json")}
each_release = pytest.mark.parametrize("release", RECORDS.values(), ids=RECORDS)


def is_there(place):
    try:
        resolve(place)
    except (ImportError, AttributeError):
        return False
    return True


@each_release
def test_every_name_imports_from_where_it_was(release):
    """A name that has moved needs a row in base/moved.py; an inner one that is gone, in removed.py."""
    places = {f"{module}:{name}" for module, names in release["modules"].items() for name in names.split()}
    patterns = [f"unmixcore.{module}:{name}" for module, names in REMOVED.items() for name in names.split()]
    removed = {place for pattern in patterns for place in fnmatch.filter(places, pattern)}
    assert {place for place in places if not is_there(place)} == removed
    assert not removed & release["calls"].keys()
    for package in (module for module, names in release["modules"].items() if not names):
        if f"{package}.*:*" not in patterns:
            importlib.import_module(package)


def takes_the_same(old, new):
    """Whether every call with the arguments `old` means the same with `new`."""
    by_position = old[: old.index("*")] if "*" in old else [word for word in old if word[0] != "*"]
    names = [word.rstrip("=") for word in new]
    return (
        names[: len(by_position)] == [word.rstrip("=") for word in by_position]
        and all(word in new or f"{word}=" in new for word in old if word != "*")
        and all(word in old for word in new if word[0] != "*" and word[-1] != "=")
    )


@pytest.mark.parametrize(
    ("new", "same"),
    [("a b= c=", True), ("a= b=", True), ("a c= b=", False), ("a b", False), ("a * b=", False), ("a", False)],
)
def test_what_counts_as_the_same_arguments(new, same):
    assert takes_the_same(["a", "b="], new.split()) == same


@each_release
def test_public_calls_take_the_same_arguments_in_the_same_order(release):
    assert [place for place in release["calls"] if not is_there(place)] == []
    calls = {
        place: (old.split(), arguments(resolve(place))) for place, old in release["calls"].items() if old
    }
    assert {place: pair for place, pair in calls.items() if not takes_the_same(*pair)} == {}


@each_release
def test_results_keep_their_fields_and_methods(release):
    results = release["results"].items()
    lost = {place: set(names.split()) - member_names(resolve(place)) for place, names in results}
    assert {place: names for place, names in lost.items() if names} == {}


@each_release
def test_exported_names_methods_flags_and_pages_stay(release):
    for package in ("unmixcore", "unmixcore.pigments"):
        assert set(release["modules"][package].split()) <= set(importlib.import_module(package).__all__)
    assert set(release["methods"].split()) <= set(uc.METHODS)
    for words, old in release["flags"].items():
        assert set(old.split()) <= set(flags(*words.split()))
    assert set(release["pages"].split()) <= set(pages())


def test_an_old_path_gives_the_same_module_and_hides_no_new_one():
    for old, new in moved.MOVED.items():
        assert importlib.import_module(f"unmixcore.{old}") is importlib.import_module(f"unmixcore.{new}")
        hidden = Path(uc.__file__).parent.joinpath(*old.split("."))
        assert not hidden.with_suffix(".py").exists() and not (hidden / "__init__.py").exists()


def test_our_own_code_imports_by_todays_paths():
    """The checks of layers and types, and the cache of compiled loops, do not follow an old path."""
    old = {f"unmixcore.{path}" for path in moved.MOVED}
    root = Path(__file__).parents[2]
    files = [file for package in ("unmixcore", "dashboard") for file in (root / package).rglob("*.py")]
    assert {str(file): used for file in files if (used := old & {*imported_names(file, "")})} == {}


def test_the_imports_in_the_docs_and_exported_scripts_of_0_1_0_work_in_a_new_process():
    program = """
import unmixcore as uc
uc.rebinning.rebin, uc.io.project.open_project, uc.analysis.goodness.measure
from unmixcore.pigments.demo import FILE
from unmixcore.pigments import read_ratios, read_samples
from unmixcore.pigments.reading.samples import read_samples as same
from unmixcore.demos import load_demo
from unmixcore.editing import apply_edits
from unmixcore.io.reader import read_with_guesses
from unmixcore.io.cells import to_number
import unmixcore.io.export.script
assert FILE.exists() and same is read_samples and unmixcore.io.export.script.__name__
assert not hasattr(uc.io, "nothing")
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[2])
