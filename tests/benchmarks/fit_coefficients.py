"""Fit the coefficients of the compositional model, and write them to its `coefficients.json`.

    python -m tests.benchmarks.fit_coefficients [varying] [clean] [named] [errors] [count]

The first three are the kinds of corners, and each run moves them one step. It reads ../shared, and takes
about 20 minutes for all. The data are those of `training_cores`.
"""

import json
import sys

import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import log_softmax, softmax

from tests.benchmarks.training_cores import (
    SEED,
    TRAINING_FILES,
    count_cores,
    error_cores,
    named_cores,
    training_cores,
)
from unmixcore.measures.matching import match
from unmixcore.methods.compositional import coefficients, corners, count, draws
from unmixcore.methods.compositional.coefficients import COEFFICIENTS, FILE, fitted
from unmixcore.methods.compositional.estimate import estimate
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import sum_to_one_least_squares

DEGREES_A_POINT = 0.5  # how an abundance's error weighs against a curve's
RIDGE = 0.3
LEVEL, POWERS = 0.9, (0.8, 0.6, 0.4)
PRICE_OF_COVERAGE = 300  # curves and abundances should each hold the level, and not just together
TRUST = 0.04  # the price of a step for which the draws in hand must be reweighted much


def axis_of(core):
    return SizeAxis.of(core.data.matrix, core.data.sizes_um, core.data.edges_um)


def use(values):
    """In a worker process. By way of the module, since a name in this script would be a copy there."""
    coefficients.COEFFICIENTS.update(values)


def scored_draws(core, kind, values):
    """The terms of each draw of T, its distance from the truth, and its distances from the other draws."""
    use(values)
    found = estimate(core.data.matrix, axis_of(core), len(core.end_members), 0)
    plane, matrices = found.plane, found.matrices.reshape(-1, *found.mean.shape)
    true = core.end_members[match(found.end_members, core.end_members)[0]]
    both = np.concatenate([matrices, sum_to_one_least_squares(true, plane.end_members)[None]])
    curves = close(both @ plane.end_members)
    curves /= np.linalg.norm(curves, axis=2, keepdims=True)
    distances = np.degrees(np.mean([cdist(each, each) for each in curves.transpose(1, 0, 2)], axis=0))
    shares = close(plane.placed.abundances[::4] @ np.linalg.pinv(both)).reshape(len(both), -1)
    distances += DEGREES_A_POINT * 100 * cdist(shares, shares, "cityblock") / shares.shape[1]
    posterior = corners.CornerPosterior(plane)
    terms = posterior.blend[kind] * posterior.terms(matrices)[0]
    return terms - terms.mean(0), distances[-1, :-1], distances[:-1, :-1]


def fit_corners(cores, kind):
    """One step down the energy score (Gneiting and Raftery 2007), by importance sampling.

    The score is proper: it is least for the posterior that is both nearest the truth and as wide as it errs.
    """
    scored = Parallel(-1)(delayed(scored_draws)(core, kind, COEFFICIENTS) for core in cores)
    terms, misses, apart = map(np.array, zip(*scored, strict=True))
    draws, scale = misses.shape[1], np.sqrt(np.quantile(terms.var(1), 0.7, axis=0)) + 1e-9
    # Easy cores count too: an error of 1° where 0.2° was possible is a fault.
    weights = 1 / np.sqrt(misses.mean(1) - apart.mean((1, 2)) / 2 + 0.3)
    weights /= weights.sum()

    def loss(step):
        p = softmax(terms @ (step / scale), axis=1)
        near, surprise = np.einsum("cab,cb->ca", apart, p), np.log(p * draws + 1e-300)
        value = weights @ (p * (misses - near / 2)).sum(1) + TRUST * ((p * surprise).sum(1) ** 2).mean() * 4
        slope = weights[:, None] * (misses - near) + 8 * TRUST * (p * surprise).sum(
            1, keepdims=True
        ) * surprise / len(p)
        slope = p * (slope - (p * slope).sum(1, keepdims=True))
        return value + TRUST * step @ step / 4, np.einsum(
            "cd,cdt->t", slope, terms
        ) / scale + TRUST * step / 2

    best = minimize(loss, np.zeros(len(scale)), jac=True, method="L-BFGS-B")
    print(f"energy score {loss(0 * best.x)[0]:.3f}, expected to fall to {best.fun:.3f}", flush=True)
    keep(kind, corners.TERMS, fitted(kind, corners.TERMS) + best.x / scale)


