"""Work comes back after a reload, a lost connection and a restart, and reaches nobody else."""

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


def work_on(page, address, name):
    """A visitor with a file of their own, and a name for its first end member."""
    page.add_init_script(WATCH)
    page.goto(f"{address}/data?method=hals&mcmc.infer=off&bayes.draws=40&bayes.burn_in=20")
    live.settle(page)
    live.upload(page, f"{name}.csv", TABLE)
    expect(page.get_by_text("Suggested: 3")).to_be_visible()
    live.go_to(page, "Unmix")
    live.wait_for_traces(page, "end_members", 3)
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


def test_two_visitors_keep_their_own_work_through_a_reload_a_lost_connection_and_a_restart(visitor, server):
    """One story, since giving two visitors work of their own takes longer than any of its steps."""
    owner, stranger = visitor(), visitor()
    student = work_on(visitor(), server.room, "secret core")
    for earlier in server.folder.glob("*"):
        earlier.unlink()
    check_that_after_a_lost_connection_the_first_click_acts_on_the_same_work(student)
    live.go_to(student, "Projects")
    check_that_a_reload_brings_the_work_back(work_on(owner, server.own, "my core"))
    check_that_two_visitors_are_kept_apart(stranger, server, student)
    check_that_a_restart_keeps_the_owners_work_and_tells_the_room(server, owner, student)


def check_that_a_reload_brings_the_work_back(owner):
    drawn = live.traces(owner, "end_members")
    owner.reload()
    shows(owner, "my core")
    assert live.traces(owner, "end_members") == drawn
    assert titles(owner) == {"my core"}

    live.go_to(owner, "Uncertainty")
    owner.get_by_role("radio", name="Bootstrap").click()
    owner.get_by_role("button", name="Run the bootstrap").click()
    expect(owner.get_by_role("button", name="Run the bootstrap")).to_have_count(0)
    owner.reload()
    live.wait_for_bands(owner, "banded_end_members")

    live.go_to(owner, "MCMC")
    owner.get_by_role("button", name="Run, with 3 end members").click()
    finished = owner.locator(".st-key-traces")
    expect(owner.get_by_role("button", name="Stop").or_(finished).first).to_be_visible()
    owner.reload()
    assert len(live.traces(owner, "traces")[0]["x"]) > 0


def check_that_after_a_lost_connection_the_first_click_acts_on_the_same_work(student):
    def session():
        return student.evaluate("JSON.parse(sessionStorage.unmix).visit")

    before = session()
    student.evaluate("titles.clear()")
    # The page reconnects once its health check is answered. Chromium's offline mode would not do: it can
    # hold back the closing of a socket, so that the server has not yet forgotten the session.
    student.route("**/_stcore/health", lambda route: route.abort())
    student.evaluate("sockets.forEach(socket => socket.close())")
    student.wait_for_function("sockets.every(socket => socket.readyState === WebSocket.CLOSED)")
    student.wait_for_timeout(2000)
    student.unroute_all(behavior="wait")
    student.wait_for_function("before => JSON.parse(sessionStorage.unmix).visit !== before", arg=before)
    shows(student, "secret core")
    student.get_by_role("slider", name="Number of end members").press("ArrowRight")
    shows(student, "secret core", 4)
    assert titles(student) == {"secret core"}


def check_that_two_visitors_are_kept_apart(stranger, server, student):
    expect(student.get_by_role("button", name="In use")).to_be_visible()
    stranger.goto(student.url)
    next_at_that_computer = student.context.new_page()
    next_at_that_computer.goto(student.url)
    for page in (stranger, next_at_that_computer):
        expect(page.get_by_text("None yet.")).to_be_visible()
        live.settle(page)
        assert "secret core" not in page.content()
        assert "my core" not in page.content()
    next_at_that_computer.close()
    stranger.goto("about:blank")
    assert (len(server.saved("my core")), server.saved("secret core")) == (1, [])


def check_that_a_restart_keeps_the_owners_work_and_tells_the_room(server, owner, student):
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

    # A tab that is drawn again after another has taken its work goes on with a copy, so give it a still page.
    live.go_to(owner, "Data")
    expect(owner.get_by_text("Suggested:")).to_be_visible()
    live.settle(owner)
    new_tab = owner.context.new_page()
    new_tab.goto(f"{server.own}/projects")
    new_tab.get_by_role("button", name="Carry on with my core").click()
    expect(new_tab.get_by_role("button", name="In use")).to_be_visible()
    expect(new_tab.get_by_text("30 samples, 2 kept results")).to_be_visible()
    live.settle(new_tab)
    new_tab.get_by_role("button", name="Delete").click()
    new_tab.get_by_role("button", name="Delete for good").click()
    expect(new_tab.get_by_text("None yet.")).to_be_visible()
    assert server.saved("my core") == []
    owner.reload()
    expect(owner.locator("h1")).to_have_text("Your work is gone")
