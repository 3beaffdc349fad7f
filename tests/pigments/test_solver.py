"""Equation 4 is minimised: against a general optimiser, the reference figure and known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import unmixcore as uc
from tests.pigments.mixtures import mixture, said, shifted, table
from tests.shared_files import SHARED, needs_shared
from unmixcore.base.errors import Cancelled
from unmixcore.pigments import builtin_ratios, random_starts
from unmixcore.pigments.whiten import multiplicative
from unmixcore.pigments.whiten.projection import best_biomass, derivatives

TWO = table(["Fuco", "Peri", "Chl c2", "Chl a"], Diatoms=[0.8, 0, 0.2, 1], Dinos=[0, 0.7, 0.3, 1])


def general_minimum(samples, prior, sample_sd, ratio_sd):
    """Equation 4 written out, and handed to SciPy with every unknown at once."""
    samples, prior, sample_sd, ratio_sd = map(np.asarray, (samples, prior, sample_sd, ratio_sd))
    free = prior > 0
    free[:, -1] = False

    def terms(x):
        ratios = prior.copy()
        ratios[free] = x[: free.sum()]
        misfit = (x[free.sum() :].reshape(len(samples), -1) @ ratios - samples) / sample_sd
        return np.r_[misfit[~np.isnan(samples)], (ratios - prior)[free] / ratio_sd[free]]

    start = np.r_[prior[free], np.full(len(samples) * len(prior), 0.1)]
    return 2 * least_squares(terms, start, bounds=(0, np.inf), x_scale="jac", ftol=1e-13, xtol=1e-13).cost


def test_the_minimum_is_that_of_a_general_optimiser_with_gaps_and_zeros():
    samples, _ = mixture(shifted(), samples=8, alpha=0.5)
    samples.iloc[2, 3] = samples.iloc[5, 0] = np.nan
    samples.iloc[4, 2] = 0.0
    prior = builtin_ratios()
    result = uc.unmix_pigments(
        samples, prior, 0.1, method="whiten", relative_error=0.02, detection_limit=0.001
    )
    expected = general_minimum(samples, prior, 0.02 * samples + 0.001, 0.1 * prior)
    assert result.objective == pytest.approx(expected, rel=1e-6)
    assert ((result.ratios == 0) == (prior == 0)).all().all()
    assert (result.ratios["Chl a"] == 1).all()
    pd.testing.assert_frame_equal(result.residuals, samples - result.biomass @ result.ratios)


def test_own_tables_of_standard_deviations_are_matched_by_name():
    samples, _ = mixture(TWO * [1.2, 0.9, 1.1, 1], samples=6)
    rng = np.random.default_rng(1)
    sample_sd = 0 * samples + rng.uniform(0.002, 0.02, samples.shape)
    ratio_sd = TWO * rng.uniform(0.01, 0.2, TWO.shape)
    jumbled = sample_sd.iloc[::-1, ::-1].rename(columns={"Fuco": "fucoxanthin"}).add_suffix("_sd")
    result = uc.unmix_pigments(samples, TWO, ratio_sd.iloc[::-1].T, sample_sd=jumbled, method="whiten")
    assert result.objective == pytest.approx(general_minimum(samples, TWO, sample_sd, ratio_sd), rel=1e-6)
    with pytest.raises(uc.InputError, match="S5"):
        uc.unmix_pigments(samples, TWO, sample_sd=sample_sd.iloc[:5])
    with pytest.raises(uc.InputError, match=r"Dinos \(Peri, Chl c2\)"):
        uc.unmix_pigments(samples, TWO, ratio_sd.iloc[:1])
    with pytest.raises(uc.InputError, match="Fuco in sample S0 is zero"):
        uc.unmix_pigments(samples, TWO, sample_sd=sample_sd.assign(Fuco=0.0))


def test_the_derivatives_match_finite_differences():
    problem = uc.unmix_pigments(mixture(shifted(), samples=15, alpha=0.4)[0]).inputs.problem("All samples")
    scale, start = problem.prior_sd[problem.free], problem.prior[problem.free]

    def at(step):
        ratios = problem.ratios_with(start + step * scale)
        biomass = best_biomass(problem, ratios)
        return problem.objective(biomass, ratios), *derivatives(problem, biomass, ratios)

    step = 1e-6 * np.random.default_rng(0).standard_normal(len(start))
    (_, gradient, _, hessian), up, down = at(0), at(step), at(-step)
    assert up[0] - down[0] == pytest.approx(4 * gradient @ step, rel=1e-4)
    np.testing.assert_allclose(up[1] - down[1], 2 * hessian @ step, rtol=1e-3, atol=1e-9)


@pytest.mark.parametrize("ratio_sd", [0, 0.2])
def test_exact_data_give_back_the_truth(ratio_sd):
    samples, truth = mixture(noise=0)
    result = uc.unmix_pigments(samples, ratio_sd=ratio_sd)
    np.testing.assert_allclose(result.biomass, truth, atol=1e-6)
    np.testing.assert_allclose(result.shares, truth.div(truth.sum(axis=1), axis=0), atol=1e-6)
    assert result.warnings == []


def test_multiplicative_updates_never_rise_and_reach_the_same_minimum():
    samples, _ = mixture(TWO * [1.2, 0.9, 1.1, 1], samples=10)
    quick, slow = (uc.unmix_pigments(samples, TWO, solver=name) for name in ("newton", "multiplicative"))
    assert slow.objective == pytest.approx(quick.objective, abs=1e-3)
    problem = quick.inputs.problem("All samples")
    point, objectives = (np.ones((10, 2)), problem.prior), []
    for _ in range(50):
        point = multiplicative.update(problem, *point, 1)
        objectives.append(problem.objective(*point))
    assert (np.diff(objectives) < 0).all()


def test_multiplicative_updates_that_stop_short_say_so_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(multiplicative, "_MAX_UPDATES", 50)
    samples, _ = mixture(shifted())
    assert said(uc.unmix_pigments(samples, solver="multiplicative"), "default solver reaches")

    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        uc.unmix_pigments(samples, solver="multiplicative", progress=cancel)


def test_the_unit_does_not_change_the_shares():
    samples, _ = mixture(shifted())
    usual, nano = uc.unmix_pigments(samples), uc.unmix_pigments(1000 * samples, detection_limit=0.3)
    np.testing.assert_allclose(nano.shares, usual.shares, atol=1e-5)


def test_groups_are_fitted_as_if_they_were_files_of_their_own():
    samples = pd.concat([mixture(shifted(seed), 12, seed)[0] for seed in (1, 2)], ignore_index=True)
    samples["Depth (m)"] = [5, 15] * 6 + [16, 80] * 6
    samples["Zone"] = ["north"] * 12 + ["south"] * 12
    apart = [uc.unmix_pigments(samples.iloc[rows]) for rows in (slice(12), slice(12, 24))]
    for grouping, names in (
        ({"group_by": "Zone"}, ["north", "south"]),
        ({"depth_bands": [15]}, ["down to 15 m", "below 15 m"]),
    ):
        result = uc.unmix_pigments(samples, **grouping)
        assert result.objective == pytest.approx(sum(part.objective for part in apart))
        np.testing.assert_allclose(result.biomass, pd.concat([part.biomass for part in apart]), atol=1e-9)
        np.testing.assert_allclose(result.ratios.loc[names[1]], apart[1].ratios)
        assert list(result.group_summary.index) == names


def test_a_result_repeats_itself_from_what_it_carries():
    samples, _ = mixture(shifted())
    options = {"without_taxa": ["Chlorophytes"], "edits": {"Diatoms A": {"Fuco": 0.7}}, "seed": 3}
    first = uc.unmix_pigments(samples, None, 0.1, **options)
    second = uc.unmix_pigments(first.samples, first.ratio_table, **first.settings.arguments())
    assert first.inputs.prior.loc["Diatoms A", "Fuco"] == 0.7
    for name, expected in first.tables().items():
        pd.testing.assert_frame_equal(second.tables()[name], expected, check_exact=True)


@pytest.mark.parametrize(
    "options",
    [
        {"ratio_sd": -1},
        {"ratio_sd": np.nan},
        {"solver": "chemtax"},
        {"method": "annealing"},
        {"method": "chemtax", "solver": "newton"},
        {"method": "natural", "solver": "newton"},
        {"builtin": "Baltic"},
        {"clusters": -2},
        {"bounds": builtin_ratios()},
        {"relative_error": 0, "detection_limit": 0},
        {"without_taxa": ["Kelp"]},
        {"without_pigments": ["Chl a"]},
        {"group_by": "Zone"},
        {"depth_bands": [10]},
        {"matching": {"Fuco": "nothing"}},
        {"matching": {"Fuco": "Peri", "Peri": "Peri"}},
        {"edits": {"Diatoms A": {"Fuco": -1}}},
        {"add_divinyl": True},
    ],
    ids=str,
)
def test_impossible_options_are_input_errors(options):
    with pytest.raises(uc.InputError):
        uc.unmix_pigments(mixture(samples=5)[0], **options)


@needs_shared
def test_the_reference_minimum_is_reached_from_any_start():
    folder = SHARED / "reference" / "pigments_known_truth"
    result = uc.unmix_pigments(folder / "samples.csv", folder / "prior_ratios.csv", ratio_sd=0.2)
    assert result.method == "whiten"
    assert result.objective == pytest.approx(4047.154, abs=0.001)
    assert result.warnings == []
    np.testing.assert_allclose(random_starts(result, 5).objectives, 4047.154, atol=0.001)
