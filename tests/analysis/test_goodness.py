import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from unmixcore.measures.goodness import convexity_error
from unmixcore.synthetic import random_mixture

RESULT = uc.unmix(random_mixture(4, 40).data, 3)


def angle(a, b):
    return np.degrees(np.arccos(a @ b / np.sqrt((a @ a) * (b @ b))))


def test_statistics_agree_with_direct_calculation():
    X, model = RESULT.data.matrix, RESULT.abundances.to_numpy() @ RESULT.end_members.to_numpy()
    pairs = {
        (RESULT.r2, RESULT.angle): (X.ravel(), model.ravel()),
        (RESULT.sample_r2.iloc[7], RESULT.sample_angle.iloc[7]): (X[7], model[7]),
        (RESULT.class_r2.iloc[50], RESULT.class_angle.iloc[50]): (X[:, 50], model[:, 50]),
    }
    for found, (a, b) in pairs.items():
        assert found == pytest.approx((np.corrcoef(a, b)[0, 1] ** 2, angle(a, b)))
    np.testing.assert_allclose(RESULT.residuals, X - model)
    assert RESULT.max_end_member_r2 == pytest.approx((np.corrcoef(RESULT.end_members) ** 2 - np.eye(3)).max())
    variance = RESULT.abundances.to_numpy().var(0)
    np.testing.assert_allclose(RESULT.variance_share, variance / variance.sum())


def test_convexity_error_by_hand():
    end_members = np.array([[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]])
    abundances = np.array([[1.1, -0.1], [0.5, 0.5], [-0.2, 1.2], [0.3, 0.7]])
    expected = np.log10(2 / 4) + np.log10((0.1**2 + 0.2**2) / 2)
    assert convexity_error(abundances @ end_members, end_members) == pytest.approx(expected)
    assert convexity_error(abundances[1::2] @ end_members, end_members) == -np.inf


def test_an_empty_class_has_no_r2():
    values = np.insert(RESULT.data.matrix, 0, 0, axis=1)
    assert np.isnan(uc.unmix(values, 3).class_r2.iloc[0])


def test_new_names_follow_into_every_table():
    fit = uc.unmix(RESULT.data, 2, "parametric").renamed(["mud", "sand"])
    for labels in (
        fit.names,
        fit.abundances.columns,
        fit.variance_share.index,
        fit.details["parameters"].index,
    ):
        assert list(pd.Index(labels)) == ["mud", "sand"]
    with pytest.raises(uc.InputError, match="different names"):
        fit.renamed(["mud", "mud"])
