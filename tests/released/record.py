"""`python -m tests.released.record`: write down what this release offers, for later ones to be held to."""

import ast
import contextlib
import importlib
import inspect
import io
import json
import re
from pathlib import Path

import unmixcore as uc
from dashboard.command import SUBCOMMANDS, main
from tests.docs.public import returned_classes

PACKAGE = Path(uc.__file__).parent
WHOLLY_PUBLIC = ("unmixcore.editing", "unmixcore.demos")
ALSO_PUBLIC = ("unmixcore.io.reader:read_with_guesses", "unmixcore.pigments.settings:Settings")
ALSO_RETURNED = ("unmixcore.results.result:Bands", "unmixcore.methods.bayes.result:BayesResult")


def defined_names(file):
    for node in ast.parse(file.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = (name for name in ast.walk(node) if isinstance(name, ast.Name))
            yield from (name.id for name in names if isinstance(name.ctx, ast.Store) and name.col_offset == 0)


def modules():
    found = {}
    for file in sorted(PACKAGE.rglob("*.py")):
        path = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        names = {*defined_names(file), *getattr(importlib.import_module(path), "__all__", ())}
        found[path] = " ".join(sorted(name for name in names if not name.startswith("_")))
    return found


def resolve(place):
    """The object at "module:name" or "module:Class.member"."""
    module, _, names = place.partition(":")
    found = importlib.import_module(module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def arguments(function):
    """Their names in order. One with a default ends in "=", and a lone "*" precedes the keyword-only ones."""
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        words.append(stars + name + ("" if parameter.default is parameter.empty else "="))
    return words


def public_calls(names):
    places = [*ALSO_PUBLIC]
    for package in ("unmixcore", "unmixcore.pigments"):
        places += [f"{package}:{name}" for name in importlib.import_module(package).__all__]
    places += [f"unmixcore.methods.{row.path}" for row in uc.METHODS.values()]
    places += [f"{module}:{name}" for module in WHOLLY_PUBLIC for name in names[module].split()]
    calls = {}
    for place in places:
        thing = resolve(place)
        if inspect.isclass(thing):
            members = {name: member for name, member in vars(thing).items() if not name.startswith("_")}
            for name, member in members.items():
                if name not in getattr(thing, "__dataclass_fields__", ()):
                    calls[f"{place}.{name}"] = (
                        " ".join(arguments(member)) if inspect.isfunction(member) else None
                    )
        with contextlib.suppress(TypeError, ValueError):  # a constant, or an exception
            calls[place] = " ".join(arguments(thing))
    return calls


def result_members(calls):
    """The fields, properties and methods of each class that a public function returns."""
    kinds = {*returned_classes(map(resolve, calls)), *map(resolve, ALSO_RETURNED)}
    found = {f"{kind.__module__}:{kind.__name__}": member_names(kind) for kind in kinds}
    return {place: " ".join(sorted(found[place])) for place in sorted(found) if place not in calls}


def member_names(kind):
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    return {name for name in names if not name.startswith("_")}


def flags(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    usage = text.getvalue().partition("\n\n")[2]
    return sorted(set(re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", usage, re.MULTILINE)))


def pages():
    app = (PACKAGE.parent / "dashboard" / "app.py").read_text("utf-8")
    return sorted(re.findall(r'_page\(\s*"(\w+)"', app))


if __name__ == "__main__":
    names = modules()
    calls = public_calls(names)
    record = {
        "calls": calls,
        "results": result_members(calls),
        "flags": {words: " ".join(flags(*words.split())) for words in ("", *SUBCOMMANDS)},
        "pages": " ".join(pages()),
        "methods": " ".join(uc.METHODS),
        "modules": names,
    }
    Path(__file__).with_name(f"{uc.__version__}.json").write_text(
        json.dumps(record, indent=1) + "\n", "utf-8"
    )
