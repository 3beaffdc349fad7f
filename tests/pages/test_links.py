import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from streamlit.testing.v1 import AppTest

from dashboard.saving.link_settings import allowed_values
from dashboard.saving.link_text import MIXTURE, Link, read, write
from dashboard.session.allowed_values import Between, OneOf
from tests.app import APP, open_app, sound
from unmixcore.lessons.mixing import Recipe


def follow(page="unmix", **query):
    app = AppTest.from_file(str(APP), default_timeout=180)
    app.switch_page(f"views/{page}.py")
    app.query_params.update(query)
    return sound(app.run())


def test_every_offered_value_comes_back_with_its_type():
    for key, rule in allowed_values().items():
        if isinstance(rule, Between):
            values = [rule.low, rule.high]
        else:
            values = rule.options if isinstance(rule, OneOf) else [[], list(rule.options[:2])]
        for value in values:
            query, refused = write(Link({key: value}))
            link, ignored = read(query)
            back = link.settings.get(key, rule.default)
            assert (back, type(back), refused, ignored) == (value, type(value), [], [])


def test_a_link_holds_no_default_and_nothing_from_a_file():
    kept = {
        "demo": "soils",
        "count": 4,
        "seed": 0,
        "unit": "phi",
        "sample": "My borehole",
        "source": "Upload",
    }
    assert write(Link(kept)) == ({"demo": "soils", "unit": "phi"}, [])
    assert write(Link({"method": "known", "bayes.draws": 50_000})) == (
        {"demo": "lake_core"},
        ["method", "bayes.draws"],
    )


@pytest.mark.parametrize(
    ("key", "text"),
    [
        *(("count", text) for text in ("0", "11", "3.5", "-1", "", "three", "٣", "9" * 5000)),
        *(("emma.l", text) for text in ("nan", "inf", "0.45", "1e999")),
        *(("compared", text) for text in ("hals,hals", "hals,mine")),
        *((MIXTURE, text) for text in ("3,30", "3,30,0,2,1000000,0", "3,30,0,2,100,0,0,0")),
        ("demo", "../soils"),
        ("bayes.draws", "100000"),
        ("source", "Upload"),
        ("lesson", "6"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_part_is_ignored_and_the_rest_is_kept(key, text):
    link, ignored = read({key: text, "unit": "phi"})
    assert link == Link({"unit": "phi"})
    assert [line.split(" (")[0] for line in ignored] == [key]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    some.dictionaries(
        some.sampled_from([*allowed_values(), MIXTURE]), some.text("0123456789.,e-on", max_size=6)
    )
)
def test_any_text_is_either_used_or_reported(query):
    link, ignored = read(query)
    assert len(link.settings) + (link.recipe is not None) + len(ignored) == len(query)
    assert write(link)[1] == []


def test_a_link_is_applied_once_and_says_what_it_ignored():
    app = follow(demo="well_mixed", method="hals", **{"hals.beta2": "0.01", "[a](b)": "1"})
    assert "Well mixed" in app.title[0].value
    assert (app.slider("widget.count").value, app.slider("widget.hals.beta2").value) == (3, 0.01)
    assert r"\[a\]\(b\)" in app.warning[0].value
    assert app.slider("widget.count").set_value(2).run().slider("widget.count").value == 2


def test_a_link_that_names_no_demo_opens_the_one_that_it_always_did():
    assert "Lake core" in follow(method="hals").title[0].value


def test_a_link_remakes_a_sent_mixture():
    recipe = Recipe(2, 50, 10, 1, 20, 3)
    app = follow(**write(Link({"method": "hals"}, recipe))[0])
    assert app.session_state["upload"].fingerprint == recipe.mixture().data.fingerprint
    assert app.session_state["settings"]["count"] == 2


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("unmix", {"method": "bayes"}),
        ("mcmc", {"bayes.draws": "4000"}),
        ("compare", {"compared": "bayes,hals"}),
        ("uncertainty", {"uncertainty": "Bootstrap", "refits": "500"}),
        ("pigments", {"pigments.solver": "multiplicative"}),
    ],
)
def test_a_link_starts_no_long_work(page, query):
    app = follow(page, **query)
    assert not any("ignored" in warning.value for warning in app.warning)
    assert "jobs" not in app.session_state or not app.session_state["jobs"]
    assert "kept results" not in app.session_state or not app.session_state["kept results"]


@pytest.mark.parametrize(
    ("page", "shown"),
    [
        ("unmix", {"method": "emma"}),
        ("uncertainty", {"uncertainty": "Bootstrap"}),
        ("how_many", {"demo": "gaotai_lake"}),
        ("mcmc", {"method": "bayes"}),
        ("sediment", {"sediment.part": "Ternary diagrams"}),
        ("pigments", {}),
    ],
)
def test_the_table_offers_what_the_controls_do(page, shown):
    app = open_app(page, **shown)
    compared = 0
    for widget in (*app.selectbox, *app.slider, *app.select_slider, *app.get("button_group"), *app.radio):
        key = (widget.key or "").removeprefix("widget.")
        if (rule := allowed_values().get(key)) is None or key in ("method", "count"):
            continue
        compared += 1
        if key not in (*shown, "demo"):
            assert app.session_state["settings"][key] == rule.default
        if key in ("abundance layout", "pigments.view"):  # they offer those that the data allow
            assert set(widget.options) <= set(rule.options)
        elif isinstance(rule, OneOf):
            assert len(widget.options) == len(rule.options), key
            if not set(widget.options).isdisjoint(rule.options):
                assert list(widget.options) == list(rule.options)
        elif widget.type == "slider":
            assert (widget.min, widget.max) == (rule.low, rule.high)
    assert compared
