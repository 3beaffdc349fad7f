"""`help()` is enough to use each public function, estimator and result class, and its example is true."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import unmixcore as uc
from tests.docs import api_page
from tests.docs.public import arguments, chapters, entries, members, sections

PUBLIC = {path: thing for things in chapters().values() for path, thing in things.items()}
PACKAGE = Path(uc.__file__).parent
WITH_EXAMPLES = sorted(
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for file in PACKAGE.rglob("*.py")
    if re.search(r"^\s*>>> ", file.read_text("utf-8"), re.MULTILINE)
)


def described(parts, headings):
    """The names that have an entry with a description under these headings."""
    found = (entry for heading in headings for entry in entries(parts.get(heading, "")))
    return {name.strip() for head, text in found if text for name in head.partition(" : ")[0].split(",")}


def gaps(thing, needs_example=True):
    """What a docstring lacks, or names in vain. A property, or a method without arguments, needs one line."""
    parts = sections(thing)
    if not parts[""]:
        return ["no docstring"]
    wanted = {name.lstrip("*") for name in arguments(thing)}
    given = {name.lstrip("*") for name in described(parts, ["Parameters", "Other Parameters"])}
    found = [f"{name} is no argument" for name in sorted(given - wanted)]
    if inspect.isclass(thing):
        given |= described(parts, ["Attributes"])
    found += [f"{name} is not described" for name in sorted(wanted - given)]
    if callable(thing) and not inspect.isclass(thing) and (wanted or needs_example):
        gives_something = inspect.signature(thing).return_annotation not in (None, "None")
        if gives_something and not described(parts, ["Returns"]):
            found.append("no Returns")
    if needs_example and not doctest.DocTestParser().get_examples(parts.get("Examples", "")):
        found.append("no example")
    for name, member in members(thing).items():
        if name not in given:
            found += [f"{name}: {gap}" for gap in gaps(member, needs_example=False)]
    return found


@pytest.mark.parametrize("path", PUBLIC)
def test_the_docstring_has_each_argument_what_comes_back_and_an_example(path):
    assert gaps(PUBLIC[path]) == []


def test_each_kind_of_gap_is_found():
    def scaled(values, factor) -> float:
        """Scale them.

        Parameters
        ----------
        values : array
        by : float
            The old name of `factor`.
        """

    assert gaps(scaled) == [
        "by is no argument",
        "factor is not described",
        "values is not described",
        "no Returns",
        "no example",
    ]
    assert gaps(lambda: None) == ["no docstring"]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testmod(importlib.import_module(module), optionflags=flags, verbose=False)
    assert tried and not failed


def test_the_api_reference_is_made_from_todays_docstrings():
    is_current = api_page.PAGE.read_text("utf-8") == api_page.text()
    assert is_current, "Run python -m tests.docs.api_page."
