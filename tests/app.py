"""The dashboard under Streamlit's AppTest."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from dashboard.components.widgets import UNEXPECTED

APP = Path(__file__).parents[1] / "dashboard" / "app.py"


def open_app(page="unmix", **settings):
    """A new visitor on `page`, with these entries in `dashboard.state.settings()`."""
    app = AppTest.from_file(str(APP), default_timeout=180)
    app.session_state["settings"] = settings
    app.run()
    if page != "unmix":
        app.switch_page(f"views/{page}.py").run()
    return sound(app)


def sound(app):
    """The app, checked to show no traceback and no unexpected fault."""
    assert not app.exception
    assert UNEXPECTED not in [error.value for error in app.error]
    return app
