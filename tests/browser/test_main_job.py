"""From an upload to the files that a visitor takes away."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import live
from unmixcore.export.tables import csv_bytes
from unmixcore.measures.matching import mean_angle
from unmixcore.synthetic import random_mixture

pytestmark = pytest.mark.browser

MIXTURE = random_mixture(3, 60, seed=8)
DEPTH = np.arange(60) * 5.0
NAME = "*a* $x$ :red[b] :smile: www.example.org a@example.org <b> -- c"


def fetch(page, click):
    with page.expect_download() as download:
        click()
    return download.value


def press(page, name):
    return fetch(page, page.get_by_role("button", name=name).first.click)


def test_upload_rename_download_save_and_reopen(page, visitor, address):
    page.goto(f"{address}/data")
    live.upload(page, "empty.csv", b"")
    sidebar = page.get_by_test_id("stSidebar")
    expect(sidebar.get_by_role("alert")).to_contain_text("empty")
    expect(sidebar.get_by_text("Mend it")).to_have_count(0)
    sidebar.get_by_role("button", name="Dismiss").click()
    expect(sidebar.get_by_role("alert")).to_have_count(0)

    table = 100 * MIXTURE.data.values
    table.insert(0, "Depth (cm)", DEPTH)
    live.upload(page, f"{NAME}.csv", csv_bytes(table))
    expect(page.get_by_text("Suggested: 3")).to_be_visible()
    live.go_to(page, "Unmix")
    live.wait_for_traces(page, "abundances", 3)
    assert page.locator("h1").inner_text().replace("\u200b", "") == NAME
    assert page.locator("h1 a").count() == 0
    first = live.traces(page, "abundances")[0]
    np.testing.assert_array_equal(first["y"], DEPTH)
    np.testing.assert_allclose(first["x"], 100 * MIXTURE.abundances["EM1"], atol=2)
    bottom, top = live.axis_range(page, "abundances", "yaxis")
    assert bottom > top

    page.get_by_role("button", name="Rename").click()
    page.get_by_label("End member 1", exact=True).fill("=dust")
    page.get_by_role("button", name="Use these names").click()
    expect(live.first_name(page)).to_have_text("=dust")
    drawn = live.traces(page, "end_members")
    curves = np.array([trace["y"] for trace in drawn])
    assert mean_angle(MIXTURE.end_members.to_numpy(), curves) < 1
    page.keyboard.press("Escape")

    live.go_to(page, "Save and export")
    sheet = pd.read_excel(press(page, "Excel workbook").path(), "end_members", index_col=0, engine="calamine")
    assert list(sheet.index) == ["=dust", "EM2", "EM3"]
    np.testing.assert_allclose(100 * sheet, curves, rtol=1e-3, atol=1e-3)
    project = press(page, "Save the project").path().read_bytes()

    later = visitor()
    later.goto(f"{address}/export")
    for content, message, in_use in (
        (project[:-40], "is damaged", "(synthetic): 4 end"),
        (project, "Opened", "c: 3 end members"),
    ):
        live.settle(later)
        file = {"name": "p.unmix", "mimeType": "application/zip", "buffer": content}
        later.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
        expect(later.get_by_text(message)).to_be_visible()
        expect(later.get_by_text(in_use)).to_be_visible()
    live.go_to(later, "Unmix")
    assert live.traces(later, "end_members") == drawn


def test_figures_save_on_white_from_a_dark_page_and_from_the_report(page, address, tmp_path):
    chart = page.locator(".st-key-banded_end_members")

    def camera():
        chart.hover()
        chart.locator('[data-title^="Download plot"]').click()

    page.emulate_media(color_scheme="dark")
    page.goto(f"{address}/uncertainty?demo=natural_core")
    live.wait_for_bands(page, "banded_end_members")
    live.settle(page)
    title = chart.locator(".legendtext").first
    on_screen = title.evaluate("text => text.style.fill")
    assert int(on_screen[4:].split(",")[0]) > 200
    picture = np.array(Image.open(io.BytesIO(fetch(page, camera).path().read_bytes())).convert("RGB"))
    assert len(picture) > 1400 and picture[0, 0].tolist() == [255, 255, 255]
    assert picture[-200:].min() < 60  # the axis's title is dark
    assert title.evaluate("text => text.style.fill") == on_screen
    toolbar, plot = (chart.locator(f".{part}").bounding_box() for part in ("modebar", "nsewdrag"))
    assert toolbar["x"] >= plot["x"] + plot["width"] - 1  # so it is clear of the legend above the plot too
    page.get_by_text("SVG", exact=True).click()
    live.settle(page)
    assert b"Grain size" in fetch(page, camera).path().read_bytes()

    live.go_to(page, "Save and export")
    press(page, "Report").save_as(tmp_path / "report.html")
    page = page.context.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("figure .js-plotly-plot").nth(5)).to_be_attached()
    expect(page.locator("figure:has(.plotly-graph-div:not(.js-plotly-plot))")).to_have_count(0)
    assert b"Grain size" in press(page, "SVG").path().read_bytes()
