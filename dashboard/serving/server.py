"""Start Streamlit on the dashboard, with its theme, from any folder."""

import json
import os
import re
import runpy
import socket
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dashboard.serving import starting
from dashboard.serving.streamlit_internals import stop_address_lookups

_PACKAGE = Path(__file__).parents[1]
_FIRST_PORT = 8501


def _flatten(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def configuration() -> dict[str, Any]:
    """.streamlit/config.toml: inside the package once installed, beside it in a checkout."""
    paths = (folder / ".streamlit" / "config.toml" for folder in (_PACKAGE, _PACKAGE.parent))
    return _flatten(tomllib.loads(next(filter(Path.exists, paths)).read_text(encoding="utf-8")))


def as_environment(options: dict[str, Any]) -> dict[str, str]:
    """Streamlit's variables for these options. Unlike an unknown flag, an unknown variable is no error."""

    def name(option: str) -> str:
        return "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", option).upper()

    def text(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(value)
        return value if isinstance(value, str) else json.dumps(value)

    return {name(option): text(value) for option, value in options.items()}


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    *earlier, last = [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 50)
    for port in earlier:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError:
            continue
        return port
    socket.create_server((host, last), family=family).close()
    return last


def serve(host: str, port: int | None, open_browser: bool, warm_up: Callable[[], None]) -> int:
    """`warm_up` runs in the background once the server listens."""
    try:
        port = _free_port(host, port)
    except OSError as error:
        print(
            f"unmix: cannot listen on {host}: {error.strerror}. Try another --port or --host.",
            file=sys.stderr,
        )
        return 2
    everywhere = host in ("0.0.0.0", "::")
    address = "localhost" if everywhere else host
    options = configuration() | {
        "server.address": host,
        "server.port": port,
        "server.headless": not open_browser,
        "browser.serverAddress": address,
        "global.developmentMode": False,
        "logger.hideWelcomeMessage": True,
    }
    print(f"Unmix is at http://{address}:{port}  (Ctrl+C stops it)", flush=True)
    if everywhere:
        print(f"Others on your network can open http://{socket.gethostname()}:{port}", flush=True)

    starting.begin()
    stop_address_lookups()
    os.environ.update(as_environment(options))
    starting.load_in_the_background((address, port), warm_up)
    sys.argv = ["streamlit", "run", str(_PACKAGE / "app.py")]
    runpy.run_module("streamlit", run_name="__main__")
    return 0
