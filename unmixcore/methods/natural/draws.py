"""Answers that are all plausible: other simplices, other resamples, and each sample's own errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.measures.matching import match
from unmixcore.methods.natural.estimate import Estimate, conclude, estimate, fitted_rows
from unmixcore.methods.natural.simplices import ALL_EVIDENCE, draw_simplices, regression_gains
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.methods.natural.variation import VariationFit
from unmixcore.numerics.closure import close

# Fits from fresh starts find the answers that no chain walks to; each is followed through resamples.
_STARTS, _RESAMPLES = 3, 4
_DRAWS_EACH, _MOST_STORED = 20, 10_000_000
# The weights were set for the best mean, and trust the shapes of curves more than coverage allows.
_SIMPLEX_WIDENING = 1.35


@dataclass(frozen=True, eq=False)
class PlausibleAnswers:
    """Draws x k x classes, and draws x samples x k. `variances` (3 x k) splits the abundances' mean variance
    into the choice of simplex, the variation of the sources, and noise and sampling."""

    end_members: Floats
    abundances: Floats
    variances: Floats


def plausible_answers(
    data: Floats, axis: SizeAxis, reference: Floats, seed: int | None, progress: Callable[[float], None]
) -> PlausibleAnswers:
    """Posterior draws pooled over resamples, with the end members in the order of `reference`."""
    count, rng, fits = len(reference), np.random.default_rng(seed), _STARTS * _RESAMPLES
    each = int(np.clip(_MOST_STORED // (fits * len(data) * count), 3, _DRAWS_EACH))
    parts: list[tuple[Floats, Floats, Floats, Floats]] = []

    def pause() -> None:
        progress(len(parts) / fits)

    for start in range(_STARTS):
        found = estimate(
            data, axis, count, ALL_EVIDENCE, seed if start == 0 else int(rng.integers(2**32)), pause
        )
        for resample in range(_RESAMPLES):
            pause()
            refit = _refit(found, rng) if resample else found
            parts.append(_answers(refit, data, match(reference, refit.end_members)[0], each, rng))
    curves, abundances, centres, variances = (np.array(part) for part in zip(*parts, strict=True))
    variances = variances.mean(0)
    variances[2] += centres.var(0).mean(0)
    return PlausibleAnswers(np.concatenate(curves), np.concatenate(abundances), variances)


def answers_for_known(
    data: Floats, axis: SizeAxis, end_members: Floats, seed: int | None
) -> PlausibleAnswers:
    """Draws of the abundances alone, with the end members held."""
    count, fitted = len(end_members), data[fitted_rows(data)]
    fit = VariationFit(fitted, axis, Components.of(np.vstack([fitted, end_members]), axis, count), count)
    fit.start(end_members)
    for _ in range(2):
        fit.refine_spreads(4)
        fit.corners = fit.space.scores(end_members + fit.blur)
    fit.doubt = fit.doubt_in_model()
    fit.refine_spreads(2)
    draws = int(np.clip(_MOST_STORED // (len(data) * count), 40, _STARTS * _RESAMPLES * _DRAWS_EACH))
    held = Estimate(fit, np.eye(count)[None], end_members)
    _, drawn, _, variances = _answers(held, data, np.arange(count), draws, np.random.default_rng(seed))
    return PlausibleAnswers(np.repeat(end_members[None], draws, axis=0), drawn, variances)


def _refit(found: Estimate, rng: np.random.Generator) -> Estimate:
    first = found.fit
    samples = len(first.data)
    rows = rng.integers(samples, size=samples)
    if len(np.unique(rows)) < 3 * first.count:  # too few to stand without the others
        rows = np.concatenate([np.arange(samples), rows])
    fit = VariationFit(first.data[rows], first.axis, first.space, first.count)
    fit.follow(first, rows)
    fit.move_corners(found.simplices.mean(0))
    fit.refine_plane(2)
    return conclude(fit, draw_simplices(fit, ALL_EVIDENCE, 25, 60, rng))


def _answers(
    found: Estimate, data: Floats, order: Ints, draws: int, rng: np.random.Generator
) -> tuple[Floats, np.ndarray, Floats, Floats]:
    """Draws of end members and of abundances, the abundances' centre, and its three variances."""
    fit, mean = found.fit, found.simplices.mean(0)
    simplices = found.simplices[np.linspace(0, len(found.simplices) - 1, draws).astype(int)]
    simplices = mean + _SIMPLEX_WIDENING * (simplices - mean)
    # A wild bootstrap of the residuals moves each curve as its errors would, smoothly.
    residuals = fit.data - fit.placed.abundances @ fit.end_members
    errors = (regression_gains(fit) * rng.standard_normal((draws, 1, len(residuals)))) @ residuals
    curves = found.end_members + (simplices - mean) @ fit.sharp_end_members + simplices @ errors

    inverses, to_answer = np.linalg.inv(simplices), np.linalg.inv(mean)
    places, moved, own, varying = [], [], np.zeros(fit.count), np.zeros(fit.count)
    for placed in found.placed(data):
        values, vectors = np.linalg.eigh(placed.errors)
        roots = vectors * np.sqrt(np.maximum(values, 0))[:, None]
        noise = (roots @ rng.standard_normal((len(roots), fit.count, draws))).transpose(2, 0, 1)
        places.append(placed.abundances)
        moved.append((placed.abundances + noise) @ inverses - placed.abundances @ to_answer)
        own += ((to_answer.T @ roots) ** 2).sum((0, 2))
        gains, squares = to_answer.T @ placed.gains, close(placed.abundances) ** 2 / placed.weights[:, None]
        varying += sum(
            squares[:, j] @ ((gains @ covariance) * gains).sum(2)
            for j, covariance in enumerate(fit.scatter.variation)
        )
    on_plane = np.vstack(places)
    centre = found.abundances(data, on_plane)
    abundances = close(np.maximum(centre + np.concatenate(moved, axis=1), 1e-12)).astype(np.float32)
    varying = np.minimum(varying, own)
    variances = np.array(
        [(on_plane @ inverses).var(0).mean(0), varying / len(data), (own - varying) / len(data)]
    )
    return close(curves)[:, order], abundances[..., order], centre[:, order], variances[:, order]
