import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.known_groups import EDGES, dataset, lognormal, with_own_peaks
from tests.shared_files import SHARED, needs_shared

UNEVEN = np.r_[np.geomspace(0.2, 63, 50), 90, 125, 250, 355, 500, 1000, 2000]


@pytest.mark.parametrize("edges", [EDGES, UNEVEN])
def test_shares_and_modes_are_found_and_a_missing_peak_keeps_its_name(edges):
    data, shares, modes = with_own_peaks([2, 15, 120], [0.6, 0.5, 0.4], edges=edges)
    peaks = uc.decompose(data, 3)
    np.testing.assert_allclose(peaks.shares, shares, atol=0.015)
    np.testing.assert_allclose(peaks.modes_um.to_numpy()[shares > 0.05], modes[shares > 0.05], rtol=0.04)
    assert not peaks.modes_told["P1"][shares[:, 0] == 0].any()
    assert peaks.r2.iloc[7] == pytest.approx(np.corrcoef(data.matrix[7], peaks.model.iloc[7])[0, 1] ** 2)
    assert peaks.warnings == []


def test_one_sample_is_enough_in_any_form():
    data = dataset(np.array([[0.2, 0.5, 0.3]]) @ lognormal([4, 30, 150], [0.8, 0.5, 0.35]))
    for sample in (data, data.values, data.values.iloc[0]):
        peaks = uc.decompose(sample, 3)
        np.testing.assert_allclose(peaks.shares, [[0.2, 0.5, 0.3]], atol=0.003)
        np.testing.assert_allclose(peaks.modes_um, [[4, 30, 150]], rtol=0.01)
        np.testing.assert_allclose(peaks.parameters.filter(like="σ"), [[0.8, 0.5, 0.35]], rtol=0.01)


def test_the_best_family_is_the_true_one():
    weibull = np.diff(-np.exp(-((EDGES / np.array([[10], [150]])) ** np.array([[1.3], [2.5]]))))
    peaks = uc.decompose(dataset(np.array([[0.4, 0.6]]) @ weibull), 2, "best")
    assert peaks.family == "weibull"
    np.testing.assert_allclose(peaks.parameters.filter(like="shape"), [[1.3, 2.5]], rtol=0.02)


def test_too_few_peaks_and_overlapping_ones_are_warned_of():
    assert "poorly" in uc.decompose(with_own_peaks([2, 15, 120], [0.6, 0.5, 0.4], 8)[0], 1).warnings[0]
    overlapping = dataset(np.array([[0.5, 0.5]]) @ lognormal([20, 28], [0.8, 0.4]))
    assert "P1 and P2" in uc.decompose(overlapping, 2).warnings[0]


def test_what_cannot_be_split_is_refused():
    data = with_own_peaks([2, 15], [0.6, 0.5], 3)[0]
    sieves = dataset(np.ones((2, 7)), np.geomspace(32, 4096, 8))
    named = pd.DataFrame({"quartz": [1, 2], "clay": [2, 1], "mica": [1, 1]})
    for arguments, message in (
        ((data, 0), "from 1 to 8"),
        ((data, 2, "gamma"), "family must be"),
        ((sieves, 3), "at most 2"),
        ((named, 1), "need grain sizes"),
    ):
        with pytest.raises(uc.InputError, match=message):
            uc.decompose(*arguments)


@needs_shared
def test_four_peaks_fit_real_laser_curves():
    assert uc.decompose(uc.read(SHARED / "real_files" / "mastersizer_ussgsd.txt"), 4).r2.median() >= 0.995
