import io

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

from tests import live
from tests.browser.test_main_job import upload


def fetch(page, click):
    with page.expect_download() as download:
        click()
    return download.value


def press(page, name):
    return fetch(page, page.get_by_role("button", name=name).first.click)


def test_rename_download_save_and_reopen(page, browser, address):
    upload(page, "my core.csv")
    expect(page.locator("h1")).to_have_text("my core")
    live.settle(page)
    live.wait_for_traces(page, "end_members", 3)
    page.get_by_role("button", name="Rename").click()
    page.get_by_label("End member 1").fill("=dust")
    page.get_by_role("button", name="Use these names").click()
    expect(page.locator(".st-key-end_members .legendtext").first).to_have_text("=dust")
    drawn = live.traces(page, "end_members")
    page.keyboard.press("Escape")

    live.go_to(page, "Save and export")
    sheet = pd.read_excel(press(page, "Excel workbook").path(), "end_members", index_col=0, engine="calamine")
    assert list(sheet.index) == ["=dust", "EM2", "EM3"]
    np.testing.assert_allclose(100 * sheet, [trace["y"] for trace in drawn], atol=1e-9)
    project = press(page, "Save the project").path().read_bytes()

    later = live.new_page(browser)
    later.goto(f"{address}/export")
    live.settle(later)
    for content, message in ((project[:-40], "is damaged"), (project, "Opened")):
        file = {"name": "p.unmix", "mimeType": "application/zip", "buffer": content}
        later.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
        expect(later.get_by_text(message)).to_be_visible()
        expect(
            later.get_by_text("my core: Automatic, 3" if content is project else "(synthetic): Auto")
        ).to_be_visible()
        live.settle(later)
    live.go_to(later, "Unmix")
    assert live.traces(later, "end_members") == drawn
    later.context.close()


def test_figures_save_on_white_from_a_dark_page_and_from_the_report(page, tmp_path):
    def camera():
        page.locator(".st-key-end_members").hover()
        page.locator('.st-key-end_members [data-title^="Download plot"]').click()

    page.emulate_media(color_scheme="dark")
    page.reload()
    live.wait_for_bands(page, "end_members")
    live.settle(page)
    title = page.locator(".st-key-end_members .legendtext").first
    on_screen = title.evaluate("text => text.style.fill")
    assert int(on_screen[4:].split(",")[0]) > 200
    picture = np.array(Image.open(io.BytesIO(fetch(page, camera).path().read_bytes())).convert("RGB"))
    assert len(picture) > 1400 and picture[0, 0].tolist() == [255, 255, 255]
    assert picture[-200:].min() < 60  # the axis's title is dark
    assert title.evaluate("text => text.style.fill") == on_screen
    toolbar, plot = (
        page.locator(f".st-key-end_members .{part}").bounding_box() for part in ("modebar", "nsewdrag")
    )
    assert toolbar["x"] >= plot["x"] + plot["width"] - 1  # so it is clear of the legend above the plot too
    page.get_by_text("SVG", exact=True).click()
    live.settle(page)
    assert b"Grain size" in fetch(page, camera).path().read_bytes()

    live.go_to(page, "Save and export")
    press(page, "Report").save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("figure .js-plotly-plot")).to_have_count(13)
    assert b"Grain size" in press(page, "SVG").path().read_bytes()
