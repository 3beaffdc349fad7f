"""Run steps that need a visitor's session, without drawing any page."""

from streamlit.testing.v1 import AppTest


def in_a_session(steps):
    """What `steps` return, when they are run as a new visitor's page."""

    def script(steps):
        from streamlit import session_state

        try:
            session_state["returned"] = steps()
        except Exception as error:
            session_state["returned"] = error

    returned = (
        AppTest.from_function(script, args=(steps,), default_timeout=180).run().session_state["returned"]
    )
    if isinstance(returned, Exception):
        raise returned
    return returned
