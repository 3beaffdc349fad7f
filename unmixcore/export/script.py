"""A short Python script that makes a result again. Users' text enters it only through `repr`."""

from collections.abc import Mapping, Sequence
from typing import Any

import unmixcore as uc
from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.export.analyses import Analysis
from unmixcore.export.intervals import joins_all_doubts
from unmixcore.export.pigments import pigment_script as pigment_script
from unmixcore.export.python_text import call, header, literal, literals
from unmixcore.export.tables import result_tables
from unmixcore.result import default_names

Keywords = Mapping[str, Any]

# For each analysis: its variable, its function, and the line that saves it.
_STEPS = {
    Proxy: ("proxy", "uc.proxy", 'proxy.table.to_csv("proxy.csv")'),
    Clusters: ("groups", "uc.cluster", 'groups.named_labels.to_csv("groups.csv")'),
    Decomposition: ("peaks", "uc.decompose", 'peaks.shares.to_csv("peak_shares.csv")'),
}


def grain_script(
    result: uc.Result,
    recipe: Keywords,
    project_file: str,
    analyses: Sequence[tuple[Analysis, Keywords]] = (),
    figure: Keywords | None = None,
) -> str:
    """`recipe` has "demo", or "files" and "options"; and "edits". What it cannot say (pasted or generated
    data, a library of end members) is taken from `project_file`.

    `analyses` are at most one of each kind, each with the keywords that made it. `figure` has those of
    `journal_figure`.
    """
    saved = f"uc.open_project({project_file!r})"
    imports, lines = _data_lines(recipe, saved)
    lines += _fit_lines(result, saved)
    saving = ['fit.end_members.to_csv("end_members.csv")', 'fit.abundances.to_csv("abundances.csv")']
    if result.bands is not None or "modes_um" in result.details:
        imports.append("from unmixcore.export.tables import result_tables")
        names = [name for name in result_tables(result) if name.endswith(("_low", "_high", "modes_um"))]
        saving += [
            "tables = result_tables(fit)",
            *(f'tables["{name}"].to_csv("{name}.csv")' for name in names),
        ]
    for analysis, keywords in analyses:
        variable, function, save = _STEPS[type(analysis)]
        of_fit = isinstance(analysis, Proxy) or getattr(analysis, "on_abundances", False)
        lines.append(f"{variable} = {call(function, 'fit' if of_fit else 'data', **literals(keywords))}")
        saving.append(save)
    if figure is not None:
        lines += _figure_lines(figure)
        saving.append('figure.save("figure.pdf")  # or .svg, .png')
    return "\n".join([*header(imports), *lines, "", *saving, f"print(fit)  # R2 was {result.r2:.4f}"]) + "\n"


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


def _fit_lines(result: uc.Result, saved: str) -> list[str]:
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
    if joins_all_doubts(result) and result.bands is not None:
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
    return [*lines, "]", f"figure = {call('uc.journal_figure', 'fit', 'panels', **literals(design))}"]
