"""No page shows a traceback, an unexpected fault, Python or a menu of one item, whatever the data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.app import open_app, plain, sound
from unmixcore.demos import demo_truth, load_demo
from unmixcore.synthetic import peak

SOILS = load_demo("soils")
RNG = np.random.default_rng(0)
OXIDES = pd.DataFrame(RNG.dirichlet(np.ones(5), 12), columns=["SiO2", "Al2O3", "<b>CaO", "MgO", "K2O"])
TABLES = {
    "named classes": lambda: uc.read(OXIDES.to_csv(index=False).encode()),
    "one sample": lambda: uc.read(SOILS.values.iloc[:1].to_csv().encode()),
    "three samples": lambda: uc.read(SOILS.values.iloc[:3].to_csv().encode()),
    "identical samples": lambda: uc.read(SOILS.values.iloc[[0] * 8].to_csv().encode()),
    "gaps and ties in depth": lambda: replace(
        SOILS, depth=np.r_[np.nan, np.arange(44.0)], age=np.arange(45.0) // 3
    ),
}
VIEWS = [
    *(("unmix", "closer look", part) for part in ("One sample", "Residuals", "Mixing plane", "Numbers")),
    *(("uncertainty", "uncertainty", part) for part in ("Intervals", "Range of equal fits", "Robust EMMA")),
    *((page, "unit", "phi") for page in ("data", "sediment", "compare", "how_many", "mcmc")),
    *((page, "unit", "um") for page in ("proxies", "groups", "figure")),
    ("export", "export.show", "Figures"),
]


@pytest.mark.parametrize("kind", TABLES)
def test_every_page_copes(kind):
    app = open_app()
    app.session_state["upload"] = TABLES[kind]()
    for page, key, part in VIEWS:
        app.session_state["settings"].update({"source": "Upload", key: part})
        plain(app.switch_page(f"views/{page}.py").run())
        assert app.title


def test_a_library_can_be_uploaded_and_its_best_subset_found():

    curves = demo_truth("soils").end_members.set_axis(["mud", "loess", "dune", "river"])
    curves.loc["decoy"] = peak(1.0, 0.3)
    app = open_app(demo="soils", method="known")
    app.file_uploader(key="library file 0").set_value(
        ("sources.csv", curves.to_csv().encode(), "text/csv")
    ).run()
    assert sound(app).slider(key="widget.count").value == 5
    sound(next(button for button in app.button if button.label == "Find the best subset").click().run())
    assert app.slider(key="widget.count").value == 4
    sound(app.switch_page("views/uncertainty.py").run())
    assert list(app.dataframe[0].value.index) == ["mud", "loess", "dune", "river"]
