import io

import pytest

import unmixcore as uc
from dashboard.grain.sediment_parts import PARTS
from tests.app import open_app, sound

FILES = {
    "sieves": "id,pan,63,125,250,500,1000,2000\na,55,20,15,5,5,0,0\nb,20,10,20,20,10,5,15\nc,7,3,9,9,9,9,4\n",
    "one sample": "sample,2,4,8,16,32,64,128\nonly,0,10,20,40,20,10,0\n",
}


def with_file(text, **options):
    app = open_app("sediment")
    app.session_state["upload"] = uc.read(io.BytesIO(text.encode()), **options)
    app.session_state["settings"]["source"] = "Upload"
    return sound(app.run())


@pytest.mark.parametrize("name", FILES)
def test_every_part_of_an_awkward_file(name):
    app = with_file(FILES[name])
    for part in PARTS:
        app.session_state["settings"]["sediment.part"] = part
        assert not sound(app.run()).error
        assert app.dataframe or app.get("plotly_chart")
    assert any("open end class" in text.value for text in app.markdown) == (name == "sieves")


def test_data_without_sizes_get_a_message():
    app = with_file("sample,SiO2,CaO,MgO\na,60,30,10\nb,50,20,30\nc,40,40,20\n")
    assert "not grain sizes" in app.info[0].value


def test_the_clay_limit_changes_the_shares_and_is_kept_for_other_pages():
    app = open_app("sediment", **{"sediment.part": "Statistics", "sediment.table": "Texture"})
    before = app.dataframe[0].value.loc["EM1", "clay (%)"]
    app.selectbox("widget.clay_um").set_value(2.0).run()
    assert app.dataframe[0].value.loc["EM1", "clay (%)"] < before - 20
    assert app.session_state["settings"]["clay_um"] == 2.0


def test_samples_are_described_while_a_slow_method_waits():
    app = open_app("sediment", method="bayes", **{"sediment.part": "Statistics"})
    assert [len(table.value) for table in app.dataframe] == [200]
    assert not app.session_state["jobs"]


def test_limits_taken_as_centres_are_warned_of():
    # Half of the sample is finer than 16 µm only if 16 is the upper limit of its class.
    text = "sample,D50,2,4,8,16,32,64,128\nonly,{},0,5,15,30,30,15,5\n"
    assert "upper limits" in with_file(text.format(16), sizes_are="centres").main.warning[0].value
    assert not with_file(text.format(22.6), sizes_are="centres").main.warning
