"""The first screen by mouse and by keyboard, on a laptop and on a phone."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import live
from unmixcore.measures.matching import match

pytestmark = pytest.mark.browser


def in_view(page, key, bottom=768):
    box = page.locator(f".st-key-{key}").bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= bottom


def drawn(page):
    traces = live.traces(page, "end_members")
    return np.array([trace["y"] for trace in traces]), np.array([trace["colour"] for trace in traces])


def expect_count(page, count):
    """As the server has it."""
    expect(page.get_by_test_id("stMetricValue").first).to_have_text(str(count))
    expect(page.get_by_role("slider").first).to_have_attribute("aria-valuetext", str(count))
    live.wait_for_traces(page, "end_members", count)
    live.settle(page)


def test_choosing_the_count_by_drag_click_and_keys(page, address):
    page.goto(address)
    live.wait_for_counts(page, (3, 4, 5), banded=True)
    assert page.locator('a[data-testid^="stTopNav"]').filter(visible=True).all_inner_texts() == [
        *("Data", "Unmix", "Check", "MCMC", "Interpret", "Export", "Pigments", "Learn")
    ]
    expect(page.get_by_text("Suggested: 4")).to_be_in_viewport(ratio=0.99)
    expect(page.get_by_role("combobox", name="Method")).to_be_in_viewport(ratio=0.99)
    assert all(in_view(page, key) for key in ("count", "end_members", "abundances", "count_overview"))
    expect(page.get_by_role("button", name="4 end members, R²")).to_have_attribute("aria-pressed", "true")
    curves, colours = drawn(page)

    page.mouse.move(*live.slider_point(page, 4))
    page.mouse.down()
    page.mouse.move(*live.slider_point(page, 3))
    for key in ("end_members", "abundances"):  # the button is still down, so the server knows nothing
        live.wait_for_traces(page, key, 3)
        live.wait_for_bands(page, key)
    expect(page.get_by_test_id("stMetricValue").first).to_have_text("4")
    expect(page.locator(".st-key-headline")).to_have_css("opacity", "0.3")
    fewer, kept = drawn(page)
    assert list(kept) == list(colours[match(fewer, curves)[0]]) != list(colours[:3])
    page.mouse.up()
    expect_count(page, 3)
    expect(page.locator(".st-key-headline")).to_have_css("opacity", "1")

    page.get_by_role("button", name="5 end members, R²").click()
    expect_count(page, 5)
    more, kept = drawn(page)
    assert list(kept[match(curves, more)[0]]) == list(colours) and len(set(kept)) == 5
    with page.expect_download() as download:
        page.get_by_role("button", name="End members (CSV)").click()
    np.testing.assert_allclose(100 * pd.read_csv(download.value.path(), index_col=0), more, atol=1e-2)
    page.get_by_role("button", name="Link to this view").click()
    expect(page.get_by_test_id("stCode")).to_contain_text("count=5")

    cautions = page.locator(".st-key-cautions summary")
    said = cautions.inner_text()
    assert "aution" in said and "checking" not in said and cautions.bounding_box()["height"] < 50
    page.reload()
    expect_count(page, 5)
    assert (cautions.inner_text(), list(drawn(page)[1])) == (said, list(kept))

    page.get_by_role("slider").first.press("ArrowLeft")
    expect_count(page, 4)
    page.get_by_role("button", name="4 end members, R²").press("Shift+Tab")
    page.keyboard.press("Enter")
    expect_count(page, 3)
    expect(page.get_by_role("button", name="3 end members, R²")).to_be_focused()


def test_on_a_phone_the_slider_is_under_the_chart(visitor, address):
    phone = visitor()
    phone.set_viewport_size({"width": 390, "height": 844})
    phone.goto(address)
    live.wait_for_traces(phone, "end_members", 4)
    live.settle(phone)
    dock, slider = (phone.locator(part).bounding_box() for part in (".stSidebar", ".st-key-count .stSlider"))
    assert in_view(phone, "end_members", dock["y"])
    assert dock["y"] < slider["y"] < 844 - slider["height"]
    phone.mouse.click(*live.slider_point(phone, 3))
    live.wait_for_traces(phone, "end_members", 3)
    phone.get_by_role("button", name="2 end members").click()
    live.wait_for_traces(phone, "end_members", 2)
    assert phone.evaluate("[...document.querySelectorAll('.stMain')].every(m => m.scrollWidth <= 390)")
