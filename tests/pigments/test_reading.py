"""Pigment tables as laboratories write them."""

import io

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.pigments.mixtures import mixture
from tests.shared_files import SHARED, needs_shared
from unmixcore.io.pigments.names import pigment_of
from unmixcore.pigments import builtin_ratios, read_ratios, read_samples

SEABASS = """/begin_header
/investigators=A,B
/missing=-7
/below_detection_limit=-5
/delimiter={name}
! a remark, with commas, and spaces
/fields=station,depth,lat,Chl_a,Tot_Chl_a,Fuco
/units=none,m,degrees,mg/m^3,mg/m^3,mg/m^3
/end_header
"""


def text(content):
    return io.StringIO(content)


@pytest.mark.parametrize(
    "spellings",
    [
        [
            "Fuco",
            "fucox",
            "Fucoxanthin",
            "[Fuco]",
            "FUCO (mg m-3)",
            "Fucoxanthin (Fuco)",
            "Fuco_ug_L",
            "Fucoxanthine",
            "fucoxan",
            "fucoxanthin_median",
            "HPLC Fuco",
            "Concentration of fucoxanthin",
        ],
        ["19'-Hex", "X19hex", "Hex-fuco", "19′-Hexanoyloxyfucoxanthin", "X19..Hex", "HexFuc", "19 HEX"],
        [
            "Tchla",
            "Tot_Chl_a",
            "Total Chlorophyll a",
            "TChl a",
            "Chl a (total)",
            "DV_CPHL_A_AND_CPHL_A",
            "MV chl a + DV chl a",
        ],
        ["chl_a", "Chlorophyll-a", "Chlorophylle a", "Clorofila a", "Chl.a", "CPHL_A", "HPLC chl"],
        ["Chl.b", "Chl_b", "chlorophyll b"],
        ["Dvchla", "DV_Chl_a", "Divinyl chlorophyll a", "CHLA2"],
        ["19'-But", "ButFuc", "BUT_FUCO"],
    ],
    ids=lambda spellings: spellings[0],
)
def test_usual_spellings_are_one_pigment(spellings):
    assert len({pigment_of(name) for name in spellings}) == 1
    assert pigment_of(spellings[0]) is not None


def test_similar_names_stay_apart():
    similar = [
        "Chl c1",
        "Chl c2",
        "Chl c1+c2",
        "Chl a",
        "Chlide a",
        "DV chl a",
        "Diadino",
        "Diato",
        "19'-But",
    ]
    assert len({pigment_of(name) for name in similar} - {None}) == len(similar)
    assert [
        pigment_of(name)
        for name in ("Fuco-QA", "Chl a (fluor)", "Fuco/Hex", "Lat", "Fuco_max", "Dino", "Diatoms")
    ] == [None] * 7


def test_total_chlorophyll_a_is_preferred_and_the_matching_can_be_changed():
    samples, truth = mixture(noise=0)
    samples = samples.assign(Tot_Chl_a=samples["Chl a"], **{"Chl a": 0.5}).rename(columns={"Fuco": "peak 7"})
    assert uc.unmix_pigments(samples).inputs.matching["Fuco"] is None
    result = uc.unmix_pigments(samples, matching={"Fuco": "peak 7"})
    assert result.inputs.matching["Chl a"] == "Tot_Chl_a"
    np.testing.assert_allclose(result.biomass, truth, atol=1e-6)


@pytest.mark.parametrize(("name", "mark"), [("space", "  "), ("comma", ","), ("tab", "\t")])
def test_seabass(name, mark):
    rows = ["A 5 -60 0.4 0.5 -5", "B -7 -61 0.6 0.7 -7", "C 20 -62 0.8 0.9 0.25"]
    content = SEABASS.format(name=name) + "\n".join(row.replace(" ", mark) for row in rows)
    samples = read_samples(text(content))
    np.testing.assert_array_equal(samples.values["Fuco"], [0, np.nan, 0.25])
    np.testing.assert_array_equal(samples.place("depth"), [5, np.nan, 20])
    assert list(samples.values.index) == ["A", "B", "C"]
    assert samples.units["Fuco"] == "mg/m³"
    with pytest.raises(uc.InputError, match="line 13, has 2 values"):
        read_samples(text(f"{content}\nD{mark}5"))


