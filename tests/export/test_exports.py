import io
import runpy
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import unmixcore as uc
from tests.export.sample_project import suggestion
from unmixcore.demos import FOLDER, pigment_demo
from unmixcore.editing import apply_edits
from unmixcore.export import paragraph, record, script, workbook
from unmixcore.export.report import report_html
from unmixcore.export.tables import result_tables
from unmixcore.numerics.size_classes import class_edges
from unmixcore.pigments import builtin_ratios
from unmixcore.plots import gallery
from unmixcore.plots.pigments.gallery import pigment_figures

FORMAT_1 = Path(__file__).with_name("format_1.unmix")
PROJECT = uc.open_project(FORMAT_1)
RESULT = PROJECT.results[-1]
RUNS = [run["value"] for run in PROJECT.session["pigment runs"].values()]


@pytest.fixture(autouse=True)
def one_scan_of_the_counts(monkeypatch):
    """Every record would make its own, and only test_record.py looks at it."""

    def scan(data, seed):
        return suggestion() if data.values.equals(PROJECT.data.values) else uc.suggest_count(data, 2)

    monkeypatch.setattr(record, "suggest_count", scan)


def run_script(code, folder, monkeypatch):
    (folder / "again.py").write_text(code, encoding="utf-8")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(uc, "report", lambda *words, **more: None)  # test_record.py runs a script to its end
    return runpy.run_path("again.py")["fit"]


def test_the_workbook_holds_the_numbers_and_keeps_text_as_text():
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook_bytes(workbook.grain_tables(RESULT))))
    assert {
        "end_members",
        "abundances_low",
        "abundances_purest",
        "fit_summary",
        "parameters",
        "settings",
    } <= set(book.sheetnames)
    header, first, *rest = book["abundances"].rows
    assert [cell.value for cell in header] == [
        "sample",
        "Depth (cm)",
        "core",
        "day",
        "run",
        "mixed",
        "mud",
        "sand",
    ]
    assert (first[0].value, first[0].data_type) == ("=1+1", "s")
    np.testing.assert_allclose(
        [[cell.value for cell in row[-2:]] for row in (first, *rest)], RESULT.abundances
    )
    assert dict(book["settings"].values)["family"] == RESULT.details["family"]


@pytest.mark.parametrize("which", [0, 4])
def test_the_csv_files_are_the_workbooks_sheets(which):
    tables = (
        workbook.grain_tables(PROJECT.results[which])
        if which < 4
        else workbook.pigment_tables(PROJECT.pigments, RUNS)
    )
    book = pd.read_excel(io.BytesIO(workbook.workbook_bytes(tables)), None, engine="calamine")
    archive = zipfile.ZipFile(io.BytesIO(workbook.csv_archive(tables)))
    assert [f"{name}.csv" for name in book] == archive.namelist()
    for name, sheet in book.items():
        numbers = (
            pd.read_csv(archive.open(f"{name}.csv"))
            .select_dtypes(float)
            .replace(-np.inf, np.nan)
            .dropna(axis=1, how="all")
        )
        found = sheet.set_axis(pd.read_csv(archive.open(f"{name}.csv")).columns, axis=1)[numbers.columns]
        np.testing.assert_allclose(found.astype(float).replace(-np.inf, np.nan), numbers, rtol=1e-6)


def test_the_workbook_has_the_data_as_used_their_statistics_and_the_evidence_for_the_count():
    data = apply_edits(PROJECT.data, [{"edit": "leave_out", "samples": ["=1+1"]}])
    tables = workbook.grain_tables(uc.unmix(data, 3), [uc.cluster(data, 2)], suggestion(), clay_um=2)
    np.testing.assert_array_equal(tables["data_as_used"][data.values.columns], data.matrix)
    np.testing.assert_array_equal(tables["data_as_used"]["Depth (cm)"], data.depth)
    assert tables["sample_statistics"]["clay (%)"].equals(uc.grain_statistics(data, 2)["clay (%)"])
    evidence = tables["count_evidence"]
    assert (evidence["suggested"].idxmax(), evidence["used"].idxmax()) == (suggestion().best, 3)
    assert set(tables["group_by_sample"]["group"]) == {"Group 1", "Group 2"}
    assert "=1+1" in tables["notes"].loc[["edit"], "text"].iloc[0]


def test_the_index_counts_towards_the_columns_of_a_sheet():
    wide = pd.DataFrame(np.zeros((1, 16_383)))
    assert workbook.workbook_bytes({"wide": wide})
    with pytest.raises(uc.InputError, match="too large for a sheet"):
        workbook.workbook_bytes({"wide": wide.set_axis(pd.MultiIndex.from_tuples([("core", "top")]))})


