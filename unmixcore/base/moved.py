"""Modules and names of earlier releases that now live elsewhere. The old paths give the same objects."""

import importlib
import sys
from collections import defaultdict
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    "aliases": "base.aliases",
    "compositions": "data.compositions",
    "dataset": "data.dataset",
    "errors": "base.errors",
    "fitting": "methods.fitting",
    "moved": "base.moved",
    "pigment_demo": "demos.pigment_demo",
    "result": "results.result",
    "subsets": "data.subsets",
    "version": "base.version",
    "analysis.convergence": "measures.convergence",
    "analysis.emma_runs": "methods.support.emma_runs",
    "analysis.goodness": "measures.goodness",
    "analysis.grain_statistics": "sediment.statistics",
    "analysis.matching": "measures.matching",
    "analysis.size_curves": "sediment.size_curves",
    "analysis.subsets": "data.subsets",
    "analysis.textures": "sediment.textures",
    "analysis.traces": "measures.traces",
    "export.intervals": "export.record",
    "io.body": "io.layout.sample_rows",
    "io.caption": "io.layout.caption",
    "io.combine": "io.classes.combine",
    "io.cumulative": "io.classes.cumulative",
    "io.curves": "io.classes.curves",
    "io.evidence": "io.layout.evidence",
    "io.export": "export",
    "io.export.paragraph": "export.paragraph",
    "io.export.report": "export.report",
    "io.export.script": "export.script",
    "io.export.sheets": "export.workbook",
    "io.extras": "io.classes.summary_rows",
    "io.faults": "io.classes.faults",
    "io.grid": "io.cells.grid",
    "io.headers": "io.layout.headers",
    "io.interleaved": "io.layout.forms.interleaved",
    "io.labels": "io.layout.labels",
    "io.library": "sediment.library",
    "io.long": "io.layout.forms.long",
    "io.long_roles": "io.layout.forms.long_roles",
    "io.medians": "io.classes.medians",
    "io.named": "io.layout.named",
    "io.neighbours": "io.layout.stray_numbers",
    "io.project": "export.project",
    "io.runs": "io.layout.size_rows",
    "io.samples": "io.sample_columns",
    "io.saved_values": "export.saved_values",
    "io.sizes": "io.classes.sizes",
    "io.table": "io.layout.raw_table",
    "io.tables": "export.tables",
    "io.template": "export.template",
    "io.text": "io.cells.text",
    "io.wide": "io.layout.wide",
    "io.words": "io.vocabulary",
    "io.workbook": "io.cells.workbook",
    "methods.bayes.approximation": "methods.bayes.thesis.count.approximation",
    "methods.bayes.building": "methods.bayes.thesis.building",
    "methods.bayes.chain": "methods.bayes.thesis.chain",
    "methods.bayes.counting": "methods.bayes.thesis.count.posterior",
    "methods.bayes.model": "methods.bayes.thesis.model",
    "methods.bayes.moves": "methods.bayes.thesis.moves",
    "methods.bayes.moves.birth_death": "methods.bayes.thesis.moves.birth_death",
    "methods.bayes.moves.errors": "methods.bayes.thesis.moves.errors",
    "methods.bayes.moves.fractions": "methods.bayes.thesis.moves.abundances",
    "methods.bayes.moves.pilot_jump": "methods.bayes.thesis.moves.pilot_jump",
    "methods.bayes.moves.sources": "methods.bayes.thesis.moves.end_members",
    "methods.bayes.moves.stretch": "methods.bayes.thesis.moves.stretch",
    "methods.bayes.noise": "methods.bayes.thesis.noise",
    "methods.bayes.pilot": "methods.bayes.thesis.count.pilot",
    "methods.bayes.simplex_normal": "methods.bayes.thesis.count.simplex_normal",
    "methods.bayes.smooth_noise": "methods.bayes.thesis.smooth_noise",
    "methods.bayes.source_prior": "methods.bayes.thesis.end_member_prior",
    "methods.bayes.starts": "methods.bayes.thesis.starts",
    "methods.bayes.sweep": "methods.bayes.thesis.sweep",
    "methods.bayes.tasks": "numerics.chains",
    "methods.checks": "methods.support.checks",
    "methods.extremes": "methods.support.extremes",
    "methods.references": "methods.support.references",
    "numerics.max_volume": "numerics.simplex.max_volume",
    "numerics.min_volume": "numerics.simplex.min_volume",
    "numerics.peak_fit": "numerics.peak_curves.peak_fit",
    "numerics.peaks": "numerics.peak_curves.families",
    "numerics.simplex_moves": "numerics.simplex.moves",
    "pigments.builtin": "io.pigments.builtin",
    "pigments.curve": "pigments.checks.misfit_curve",
    "pigments.demo": "demos.pigment_demo",
    "pigments.multiplicative": "pigments.whiten.multiplicative",
    "pigments.names": "io.pigments.names",
    "pigments.natural": "pigments.varying_ratios",
    "pigments.natural.fit": "pigments.varying_ratios.fit",
    "pigments.natural.intervals": "pigments.uncertainty",
    "pigments.natural.ratios": "pigments.varying_ratios.ratios",
    "pigments.natural.samples": "pigments.varying_ratios.samples",
    "pigments.natural.scatter": "pigments.varying_ratios.scatter",
    "pigments.natural.share_prior": "pigments.varying_ratios.share_prior",
    "pigments.newton": "pigments.whiten.newton",
    "pigments.problem": "pigments.whiten.problem",
    "pigments.projection": "pigments.whiten.projection",
    "pigments.reading": "io.pigments",
    "pigments.reading.amounts": "io.pigments.amounts",
    "pigments.reading.ratios": "io.pigments.ratios",
    "pigments.reading.samples": "io.pigments.samples",
    "pigments.reading.sheets": "io.pigments.sheets",
    "pigments.refits": "pigments.checks.refits",
    "pigments.residuals": "pigments.checks.residuals",
    "pigments.separability": "pigments.checks.separability",
    "plots.doubt": "plots.causes",
    "rebinning": "sediment.rebinning",
}
# A module, by today's path: the names that have left it or changed, and where each is now.
MOVED_NAMES = {
    "analysis.solution_range": {
        name: f"methods.support.extremes:{name}" for name in ("WIDE_DEGREES", "range_warning")
    },
    "export.paragraph": {"pigment_paragraph": "export.pigments:pigment_paragraph"},
    "export.script": {"pigment_script": "export.pigments:pigment_script"},
    "export.workbook": {
        "pigment_tables": "export.pigments:pigment_tables",
        "spelled": "export.settings:spelled",
    },
    "export.record": {"joins_all_doubts": "export.record:has_added_intervals"},
    "io.cells": {
        name: f"io.cells.numbers:{name}"
        for name in ("decimal_marks", "is_missing", "to_number", "to_numbers", "to_text")
    },
    "io.classes.sizes": {"unit_of": "io.classes.units:unit_of"},
    "io.sample_columns": {"filled_down": "io.cores:filled_down"},
    "io.layout": {"tables_in": "io.layout.search:tables_in"},
    "io.pigments.sheets": {"is_summary": "io.pigments.found_sheet:is_summary"},
    "pigments.checks.residuals": {
        name: f"pigments.checks.residual_statistics:{name}" for name in ("binned_medians", "normal_plot")
    },
    "plots.causes": {"doubt_bars": "plots.causes:cause_bars"},
    "analysis.intervals": {"DOUBTS": "analysis.intervals:CAUSE_NAMES"},
    "numerics.chains": {"run_in_turns": "numerics.chains:run_in_batches"},
    "analysis.count_signs": {"strays_among": "methods.support.strays:strays_among"},
    "results.result": {"Draws": "results.bands:Draws"},
    "plots.gallery": {"pigment_figures": "plots.pigments.gallery:pigment_figures"},
    "methods.bayes.recording": {"noise_percent": "methods.bayes.thesis.chain:noise_percent"},
    "methods.bayes.thesis.end_member_prior": {
        "SourcePrior": "methods.bayes.thesis.end_member_prior:EndMemberPrior"
    },
    "methods.bayes.thesis.moves.abundances": {
        "update_fractions": "methods.bayes.thesis.moves.abundances:update_abundances"
    },
    "methods.bayes.thesis.moves.end_members": {
        "update_sources": "methods.bayes.thesis.moves.end_members:update_end_members"
    },
    "io.layout.headers": {"CONVINCING": "io.layout.checks:CONVINCING"},
    "io.layout.size_rows": {"runs_in": "io.layout.size_rows:size_sequences"},
    "sediment.statistics": {"beside_the_samples": "samples.groups:beside_samples"},
    "methods.support.checks": {name: f"data.compositions:{name}" for name in ("compositions", "sizes_of")},
}

