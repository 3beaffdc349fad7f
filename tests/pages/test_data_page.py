import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

import unmixcore as uc
from tests.app import open_app, sound
from tests.io.writing import as_text, as_workbook, check, mixtures, names, under
from unmixcore.editing import apply_edits
from unmixcore.plots import data as plots

SIZES, NAMES, DEPTH = np.geomspace(1, 1000, 16), names(12), 3.0 * np.arange(12)
PERCENT = mixtures(SIZES)
ROWS = under(["Sample", "Core", "Depth", *SIZES], NAMES, list("AB") * 6, DEPTH, PERCENT)


def upload(app, *files):
    app.sidebar.file_uploader[0].set_value([(name, text.encode(), "text/csv") for name, text in files]).run()
    return sound(app)


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return sound(app)


def in_use(app):
    return app.session_state["edited"][None].data


@pytest.fixture
def app():
    return upload(open_app("data", source="Upload"), ("core.csv", as_text(ROWS)))


def test_a_guess_is_shown_and_can_be_overruled(app):
    assert app.selectbox("read.unit").options[0] == "µm (guess)"
    sound(app.selectbox("read.unit").set_value("mm").run())
    check(in_use(app), PERCENT, 1000 * SIZES, DEPTH)
    sound(app.selectbox("read.unit").set_value("phi").run())
    assert "no possible grain size" in app.main.error[0].value
    check(in_use(app), PERCENT, 1000 * SIZES, DEPTH)


def test_a_failed_upload_keeps_the_data_and_can_be_mended(app):
    rows = [list(row) for row in ROWS[:7]]
    rows[2][5] = "spilt"
    upload(app, ("next.csv", as_text(rows)))
    assert "row 3\\, column F holds text" in app.main.error[0].value
    check(in_use(app), PERCENT, SIZES, DEPTH)
    press(app, "Leave those samples out")
    check(in_use(app), PERCENT[[0, 2, 3, 4, 5]], SIZES, DEPTH[[0, 2, 3, 4, 5]])
    assert not app.error


def test_files_chosen_together_replace_the_last_as_one_data_set(app):
    upload(app, ("a.csv", as_text(ROWS[:4])), ("b.csv", as_text([ROWS[0], *ROWS[4:7]])))
    check(in_use(app), PERCENT[:6], SIZES, DEPTH[:6], NAMES[:6])


def test_a_question_is_answered_with_one_click(app):
    upload(app, ("fine.csv", as_text(under(["Sample", *SIZES / 10], NAMES, PERCENT))))
    check(in_use(press(app, "mm")), PERCENT, 100 * SIZES)
    assert "mm" not in [button.label for button in app.button]


def test_the_next_file_is_read_like_the_last(app):
    bare = under([], DEPTH, PERCENT * DEPTH[::-1, None] + PERCENT, [7.4] * 12)[1:]
    upload(app, ("first.txt", as_text(bare[:5])))
    sound(app.text_input("read.amounts").set_value("B1:Q5").run())
    sound(app.text_input("read.sizes").set_value("1 ... 1000 µm").run())
    check(in_use(app), PERCENT[:5], SIZES)
    upload(app, ("second.txt", as_text(bare)))
    check(in_use(press(app, "Read it like first\\.txt")), PERCENT, SIZES)


def test_pasted_text(app):
    app.text_area("pasted").set_value(as_text(ROWS[:6], "\t", ","))
    check(in_use(press(app, "Read this table")), PERCENT[:5], SIZES, DEPTH[:5])


def test_edits_add_up_outlive_an_overrule_and_can_be_undone(app):
    app.main.select_slider[0].set_range(*in_use(app).sizes_um[[2, 9]].tolist()).run()
    press(app, "Trim")
    app.session_state["settings"]["edit tool"] = "Choose a core"
    press(app.run(), "Keep only these")
    check(in_use(app), PERCENT[::2, 2:10], SIZES[2:10], DEPTH[::2])
    sound(app.selectbox("read.depth").set_value("<none>").run())
    check(in_use(app), PERCENT[::2, 2:10], SIZES[2:10])
    check(in_use(press(app, "Undo the last edit")), PERCENT[:, 2:10], SIZES[2:10])
    app.session_state["settings"]["edit tool"] = "Average replicates"
    assert "no replicates" in press(app.run(), "Average").main.error[0].value


def test_the_recipe_makes_the_data_again(tmp_path):
    def script(content):
        import streamlit as st

        from dashboard.grain import source

        source.read_files([("core.csv", content)], {"unit": "mm"})
        source.set_edits([{"edit": "leave_out", "samples": ["LK-02"]}])
        st.session_state["found"] = source.recipe(), source.current()

    (tmp_path / "core.csv").write_text(as_text(ROWS))
    recipe, data = (
        AppTest.from_function(script, args=(as_text(ROWS).encode(),), default_timeout=60)
        .run()
        .session_state["found"]
    )
    again = apply_edits(
        uc.read([tmp_path / name for name in recipe["files"]], **recipe["options"]), recipe["edits"]
    )
    assert (again.fingerprint, len(again.values)) == (data.fingerprint, 11)


@pytest.mark.parametrize("unit", ["um", "none"])
def test_figures_are_valid_and_show_the_samples(unit):
    data = uc.read(as_text(ROWS[:1] + ROWS[:0:-1]).encode(), unit=unit, core=False)
    spectra, heat = (
        go.Figure(figure.to_dict())
        for figure in (plots.all_spectra(data, far=["LK-03"]), plots.heat_map(data))
    )
    assert {trace.name for trace in spectra.data} == {"Samples", "Flagged as odd", "Mean"}
    assert heat.layout.yaxis.autorange == "reversed"
    np.testing.assert_allclose(plots.heat_map(data).data[0].z, PERCENT, atol=1e-4)


def test_close_readings_are_pictured_and_sheets_can_be_chosen(app):
    plain = under(["Depth", *SIZES], DEPTH, PERCENT)
    book = as_workbook({name: [plain[0], *plain[at : at + 4]] for name, at in (("N", 1), ("M", 5), ("S", 9))})
    sound(app.sidebar.file_uploader[0].set_value([("lake.xlsx", book, "application/zip")]).run())
    assert {"4 samples, 16 classes (in use)", "12 samples, 16 classes"} <= {one.value for one in app.caption}
    check(in_use(press(app, "All 3 sheets")), PERCENT, SIZES, DEPTH)
    sound(app.multiselect("read.sheet").select("S").run())
    check(in_use(app), PERCENT[8:], SIZES, DEPTH[8:])
    sound(app.multiselect("read.sheet").select("N").run())
    assert len(in_use(app).values) == 8


def test_an_empty_file_can_be_dismissed_and_is_not_offered_for_mending(app):
    upload(app, ("empty.csv", ""))
    assert app.sidebar.error and not app.sidebar.get("page_link")
    assert not sound(app.button("dismiss upload").click().run()).error
