import numpy as np
import pandas as pd
from playwright.sync_api import expect

from dashboard.grain.source import DEFAULT_DEMO
from tests import live
from unmixcore.demos import load_demo
from unmixcore.export.tables import csv_bytes
from unmixcore.measures.matching import mean_angle
from unmixcore.synthetic import random_mixture

MIXTURE = random_mixture(3, 60, seed=8)
DEPTH = np.arange(60) * 5.0


def upload(page, name):
    table = 100 * MIXTURE.data.values
    table.insert(0, "Depth (cm)", DEPTH)
    file = {"name": name, "mimeType": "text/csv", "buffer": csv_bytes(table)}
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)


def test_upload_move_the_slider_and_change_page(page, browser, address):
    upload(page, "my core.csv")
    expect(page.locator("h1")).to_have_text("my core")
    expect(page.get_by_role("slider").first).to_have_attribute("aria-valuetext", "3")
    page.get_by_role("slider").first.press("ArrowLeft")
    live.wait_for_traces(page, "end_members", 2)
    live.wait_for_bands(page, "end_members")
    expect(page.get_by_text("Suggested: 3")).to_be_visible()
    page.get_by_role("slider").first.press("ArrowRight")
    live.wait_for_traces(page, "end_members", 3)
    live.wait_for_traces(page, "abundances", 3)

    drawn = np.array([trace["y"] for trace in live.traces(page, "end_members")])
    assert mean_angle(MIXTURE.end_members.to_numpy(), drawn) < 1
    first = live.traces(page, "abundances")[0]
    np.testing.assert_array_equal(first["y"], DEPTH)
    np.testing.assert_allclose(first["x"], 100 * MIXTURE.abundances["EM1"], atol=2)
    bottom, top = live.axis_range(page, "abundances", "yaxis")
    assert bottom > top

    live.go_to(page, "How many?")
    expect(page.get_by_role("button", name="Using 3")).to_be_visible()
    live.wait_for_traces(page, "r2_by_count", 4)
    live.go_to(page, "Unmix")
    expect(page.locator("h1")).to_have_text("my core")
    live.wait_for_traces(page, "end_members", 3)
    with page.expect_download() as download:
        page.get_by_role("button", name="End members (CSV)").click()
    np.testing.assert_allclose(100 * pd.read_csv(download.value.path(), index_col=0), drawn, atol=1e-6)

    other = live.new_page(browser)
    other.goto(address)
    expect(other.locator("h1")).to_have_text(load_demo(DEFAULT_DEMO).name)
    other.context.close()


def test_a_file_name_stays_text(page):
    name = "*a* $x$ :red[b] :smile: www.example.org a@example.org <b> -- c"
    upload(page, f"{name}.csv")
    expect(page.locator("h1")).to_contain_text("*a*")
    assert page.locator("h1").inner_text().replace("\u200b", "") == name
    assert page.locator("h1 a").count() == 0
