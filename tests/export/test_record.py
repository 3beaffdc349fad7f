"""What is exported agrees with itself, as a reviewer would check it: from the written files alone."""

import re
import runpy
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.export.sample_project import suggestion
from unmixcore.export.paragraph import methods_text
from unmixcore.export.record import Record, fit_warnings
from unmixcore.export.workbook import csv_files
from unmixcore.export.writing import write_files

PROJECT = uc.open_project(Path(__file__).with_name("format_1.unmix"))
DATA = PROJECT.data
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)*"


@cache
def record(method, count=2):
    return Record(uc.intervals(uc.unmix(DATA, count, method, seed=7)), (), suggestion())


def with_a_second_peak(own):
    draws = own.fit.bands.draws
    curves = draws.end_members.copy()
    curves[::5, 0] = curves[::5, -1]
    bands = replace(own.fit.bands, draws=replace(draws, end_members=curves))
    return replace(own, fit=replace(own.fit, bands=bands))


def numbers_from(tables):
    """By how a sentence starts: the numbers that it must hold, in order."""
    settings, fit = tables["settings"]["value"], tables["fit_summary"]["value"]
    counts, bands, sizes = (tables[name] for name in ("count_evidence", "interval_summary", "size_intervals"))
    by_sample, by_class = tables["fit_by_sample"]["R2"], tables["fit_by_class"]["R2"]
    ends, level = tables["classes"].index[[0, -1]], re.search(NUMBER, settings["bands"])[0]

    def span(values):
        return sorted({min(values), max(values)})

    def favoured(sign):
        return counts.index[counts["favoured_by"].fillna("").str.contains(sign)][0]

    options = [part for name in uc.METHODS[settings["method"]].defaults for part in [settings[name]]]
    best, plausible = counts["suggested"].idxmax(), counts.index[counts["plausible"]]
    mode, other = (
        [f"{what}{side} (µm)" for side in ("", " low", " high")] for what in ("mode", "other peak")
    )
    spreads = tables.get("spreads", pd.DataFrame())
    return {
        "The analysis used": [len(tables["abundances"]), len(tables["classes"]), 1],
        "The sizes were": [*ends, *-np.log2(ends / 1000)],
        "The samples were": [
            len(tables["end_members"]),
            settings["Unmix version"],
            *options,
            settings["seed"],
        ],
        "Between samples": [end for _, column in spreads.items() for end in span(column)],
        "Numbers of end": [1, counts.index.max()],
        "This favoured": [
            best,
            *counts.filter(["probability"]).loc[best],
            *span(plausible) * (len(plausible) > 1),
        ],
        "Of the customary": [favoured(sign) for sign in ("scree", "plateau", "held-out", "independence")],
        "The number used": [counts["used"].idxmax()],
        "The reported fit": [counts["r2_of_used_fit"].max(), fit["angle (degrees)"]],
        "By sample": [by_sample.mean(), by_sample.min()],
        "By class": [by_class.mean(), by_class.min(), by_class.idxmin()],
        "The largest R²": [fit["largest R2 between end members"]],
        "HALS-NMF gives": [fit.get("mean angle to HALS-NMF (degrees)")],
        "Uncertainty is": [level],
        "The mean curves": span(bands["angle to the mean draw (degrees)"]),
        "For the abundances": [
            *span(bands["interval width (points)"]),
            bands["farthest limit (points)"].max(),
        ],
        "Changes between": [level, 0.9],
        "Absolute abundances": [10],
        "The modes": sizes[[*mode, "other peak (% of draws)", *other]].stack().dropna().tolist(),
    }


@pytest.mark.parametrize("make", [lambda: record("hals", 3), lambda: with_a_second_peak(record("auto"))])
def test_each_number_of_the_methods_text_is_in_the_tables(make, tmp_path):
    own = make()
    write_files(csv_files(own.tables), tmp_path)
    tables = {file.stem: pd.read_csv(file, index_col=0) for file in tmp_path.glob("*.csv")}
    text = re.sub(r"“.*?”| from \d+ cores| \([^()]* (19|20)\d\d\)", "", methods_text(own).text)
    expected, checked = numbers_from(tables), 0
    for sentence in re.split(r"(?<=\.)\s+(?=[A-Z])", text):
        stated = re.findall(NUMBER, sentence)
        wanted = next((numbers for start, numbers in expected.items() if sentence.startswith(start)), [])
        assert len(stated) == len(wanted), sentence
        for word, number in zip(stated, wanted, strict=True):
            last_digit = 10.0 ** -len(word.partition(".")[2])
            assert word == number or abs(float(word) - float(number)) <= 0.6 * last_digit, sentence
        checked += len(stated)
    assert checked > 35
    assert "a separate peak" in text or own.fit.method == "hals"


