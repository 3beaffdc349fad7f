"""What a newcomer sees without scrolling, on a laptop and on a phone."""

import pytest
from playwright.sync_api import expect

from tests import live

pytestmark = pytest.mark.browser


def in_view(page, key, bottom):
    box = page.locator(f".st-key-{key} .js-plotly-plot").bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= bottom


def test_the_charts_and_the_slider_share_the_first_screen(page):
    live.wait_for_bands(page, "end_members")
    live.wait_for_bands(page, "abundances")
    expect(page.get_by_text("Unmix splits mixed samples")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Suggested: 4")).to_be_in_viewport(ratio=0.99)
    expect(page.get_by_role("slider").first).to_have_attribute("aria-valuetext", "4")
    assert in_view(page, "end_members", 768)
    assert in_view(page, "abundances", 768)

    page.get_by_role("slider").first.press("ArrowLeft")
    page.get_by_role("slider").first.press("ArrowLeft")
    live.wait_for_traces(page, "end_members", 2)
    live.wait_for_bands(page, "end_members")
    line = page.locator("summary").filter(has_text="aution")
    assert line.bounding_box()["height"] < 50
    assert in_view(page, "end_members", 768)
    expect(page.get_by_test_id("stAlert").first).to_be_hidden()
    line.click()
    expect(page.get_by_test_id("stAlert").first).to_be_visible()


def test_on_a_phone_the_slider_is_under_the_chart(browser, address):
    phone = live.new_page(browser, 390, 844)
    phone.goto(address)
    live.wait_for_traces(phone, "end_members", 4)
    live.settle(phone)
    dock, slider = (phone.locator(part).bounding_box() for part in (".stSidebar", ".st-key-count .stSlider"))
    assert in_view(phone, "end_members", dock["y"])
    assert dock["y"] < slider["y"] < 844 - slider["height"]
    phone.mouse.click(slider["x"] + slider["width"] * 2 / 9, slider["y"] + slider["height"] - 20)
    live.wait_for_traces(phone, "end_members", 3)
    phone.context.close()
