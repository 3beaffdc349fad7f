"""A short Python script that makes a result again. Users' text enters it only through `repr`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import unmixcore as uc
from unmixcore.pigments import PigmentResult
from unmixcore.pigments.settings import Settings
from unmixcore.result import default_names


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(_literal, value)) + "]"
    value = value.item() if isinstance(value, np.generic) else value
    return f'float("{value}")' if isinstance(value, float) and not np.isfinite(value) else repr(value)


def _call(function: str, *arguments: str, **keywords: str) -> str:
    parts = [*arguments, *(f"{name}={text}" for name, text in keywords.items())]
    short = f"{function}({', '.join(parts)})"
    return short if len(short) < 90 else f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _literals(options: Mapping[str, Any]) -> dict[str, str]:
    return {name: _literal(value) for name, value in options.items()}


def _header(imports: list[str]) -> list[str]:
    title = f"# Made by Unmix {uc.__version__}. Run it in the folder that holds the files that it names."
    return [title, "import unmixcore as uc", *imports, ""]


def grain_script(result: uc.Result, recipe: Mapping[str, Any], project_file: str) -> str:
    """`recipe` has "demo", or "files" and "options"; and "edits". What it cannot say (pasted or generated
    data, a library of end members) is taken from `project_file`."""
    imports, saved = [], f"uc.open_project({project_file!r})"
    if recipe.get("demo"):
        imports.append("from unmixcore.demos import load_demo")
        lines = [f"data = load_demo({recipe['demo']!r})"]
    elif files := recipe.get("files"):
        names = _literal(files[0] if len(files) == 1 else files)
        lines = [f"data = {_call('uc.read', names, **_literals(recipe['options']))}"]
    else:
        recipe, lines = {}, [f"data = {saved}.data"]
    if recipe.get("edits"):
        imports.append("from unmixcore.editing import apply_edits")
        lines.append(f"data = {_call('apply_edits', 'data', _literal(recipe['edits']))}")
    options = _literals({name: value for name, value in result.options.items() if name != "library"})
    if "library" in result.options:
        options["library"] = f'{saved}.results[-1].options["library"]'
    count = None if getattr(result, "count_report", None) else result.count
    run = _literals({"method": result.method, "seed": result.seed}) | options
    lines.append(f"fit = {_call('uc.unmix', 'data', str(count), **run)}")
    if resampled := result.details.get("bootstrap_options"):
        lines.append(f"fit = {_call('uc.bootstrap', 'fit', **_literals(resampled))}")
    if result.names != default_names(result.count):
        lines.append(f"fit = fit.renamed({_literal(result.names)})")
    lines += ["", 'fit.end_members.to_csv("end_members.csv")', 'fit.abundances.to_csv("abundances.csv")']
    lines.append(f"print(fit)  # R2 was {result.r2:.4f}")
    return "\n".join(_header(imports) + lines) + "\n"


def pigment_script(result: PigmentResult, files: Mapping[str, tuple[str, Mapping[str, Any]]]) -> str:
    """`files` gives the name and reading options of "samples", "ratios", "sample_sd" and "ratio_sd".
    Without samples it is the demo; without ratios, the built-in table."""
    imports = ["from unmixcore.pigments import read_ratios, read_samples"]
    lines, tables = [], {}
    for role, (name, options) in files.items():
        reader = "read_samples" if role.startswith("sample") else "read_ratios"
        errors = {"uncertainties": "True"} if role.endswith("_sd") else {}
        lines.append(f"{role} = {_call(reader, repr(name), **_literals(options), **errors)}")
        tables[role] = role
    if "samples" not in files:
        imports.append("from unmixcore.pigments.demo import FILE")
        lines.append("samples = read_samples(FILE)")
    usual = Settings().arguments()
    chosen = {
        name: value
        for name, value in result.settings.arguments().items()
        if name not in tables and (isinstance(value, float) or value != usual[name])
    }
    tables.pop("samples", None)
    lines.append(f"fit = {_call('uc.unmix_pigments', 'samples', **tables, **_literals(chosen))}")
    lines += [
        "",
        'fit.biomass.to_csv("biomass.csv")',
        f"print(fit)  # the objective was {result.objective:.3f}",
    ]
    return "\n".join(_header(imports) + lines) + "\n"
