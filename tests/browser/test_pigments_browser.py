"""The Pigments page in Chromium: the parts that only a browser can work."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import live

pytestmark = pytest.mark.browser

SAMPLES = "id,Allo,Zea,peak 7,Chl a\na,0.22,1.0,2.4,6\nb,0.44,0.5,0.8,4\n"
PRESENCE = "taxon,Allo,Zea,Fuco,Tchla\nCryptophytes,1,0,0,1\nSyn,0,1,0,1\nDiatoms,0,0,1,1\n"


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_test_id("stSidebar")).to_contain_text(f": {name}")
    live.settle(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        page.wait_for_timeout(150)


def open_cell(page, row, column):
    """Walk from the table's first cell, since the cells are drawn on a canvas."""
    page.get_by_test_id("stDataFrame").first.click(position={"x": 30, "y": 52})
    page.wait_for_timeout(300)
    press(page, *["ArrowDown"] * row, *["ArrowRight"] * column, "Enter")


def type_ratio(page, row, column, text):
    open_cell(page, row, column)
    page.locator("#portal input").fill(text)
    page.wait_for_timeout(200)
    press(page, "Enter")
    live.settle(page)


def test_from_a_presence_table_to_a_download(page, address):
    page.goto(f"{address}/pigments")
    live.settle(page)
    chart = page.locator(".st-key-pigment_composition .js-plotly-plot").bounding_box()
    assert chart["y"] + chart["height"] <= page.viewport_size["height"]
    upload(page, "samples.csv", SAMPLES)
    upload(page, "presence.csv", PRESENCE)

    page.get_by_role("radio", name="Matching and notes").click()
    live.settle(page)
    fuco = page.get_by_test_id("stSelectbox").filter(has_text="Fuco").get_by_role("combobox")
    # Scrolling closes an open menu, so the click must not have to scroll.
    fuco.evaluate("menu => menu.scrollIntoView({block: 'center'})")
    live.settle(page)
    fuco.click()
    page.get_by_role("option", name="peak 7").click()
    page.get_by_role("button", name="Use these columns").click()
    # Until their ratios are typed, two samples cannot tell all three taxa apart, so some are summed.
    expect(page.locator(".st-key-pigment_composition").first).to_contain_text("Diatoms")
    live.settle(page)

    page.get_by_role("radio", name="Ratios", exact=True).click()
    live.settle(page)
    type_ratio(page, 0, 1, "0.22")
    type_ratio(page, 1, 2, "0.5")
    type_ratio(page, 2, 3, "0.8")
    bars = live.traces(page, "pigment_composition")
    np.testing.assert_allclose(
        [bar["y"] for bar in bars], [[100 / 6, 50], [100 / 3, 25], [50, 25]], atol=1e-3
    )

    with page.expect_download() as download:
        page.get_by_role("button", name="Chlorophyll a of each taxon").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()), index_col=0)
    np.testing.assert_allclose(table, [[1, 2, 3], [2, 1, 1]], atol=1e-5)
