import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.mixtures import LASER, error
from unmixcore.synthetic import SIZES_UM, peak, random_mixture

MIXTURE = random_mixture(3, floor=0.4, **LASER)
SOURCES = MIXTURE.end_members.set_axis(["clay", "silt", "sand"])


def with_decoys(count):
    decoys = [peak(mode, 0.35, "weibull") for mode in np.geomspace(1, 900, count)]
    return pd.concat([pd.DataFrame(decoys, [f"decoy {i}" for i in range(count)], SIZES_UM), SOURCES])


def test_a_whole_library_gives_abundances_only():
    result = uc.unmix(MIXTURE.data, 3, "known", library=SOURCES.iloc[::-1])
    assert result.names == ["clay", "silt", "sand"]
    np.testing.assert_allclose(result.end_members, SOURCES, atol=1e-12)
    np.testing.assert_allclose(result.abundances, MIXTURE.abundances, atol=0.03)


@pytest.mark.parametrize("count", [None, 3])
@pytest.mark.parametrize("decoys", [3, 20])
def test_the_best_subset_is_the_true_one(count, decoys):
    assert uc.unmix(MIXTURE.data, count, "known", library=with_decoys(decoys)).names == list(SOURCES.index)


def test_held_end_members_stay_and_the_rest_are_fitted():
    mixture = random_mixture(3)
    result = uc.unmix(mixture.data, 3, "known", library=mixture.end_members.iloc[[1]].set_axis(["silt"]))
    assert result.names[1] == "silt"
    np.testing.assert_allclose(result.end_members.loc["silt"], mixture.end_members.iloc[1], atol=1e-12)
    assert error(mixture, result) < 1


def test_one_sample_is_enough():
    result = uc.unmix(
        np.array([[0.2, 0.3, 0.5]]) @ SOURCES.to_numpy(), 3, "known", library=SOURCES.to_numpy()
    )
    np.testing.assert_allclose(result.abundances, [[0.2, 0.3, 0.5]], atol=1e-9)


def test_a_curve_that_is_a_mixture_of_others_is_warned_of():
    library = pd.concat([SOURCES, SOURCES.iloc[:2].mean().to_frame("blend").T])
    assert "a mixture of the others" in uc.unmix(MIXTURE.data, 4, "known", library=library).warnings[0]


def test_no_library_is_refused():
    with pytest.raises(uc.InputError, match="needs a library"):
        uc.unmix(MIXTURE.data, 3, "known")
