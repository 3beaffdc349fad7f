import numpy as np
import pytest

import unmixcore as uc
from tests.mixtures import error, fit
from unmixcore.analysis.resampling import stability
from unmixcore.base.errors import Cancelled
from unmixcore.methods.support.extremes import range_warning
from unmixcore.synthetic import random_mixture


def test_the_range_is_wide_only_for_well_mixed_samples_and_holds_the_truth():
    assert range_warning(uc.solution_range(random_mixture(3, overlap=0.1).data, 3).angle) == []
    mixture = random_mixture(3, floor=0.4, overlap=0.1)
    ends = uc.solution_range(mixture.data, 3)
    assert "do not fix" in range_warning(ends.angle)[0]
    assert "do not fix" in fit(mixture, "hals").warnings[0]
    bands = ends.around(fit(mixture, "hals")).bands
    truth = mixture.abundances.to_numpy()
    assert ((bands.abundances_low - 0.02 < truth) & (truth < bands.abundances_high + 0.02)).all()


def test_the_bootstrap_of_a_mean_has_the_textbook_width():
    data = random_mixture(3, 100).data
    bands = uc.bootstrap(uc.unmix(data, 1, "vca"), repeats=400).bands
    width = (bands.end_members_high - bands.end_members_low)[0]
    assert np.median(width / (2 * 1.96 * data.values.sem())) == pytest.approx(1, abs=0.1)


def test_the_bootstrap_repeats_and_can_be_stopped():
    result = fit(random_mixture(3, 50), "hals")
    first, again = (uc.bootstrap(result, 20, seed=4).bands for _ in range(2))
    np.testing.assert_array_equal(first.abundances_low, again.abundances_low)

    def stop(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        uc.bootstrap(result, 20, progress=stop)


def test_one_end_member_too_many_is_unstable():
    data = random_mixture(3, 120).data
    shifts = stability([uc.unmix(data, count) for count in (3, 4)], repeats=10)["median"]
    assert shifts[4] > 3 * shifts[3]


def test_a_comparison_matches_end_members_and_scores_them_against_the_truth():
    mixture = random_mixture(3, floor=0.4)
    results = [fit(mixture, method) for method in ("hals", "auto")]
    comparison = uc.compare(results, mixture)
    np.testing.assert_allclose(
        comparison.table["angle to the truth (°)"], [error(mixture, r) for r in results]
    )
    assert comparison.table.loc["Automatic", "abundance error (% points)"] < 0.6
    with pytest.raises(uc.InputError, match="same count"):
        uc.compare([results[0], uc.unmix(mixture.data, 2)])


def test_the_bootstrap_takes_numpys_integers_and_refuses_a_level_in_words():
    result = fit(random_mixture(2, 30), "vca")
    assert "20" in uc.bootstrap(result, np.int64(20)).bands.label
    with pytest.raises(uc.InputError, match="between 0 and 1"):
        uc.bootstrap(result, 20, level="0.9")


def test_new_bands_drop_all_that_was_said_of_the_old():
    rng = np.random.default_rng(0)
    values = rng.dirichlet(np.full(3, 6.0), 25) @ rng.dirichlet(np.full(10, 6.0), 3)
    plain = uc.unmix(values * rng.normal(1, 0.002, values.shape), 3, "vca")
    banded = uc.intervals(plain)
    assert banded.warnings != plain.warnings
    after, alone = (uc.bootstrap(each, 20) for each in (banded, plain))
    assert (after.warnings, after.details.keys()) == (alone.warnings, alone.details.keys())
