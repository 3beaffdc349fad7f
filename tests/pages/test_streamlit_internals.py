"""What Unmix relies on in Streamlit beyond its documentation."""

from unittest.mock import Mock

import pytest
from streamlit import net_util
from streamlit.web import bootstrap
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from dashboard.serving import server, streamlit_internals

OWN = "classroom:8501"
STRANGER = "http://elsewhere.invalid"


@pytest.fixture
def lookups(monkeypatch):
    """Mocks in place of the two calls that would reach outside."""
    mocks = {name: Mock(return_value=None) for name in ("get_external_ip", "get_internal_ip")}
    for name, mock in mocks.items():
        monkeypatch.setattr(net_util, name, mock)
    return mocks


def test_streamlit_alone_would_look_up_the_outside_address(lookups):
    assert not _is_origin_allowed(STRANGER, OWN)
    lookups["get_external_ip"].assert_called_once()


def test_our_server_refuses_a_stranger_without_looking_anything_up(lookups, monkeypatch):
    allowed = {}

    def handshakes(*_):
        allowed.update({origin: _is_origin_allowed(origin, OWN) for origin in (STRANGER, f"http://{OWN}")})

    monkeypatch.setattr(bootstrap, "run", handshakes)
    monkeypatch.setattr(bootstrap, "load_config_options", Mock())
    monkeypatch.setattr(server, "starting", Mock())
    assert server.serve("localhost", None, False, Mock()) == 0
    assert allowed == {STRANGER: False, f"http://{OWN}": True}
    assert not any(mock.called for mock in lookups.values())


def test_without_a_server_nothing_listens_and_nobody_has_left():
    assert not streamlit_internals.is_listening()
    assert streamlit_internals.presence()()
