"""A short Python script that makes a result again. Users' text enters it only through `repr`."""

from collections.abc import Mapping
from typing import Any

import unmixcore as uc
from unmixcore.export.pigments import pigment_script as pigment_script
from unmixcore.export.python_text import call, header, literal, literals
from unmixcore.result import default_names


def grain_script(result: uc.Result, recipe: Mapping[str, Any], project_file: str) -> str:
    """`recipe` has "demo", or "files" and "options"; and "edits". What it cannot say (pasted or generated
    data, a library of end members) is taken from `project_file`."""
    imports, saved = [], f"uc.open_project({project_file!r})"
    if recipe.get("demo"):
        imports.append("from unmixcore.demos import load_demo")
        lines = [f"data = load_demo({recipe['demo']!r})"]
    elif files := recipe.get("files"):
        names = literal(files[0] if len(files) == 1 else files)
        lines = [f"data = {call('uc.read', names, **literals(recipe['options']))}"]
    else:
        recipe, lines = {}, [f"data = {saved}.data"]
    if recipe.get("edits"):
        imports.append("from unmixcore.editing import apply_edits")
        lines.append(f"data = {call('apply_edits', 'data', literal(recipe['edits']))}")
    options = literals({name: value for name, value in result.options.items() if name != "library"})
    if "library" in result.options:
        options["library"] = f'{saved}.results[-1].options["library"]'
    count = None if getattr(result, "count_report", None) else result.count
    run = literals({"method": result.method, "seed": result.seed}) | options
    lines.append(f"fit = {call('uc.unmix', 'data', str(count), **run)}")
    if resampled := result.details.get("bootstrap_options"):
        lines.append(f"fit = {call('uc.bootstrap', 'fit', **literals(resampled))}")
    if result.names != default_names(result.count):
        lines.append(f"fit = fit.renamed({literal(result.names)})")
    lines += ["", 'fit.end_members.to_csv("end_members.csv")', 'fit.abundances.to_csv("abundances.csv")']
    lines.append(f"print(fit)  # R2 was {result.r2:.4f}")
    return "\n".join(header(imports) + lines) + "\n"
