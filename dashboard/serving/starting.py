"""A quick start: the libraries load and the opening fit runs while the browser loads Streamlit.

Nothing heavy is imported at the top of this file, since the order of the imports is the point.
"""

import gc
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

_MOST_WAIT_SECONDS = 10  # in case a firewall hides the server from its own computer
_loading, _pandas_loaded = threading.Event(), threading.Event()


def begin() -> None:
    # Visitors already have a thread each. After every product, BLAS's own threads would spin on their cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # collecting takes a quarter of the time to import, and finds next to nothing
    _loading.set()


def load_in_the_background(server: tuple[str, int], warm_up: Callable[[], None]) -> None:
    threading.Thread(target=_load, args=(server, warm_up), daemon=True).start()


def _wait_until_listening(server: tuple[str, int]) -> None:
    deadline = time.monotonic() + _MOST_WAIT_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(server, timeout=1):
            return
        time.sleep(0.02)


def _load(server: tuple[str, int], warm_up: Callable[[], None]) -> None:
    try:
        # The browser has much to fetch, so the server gets the interpreter to itself until it listens.
        _wait_until_listening(server)
        time.sleep(0.1)
        import pandas  # noqa: F401

        _pandas_loaded.set()
        warm_up()
    finally:
        gc.freeze()  # what is loaded by now stays for good, so the collector need not walk it again
        gc.enable()
        _pandas_loaded.set()
        _loading.clear()


def greet_while_loading() -> None:
    import streamlit as st

    place = st.empty()
    if not _loading.is_set():
        return
    with place.container():
        st.info("Unmix is starting.")
        _pandas_loaded.wait()  # Plotly trips over a pandas that is half imported
        # An empty chart makes the browser load Plotly now, and not after the wait.
        hidden = {"visible": False}
        st.plotly_chart({"data": [{"x": []}], "layout": {"height": 60, "xaxis": hidden, "yaxis": hidden}})
    while _loading.is_set():
        time.sleep(0.05)
    place.empty()
