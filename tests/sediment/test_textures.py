import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from unmixcore.plots import sediment, ternary
from unmixcore.plots.axes import View
from unmixcore.sediment import textures
from unmixcore.synthetic import random_mixture


def arrays(*values):
    return np.array(values, dtype=float)[:, None]


@pytest.mark.parametrize(
    ("sand", "silt", "clay", "shepard", "folk"),
    [
        (95, 3, 2, "sand", "sand"),
        (75, 20, 5, "sand", "silty sand"),
        (60, 10, 30, "clayey sand", "clayey sand"),
        (55, 27, 18, "silty sand", "muddy sand"),
        (35, 35, 30, "sand-silt-clay", "sandy mud"),
        (30, 60, 10, "sandy silt", "sandy silt"),
        (30, 10, 60, "sandy clay", "sandy clay"),
        (5, 55, 40, "clayey silt", "mud"),
        (5, 28, 67, "silty clay", "clay"),
        (5, 85, 10, "silt", "silt"),
        (0, 0, 100, "clay", "clay"),
    ],
)
def test_classes_without_gravel(sand, silt, clay, shepard, folk):
    assert textures.shepard(*arrays(sand, silt, clay))[0] == shepard
    assert textures.folk(*arrays(0, sand, silt + clay, clay))[0] == folk


@pytest.mark.parametrize(
    ("gravel", "sand", "name"),
    [
        (100, 0, "gravel"),
        (50, 48, "sandy gravel"),
        (50, 35, "muddy sandy gravel"),
        (50, 10, "muddy gravel"),
        (10, 85, "gravelly sand"),
        (10, 60, "gravelly muddy sand"),
        (10, 5, "gravelly mud"),
        (3, 5, "slightly gravelly mud"),
        (3, 30, "slightly gravelly sandy mud"),
        (0.5, 70, "muddy sand"),
    ],
)
def test_classes_with_gravel(gravel, sand, name):
    assert textures.folk(*arrays(gravel, sand, 100 - gravel - sand, np.nan))[0] == name


def crossings(start, points, path):
    """How many segments of `path` lie between `start` and each point."""

    def side(a, b, c):
        return np.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))

    a, b, points = path[:, :-1, None], path[:, 1:, None], points[:, None, :]
    return (
        (side(a, b, start) * side(a, b, points) < 0) & (side(start, points, a) * side(start, points, b) < 0)
    ).sum(0)


@pytest.mark.parametrize(
    ("draw", "place", "column", "gravelly", "fields"),
    [
        (ternary.shepard, ternary.shepard_points, "Shepard class", False, 10),
        (ternary.folk, ternary.folk_points, "Folk class", False, 10),
        (ternary.folk_gravel, ternary.folk_gravel_points, "Folk class", True, 15),
    ],
)
def test_each_sample_is_drawn_in_the_field_that_names_it(draw, place, column, gravelly, fields):
    shares = np.random.default_rng(0).dirichlet(np.full(3, 0.5), 3000)
    values = np.zeros((len(shares), 6))
    values[:, [0, 3, 4] if gravelly else [1, 2, 3]] = shares  # undivided mud is in the open class
    edges = np.array(
        [30, 62.5, 70, 100, 2000, 4000, 8000] if gravelly else [0.5, 1, 3.9, 62.5, 2000, 4000, 8000]
    )
    data = uc.Dataset(pd.DataFrame(values), np.sqrt(edges[1:] * edges[:-1]), edges_um=edges)
    table = uc.grain_statistics(data)
    figure = draw(sediment.Described(data, table))
    drawn, borders = figure.to_dict(), figure.data[0]
    table = table[table["mud (%)"] > 1]
    labels = {
        note.get(
            "hovertext", note["text"].replace("<br>", "-" if note["text"].count("<br>") == 2 else " ")
        ): note
        for note in drawn["layout"]["annotations"]
    }
    assert table[column].nunique() == fields
    for name, rows in table.groupby(column):
        assert not crossings(
            (labels[name]["x"], labels[name]["y"]), place(rows), np.array([borders.x, borders.y])
        ).any()


@pytest.mark.parametrize("by_end_member", [False, True])
def test_figures_are_valid_and_thinned(by_end_member):
    data = random_mixture(3, 6000).data
    fit = uc.unmix(data, 3, "vca")
    tables = uc.grain_statistics(data), fit, uc.grain_statistics(fit)
    described = sediment.Described(data, *tables, View("phi"), by_end_member=by_end_member)
    for draw in (sediment.cumulative_curves, sediment.percentiles_down, ternary.shepard, ternary.folk_gravel):
        go.Figure(draw(described).to_dict())
    samples = sediment.cm_plot(described).data[1:-3]
    assert sum(len(trace.x) for trace in samples) == sediment.MOST_MARKERS
    assert all((trace.y > trace.x).all() for trace in samples)
