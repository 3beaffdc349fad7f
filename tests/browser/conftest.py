"""A new visitor to one shared server: `page` is an empty tab.

See tests/live.py for the steps.
"""

import pytest

from dashboard.components.widgets import UNEXPECTED
from tests import live

# A test's page lives for seconds, so optimising its scripts, tidying its heap and animating it are wasted.
_THRIFTY = (
    "--js-flags=--no-maglev --no-turbofan --min-semi-space-size=64 --single-threaded-gc --no-flush-bytecode",
    "--force-prefers-reduced-motion",
)


@pytest.fixture(scope="session")
def address():
    if live.chromium_path() is None:
        pytest.skip("Chromium is not on PATH")
    with live.dashboard() as (url, _):
        yield url


@pytest.fixture(scope="session")
def browser(address):
    with live.chromium(*_THRIFTY) as running:
        yield running


@pytest.fixture
def page(browser, address):
    visitor = live.new_page(browser)
    requested = []
    visitor.on("request", lambda request: requested.append(request.url))
    yield visitor
    faults = visitor.get_by_text(UNEXPECTED).count() + visitor.get_by_test_id("stException").count()
    visitor.context.close()
    assert faults == 0
    assert [url for url in requested if url.startswith("http") and not url.startswith(address)] == []
