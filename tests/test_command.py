import os
import re
import runpy
import socket
import tomllib
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from dashboard.command import main
from dashboard.serving.server import configuration
from unmixcore.demos import FOLDER
from unmixcore.export.tables import csv_bytes, file_stem

SOILS = str(FOLDER / "soils.csv")


def test_fit_writes_the_whole_package_though_no_one_reads_its_output(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w", buffering=1) as closed, redirect_stdout(closed):
        assert main(["fit", SOILS, "-k", "3", "--method", "emma", "--l", "0.05", "--out", str(tmp_path)]) == 0
    expected = uc.unmix(uc.read(SOILS), 3, "emma", l=0.05)
    for name in ("end_members", "abundances"):
        written = pd.read_csv(tmp_path / f"{name}.csv", index_col=0)
        np.testing.assert_allclose(written, getattr(expected, name), atol=5e-5)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert "90 % intervals" in (tmp_path / "report.html").read_text("utf-8")
    assert "interval_summary" in pd.ExcelFile(tmp_path / "tables.xlsx", engine="calamine").sheet_names

    monkeypatch.chdir(FOLDER)
    monkeypatch.setattr(uc, "report", lambda fit, folder: None)  # test_record.py runs a script to its end
    again = runpy.run_path(str(tmp_path / "reproduce.py"))["fit"]
    pd.testing.assert_frame_equal(again.abundances, expected.abundances)


def test_count_gives_the_count_alone(capsys):
    assert main(["count", SOILS, "--max-count", "5"]) == 0
    assert "This favoured 4" in capsys.readouterr().out


def test_the_citation_file_agrees_with_the_command(capsys):
    root = Path(__file__).parents[1]
    citation = (root / "CITATION.cff").read_text("utf-8")
    title, version = (re.search(rf'^{key}: "(.*)"', citation, re.M)[1] for key in ("title", "version"))
    assert version == tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert main(["cite"]) == 0
    printed = capsys.readouterr().out
    assert f"{title}, version {version}" in printed
    assert [paper for paper in re.findall(r'  title: "(.*)"', citation) if paper not in printed] == []


def test_a_level_in_percent_is_refused_before_the_fit(capsys):
    with pytest.raises(SystemExit):
        main(["fit", SOILS, "--level", "90"])
    assert "such as 0.9" in capsys.readouterr().err


def test_fit_without_a_count_takes_the_suggestion(capsys):
    assert main(["fit", SOILS, "--no-intervals"]) == 0
    printed = capsys.readouterr().out
    assert "HALS-NMF, 4 end members (--method hals)" in printed and "add --method auto" in printed


def test_fit_expands_wildcards_itself(tmp_path, capsys):
    folder = tmp_path / "core [2]"
    (folder / "folder.csv").mkdir(parents=True)
    (folder / "~$top.csv").write_text("Excel's lock")
    table = pd.read_csv(SOILS, index_col=0)
    table[:20].to_csv(folder / "a.csv")
    table[20:].to_csv(folder / "b.csv")
    assert main(["fit", str(folder / "*.csv"), "-k", "3", "--no-intervals"]) == 0
    printed = capsys.readouterr().out
    assert "a and 1 more: 45 samples" in printed and f"R2 = {uc.unmix(uc.read(SOILS), 3).r2:.4f}" in printed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.csv"], "missing.csv"),
        (["missing*.csv"], "No file matches missing*.csv"),
        ([SOILS, "-k", "50"], "at least 50 samples"),
        ([SOILS, "-k", "2", "--l", "0.1"], "no option 'l'"),
        ([SOILS, "-k", "2", "--no-intervals", "--out", SOILS], "Cannot write"),
    ],
)
def test_a_mistake_gets_one_line(words, cause, capsys):
    assert main(["fit", *words]) == 2
    assert cause in capsys.readouterr().err


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("localhost", 0)) as taken:
        assert main(["--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err


def test_the_server_is_private_by_default():
    assert configuration()["server.address"] == "localhost"
    assert configuration()["browser.gatherUsageStats"] is False


def test_text_like_a_formula_stays_text_in_csv():
    table = pd.DataFrame(
        {"@note": ["+A1", "-1.5"], "value": [-2.0, 1.0]}, pd.Index(["=1+1", "ok"], name="=id")
    )
    assert csv_bytes(table).decode("utf-8-sig") == "'=id,'@note,value\n'=1+1,'+A1,-2\nok,-1.5,1\n"


def test_a_name_cannot_steer_a_file_name():
    assert file_stem("../../Kern 1: <b>.xlsx") == "Kern_1_b"