def test_each_figure_names_its_model():
    own = record("hals", 3)
    sources = own.tables["columns"].query("column == '(the table)'")["comes from"]
    assert "HALS-NMF" in sources["abundances"] and "Automatic" in sources["abundances_low"]
    assert "a second model" in methods_text(own).text
    assert "a second model" not in methods_text(record("auto")).text
    tables = record("auto").tables
    used = tables["count_evidence"].query("used").squeeze()
    assert (used["r2_model"], used["r2_of_used_fit"]) == (
        "HALS-NMF",
        tables["fit_summary"].loc["R2", "value"],
    )
    assert "choice" not in tables["settings"].index


def test_a_fit_far_from_the_model_of_its_intervals_is_told_so():
    fit = record("auto").fit
    shifted = replace(fit, end_members=fit.end_members.apply(np.roll, axis=1, raw=True, shift=2))
    said = [
        any("favours other end members" in text for text in fit_warnings(each, None))
        for each in (fit, shifted)
    ]
    assert said == [False, True]


def test_a_count_against_the_evidence_is_exported_as_such():
    own = Record(uc.unmix(DATA, 4), (), replace(suggestion(), best=2, plausible=[2]))
    assert any("not 4" in text for text in own.tables["notes"].loc[["warning"], "text"])
    assert "outside the plausible range" in methods_text(own).text


def test_a_plausible_count_is_not_called_a_poor_fit():
    fit = uc.unmix(DATA, 1)
    ruled_out, plausible = (fit_warnings(fit, replace(suggestion(), plausible=[k])) for k in (2, 1))
    assert "poor" in ruled_out[0] and "poor" not in " ".join(plausible)
    assert f"R² {fit.r2:.2f}" in plausible[0]


def test_a_warning_follows_a_new_name():
    fit = replace(record("auto").fit, warnings=["EM2 is rare."]).renamed(["mud", "sand"])
    assert "sand is rare." in fit_warnings(fit, None)


def test_end_members_that_are_the_same_are_called_so():
    rng = np.random.default_rng(0)
    values = np.column_stack([np.full(30, 0.9997), 0.0003 * rng.dirichlet(np.ones(5), 30)])
    fit = uc.intervals(uc.unmix(values, 2))
    assert fit_warnings(fit, None)[0].startswith("End members 1 and 2 are practically the same curve")
    assert "mean little" in uc.safe_conclusions(fit)[0]
    fine, coarse = record("auto").fit.end_members.to_numpy()
    three = record("hals", 3).fit
    blend = replace(three, end_members=three.end_members * 0 + np.array([fine, (fine + coarse) / 2, coarse]))
    assert fit_warnings(blend, None)[0].startswith("End member 2 is practically no different from a mixture")
    assert not any("practically" in text for text in record("auto").warnings)


@pytest.mark.parametrize("method", uc.METHODS)
def test_every_column_is_explained_and_rounded(method):
    saved = {result.method: result for result in PROJECT.results}
    fit = saved.get(method) or (record(method).fit if method == "auto" else uc.unmix(DATA, 2, method))
    analyses = (
        [uc.proxy(fit, "EM1", "EM2"), uc.cluster(DATA, 2), uc.decompose(DATA, 2)] if method == "auto" else []
    )
    own = Record(fit, analyses, suggestion())
    key = own.tables["columns"]
    assert key.query("meaning == ''")["column"].to_dict() == {}
    for name, exact in own.exact_tables.items():
        named = key.loc[name].set_index("column")
        for label, column in exact.select_dtypes(float).items() if name != "fit_summary" else ():
            entry = named.loc["(each class centre, in µm)" if label in DATA.values else label]
            short = own.tables[name].iloc[:, exact.columns.get_loc(label)]
            assert entry["unit"]
            np.testing.assert_allclose(
                short, column, rtol=0.05, atol=0.5 if "0 dec" in entry["rounded to"] else 0.05
            )
            if entry["unit"] != "as in the file":
                assert short.astype(float).map(lambda x: float(f"{x:.7g}")).equals(short), (name, label)


def test_one_call_writes_a_package_whose_script_runs(tmp_path, monkeypatch):
    fit = record("auto").fit.renamed(["R2", "mode (µm)"])
    zipfile.ZipFile(uc.report(fit, tmp_path / "new" / "core.zip")).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    np.testing.assert_allclose(pd.read_csv("abundances.csv")[fit.names], fit.abundances, atol=5e-5)
    runpy.run_path("reproduce.py")
    assert (
        Path("reproduced/abundances_with_limits.csv").read_bytes()
        == Path("abundances_with_limits.csv").read_bytes()
    )

    plain = csv_files(Record(replace(fit, bands=None), (), suggestion()).tables)
    (warning,) = write_files(plain, tmp_path)
    assert "abundances_low.csv" in warning and Path("abundances_low.csv").exists()


@pytest.mark.parametrize("wrong", [{"fit": DATA}, {"path": None}, {"analyses": [1]}, {"level": 90}])
def test_report_refuses_a_mistake(wrong, tmp_path):
    with pytest.raises(uc.InputError):
        uc.report(**{"fit": PROJECT.results[-1], "path": tmp_path} | wrong)
