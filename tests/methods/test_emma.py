import numpy as np
import pytest

import unmixcore as uc
from tests.mixtures import error, fit
from unmixcore.methods.emma import Emma
from unmixcore.numerics.varimax import varimax
from unmixcore.synthetic import mix, random_mixture, random_sources


def test_varimax_undoes_a_rotation_of_simple_structure():
    simple = np.kron(np.eye(3), np.array([[0.9], [0.7], [0.5]]))
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    found = abs(varimax(simple @ rotation, kaiser_normalise=True, tolerance=1e-9))
    np.testing.assert_allclose(found[:, found[::3].argmax(1)], simple, atol=0.01)


def test_sources_that_share_no_class_are_found_exactly():
    sources = np.kron(np.eye(3), [0.2, 0.5, 0.3])
    abundances = np.vstack([np.eye(3), np.random.default_rng(0).dirichlet(np.ones(3), 30)])
    result = uc.unmix(abundances @ sources, 3, "emma")
    np.testing.assert_allclose(result.end_members, sources, atol=2e-3)
    np.testing.assert_allclose(result.abundances, abundances, atol=2e-3)


def test_an_empty_class_is_set_aside_and_given_back():
    values = random_mixture(3).data.matrix
    plain, padded = (uc.unmix(v, 3, "emma", l=0.05) for v in (values, np.insert(values, 40, 0, axis=1)))
    np.testing.assert_allclose(padded.end_members, np.insert(plain.end_members, 40, 0, axis=1), atol=1e-9)
    assert "hardly vary (1 of 101)" in padded.notes[0]


def test_a_sample_with_no_scores_still_gets_abundances():
    result = fit(random_mixture(2, seed=2), "emma", l=0.49)
    np.testing.assert_allclose(result.abundances.sum(axis=1), 1)
    assert any("found no abundances for" in note for note in result.notes)


def test_transform_repeats_the_fitted_scores():
    data = random_mixture(4).data
    emma = Emma(4, l=0.05).fit(data)
    np.testing.assert_allclose(emma.transform(data.values), emma.abundances_, atol=1e-9)


def test_vca_picks_out_pure_samples():
    abundances = np.vstack([np.random.default_rng(0).dirichlet(np.ones(4), 100), np.eye(4)])
    mixture = mix(random_sources(4), abundances)
    assert error(mixture, fit(mixture, "vca")) < 0.4


def test_robust_emma_finds_the_true_modes():
    mixture = random_mixture(4)
    result = fit(mixture, "robust_emma")
    true_modes, modes = (table.to_numpy().argmax(1) for table in (mixture.end_members, result.end_members))
    assert abs(modes - true_modes).max() <= 2
    assert (result.details["groups"]["share of runs"] > 0.5).all()
    runs, group = result.details["runs"], result.details["group"]
    np.testing.assert_allclose(result.end_members.iloc[2], runs.loadings[group == 2].mean(0))


@pytest.mark.parametrize("seed", range(6))
def test_robust_emma_takes_back_its_own_suggestions(seed):
    rng = np.random.default_rng(seed)
    values, count = rng.dirichlet(np.full(5 + 3 * seed, 0.4), 12), 2 + seed % 4
    first = uc.unmix(values, count, "robust_emma")
    limits = first.details["groups"].to_numpy()[:, :2].tolist()
    l_max = first.details["runs"].r2.columns[-1]
    again = uc.unmix(values, count, "robust_emma", limits=limits, l_max=l_max)
    np.testing.assert_allclose(again.end_members, first.end_members)
    assert uc.unmix(values, count, "emma", l=first.details["best_l"]).r2 == pytest.approx(
        first.details["runs"].r2.loc[count].max()
    )


def test_limits_that_hold_no_loading_are_refused():
    with pytest.raises(uc.InputError, match="from 1900 to 2000"):
        fit(random_mixture(2), "robust_emma", limits=[(1, 100), (1900, 2000)])


def test_the_best_weight_limit_beats_the_others():
    data = random_mixture(3, stray_share=0.03).data
    best = uc.unmix(data, 3, "emma", l=uc.best_weight_limit(data, 3)).r2
    assert all(best >= uc.unmix(data, 3, "emma", l=l).r2 for l in (0, 0.03, 0.1, 0.3))