_NEW_PATHS = {f"unmixcore.{old}": f"unmixcore.{new}" for old, new in MOVED.items()}


def _lost_attributes() -> dict[str, dict[str, str]]:
    """Beside `MOVED_NAMES`, a package has lost its moved modules, as in `unmixcore.io.project`."""
    lost = defaultdict(dict, {f"unmixcore.{module}": dict(names) for module, names in MOVED_NAMES.items()})
    for old, new in MOVED.items():
        package, _, name = f"unmixcore.{old}".rpartition(".")
        lost[_NEW_PATHS.get(package, package)].setdefault(name, new)
    return dict(lost)


_LOST = _lost_attributes()


def _forward_lost_attributes(module: ModuleType) -> None:
    def find(name: str) -> Any:
        if name not in _LOST[module.__name__]:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        path, _, new_name = _LOST[module.__name__][name].partition(":")
        home = importlib.import_module(f"unmixcore.{path}")
        return getattr(home, new_name) if new_name else home

    vars(module).setdefault("__getattr__", find)


class _ForwardingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_lost_attributes(module)


class _OldPaths:
    """The finder of the modules in both tables, and the loader of the old paths."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in _NEW_PATHS:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if name in _LOST else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _ForwardingLoader(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_NEW_PATHS[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        return compile(
            f"import runpy; runpy.run_module({_NEW_PATHS[name]!r}, run_name='__main__')", name, "exec"
        )


def keep_old_paths() -> None:
    # First in line: below a moved package, the usual finder would load a second copy of each module.
    sys.meta_path.insert(0, _OldPaths())
    for name in _LOST.keys() & sys.modules.keys():
        _forward_lost_attributes(sys.modules[name])
