"""All the files for a paper. The command, `report` and the dashboard's buttons make them here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from unmixcore.base.errors import InputError
from unmixcore.export.citations import Paragraph
from unmixcore.export.paragraph import methods_text
from unmixcore.export.pigments import pigment_paragraph, pigment_script, pigment_tables
from unmixcore.export.project import Project, project_bytes
from unmixcore.export.record import Record
from unmixcore.export.report import analysis_figures, report_html
from unmixcore.export.tables import Tables
from unmixcore.export.workbook import csv_files, workbook_bytes
from unmixcore.pigments import PigmentResult
from unmixcore.plots.axes import DEFAULT_VIEW, View
from unmixcore.plots.gallery import Gallery, grain_figures
from unmixcore.plots.journal.compose import journal_figure
from unmixcore.plots.pigments.gallery import pigment_figures

Files = dict[str, bytes]


@dataclass(frozen=True, eq=False)
class Package:
    """What is exported of one result. `further` makes more files, and gives its remarks on them."""

    name: str
    tables: Callable[[], Tables]
    figures: Gallery
    methods: Paragraph
    script: str
    warnings: list[str]
    conclusions: Sequence[str] = ()
    further: Mapping[str, Callable[[], tuple[Files, list[str]]]] = field(default_factory=dict)

    def report(self) -> bytes:
        drawn = {title: draw() for title, draw in self.figures.items()}
        return report_html(
            self.name, self.methods, self.warnings, drawn, self.tables(), self.script, self.conclusions
        )

    def workbook(self) -> bytes:
        return workbook_bytes(self.tables())

    def files(self) -> tuple[Files, list[str]]:
        """Every file by name, and what the user must know of them."""
        files = {"methods.txt": str(self.methods).encode(), "reproduce.py": self.script.encode()}
        files |= {"report.html": self.report()} | csv_files(self.tables())
        remarks = []
        for name, make in {
            "workbook": lambda: ({"tables.xlsx": self.workbook()}, []),
            **self.further,
        }.items():
            try:
                more, said = make()
            except InputError as error:  # data can be too large for one file, which must not cost the rest
                more, said = {}, [f"The {name} was not written. {error}"]
            files |= more
            remarks += said
        return files, remarks


def _figure(fit: Any, title: str, **design: Any) -> tuple[Files, list[str]]:
    drawn = journal_figure(fit, **design)
    files = {f"figure.{kind}": drawn.to_bytes(kind) for kind in ("pdf", "png")}
    files["figure_caption.txt"] = f"{title} {drawn.caption}\n".encode()
    return files, [f"In the figure: {warning}" for warning in drawn.warnings]


def grain_package(
    record: Record, script: str, project_file: str, view: View = DEFAULT_VIEW, beside: Sequence[str] = ()
) -> Package:
    """The project file goes with a `script` that reads it. A proxy is drawn `beside` these measurements."""
    fit = record.fit

    further: dict[str, Any] = {"figure": partial(_figure, fit, record.title, down=view.down, unit=view.unit)}
    if "uc.open_project(" in script:
        further["project file"] = lambda: ({project_file: project_bytes(Project(fit.data, [fit]))}, [])
    figures = grain_figures(fit, view, record.open_ends) | analysis_figures(record.analyses, view, beside)
    said = methods_text(record), script, record.warnings, record.conclusions
    return Package(fit.data.name, lambda: record.tables, figures, *said, further)


def pigment_package(result: PigmentResult, runs: Sequence[Any], files: Mapping[str, Any]) -> Package:
    """`runs` are finished checks of `result`, and `files` those of `pigment_script`."""
    said = pigment_paragraph(result, runs), pigment_script(result, files), result.warnings
    name, figures = result.samples.name, pigment_figures(result, runs)
    further = {"figure": partial(_figure, result, f"{name}.")}
    return Package(name, lambda: pigment_tables(result, runs), figures, *said, further=further)
