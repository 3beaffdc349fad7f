import pytest
from playwright.sync_api import expect

from tests import live

pytestmark = pytest.mark.browser


def test_traces_grow_and_the_run_outlives_the_page(new_tab, address):
    page = new_tab
    page.goto(f"{address}/mcmc")
    live.settle(page)
    page.get_by_role("button", name="Run, inferring the count").click()
    drawn = len(live.traces(page, "live_traces")[0]["x"])
    page.wait_for_function(
        f"document.querySelector('.st-key-live_traces .js-plotly-plot')?._fullData?.[0]?.x.length > {drawn}"
    )
    live.go_to(page, "Data")
    live.go_to(page, "MCMC")
    expect(page.get_by_role("button", name="Use on the other pages")).to_be_visible()
    (bars,) = live.traces(page, "count_posterior")
    assert bars["x"][bars["y"].index(max(bars["y"]))] == 4
