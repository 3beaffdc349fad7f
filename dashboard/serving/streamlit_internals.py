"""The one module that touches what Streamlit does not document.

Any release may change these parts, so pyproject.toml bounds Streamlit from above. To raise the bound,
run the tests on the new release: tests/pages/test_streamlit_internals.py and the browser tests use each.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from streamlit import net_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState

__all__ = ["DeltaGenerator", "is_listening", "presence", "run_server", "undo_if_from_a_timer"]


def run_server(script: Path, options: dict[str, Any], when_configured: Callable[[], None]) -> None:
    """Serve `script` until the process is stopped. `options` are named as in config.toml."""
    from streamlit.web import bootstrap

    _stop_address_lookups()
    flags = {name.replace(".", "_"): value for name, value in options.items()}
    bootstrap.load_config_options(flags)
    when_configured()
    bootstrap.run(str(script), False, [], flags)


def _stop_address_lookups() -> None:
    """When a page of another site opens a websocket, Streamlit asks a web service for this machine's
    public address, to see if the site is its own. Unmix's own pages never need that: they are same-origin.
    """
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def is_listening() -> bool:
    return runtime.exists() and runtime.get_instance().state != runtime.RuntimeState.INITIAL


def undo_if_from_a_timer(widget_key: str, drawn_value: Any) -> bool:
    """In a widget's callback: undo a change that came with another fragment's timed rerun, and say so.

    Such a rerun carries either a value that the page has since replaced, or the user's new value just ahead
    of their own rerun. That one must still find it changed, or it would not call the callback.
    """
    context = get_script_run_ctx()
    if not (context and context.fragment_ids_this_run) or ThreadState.get().fragment_id is not None:
        return False
    # Not through st.session_state, where the user's rerun could stop this run before the value is back.
    context.session_state._state[widget_key] = drawn_value
    return True


def presence() -> Callable[[], bool]:
    """Call it on a page. What comes back tells, on any thread, whether that visitor is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session))
