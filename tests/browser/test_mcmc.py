import pytest
from playwright.sync_api import expect

from tests import live

pytestmark = pytest.mark.browser


def top_while_growing(page, key):
    chart = f"document.querySelector('.st-key-{key} .js-plotly-plot')"
    drawn = page.wait_for_function(f"{chart}?._fullData?.[0]?.x.length").json_value()
    grown = f"{chart}?._fullData?.[0]?.x.length > {drawn} && {chart}.getBoundingClientRect().top"
    return page.wait_for_function(grown).json_value()


def test_traces_grow_on_the_first_screen_and_on_their_page_and_stay_where_they_are(page, address):
    page.goto(f"{address}/?demo=soils&bayes.draws=4000&bayes.burn_in=2000")  # too long to end unseen
    page.get_by_role("combobox", name="Method").click()
    page.get_by_role("option", name="Bayesian MCMC").click()
    brief_top = top_while_growing(page, "brief_live_traces")
    live.go_to(page, "MCMC")
    top = top_while_growing(page, "live_traces")
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("was stopped")).to_be_visible()

    page.goto(f"{address}/mcmc?demo=soils&method=bayes")
    page.get_by_role("button", name="Run, inferring the count").click()
    live.go_to(page, "Learn")
    live.go_to(page, "MCMC")
    (bars,) = live.traces(page, "count_posterior")
    assert bars["x"][bars["y"].index(max(bars["y"]))] == 4
    assert abs(page.locator(".st-key-traces").bounding_box()["y"] - top) < 30
    live.go_to(page, "Unmix")
    live.wait_for_traces(page, "end_members", 4)
    box = page.locator(".st-key-brief_traces").bounding_box()
    assert abs(box["y"] - brief_top) < 30 and box["y"] + box["height"] <= 768