def prepared_draws(core, found, power):
    """Draws of T at this power, ready for any multiples of the errors, and the truth in their order."""
    use({"draws": {"power": power}})
    order, rows = match(found.end_members, core.end_members)[0], slice(None, None, 5)
    matrices = draws.corner_draws(found, 128, np.random.default_rng(0), lambda share: None)
    answers = draws.Answers(found, core.data.matrix[rows])
    return answers, matrices, core.end_members[order], core.abundances[rows, order]


def at_each_power(core, values):
    use(values)
    found = estimate(core.data.matrix, axis_of(core), len(core.end_members), 0)
    return [prepared_draws(core, found, power) for power in POWERS]


def interval_scores(drawn, truth):
    """The mean score of Gneiting and Raftery (2007, equation 43), which is proper, and the share held."""
    low, high = np.quantile(drawn, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    misses = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return (high - low + 2 / (1 - LEVEL) * misses).mean(), (misses < 1e-6).mean()


def judged(prepared, multiples):
    """cores x (curves, abundances) x (score, share held)."""
    scores = []
    for answers, matrices, curves, shares in prepared:
        answers.multiples, rng, filled = multiples, np.random.default_rng(0), curves > 0.001
        of_curves = interval_scores(answers.end_members(matrices, rng)[:, filled], curves[filled])
        scores.append([of_curves, interval_scores(answers.abundances(matrices, rng), shares)])
    return np.array(scores)


def fit_errors(cores):
    """The multiples by interval score and coverage, then the power at which the level is held."""
    prepared = list(
        zip(*Parallel(-1)(delayed(at_each_power)(core, COEFFICIENTS) for core in cores), strict=True)
    )
    start = np.log(fitted("errors", draws.ERRORS))
    options = {"initial_simplex": start + 0.3 * np.eye(len(start) + 1, len(start), -1), "maxfev": 40}

    def loss(logs):
        score, held = judged(prepared[1], np.exp(logs)).mean(0).T
        return np.log(score).sum() + PRICE_OF_COVERAGE * ((held - LEVEL) ** 2).sum()

    multiples = np.exp(minimize(loss, start, method="Nelder-Mead", options=options).x)
    held = [judged(each, multiples)[..., 1].mean() for each in prepared]
    print(f"at the powers {POWERS}, intervals hold {np.round(held, 3)}")
    keep("errors", draws.ERRORS, multiples)
    keep("draws", ["power"], [np.interp(LEVEL, held, POWERS)])


def count_steps(core, most=9):
    """The sums of equation 4's predictors up to each count; NaN beyond those that can be fitted."""
    steps = count.count_evidence(core.data, min(most, len(core.data.values) - 2)).predictors[: most - 1]
    return np.pad(
        np.pad(steps.cumsum(0), ((1, 0), (0, 0))),
        ((0, most - len(steps) - 1), (0, 0)),
        constant_values=np.nan,
    )


def fit_count(sums, true):
    """Maximum likelihood, with a light ridge."""
    possible, cores = np.isfinite(sums[..., 0]), np.arange(len(true))
    sums, true = np.nan_to_num(sums), np.minimum(true, possible.sum(1)) - 1

    def loss(w):
        logs = log_softmax(np.where(possible, sums @ w, -1e9), axis=1)
        gradient = np.einsum("ck,ckp->p", np.exp(logs), sums) - sums[cores, true].sum(0)
        return RIDGE * w @ w / 2 - logs[cores, true].sum(), RIDGE * w + gradient

    return minimize(loss, np.zeros(sums.shape[2]), jac=True, method="BFGS").x


def keep(part, names, values):
    COEFFICIENTS[part] = {name: float(f"{value:.4g}") for name, value in zip(names, values, strict=True)}
    COEFFICIENTS["source"] = {"script": "tests/benchmarks/fit_coefficients.py", "files": list(TRAINING_FILES)}
    FILE.write_text(json.dumps(COEFFICIENTS, indent=2, sort_keys=True) + "\n", "utf-8")


if __name__ == "__main__":
    kinds = dict(zip(("varying", "clean", "named"), corners.KINDS, strict=True))
    parts, counts = sys.argv[1:] or [*kinds, "errors", "count"], [2, 3, 3, 4, 4, 5]
    for part in [part for part in kinds if part in parts]:
        rng = np.random.default_rng(SEED)
        fit_corners(
            named_cores(rng, 120, counts) if part == "named" else training_cores(330, counts), kinds[part]
        )
    if "errors" in parts:
        fit_errors(error_cores(200, counts))
    if "count" in parts:
        training = count_cores()
        sums = np.array(Parallel(-1)(delayed(count_steps)(core) for core in training))
        keep("count", count.PREDICTORS, fit_count(sums, [len(core.end_members) for core in training]))
