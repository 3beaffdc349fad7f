"""What Unmix relies on in Streamlit beyond its documentation."""

from unittest.mock import Mock

import pytest
from streamlit import config, net_util
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from dashboard.serving import server, streamlit_internals
from unmixcore.export.project import MOST_MEGABYTES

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

    def handshakes(*_, **__):
        allowed.update({origin: _is_origin_allowed(origin, OWN) for origin in (STRANGER, f"http://{OWN}")})

    monkeypatch.setattr(server.runpy, "run_module", handshakes)
    monkeypatch.setattr(server, "os", Mock())
    monkeypatch.setattr(server.sys, "argv", [])
    monkeypatch.setattr(server, "starting", Mock())
    assert server.serve("localhost", None, False, Mock()) == 0
    assert allowed == {STRANGER: False, f"http://{OWN}": True}
    assert not any(mock.called for mock in lookups.values())


def test_a_streamlit_without_those_parts_gets_a_message_and_no_error(monkeypatch, capsys):
    monkeypatch.delattr(net_util, "get_external_ip")
    streamlit_internals.stop_address_lookups()
    assert "cannot turn that off" in capsys.readouterr().err


def test_streamlit_knows_the_variable_of_each_of_our_options():
    known = {option.env_var for option in config.get_config_options().values()}
    assert server.as_environment(server.configuration()).keys() <= known


def test_the_server_accepts_the_largest_project_that_can_be_saved():
    assert server.configuration()["server.maxUploadSize"] >= MOST_MEGABYTES
