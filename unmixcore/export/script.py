"""A short Python script that makes a result again. Users' text enters it only through `repr`."""

from collections.abc import Mapping, Sequence
from typing import Any

from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.export.analyses import Analysis
from unmixcore.export.python_text import call, header, literal, literals
from unmixcore.export.record import has_added_intervals
from unmixcore.results.result import Result, default_names

Keywords = Mapping[str, Any]

PROJECT_FILE = "project.unmix"
_FOLDER = "reproduced"  # apart from the files that the script came with
# For each analysis: its variable and its function.
_STEPS = {
    Proxy: ("proxy", "uc.proxy"),
    Clusters: ("groups", "uc.cluster"),
    Decomposition: ("peaks", "uc.decompose"),
}


def grain_script(
    result: Result,
    recipe: Keywords,
    project_file: str,
    analyses: Sequence[tuple[Analysis, Keywords]] = (),
    figure: Keywords | None = None,
) -> str:
    """`recipe` has "demo", or "files" and "options"; and "edits". What it cannot say (pasted or generated
    data, a library of end members) is taken from `project_file`.

    `analyses` are at most one of each kind, each with the keywords that made it. `figure` has those of
    `journal_figure`. Without it, the script writes the whole package.
    """
    saved = f"uc.open_project({project_file!r})"
    imports, lines = _data_lines(recipe, saved)
    lines += _fit_lines(result, saved)
    imports += ["from dataclasses import replace"] * bool(result.colours)
    for analysis, keywords in analyses:
        variable, function = _STEPS[type(analysis)]
        of_fit = isinstance(analysis, Proxy) or getattr(analysis, "on_abundances", False)
        lines.append(f"{variable} = {call(function, 'fit' if of_fit else 'data', **literals(keywords))}")
    made = ", ".join(_STEPS[type(analysis)][0] for analysis, _ in analyses)
    more = f", [{made}]" * bool(made) + ", level=None" * (result.bands is None)
    lines += ["", f"uc.report(fit, {_FOLDER!r}{more})"] if figure is None else _figure_lines(figure)
    return "\n".join([*header(imports), *lines, f"print(fit)  # R2 was {result.r2:.4f}"]) + "\n"


def _data_lines(recipe: Keywords, saved: str) -> tuple[list[str], list[str]]:
    imports = []
    if recipe.get("demo"):
        imports.append("from unmixcore.demos import load_demo")
        lines = [f"data = load_demo({recipe['demo']!r})"]
    elif files := recipe.get("files"):
        names = literal(files[0] if len(files) == 1 else files)
        lines = [f"data = {call('uc.read', names, **literals(recipe['options']))}"]
    else:
        return [], [f"data = {saved}.data"]
    if recipe.get("edits"):
        imports.append("from unmixcore.editing import apply_edits")
        lines.append(f"data = {call('apply_edits', 'data', literal(recipe['edits']))}")
    return imports, lines


def _fit_lines(result: Result, saved: str) -> list[str]:
    options = literals({name: value for name, value in result.options.items() if name != "library"})
    if "library" in result.options:
        options["library"] = f'{saved}.results[-1].options["library"]'
    count = None if getattr(result, "count_report", None) else result.count
    run = literals({"method": result.method, "seed": result.seed}) | options
    lines = [f"fit = {call('uc.unmix', 'data', str(count), **run)}"]
    if resampled := result.details.get("bootstrap_options"):
        lines.append(f"fit = {call('uc.bootstrap', 'fit', **literals(resampled))}")
    if result.made_by is not None:
        lines = [f"fit = {saved}.results[-1]  # from another release of Unmix, so it is not fitted again"]
    if result.names != default_names(result.count):
        lines.append(f"fit = fit.renamed({literal(result.names)})")
    if result.colours:
        lines.append(f"fit = replace(fit, colours={literal(result.colours)})")
    if has_added_intervals(result) and result.bands is not None:
        lines.append(f"fit = uc.intervals(fit, level={literal(result.bands.level)})")
    return lines


def _figure_lines(figure: Keywords) -> list[str]:
    def spelled(value: Any) -> str:
        return _STEPS[type(value)][0] if type(value) in _STEPS else literal(value)

    lines = ["panels = ["]
    for panel in figure["panels"]:
        (_, what), *changes = ((name, value) for name, value in vars(panel).items() if value is not None)
        parts = ", ".join([spelled(what), *(f"{name}={spelled(value)}" for name, value in changes)])
        lines.append(f"    uc.Panel({parts})," if changes else f"    {parts},")
    design = {name: value for name, value in figure.items() if name != "panels" and value not in (None, {})}
    drawn = call("uc.journal_figure", "fit", "panels", **literals(design))
    return [*lines, "]", f"figure = {drawn}", 'figure.save("figure.pdf")  # or .svg, .png']
