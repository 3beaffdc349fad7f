"""Cells, DataFrames, and curves moved onto other classes."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import unmixcore as uc
from tests.io.writing import as_text, centres, check, mixtures, names, noted, under
from unmixcore.io.cells.numbers import decimal_marks, to_number, to_numbers
from unmixcore.io.frames import as_dataset
from unmixcore.io.reader import read_with_guesses

SIZES, NAMES, DEPTH = np.geomspace(1, 1000, 16), names(12), 3.0 * np.arange(12)
PERCENT = mixtures(SIZES)


@pytest.mark.parametrize(
    ("decimal", "cells"),
    [
        (
            ".",
            {"1.5": 1.5, " 2e-3 ": 0.002, "1,250.5": 1250.5, "1,250": 1250, "−3": -3, "4 %": 4, "0,25": 0.25},
        ),
        (
            ",",
            {
                "1,5": 1.5,
                "1.250,5": 1250.5,
                "1.250": 1250,
                "1\u00a0250,5": 1250.5,
                "0.25": 0.25,
                "1,250": 1.25,
            },
        ),
        (".,", {"1,250": 1.25, "1.250": 1.25}),
        (".", dict.fromkeys(["", "1_2", "inf", "1e999", "9" * 400, "1.2.3", "<0.1", "2020-01-02"], np.nan)),
    ],
)
def test_numbers(decimal, cells):
    np.testing.assert_array_equal([to_number(cell, decimal) for cell in cells], list(cells.values()))
    np.testing.assert_array_equal(to_numbers(list(cells), decimal), list(cells.values()))


def test_decimal_marks():
    assert decimal_marks(["0,5", "1.250"]) == ","
    assert decimal_marks(["0.5", "1,250"]) == "."
    assert decimal_marks(["0.461", "1.306", "12,25"]) == ".,"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        (encoding, name)
        for encoding, spelled in {
            "cp1251": "Скважина верхняя,Проба,керн",
            "cp1252": "Forêt près d'Évian,Größe,Ås,63 µm,Peñón,São João",
            "cp1250": "Łódź,Jeziorko Białe",
            "cp1253": "Δείγμα",
            "gb18030": "样品,青海湖,洛川黄土,渭南,钻孔,塔克拉玛干,长江口",
            "cp950": "樣品,濁水溪",
            "cp932": "試料,琵琶湖,サンプル,霞ヶ浦,宍道湖,鳥取,ｻﾝﾌﾟﾙ",
            "cp949": "시료,낙동강 하구",
        }.items()
        for name in spelled.split(",")
    ],
)
def test_code_pages(name, encoding):
    content = as_text(under(["Sample", *SIZES], [f"{name} {n}" for n in range(12)], PERCENT)).encode(encoding)
    assert uc.read(content).values.index[0] == f"{name} 0"


@pytest.mark.parametrize(("name", "encoding"), [("日月潭", "cp950"), ("КЕРН", "cp1251"), ("한강", "cp949")])
def test_a_name_that_several_code_pages_could_spell_is_asked_about(name, encoding):
    content = as_text(under(["Sample", *SIZES], [f"{name} {n}" for n in range(12)], PERCENT)).encode(encoding)
    (question,) = read_with_guesses(content).guesses.questions
    (answer,) = (options for choice, options in question.answers.items() if name in choice)
    assert uc.read(content, **answer).values.index[0] == f"{name} 0"


def test_a_frame_with_columns_beside_its_classes():
    frame = pd.DataFrame(PERCENT[:, ::-1], columns=-np.log2(SIZES[::-1] / 1000))
    frame.insert(0, "depth", DEPTH)
    frame["ID"] = NAMES
    check(as_dataset(frame), PERCENT, SIZES, DEPTH, NAMES)
    check(as_dataset(frame.rename(columns=str).set_index("ID")), PERCENT, SIZES, DEPTH, NAMES)
    check(as_dataset(frame.drop(columns="ID").set_index("depth")), PERCENT, SIZES, DEPTH, DEPTH)


def test_a_frame_keeps_its_index_and_its_exact_sizes():
    frame = pd.DataFrame(PERCENT, index=range(100, 112), columns=SIZES)
    data = as_dataset(frame)
    pd.testing.assert_frame_equal(data.values, frame / 100)


def test_the_values_of_a_data_set_stay_in_micrometres():
    fine = np.geomspace(0.1, 8, 16)
    data = uc.read(as_text(under(["Size (µm)", *fine], NAMES, PERCENT)).encode())
    check(as_dataset(data.values), PERCENT, fine, samples=NAMES)


def test_named_and_bare_tables_have_no_sizes():
    named = as_dataset(
        pd.DataFrame(PERCENT[:, 4:7], columns=["quartz", "calcite", "illite"]).assign(Depth=DEPTH)
    )
    check(named, PERCENT[:, 4:7], None, DEPTH)
    for table in (
        PERCENT,
        pd.DataFrame(PERCENT),
        PERCENT.tolist(),
        pd.DataFrame(PERCENT, columns=range(1, 17)),
    ):
        check(as_dataset(table), PERCENT)


def test_a_gap_in_a_frame_is_named_by_its_labels():
    frame = pd.DataFrame(PERCENT, NAMES, SIZES, copy=True)
    frame.iloc[2, 0] = np.nan
    with pytest.raises(uc.InputError, match=r"row 'LK-03', column '1' is missing"):
        as_dataset(frame)


def log_normal(edges, mode=40):
    shares = np.diff(norm.cdf(np.log(edges / mode) / 0.9))
    return uc.Dataset(pd.DataFrame([shares / shares.sum()], columns=centres(edges)), centres(edges))


def test_rebinning_follows_the_true_curve():
    coarse, fine = log_normal(np.geomspace(0.5, 3000, 26)), log_normal(np.geomspace(0.4, 2000, 93))
    for source, target in ((coarse, fine), (fine, coarse)):
        assert np.abs(uc.rebin(source, target).matrix - target.matrix).max() < 0.02 * target.matrix.max()


def test_rebinning_says_what_it_cuts_off():
    whole = log_normal(np.geomspace(0.5, 3000, 60))
    assert noted(uc.read_library(whole, onto=log_normal(np.geomspace(0.5, 40, 30))), "Up to 50.0%")
    with pytest.raises(uc.InputError, match="lies outside"):
        uc.rebin(whole, log_normal(np.geomspace(4000, 64000, 9), 9000))


def test_a_stray_byte_spoils_only_its_own_cell():
    content = as_text(under(["Sample", *SIZES], [f"Forêt {n}" for n in range(12)], PERCENT)).encode()
    assert uc.read(content.replace(b"t 11", b"t\xeb11")).values.index[0] == "Forêt 0"
