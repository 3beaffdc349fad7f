"""The dashboard under Streamlit's AppTest."""

import re
from functools import cache
from pathlib import Path

from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from dashboard.components.widgets import UNEXPECTED

APP = Path(__file__).parents[1] / "dashboard" / "app.py"
# A keyword with its value, or a name that only a programmer knows.
PYTHON = re.compile(r"""\b[a-z_]+=(["'\[]|True|False|None|\s|\.)|\b(DataFrame|ndarray|NaN|nan|uc\.\w+)\b""")

# Each new AppTest would read the metadata of every installed package again, a tenth of these tests' time.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def open_app(page="unmix", **settings):
    """A new visitor on `page`, with these entries in `dashboard.state.settings()`."""
    app = AppTest.from_file(str(APP), default_timeout=180)
    app.session_state["settings"] = settings
    return sound(app.switch_page(f"views/{page}.py").run())


def sound(app):
    """The app, checked to show no traceback and no unexpected fault."""
    assert not app.exception
    assert UNEXPECTED not in [error.value for error in app.error]
    return app


def plain(app):
    """The app, checked to be sound, to speak no Python and to have no menu of one item."""
    sound(app)
    texts = [*app.markdown, *app.caption, *app.info, *app.warning, *app.error]
    assert [text.value for text in texts if PYTHON.search(text.value.replace("\\", ""))] == []
    menus = [*app.selectbox, *app.radio, *app.get("button_group")]
    assert [menu.label for menu in menus if len(menu.options) == 1] == []
    return app
