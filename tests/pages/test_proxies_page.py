import numpy as np

from tests.app import open_app, sound
from unmixcore.demos import FOLDER, load_demo
from unmixcore.samples.second_table import SecondTable


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return sound(app)


def edited(app):
    return app.session_state["edited"]["three_cores"].data


def test_every_part_and_an_incomplete_choice():
    app = open_app("proxies", demo="three_cores", method="hals", count=3)
    assert app.session_state["settings"]["proxy.beside"] == ["Organic carbon (%)"]
    for part in ("By group", "Map", "Against a measurement"):
        app.session_state["settings"]["proxy.part"] = part
        assert not sound(app.run()).error
        assert len(app.get("plotly_chart")) == 1
    # The demo's sand dilutes its carbon.
    assert (app.dataframe[0].value["Pearson r"] < -0.7).all()
    app.multiselect("widget.proxy.denominator").set_value([]).run()
    assert "to divide by" in sound(app).error[0].value


def test_what_did_not_match_stays_in_sight_after_a_join():
    app = open_app("proxies", demo="three_cores", method="hals", count=3)
    sheets = {"Dates": FOLDER / "three_cores.ages.csv", "Scan": FOLDER / "three_cores.magnetics.csv"}
    tables = {name: (SecondTable.read(path).as_lists(), ()) for name, path in sheets.items()}
    app.session_state["kept"] = {"table to join": tables}
    press(app.run().selectbox("sheet of table to join").set_value("Scan").run(), "Join")
    (report,) = (caption.value for caption in app.caption if "of Scan matched no sample" in caption.value)
    assert report not in [caption.value for expander in app.expander for caption in expander.caption]


def test_units_a_second_table_and_the_core_are_edits_that_can_be_undone():
    app = open_app("data", demo="three_cores", method="hals", count=3, **{"edit tool": "Join a table"})
    table = SecondTable.read(FOLDER / "three_cores.magnetics.csv")
    app.session_state["kept"] = {"table to join": {table.name: (table.as_lists(), table.notes)}}
    press(app.run(), "Join")
    assert edited(app).metadata["Susceptibility"].notna().all()
    assert any("matched no sample" in caption.value for caption in app.caption)

    app.session_state["settings"]["edit tool"] = "Units"
    next(box for box in app.run().selectbox if box.label == "Unit of depth").set_value("mm").run()
    assert edited(press(app, "Set the unit")).depth_label == "Depth (mm)"
    np.testing.assert_array_equal(edited(app).depth, load_demo("three_cores").depth)

    app.session_state["settings"]["edit tool"] = "Core or site"
    next(box for box in app.run().selectbox if box.label.startswith("Column that")).set_value("").run()
    assert edited(press(app, "Use none")).core is None
    assert edited(press(app, "Undo the last edit")).core_column == "Core"
