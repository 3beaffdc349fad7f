import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from unmixcore.analysis.splitting import inherited_colours, split
from unmixcore.plots.count import splitting
from unmixcore.synthetic import random_mixture

MIXTURE = random_mixture(3, 40, seed=8)
CURVES, SHARES = MIXTURE.end_members.to_numpy(), MIXTURE.abundances.to_numpy()


def fit(curves, shares):
    names = list("ABCD"[: len(curves)])
    tables = {"end_members": pd.DataFrame(curves, names), "abundances": pd.DataFrame(shares, columns=names)}
    return uc.Result(data=MIXTURE.data, method="hals", **tables)


TRUE = fit(CURVES, SHARES)
BLENDED = fit([0.3 * CURVES[0] + 0.7 * CURVES[1], CURVES[2]], SHARES @ [[1, 0], [1, 0], [0, 1]])
DOUBLED = fit([*CURVES, 0.95 * CURVES[2] + 0.05 * CURVES[0]], SHARES[:, [0, 1, 2, 2]] * [1, 1, 0.75, 0.25])


def test_a_blend_divides_into_its_sources():
    step = split(BLENDED, TRUE)
    assert (list(step.heirs), step.added, step.donors, step.is_copy) == ([1, 2], 0, [0], False)
    assert step.finding == f"A splits off from B, and makes up {100 * SHARES[:, 0].mean():.0f} %."


def test_a_source_that_two_had_absorbed_draws_on_both():
    step = split(fit(CURVES[[0, 2]], SHARES @ [[1, 0], [0.5, 0.5], [0, 1]]), TRUE)
    assert step.finding.startswith("B draws on A and C")


def test_one_too_many_is_called_a_copy():
    step = split(TRUE, DOUBLED)
    assert step.is_copy and step.finding.startswith("D only copies C (R² 1.00)")


@pytest.mark.parametrize(
    ("rows", "known", "colours", "expected"),
    [([0, 1, 2], [1, 2], [0, 3], [1, 0, 3]), ([2, 0], [0, 1, 2], [5, 6, 7], [7, 5])],
)
def test_a_curve_keeps_its_colour_and_a_new_one_takes_a_free_one(rows, known, colours, expected):
    assert inherited_colours(CURVES[rows], CURVES[known], colours) == expected


def test_the_picture_joins_each_new_peak_to_its_source():
    figure = splitting([BLENDED, TRUE, DOUBLED])
    go.Figure(figure.to_dict())
    modes = MIXTURE.data.sizes_um[CURVES.argmax(1)]
    divided, copied = (trace for trace in figure.data if trace.line.width == 3)
    np.testing.assert_allclose([divided.x[1], *copied.x], modes[[0, 2, 2]])
    assert (divided.line.dash, copied.line.dash) == ("solid", "dot")
    assert "only copies C" in figure.layout.annotations[-1].text
