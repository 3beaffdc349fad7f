"""When a session waits for its tab to say whose it is."""

from types import SimpleNamespace

import pytest

from dashboard.session import tab


@pytest.fixture
def cookies(monkeypatch):
    context = SimpleNamespace(cookies={})
    monkeypatch.setattr(tab, "st", SimpleNamespace(context=context, session_state={}))
    return context.cookies


def test_a_browser_that_has_been_here_is_awaited_until_it_answers(cookies):
    cookies["unmix_seen"] = "1"
    assert tab.is_awaited()
    tab.settled()
    assert not tab.is_awaited()


def test_a_newcomer_is_not_awaited_after_a_short_loss_of_the_connection(cookies):
    assert not tab.is_awaited()
    cookies["unmix_seen"] = "1"  # the same session goes on, with the cookies of the new connection
    assert not tab.is_awaited()