def test_a_laboratory_report():
    report = """HPLC results, cruise 7;;;;;
;;;;;
Sample;Bottom depth;Depth [m];Tchla;Fuco;Fuco-QA
;m;m;ng/L;ng/L;
a;4000;5;1,5;<LOD;1
a;4000;10;2,5;n.d.;0
b;4000;15;3,5;-9999;0
c;4000;20;4,5;-0,001;0
d;4000;25;5,5;0,25;0
Mean;;;3,5;0,1;
Measured in March;;;;;
"""
    samples = read_samples(text(report))
    assert list(samples.values.index) == ["a", "a (2)", "b", "c", "d"]
    np.testing.assert_array_equal(samples.values, np.c_[np.arange(1.5, 6), [0, 0, np.nan, 0, 0.25]])
    assert samples.places == {"depth": "Depth [m]"}
    assert samples.units == {"Tchla": "ng/L", "Fuco": "ng/L"}
    assert any("row 10 and row 11" in note for note in samples.notes)


@pytest.mark.parametrize("cell", ["0.1 ?", "-3", "see log"])
def test_a_cell_that_is_not_understood_stops_only_a_fit_that_needs_it(cell):
    content = f"id,Fuco,Peri,Chl a\na,0.4,0.1,0.6\nb,0.3,{cell},0.5\n"
    with pytest.raises(uc.InputError, match="row 3, column C: the Peri value"):
        uc.unmix_pigments(text(content))
    assert uc.unmix_pigments(text(content), without_pigments=["peridinin"]).inputs.measured.shape == (2, 2)


def test_either_table_may_be_turned_and_both_may_share_a_workbook(tmp_path):
    samples, truth = mixture(noise=0, samples=6)
    path = tmp_path / "both.xlsx"
    with pd.ExcelWriter(path) as book:
        builtin_ratios().replace(0, np.nan).T.to_excel(book, sheet_name="one")
        samples.T.to_excel(book, sheet_name="two")
    result = uc.unmix_pigments(path, path)
    pd.testing.assert_frame_equal(result.biomass, truth, check_names=False, atol=1e-6)


def test_rows_of_units_and_totals_are_neither_samples_nor_taxa():
    ratios = read_ratios(text("taxon,Fuco,Chl a\n,(g/g),(g/g)\nDiatoms,0.8,1\nTotal,0.8,1"))
    assert list(ratios.values.index) == ["Diatoms"]
    samples = read_samples(text("id,Depth,Lat,Fuco,Chl a\n,(m),,(-),(-)\na,5 m,58.5°S,1,2\nb,7 m,3 N,1,2"))
    assert samples.metadata.to_dict("list") == {"Depth": [5, 7], "Lat": [-58.5, 3]}


def test_a_data_frame_keeps_its_index_and_is_not_changed():
    samples = mixture(samples=5)[0].set_axis([10, 3, 7, 8, 1])
    before = samples.copy()
    assert list(uc.unmix_pigments(samples, builtin_ratios().reset_index()).biomass.index) == [10, 3, 7, 8, 1]
    pd.testing.assert_frame_equal(samples, before)


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_samples, "size,shape\nbig,round", "no row or column of pigment names"),
        (read_samples, "id,Fuco,Chl a\n", "no row or column|no samples"),
        (read_ratios, "taxon,Fuco,Chl a\nA,0.5,1\nA,0.6,1", "row 3, column A: A is named a second time"),
        (read_ratios, "taxon,Fuco,Chl a\nA,-0.5,1", "row 2, column B"),
        (read_ratios, "taxon,Fuco,Chl a\nA,0.5,1\nB,about 0.5,1", "row 3, column B"),
        (read_ratios, "taxon,Fuco,Chl a\nA,0.6-0.4,1", "Fuco in A has a min above its max"),
        (read_ratios, "taxon,pigment,min,max\nA,Fuco,0.4,\nB,Peri,1,2", "Fuco in A has only one bound"),
        (read_ratios, "taxon,pigment,min,max\nA,Fuco,1,2\nA,fucox,1,2", "row 3, column B"),
        (read_ratios, "taxon,Fuco,fucox,Chl a\nA,0.5,0.6,1", "second column"),
        (read_ratios, "Fuco,Chl a\n0.5,1", "no column of taxon names"),
    ],
)
def test_what_cannot_be_read_says_why(read, content, cause):
    with pytest.raises(uc.InputError, match=cause):
        read(text(content))


@needs_shared
def test_the_two_example_layouts_hold_the_same_samples():
    names = ("pigments_seabass.sb", "pigments_lab_report.xlsx")
    first, second = (uc.unmix_pigments(SHARED / "layouts" / name).inputs.measured for name in names)
    pd.testing.assert_frame_equal(first, second)
    assert first.shape == (8, 11)
    assert first.loc["ST1", "Lutein"] == 0
    assert np.isnan(first.loc["ST2", "Allox"])
