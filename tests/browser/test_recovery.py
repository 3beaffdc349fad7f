"""Work comes back after a reload, a lost connection and a restart, and reaches nobody else.

One server is both the user's own computer (at localhost) and a room (under another name for the loopback).
"""

import os
import time
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests import live
from unmixcore.export.tables import csv_bytes
from unmixcore.synthetic import random_mixture

pytestmark = pytest.mark.browser

TABLE = csv_bytes(100 * random_mixture(3, 30, seed=8).data.values)
# Notes the page's sockets, so that a test can cut them, and every title that was ever on screen.
WATCH = """
window.sockets = [];
window.WebSocket = class extends WebSocket { constructor(...all) { super(...all); sockets.push(this); } };
window.titles = new Set();
new MutationObserver(() => document.querySelectorAll("h1").forEach(title => titles.add(title.textContent)))
  .observe(document, {subtree: true, childList: true, characterData: true});
"""


class Server:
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


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("home"))
    with server.running:
        server.restart()
        yield server


def visit(browser, address):
    page = live.new_page(browser)
    page.context.add_init_script(WATCH)
    page.goto(address)
    live.settle(page)
    return page


def upload(page, name):
    live.upload(page, f"{name}.csv", TABLE)
    expect(page.locator("h1")).to_have_text(name)
    live.wait_for_traces(page, "end_members", 3)
    live.settle(page)


def work_on(browser, address, name):
    """A visitor with a file of their own, and a name for its first end member."""
    page = visit(browser, f"{address}/?method=hals&demo=soils&mcmc.infer=off&bayes.draws=40&bayes.burn_in=20")
    upload(page, name)
    page.get_by_role("button", name="Rename").click()
    page.get_by_label("End member 1").fill("dust")
    page.get_by_role("button", name="Use these names").click()
    shows(page, name)
    page.keyboard.press("Escape")
    return page


def shows(page, name, count=3):
    expect(page.locator("h1")).to_have_text(name)
    live.wait_for_traces(page, "end_members", count)
    expect(live.first_name(page)).to_have_text("dust")
    live.settle(page)


def titles(page):
    return set(page.evaluate("[...titles]"))


def bootstrap(page):
    live.go_to(page, "Uncertainty")
    page.get_by_role("radio", name="Bootstrap").click()
    page.get_by_role("button", name="Run the bootstrap").click()
    expect(page.get_by_role("button", name="Run the bootstrap")).to_have_count(0)


@pytest.fixture
def owner(browser, server):
    for earlier in server.folder.glob("*"):
        earlier.unlink()
    page = work_on(browser, server.own, "my core")
    yield page
    page.context.close()


@pytest.fixture
def student(browser, server):
    page = work_on(browser, server.room, "secret core")
    yield page
    page.context.close()


def test_a_reload_brings_the_work_back(owner):
    drawn = live.traces(owner, "end_members")
    owner.reload()
    shows(owner, "my core")
    assert live.traces(owner, "end_members") == drawn
    assert titles(owner) == {"my core"}

    bootstrap(owner)
    owner.reload()
    live.wait_for_bands(owner, "banded_end_members")

    live.go_to(owner, "MCMC")
    owner.get_by_role("button", name="Run, with 3 end members").click()
    finished = owner.locator(".st-key-traces")
    expect(owner.get_by_role("button", name="Stop").or_(finished).first).to_be_visible()
    owner.reload()
    assert len(live.traces(owner, "traces")[0]["x"]) > 0


def test_two_visitors_stay_apart_through_a_lost_connection_and_a_restart(browser, server, owner, student):
    """One story, since giving two visitors work of their own takes longer than any of its steps."""
    check_that_after_a_lost_connection_the_first_click_acts_on_the_same_work(student)
    check_that_two_visitors_are_kept_apart(browser, server, student)
    check_that_a_restart_keeps_the_owners_work_and_tells_the_room(server, owner, student)


def check_that_after_a_lost_connection_the_first_click_acts_on_the_same_work(student):
    def session():
        return student.evaluate("JSON.parse(sessionStorage.unmix).visit")

    before = session()
    student.evaluate("titles.clear()")
    student.context.set_offline(True)
    student.evaluate("sockets.forEach(socket => socket.close())")
    time.sleep(2)
    student.context.set_offline(False)
    student.wait_for_function("before => JSON.parse(sessionStorage.unmix).visit !== before", arg=before)
    shows(student, "secret core")
    student.get_by_role("slider", name="Number of end members").press("ArrowRight")
    shows(student, "secret core", 4)
    assert titles(student) == {"secret core"}


def check_that_two_visitors_are_kept_apart(browser, server, student):
    live.go_to(student, "Projects")
    expect(student.get_by_role("button", name="In use")).to_be_visible()
    stranger = visit(browser, student.url)
    next_at_that_computer = student.context.new_page()
    next_at_that_computer.goto(student.url)
    for page in (stranger, next_at_that_computer):
        expect(page.get_by_text("None yet.")).to_be_visible()
        live.settle(page)
        assert "secret core" not in page.content()
        assert "my core" not in page.content()
    next_at_that_computer.close()
    stranger.context.close()
    assert (len(server.saved("my core")), server.saved("secret core")) == (1, [])
    live.go_to(student, "Unmix")


def check_that_a_restart_keeps_the_owners_work_and_tells_the_room(server, owner, student):
    bootstrap(owner)
    live.wait_for_bands(owner, "banded_end_members")
    live.go_to(owner, "Unmix")
    owner.get_by_role("slider", name="Number of end members").press("ArrowRight")
    shows(owner, "my core", 4)
    before = owner.evaluate("titles.clear(), JSON.parse(sessionStorage.unmix).visit")
    server.restart()
    owner.wait_for_function("before => JSON.parse(sessionStorage.unmix).visit !== before", arg=before)
    shows(owner, "my core", 4)
    assert titles(owner) == {"my core"}
    expect(student.locator("h1")).to_have_text("Your work is gone")
    expect(student.get_by_text("no longer has your work on secret core")).to_be_visible()

    # A tab that is drawn again after another has taken its work goes on with a copy, so let it finish.
    live.wait_for_bands(owner, "end_members")
    expect(owner.get_by_text("Suggested:")).to_be_visible()
    live.settle(owner)
    new_tab = owner.context.new_page()
    new_tab.goto(f"{server.own}/projects")
    new_tab.get_by_role("button", name="Carry on with my core").click()
    expect(new_tab.get_by_role("button", name="In use")).to_be_visible()
    expect(new_tab.get_by_text("30 samples, 1 kept result")).to_be_visible()
    live.settle(new_tab)
    new_tab.get_by_role("button", name="Delete").click()
    new_tab.get_by_role("button", name="Delete for good").click()
    expect(new_tab.get_by_text("None yet.")).to_be_visible()
    assert server.saved("my core") == []
    owner.reload()
    expect(owner.locator("h1")).to_have_text("Your work is gone")
