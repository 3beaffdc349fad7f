"""Modules of earlier releases that now live elsewhere. Their old paths import the same module objects."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    "analysis.convergence": "measures.convergence",
    "analysis.emma_runs": "methods.support.emma_runs",
    "analysis.goodness": "measures.goodness",
    "analysis.grain_statistics": "sediment.statistics",
    "analysis.matching": "measures.matching",
    "analysis.size_curves": "sediment.size_curves",
    "analysis.subsets": "subsets",
    "analysis.textures": "sediment.textures",
    "analysis.traces": "measures.traces",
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
    "io.interleaved": "io.layout.interleaved",
    "io.labels": "io.layout.labels",
    "io.library": "sediment.library",
    "io.long": "io.layout.long",
    "io.long_roles": "io.layout.long_roles",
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
    "methods.bayes.approximation": "methods.bayes.count.approximation",
    "methods.bayes.counting": "methods.bayes.count.posterior",
    "methods.bayes.moves.fractions": "methods.bayes.moves.abundances",
    "methods.bayes.moves.sources": "methods.bayes.moves.end_members",
    "methods.bayes.pilot": "methods.bayes.count.pilot",
    "methods.bayes.simplex_normal": "methods.bayes.count.simplex_normal",
    "methods.bayes.source_prior": "methods.bayes.end_member_prior",
    "methods.checks": "methods.support.checks",
    "methods.extremes": "methods.support.extremes",
    "methods.references": "methods.support.references",
    "pigments.builtin": "io.pigments.builtin",
    "pigments.curve": "pigments.checks.misfit_curve",
    "pigments.demo": "pigment_demo",
    "pigments.multiplicative": "pigments.whiten.multiplicative",
    "pigments.names": "io.pigments.names",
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
    "rebinning": "sediment.rebinning",
}
_NEW_PATHS = {f"unmixcore.{old}": f"unmixcore.{new}" for old, new in MOVED.items()}


class _OldPaths:
    """The finder and loader of the paths in `MOVED`."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_PATHS else None  # type: ignore[arg-type]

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
