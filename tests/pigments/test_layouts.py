"""Long form, flags, places, bounds, presence, and columns that nothing is known of."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.pigments.mixtures import mixture, said, table
from unmixcore.io.pigments import names
from unmixcore.pigments import read_ratios, read_samples

TWO = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])


def text(*lines):
    return io.StringIO("\n".join(lines))


def test_long_form_with_record_numbers_units_limits_and_flags():
    file = text(
        "record,Station,Depth,Pigment,Result,Unit,LOD,Flag",
        "1,A,5,Fuco,0.4,ug/L,0.01,1",
        "2,A,5,Chl a,1,ug/L,0.02,1",
        "3,A,5,Peri,<0.03,ug/L,0.03,1",
        "4,A,50,Chl a,2000,ng/L,0.02,1",
        "5,A,50,Fuco,0.9,ug/L,0.01,4",
        "6,B,5,Peri,0.7,ug/L,0.03,1",
        "7,B,5,Chl a,3,ug/L,0.02,1",
        "8,B,5,Fuco,0.1,ug/L,0.01,1",
    )
    samples = read_samples(file, drop_flags=4)
    np.testing.assert_allclose(samples.values, [[0.4, 1, 0], [np.nan, 2, np.nan], [0.1, 3, 0.7]])
    assert samples.metadata.to_dict("list") == {"Station": ["A", "A", "B"], "Depth": [5, 50, 5]}
    assert set(samples.units.values()) == {"µg/L"}


@pytest.mark.parametrize("order", [["sample"], ["variable"]])
def test_a_melted_table_gives_the_same_fit_and_a_bad_cell_is_named_where_it_is(order):
    samples, truth = mixture(noise=0, samples=6)
    long = samples.rename_axis("sample").reset_index().melt("sample").sort_values(order, ignore_index=True)
    np.testing.assert_allclose(uc.unmix_pigments(long).biomass, truth, atol=1e-6)
    with pytest.raises(uc.InputError, match="row 12, column C"):
        uc.unmix_pigments(long.assign(value=long["value"].astype(object).mask(long.index == 10, "oops")))


def test_replicates_in_long_form_stay_apart():
    file = text("id,pigment,value", "a,Fuco,1", "a,Chl a,2", "a,Fuco,3", "a,Chl a,4")
    assert read_samples(file).values.to_dict("index") == {
        "a": {"Fuco": 1, "Chl a": 2},
        "a (2)": {"Fuco": 3, "Chl a": 4},
    }


@pytest.mark.parametrize("headings", ["Fuco,Fuco_QC,Chl a,QF chl a", "Fuco,QV,Chl a,QV"])
def test_a_flag_rejects_its_own_cell_or_its_sample_and_that_of_another_variable_nothing(headings):
    lines = [
        f"id,{headings},Temp,Temp_QC,HPLC flag",
        "a,1,4,2,1,9,1,0",
        "b,3,1,4,1,9,4,0",
        "c,5,1,6,1,9,1,bad",
    ]
    assert read_samples(text(*lines)).values["Fuco"].tolist() == [1, 3, 5]
    kept = read_samples(text(*lines), drop_flags=[4, "BAD"]).values[["Fuco", "Chl a"]]
    np.testing.assert_array_equal(kept, [[np.nan, 2], [3, 4]])


def test_own_codes_may_be_words():
    file = text("id,Fuco,Chl a", "a,x,1", "b,ND,1", "c,0,2")
    np.testing.assert_array_equal(
        read_samples(file, below_detection="X", missing=["nd", 0]).values["Fuco"], [0, np.nan, np.nan]
    )


def test_numbers_formatted_as_times_are_numbers_and_real_dates_are_not(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Fuco", "Peri", "Chl a"])
        for row, (number, form) in enumerate(
            [(0.25, "hh:mm"), (2.5, "hh:mm"), (75.5, "h:mm"), (3.5, "[h]:mm")], 1
        ):
            sheet.write(row, 0, number, book.add_format({"num_format": form}))
            sheet.write_row(row, 1, [1, 100])
        sheet.write(1, 1, datetime.date(2024, 5, 1), book.add_format({"num_format": "d-mmm"}))
    samples = read_samples(tmp_path / "t.xlsx")
    assert samples.values["Fuco"].tolist() == [0.25, 2.5, 75.5, 3.5]
    assert "row 2, column B" in samples.faults["Peri"]


@pytest.mark.parametrize(
    ("headings", "depth"),
    [
        ("Bottom depth,Sample depth", "Sample depth"),
        ("Water depth,CTDPRS", "CTDPRS"),
        ("Bot. Depth [m],Tiefe", "Tiefe"),
        ("Water depth,Secchi depth", None),
    ],
)
def test_the_depth_of_the_sea_floor_is_not_the_sample_s(headings, depth):
    lines = [f"{headings},Fuco,Chl a", "4000,5,1,2", "3000,20,1,2"]
    assert read_samples(text(*lines)).places.get("depth") == depth
    assert read_samples(text(*lines), depth=headings.split(",")[0]).place("depth").tolist() == [4000, 3000]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Date/Time", ["2021-03-04T00:00", "2021-03-05T00:00"]),
        ("date", ["20210304", "20210305"]),
        ("Datum", ["04.03.2021", "05.03.2021"]),
        ("Date", ["3/4/21", "3/5/21"]),
        ("Date", ["4 Mar 2021", "05-Mar-21"]),
        ("Date", ["44259", "44260"]),
        ("Year,Month,Day", ["2021,3,4", "2021,3,5"]),
    ],
)
def test_dates(heading, cells):
    times = read_samples(text(f"{heading},Fuco,Chl a", *(f"{cell},1,2" for cell in cells))).times
    assert times.tolist() == [pd.Timestamp("2021-03-04"), pd.Timestamp("2021-03-05")]


@pytest.mark.parametrize(
    ("heading", "columns"),
    [("p1,p2,p3\n", ["p1", "p2", "p3"]), ("1,2,3\n", "123"), ("", ["column A", "column B", "column C"])],
)
def test_columns_that_are_not_recognised_are_matched_by_hand(heading, columns):
    content = f"{heading}0.8,0.7,2\n0.4,1.4,2.5"
    with pytest.raises(uc.InputError, match=f"Match them by hand.*{columns[0]}"):
        uc.unmix_pigments(text(content), TWO)
    matching = dict(zip(["fucoxanthin", "Per", "Tchla"], columns, strict=True))
    np.testing.assert_allclose(
        uc.unmix_pigments(text(content), TWO, matching=matching).biomass, [[1, 1], [0.5, 2]]
    )
    assert uc.unmix_pigments(text(content), matching=matching).taxa == ["Diatoms", "Dinoflagellates"]


@pytest.mark.parametrize(
    ("column", "lines"),
    [
        ("A", [",s1,s2", "p1,0.8,0.4", "p2,0.7,1.4", "p3,2,2.5"]),
        ("peak", ["id,Peak,value", "a,p1,0.8", "a,p2,0.7", "a,p3,2", "b,p1,0.4", "b,p2,1.4", "b,p3,2.5"]),
    ],
)
def test_so_are_unknown_names_that_run_down_the_table(column, lines):
    samples = read_samples(text(*lines), pigment_column=column)
    result = uc.unmix_pigments(samples, TWO, matching={"Fuco": "p1", "Peri": "p2", "Chl a": "p3"})
    np.testing.assert_allclose(result.biomass, [[1, 1], [0.5, 2]])
    with pytest.raises(uc.InputError, match="no column 'Z'"):
        read_samples(text(*lines), pigment_column="Z")


def test_long_form_joins_the_spellings_of_a_pigment_and_of_a_taxon():
    lines = ["id,pigment,value", "a,Fuco (ug/L),1", "a,Chl a (ug/L),2", "b,FUCOX ng/L,3000", "b,chl_a ug/L,4"]
    assert read_samples(text(*lines)).values.to_dict("list") == {
        "Fuco (ug/L)": [1, 3],
        "Chl a (ug/L)": [2, 4],
    }
    bounds = read_ratios(text("taxon,pigment,min,max", "Hapto,Fuco,0.1,0.3", "HAPTO.,Hex,0.5,1.5"))
    assert list(bounds.values.index) == ["Hapto"]


BOUNDS = {
    "long": ["Class,Pigment,min,max", "A,Fuco,0.4,1.2", "B,Peri,0.5,0.9"],
    "a column of roles": ["taxon,bound,Fuco,Peri", "A,min,0.4,0", ",max,1.2,0", "B,Min,0,0.5", "B,Max,0,0.9"],
    "in the labels": ["taxon,Fuco,Peri", "A min,0.4,", "A max,1.2,", "B (min),,0.5", "B (max),,0.9"],
    "under each taxon": ["taxon,Fuco,Peri", "A,,", "min,0.4,0", "max,1.2,0", "B,,", "min,0,0.5", "max,0,0.9"],
    "beside ratios": [",Fuco,Peri", "A,0.8,0", "min,0.4,0", "max,1.2,0", "B,0,0.7", "min,0,0.5", "max,0,0.9"],
    "in the headings": ["taxon,Fuco_min,Fuco_max,Peri_min,Peri_max", "A,0.4,1.2,0,0", "B,0,0,0.5,0.9"],
    "in the cells": ["taxon,Fuco,Peri", "A,0.4-1.2,0", "B,0,0.5 to 0.9"],
    "two matrices": ["Min,Fuco,Peri", "A,0.4,0", "B,0,0.5", ",,", "Max,Fuco,Peri", "A,1.2,0", "B,0,0.9"],
}


@pytest.mark.parametrize("layout", BOUNDS)
def test_bounds_in_any_layout(layout):
    read = read_ratios(text(*BOUNDS[layout]))
    assert list(read.values.index) == ["A", "B"]
    np.testing.assert_allclose(read.values, TWO)
    np.testing.assert_allclose([np.diag(end) for end in read.bounds()], [[0.4, 0.5], [1.2, 0.9]])


def test_a_chemtax_sheet_s_selection_of_pigments_is_followed():
    lines = [
        "Name,One,,",
        "Pigment Selection,1,0,1",
        "Class / Pigment,Fuco,Peri,Chl a",
        "A,0.8,0.1,1",
        "B,0.3,0.7,1",
    ]
    assert read_ratios(text(*lines)).values.to_dict("list") == {"Fuco": [0.8, 0.3], "Chl a": [1, 1]}


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("2", "0"), ("x", ""), ("TRUE", "FALSE")])
def test_a_presence_table_takes_the_published_ranges_and_asks_for_what_none_covers(yes, no):
    rows = ["taxon,Allo,Zea,Gyro,Tchla", "Cryptophytes,Y,N,N,Y", "Syn,N,Y,N,Y", "Karenia,N,N,Y,Y"]
    read = read_ratios(text("\n".join(rows).replace(",Y", f",{yes}").replace(",N", f",{no}")))
    np.testing.assert_allclose(read.values, [[0.475, 0, 0, 1], [0, 1.29, 0, 1], [0, 0, np.nan, 1]])
    assert (read.low.loc["Syn", "Zea"], read.high.loc["Syn", "Zea"]) == (0.08, 2.5)
    samples = pd.DataFrame({"Allo": [0.475], "Zea": [1.0], "Gyro": [0.3], "Chl a": [6.0]})
    with pytest.raises(uc.InputError, match=r"needed for Karenia \(Gyro\)"):
        uc.unmix_pigments(samples, read)
    result = uc.unmix_pigments(samples, read, edits={"Syn": {"Zea": 0.5}, "Karenia": {"gyroxanthin": 0.1}})
    np.testing.assert_allclose(result.biomass, [[1, 2, 3]], atol=1e-6)
    assert said(result, "Cryptophytes", "phytoclass")


def test_a_taxon_goes_with_a_pigment_that_it_requires():
    samples = pd.DataFrame({"Chl b": [0.5], "Fuco": [0.7], "Chl a": [2.0]})
    for mark, taxa in (("1", ["Prasinophytes", "Diatoms"]), ("2", ["Diatoms"])):
        presence = text(",Pras,Chl b,Fuco,Chl a", f"Prasinophytes,{mark},1,0,1", "Diatoms,0,0,2,1")
        assert uc.unmix_pigments(samples, presence).taxa == taxa


@pytest.mark.parametrize(
    ("heading", "pigment", "unit"),
    [
        ("Chl a [µg/l] (High Performance Liquid Chrom...)", "Chl a", "µg/L"),
        ("Chlorophyll a (total) [mg/m**3]", "Total chl a", "mg/m³"),
        ("mass_concentration_of_chlorophyll_a_in_sea_water", "Chl a", None),
        ("Fuco_HPLC_TP_CONC_BOTTLE [ng/liter]", "Fucoxanthin", "ng/L"),
        ("Fucoxantina (micrograms per litre)", "Fucoxanthin", "µg/L"),
        ("19-prime-Butanoyloxyfucoxanthin (ng/ml)", "19'-But", "ng/mL"),
        ("hexanoyloxyfucoxanthin_19", "19'-Hex", None),
        ("ButFuc mg m-2", "19'-But", "mg/m²"),
        ("zeaxan", "Zeaxanthin", None),
        ("Lutein and zeaxanthin", "Zeaxanthin + lutein", None),
        ("Turner Chl a", None, None),
        ("Fuco (pmol/l)", None, None),
    ],
)
def test_the_headings_of_data_centres(heading, pigment, unit):
    assert (names.pigment_of(heading), (names.unit_of(heading) or [None])[0]) == (pigment, unit)


def test_zeaxanthin_with_lutein_stands_in_for_zeaxanthin_and_moles_are_questioned():
    samples = pd.DataFrame({"Zea+Lut": [0.6], "Fuco (nmol/L)": [0.4], "Chl a": [1.0]})
    result = uc.unmix_pigments(samples, matching={"Fuco": "Fuco (nmol/L)"})
    assert result.taxa == ["Diatoms", "Synechococcus"]
    assert said(result, "zeaxanthin alone") and said(result, "in moles")
    own = table(["Zea", "Zea + lutein", "Chl a"], Cyanobacteria=[0.5, 0.6, 1])
    assert uc.unmix_pigments(samples, own).inputs.matching["Zea + lutein"] == "Zea+Lut"


def test_degrees_south_and_west_become_negative():
    samples = read_samples(text("Lat S,lonW,Fuco,Chl a", "31,64,1,2"))
    assert [samples.place(kind).item() for kind in ("latitude", "longitude")] == [-31, -64]
    assert read_samples(text("Lat,Lon W,Fuco,Chl a", "31,-64,1,2")).place("longitude").item() == -64
