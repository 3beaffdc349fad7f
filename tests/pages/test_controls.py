"""A widget's change reaches its handler, whatever ends the run that first saw it."""

from streamlit.testing.v1 import AppTest


def page(first_try):
    import streamlit as st

    from dashboard.session import controls

    def keep(text):
        st.session_state["tries"] = st.session_state.get("tries", 0) + 1
        if st.session_state["tries"] == 1:
            if first_try == "fails":
                raise ValueError(text)
            st.rerun()
        st.session_state["kept"] = text

    controls.begin_run()
    controls.controlled(st.text_input, "Sizes", "sizes", st.session_state.get("kept", ""), keep)


def typed(first_try):
    return AppTest.from_function(page, args=(first_try,)).run().text_input("sizes").set_value("1 2 4").run()


def test_a_change_is_handed_over_again_if_a_rerun_cut_its_handler_short():
    app = typed("is cut short").run()
    assert (app.session_state["kept"], app.text_input("sizes").value) == ("1 2 4", "1 2 4")
    assert app.session_state["tries"] == 2


def test_a_handler_that_fails_is_not_tried_on_every_run():
    app = typed("fails")
    assert app.exception
    assert not app.run().exception and app.session_state["tries"] == 1
