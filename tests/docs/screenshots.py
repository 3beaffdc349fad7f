"""Retake the manual's screenshots, by doing the walk of docs/first_steps.md."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from tests import live

ROOT = Path(__file__).parents[2]
NAMES = ("Mud", "Dust", "Flood sand", "Dune sand")
SMALL_PIXELS = 820


def save(page, name, width=SMALL_PIXELS):
    live.settle(page)
    page.mouse.move(page.viewport_size["width"] - 1, 0)
    page.wait_for_timeout(1500)  # for hover marks to fade
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    path = ROOT / "docs" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    picture.save(path, optimize=True)


def walk(page, address):
    page.goto(address)
    live.wait_for_counts(page, range(2, 9), banded=True)
    save(page, "unmix", page.viewport_size["width"])

    page.locator(".stSidebar input[type=file]").first.set_input_files(ROOT / "demo_data" / "natural_core.csv")
    expect(page.locator("h1")).to_have_text("natural_core")
    live.go_to(page, "Data")
    live.traces(page, "heat_map")
    save(page, "first_steps/data")

    live.go_to(page, "How many?")
    live.traces(page, "splitting")
    save(page, "first_steps/count")

    live.go_to(page, "Unmix")
    live.wait_for_bands(page, "abundances")
    page.get_by_role("button", name="Rename").click()
    for number, name in enumerate(NAMES, 1):
        page.get_by_label(f"End member {number}").fill(name)
    page.get_by_role("button", name="Use these names").click()
    expect(live.first_name(page)).to_contain_text(NAMES[0])
    page.keyboard.press("Escape")
    live.go_to(page, "Uncertainty")
    live.wait_for_bands(page, "banded_abundances")
    save(page, "first_steps/intervals")

    live.go_to(page, "Figure")
    expect(page.get_by_role("button", name="PDF")).to_be_visible()
    save(page, "first_steps/figure")


if __name__ == "__main__":
    with live.dashboard() as (address, _), live.chromium() as browser:
        walk(live.new_page(browser), address)
