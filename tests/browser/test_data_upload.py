from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests import live

LAYOUTS = Path(__file__).parents[1] / "layouts"
pytestmark = pytest.mark.browser


def test_upload_overrule_and_a_refused_file(page):
    page.set_viewport_size({"width": 1366, "height": 1400})  # scrolling would close an open list
    live.go_to(page, "Data")
    page.get_by_role("radio", name="Upload").click()
    page.locator("input[type=file]").set_input_files([LAYOUTS / "clean.csv", LAYOUTS / "german_excel.csv"])
    expect(page.get_by_text("16 samples, 30 classes from 0.461 to 1,735 µm")).to_be_visible()
    live.settle(page)

    page.get_by_role("combobox", name="Unit of the sizes").click()
    page.get_by_role("option", name="mm", exact=True).click()
    expect(page.get_by_text("30 classes from 461 to")).to_be_visible()
    live.settle(page)

    page.locator("input[type=file]").set_input_files(LAYOUTS / "summary_only.csv")
    expect(page.get_by_test_id("stMain").get_by_text("holds summary statistics")).to_be_visible()
    live.settle(page)
    assert live.traces(page, "heat_map")[0]["x"][0] == pytest.approx(461.009)
