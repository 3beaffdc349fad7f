"""One shared server, and new visitors to it: `page` is an empty tab, and `visitor()` gives another.

See tests/live.py for the steps.
"""

import os
from contextlib import ExitStack

import pytest

from dashboard.components.widgets import UNEXPECTED
from tests import live


class Server:
    """It is both the user's `own` computer (at localhost) and a `room` (another name for the loopback)."""

    def __init__(self, home):
        # Streamlit forgets a session 120 s after its connection was lost. Here that takes a second.
        (home / ".streamlit").mkdir()
        (home / ".streamlit" / "config.toml").write_text("[server]\ndisconnectedSessionTTL = 1\n")
        self.folder, self.port, self.running = home / "projects", live.free_port(), ExitStack()
        self.env = os.environ | {"HOME": str(home), "UNMIX_PROJECTS": str(self.folder)}
        self.own, self.room = (f"http://{host}:{self.port}" for host in ("localhost", "room.localhost"))

    def restart(self):
        self.running.close()
        self.running.enter_context(live.dashboard(env=self.env, port=self.port))

    def saved(self, name):
        return [path for path in self.folder.glob("*.json") if name in path.read_text()]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if live.chromium_path() is None:
        pytest.skip("Chromium is not on PATH")
    server = Server(tmp_path_factory.mktemp("home"))
    with server.running:
        server.restart()
        yield server


@pytest.fixture
def address(server):
    return server.own


@pytest.fixture(scope="session")
def browser(server):
    with live.chromium("--force-prefers-reduced-motion") as running:
        yield running


@pytest.fixture(scope="session")
def used_tabs():
    """A tab that has compiled Streamlit's and Plotly's scripts loads a page in a third of the time."""
    return []


def forget_the_visit(page, server):
    page.goto(f"{server.own}/_stcore/health")
    page.evaluate("sessionStorage.clear(), localStorage.clear()")
    page.context.clear_cookies()
    page.emulate_media(color_scheme="light")
    page.set_viewport_size(live.LAPTOP)


@pytest.fixture
def visitor(browser, server, used_tabs):
    pages, requested = [], []

    def note(request):
        requested.append(request.url)

    def arrive():
        pages.append(used_tabs.pop() if used_tabs else live.new_page(browser))
        pages[-1].context.on("request", note)
        return pages[-1]

    yield arrive
    faults = 0
    for page in reversed(pages):
        faults += page.get_by_text(UNEXPECTED).count() + page.get_by_test_id("stException").count()
        page.context.remove_listener("request", note)
        for other in set(page.context.pages) - {page}:
            other.close()
        forget_the_visit(page, server)
        used_tabs.append(page)
    assert faults == 0
    ours = (server.own, server.room)
    assert [url for url in requested if url.startswith("http") and not url.startswith(ours)] == []


@pytest.fixture
def page(visitor):
    return visitor()