def test_a_mode_is_exported_only_where_it_can_be_told():
    modes = RESULT.abundances * 0 + [4.0, 90.0]
    fit = replace(RESULT, details={"modes_um": modes, "modes_told": RESULT.abundances > 0.5})
    table = result_tables(fit.renamed(["a", "b"]))["modes_um"]
    np.testing.assert_array_equal(table["b"], np.where(RESULT.abundances["sand"] > 0.5, 90, np.nan))
    assert "core" in table


def test_the_paragraph_states_every_edit_and_what_the_sizes_mean():
    edits = [
        {"edit": "leave_out", "samples": ["=1+1"]},
        {"edit": "trim", "finest_um": 2.0},
        {"edit": "average_replicates", "by": "core"},
    ]
    data = apply_edits(PROJECT.data, edits)
    text = paragraph.grain_paragraph(uc.unmix(data, 1)).text
    assert len(data.edits) == 3 and " ".join(data.edits) in text
    with_limits, without = (replace(data, edges_um=edges) for edges in (class_edges(data.sizes_um), None))
    assert "taken as the centres" in paragraph.grain_paragraph(uc.unmix(without, 1)).text
    assert (
        f"limits from {with_limits.edges_um[0]:.3g}"
        in paragraph.grain_paragraph(uc.unmix(with_limits, 1)).text
    )


SIEVES = "Sample,2 mm,1 mm,0.5 mm,0.25 mm,Pan\nA,5,20,40,25,10\nB,2,10,30,38,20\n"


@pytest.mark.parametrize(
    ("source", "options", "said"),
    [
        (SIEVES, {}, "taken as the lower limits"),
        (SIEVES, {}, "open end of the finest and the coarsest class"),
        (SIEVES + "C,1,x,30,40,20\n", {"faulty": "leave_out"}, "left out (1 of 3)"),
        (SIEVES + "C,1,x,30,40,20\n", {"faulty": "zero"}, "set to zero (1 of 15)"),
        (SIEVES + "C,-0.01,10,30,40,20\n", {}, "negative values were set to zero"),
        ("cumulative_as_centres.csv", {}, "Cumulative curves were turned"),
        ("density_uneven.csv", {}, "multiplied by the widths"),
    ],
)
def test_the_paragraph_states_what_reading_changed(source, options, said):
    file = io.BytesIO(source.encode()) if "\n" in source else Path(__file__).parents[1] / "io/field" / source
    assert said in paragraph.grain_paragraph(uc.unmix(uc.read(file, **options), 1)).text


def test_the_paragraph_states_the_edits_of_a_project_from_0_1_0():
    project = uc.open_project(Path(__file__).with_name("format_1_dashboard.unmix"))
    assert "as follows. Left out 1 sample: S002. The" in paragraph.grain_paragraph(project.results[0]).text


