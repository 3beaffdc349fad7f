"""A lesson and a link, as a teacher and a student meet them."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import live
from unmixcore.lessons.mixing import Recipe
from unmixcore.measures.matching import mean_angle

pytestmark = pytest.mark.browser


def link_to_this_view(page):
    page.get_by_role("button", name="Link to this view").click()
    link = page.get_by_test_id("stPopoverBody").get_by_test_id("stCode").inner_text().strip()
    page.keyboard.press("Escape")
    live.settle(page)
    return link


def curves(page, key):
    return np.array([trace["y"] for trace in live.traces(page, key)])


def test_a_lesson_and_its_link(page, visitor, address):
    page.goto(f"{address}/learn")
    live.wait_for_traces(page, "lesson_curves", 6)
    page.get_by_role("slider", name="Sources").press("ArrowLeft")
    live.wait_for_traces(page, "lesson_curves", 4)
    truth, estimate = np.split(curves(page, "lesson_curves"), 2)
    np.testing.assert_allclose(truth, 100 * Recipe(sources=2).mixture().end_members)
    assert mean_angle(truth, estimate) < 2

    answer = page.get_by_text("R² compares the model with the samples")
    expect(answer).to_have_count(0)
    page.get_by_text("Reveal the answer").click()
    expect(answer).to_be_visible()
    page.get_by_role("button", name="Send to the other pages").click()
    expect(page.get_by_text("Sent. Open the Unmix page")).to_be_visible()
    link = link_to_this_view(page)
    assert link == f"{address}/learn?method=hals&mix.sources=2&mixture=2,30,0,2,100,0"

    student = visitor()
    student.goto(f"{link}&count=99")
    live.wait_for_traces(student, "lesson_curves", 4)
    np.testing.assert_array_equal(curves(student, "lesson_curves"), [*truth, *estimate])
    expect(student.get_by_text("Parts of this link were ignored: count")).to_be_visible()
    student.get_by_text("Sent. Open the Unmix page").click()
    expect(student.locator("h1")).to_have_text("Your mixture (synthetic)")
    live.wait_for_traces(student, "end_members", 2)
    np.testing.assert_allclose(curves(student, "end_members"), estimate)
    expect(student.get_by_text("Parts of this link were ignored")).to_have_count(0)
    assert link_to_this_view(student) == f"{address}/?method=hals&mix.sources=2&mixture=2,30,0,2,100,0"


def test_a_link_to_the_sediment_page_and_its_download(page, address):
    page.goto(f"{address}/sediment?demo=well_mixed&clay_um=2")
    live.wait_for_traces(page, "cumulative_curves", 4)
    with page.expect_download() as download:
        page.get_by_role("button", name="Sample statistics (CSV)").click()
    table = pd.read_csv(download.value.path(), index_col=0)
    assert len(table) == 150
    np.testing.assert_allclose(
        table[["clay (%)", "silt (%)", "sand (%)", "gravel (%)"]].sum(axis=1), 100, atol=0.2
    )
    np.testing.assert_allclose(live.traces(page, "percentiles")[1]["x"], table["D50 (µm)"], rtol=0.005)
