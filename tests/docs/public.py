"""What is public, and the parts of its NumPy-style docstrings."""

import dataclasses
import inspect
import re
import typing
from functools import cached_property

import unmixcore as uc
from unmixcore import demos, editing, pigments
from unmixcore.io.reader import read_with_guesses
from unmixcore.methods.base import Unmixer
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.results.bands import Bands, Draws


def _exported(package):
    things = {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    return {path: thing for path, thing in things.items() if callable(thing)}


def _at_home(things):
    return {f"{thing.__module__}.{thing.__name__}": thing for thing in things}


def returned_classes(functions):
    for function in filter(inspect.isfunction, functions):
        returned = inspect.signature(function).return_annotation
        if isinstance(returned, str):
            returned = function.__globals__.get(returned)
        for kind in (returned, *typing.get_args(returned)):
            if inspect.isclass(kind) and kind.__module__.startswith("unmixcore."):
                yield kind


def chapters():
    """Title -> import path -> function or class. Each is listed once, under its shortest path."""
    top, taxa = _exported(uc), _exported(pigments)
    edits = (editing.apply_edits, *editing.EDITS.values())
    more = _at_home([demos.load_demo, read_with_guesses])
    more |= {f"unmixcore.editing.{edit.__name__}": edit for edit in edits}
    classes = [thing for thing in (top | taxa).values() if inspect.isclass(thing)]
    results = [*returned_classes((top | taxa | more).values()), Bands, Draws, BayesResult]
    found = {
        "Functions": {path: thing for path, thing in top.items() if thing not in classes},
        "Pigments": {path: thing for path, thing in taxa.items() if thing not in (*classes, *top.values())},
        "Demos, guesses and edits": {
            path: thing for path, thing in more.items() if thing not in top.values()
        },
        "Data and results": {path: thing for path, thing in (top | taxa).items() if thing in classes}
        | _at_home(kind for kind in results if kind not in classes),
        "Estimators": _at_home([Unmixer, *(row.estimator for row in uc.METHODS.values())]),
    }
    return found


def members(thing):
    """The public methods and properties that a class itself adds. A dataclass's fields are not among them."""
    if not inspect.isclass(thing):
        return {}
    kinds = (property, cached_property)
    own = {name: member for name, member in vars(thing).items() if not name.startswith("_")}
    if issubclass(thing, Unmixer):  # the rest serves `unmix`
        used = ("fit", "transform", "inverse_transform", "get_feature_names_out") if thing is Unmixer else ()
        return {name: own[name] for name in used}
    return {
        name: member
        for name, member in own.items()
        if inspect.isfunction(member) or isinstance(member, kinds)
    }


def arguments(thing):
    """Names of a function's or an estimator's arguments, or of the fields that a dataclass adds."""
    if dataclasses.is_dataclass(thing):
        own = inspect.get_annotations(thing)
        return [
            field.name for field in dataclasses.fields(thing) if field.name in own and field.name[0] != "_"
        ]
    if thing is Unmixer or not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self"]


def sections(thing):
    """Heading -> text. The text before the first heading has the heading ""."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(["", *parts[1::2]], (text.strip("\n") for text in parts[::2]), strict=True))


def entries(section):
    """(head, description) of each entry of a section such as Parameters."""
    blocks = re.split(r"\n(?=\S)", section) if section else []
    return [(block.partition("\n")[0], " ".join(block.partition("\n")[2].split())) for block in blocks]