def test_a_change_to_one_of_several_files_names_that_file(tmp_path):
    for name, last in (("a.csv", ""), ("b.csv", "C,-0.01,10,30,40,20\n")):
        (tmp_path / name).write_text(SIEVES + last)
    data = uc.read([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert "In b.csv, small negative values were set to zero." in data.edits


def test_intervals_reach_the_tables_the_paragraph_the_report_and_the_script(tmp_path, monkeypatch):
    fit = uc.intervals(uc.unmix(PROJECT.data, 2, "auto").renamed(["mud", "sand"]), 0.8)
    tables, methods = workbook.grain_tables(fit), paragraph.grain_paragraph(fit)
    np.testing.assert_array_equal(
        tables["abundances_with_limits"]["sand low"], fit.bands.abundances_low[:, 1]
    )
    safe = uc.safe_conclusions(fit)
    assert "80 % intervals" in methods.text
    alike = [np.corrcoef(draw[:, 1], fit.abundances["sand"])[0, 1] for draw in fit.bands.draws.abundances]
    least = tables["interval_summary"].loc["sand", "least correlation"]
    assert least == pytest.approx(np.quantile(alike, 0.2), abs=1e-5)
    assert tables["notes"].loc[["safe to conclude"], "text"].tolist() == safe
    assert f"<li>{safe[0]}" in report_html("core", methods, [], {}, tables, "", safe).decode()

    uc.save_project(uc.Project(fit.data, [fit]), tmp_path / "core.unmix")
    again = run_script(script.grain_script(fit, {}, "core.unmix"), tmp_path, monkeypatch)
    np.testing.assert_allclose(again.bands.abundances_high, fit.bands.abundances_high)


def test_a_script_draws_the_same_figure_again(tmp_path, monkeypatch):
    fit, keywords = uc.unmix(PROJECT.data, 2), {"numerator": ["EM2"], "kind": "sum"}
    share = uc.proxy(fit, **keywords)
    design = {
        "panels": [uc.Panel(share, x_title="it's", x_range=(None, 120)), uc.Panel("EM1")],
        "width": 80.0,
    }
    uc.save_project(uc.Project(fit.data, [fit]), tmp_path / "core.unmix")
    run_script(script.grain_script(fit, {}, "core.unmix", [(share, keywords)], design), tmp_path, monkeypatch)
    assert (tmp_path / "figure.pdf").read_bytes() == uc.journal_figure(fit, **design).to_bytes()


def test_the_paragraph_has_the_settings_and_the_citations():
    methods = paragraph.grain_paragraph(uc.unmix(PROJECT.data, 2, "emma", l=0.05))
    for part in ("12 samples", "2 end members", "l = 0.05", "Dietze et al. 2012", "Hartmann et al. 2023"):
        assert part in methods.text
    assert "Sedimentary Geology" in str(methods)
    assert "Paterson and Heslop 2015; Heinz and Chang 2001" in paragraph.grain_paragraph(RESULT).text
    assert "Yu 2015" in paragraph.grain_paragraph(PROJECT.results[0]).text
    assert "Whiten et al. 2011" in paragraph.pigment_paragraph(PROJECT.pigments, RUNS).text


@pytest.mark.parametrize("which", range(4))
def test_a_script_makes_a_saved_result_again(which, tmp_path, monkeypatch):
    saved = PROJECT.results[which]
    result = uc.unmix(saved.data, None if which == 0 else saved.count, saved.method, 3, **saved.options)
    if "bootstrap" in saved.details:
        result = uc.bootstrap(result, 12, seed=5).renamed(["it's", 'a "name"\\'])
    uc.save_project(uc.Project(result.data, [result]), tmp_path / "core.unmix")
    again = run_script(script.grain_script(result, {}, "core.unmix"), tmp_path, monkeypatch)
    pd.testing.assert_frame_equal(again.abundances, result.abundances)
    if result.bands is not None:
        np.testing.assert_allclose(again.bands.abundances_low, result.bands.abundances_low)


def test_a_script_reads_and_edits_the_users_file_as_the_page_did(tmp_path, monkeypatch):
    name = 'it\'s "my" core.csv'
    (tmp_path / name).write_bytes((FOLDER / "soils.csv").read_bytes())
    edits = [{"edit": "trim", "finest_um": 1.0, "coarsest_um": np.inf}]
    recipe = {"demo": None, "files": [name], "options": {"unit": "um"}, "edits": edits}
    result = uc.unmix(apply_edits(uc.read(tmp_path / name), edits), 3, beta2=0.01)
    again = run_script(script.grain_script(result, recipe, "unused"), tmp_path, monkeypatch)
    pd.testing.assert_frame_equal(again.end_members, result.end_members)


def test_a_pigment_script_makes_the_fit_again(tmp_path, monkeypatch):
    (0.9 * builtin_ratios()).assign(**{"Chl a": 1.0}).to_csv(tmp_path / "ratios.csv")
    options = {"ratio_sd": 0.1, "without_taxa": ["Cryptophytes"], "edits": {"Diatoms A": {"Fuco": 0.7}}}
    result = uc.unmix_pigments(pigment_demo.FILE, tmp_path / "ratios.csv", **options)
    again = run_script(script.pigment_script(result, {"ratios": ("ratios.csv", {})}), tmp_path, monkeypatch)
    pd.testing.assert_frame_equal(again.biomass, result.biomass)


def test_a_report_holds_each_figure_and_no_users_markup():
    result = RESULT.renamed(["</script><i>mud", "sand"])
    galleries = [
        *map(gallery.grain_figures, (*PROJECT.results[:2], result)),
        pigment_figures(PROJECT.pigments, RUNS),
    ]
    figures = {title: draw() for each in galleries for title, draw in each.items()}
    methods = paragraph.grain_paragraph(result)
    html = report_html(
        "<i>core", methods, ["<i>careful"], figures, workbook.grain_tables(result), "<i>"
    ).decode()
    ours = html[: html.index("<h2>Script") + 100]
    assert ours.count("<figure") == ours.count("</script>") == len(figures)
    assert "<i>" not in ours
