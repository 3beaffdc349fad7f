"""`sample_posterior`: the Bayesian run for a pigment fit, and what it returns."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.errors import InputError
from unmixcore.measures.convergence import Verdict, diagnose, judge
from unmixcore.measures.traces import LiveTraces, Traces
from unmixcore.numerics.chains import Task, run_in_turns
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.bayes.sampler import Block, Sampler
from unmixcore.pigments.cautions import POOR_MISFIT
from unmixcore.pigments.checks.least_squares_form import as_least_squares, remarks
from unmixcore.pigments.inputs import samples_named
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import check_number
from unmixcore.pigments.spread import Spread, check_room, empty_answers, shares_of, summarise

SHARE_PRIORS = ("learnt", "flat")
LOG_LIKELIHOOD = "Log likelihood"
_BLOCK = 10  # steps between two reports
_BURN_IN, _FORGET_AT, _ADAPT_AT = 120, 20, 50
_THREADS_FROM = 300  # samples; with fewer, the threads would mostly wait for each other


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Spread):
    """The `Spread` of a Bayesian run, with the state of its chains.

    Attributes
    ----------
    kind, meaning, options, biomass, shares, ratios, warnings, seconds, level
        As in `Spread`.
    diagnostics : DataFrame
        R-hat and ESS over every ratio, share and total.
    verdict : Verdict
        The same in words.
    traces : Traces
        The log likelihood, each adjusted ratio and each taxon's mean share, step by step.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.sample_posterior(fit, draws=10, chains=1).kind
    'bayes'
    """

    diagnostics: pd.DataFrame
    verdict: Verdict
    traces: Traces

    @property
    def max_rhat(self) -> float:
        """The largest R-hat of any ratio, share or total."""
        return self.verdict.max_rhat

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of a `Spread`, and the diagnostics."""
        return super().tables() | {f"{self.kind}_diagnostics": self.diagnostics.rename_axis("quantity")}


def sample_posterior(
    result: PigmentResult,
    draws: int = 400,
    chains: int = 4,
    share_prior: str = "learnt",
    seed: int = 0,
    progress: Progress | None = None,
    live: LiveTraces | None = None,
) -> Posterior:
    """Sample the Bayesian model of the paper's section 8, for the data and settings of a fit.

    Parameters
    ----------
    result : PigmentResult
        The fit. For a natural one, its mean ratios are held and their scatter is counted as error.
    draws, chains : int
        How many draws to keep from each of how many chains.
    share_prior : {"learnt", "flat"}
        "flat" is the paper's Dirichlet(1). With many samples it outweighs the prior on the ratios, and
        bends them until the shares look flat. "learnt" samples the Dirichlet's parameters too.
    seed : int
        Of the random numbers.
    progress : callable, optional
        Called with the share of the work that is done.
    live : LiveTraces, optional
        It is filled while the chains run.

    Returns
    -------
    Posterior
        The mean, standard deviation and middle 95 % of the draws. Check its `verdict` first.

    Examples
    --------
    >>> from unmixcore import pigment_demo, pigments
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.sample_posterior(fit, draws=10, chains=1).shares["mean"].shape
    (6, 8)
    """
    check_number("draws", draws, 10, 100_000, whole=True)
    check_number("chains", chains, 1, 16, whole=True)
    check_number("seed", seed, 0, 2**32 - 1, whole=True)
    if share_prior not in SHARE_PRIORS:
        raise InputError(f"share_prior must be {' or '.join(SHARE_PRIORS)}, not {share_prior!r}.")
    check_room(result, chains * draws, "draws (over all chains)")
    started, live = time.perf_counter(), live or LiveTraces()
    given, result = result, as_least_squares(result)
    report = progress or (lambda share: None)
    with one_blas_thread():
        biomass, ratios, alphas = _run(result, draws, chains, share_prior == "learnt", seed, report, live)

    fitted = np.concatenate(list(result.inputs.rows.values()))
    totals = biomass.sum(axis=3)[:, :, fitted]
    rows = [diagnose({"Ratios": ratios, "Dirichlet parameters": alphas, "Total chlorophyll a": totals})]
    for number, taxon in enumerate(result.taxa):
        report(0.9 + 0.1 * number / len(result.taxa))
        rows.append(diagnose({f"Shares of {taxon}": biomass[:, :, fitted, number] / totals}))
    diagnostics = pd.concat(rows).dropna(subset="largest R-hat")
    verdict = judge(diagnostics, chains)
    warnings = [] if verdict.level == "converged" else [verdict.text]
    if result.misfit > POOR_MISFIT:
        warnings.append(
            f"The residuals are {result.misfit:.1f} times the stated uncertainty, which the model takes as "
            "known. The intervals are too narrow, and the chains may not mix. Raise the measurement error."
        )
    answers = chains * draws
    tables: dict[str, Any] = summarise(
        result, biomass.reshape(answers, *result.biomass.shape), ratios.reshape(answers, ratios.shape[2])
    )
    fit_total, mean_total = (table.sum(axis=1) for table in (result.biomass, tables["biomass"]["mean"]))
    if (lost := mean_total < 0.75 * fit_total - 3 * result.inputs.measured_sd.iloc[:, -1].fillna(0)).any():
        warnings.append(
            f"In {samples_named(lost.index[lost])} the chains give far less chlorophyll a than the fit does: "
            "the gamma likelihood has put ill-fitting pigments down to its tail. Do not use those values."
        )
    return Posterior(
        kind="bayes",
        meaning="What the measurements and the starting ratios leave open, if the stated uncertainties are "
        "right, no taxon is missing, and samples that are fitted together share their ratios.",
        options={"draws": draws, "chains": chains, "share_prior": share_prior, "seed": seed},
        diagnostics=diagnostics,
        verdict=verdict,
        traces=live.snapshot(),
        warnings=warnings + remarks(given, tables["shares"]["mean"]),
        seconds=time.perf_counter() - started,
        **tables,
    )


def _run(
    result: PigmentResult, draws: int, chains: int, learn: bool, seed: int, report: Progress, live: LiveTraces
) -> tuple[np.ndarray, Floats, Floats]:
    """The kept (chain, draw, ...) biomass, free ratios and Dirichlet parameters of all groups."""
    fits, steps, done = list(result.fits()), _BURN_IN + draws, 0
    thin = int(np.clip(600 // (len(result.biomass) + 100 * len(fits)), 1, 4))  # small problems afford more
    live.begin(chains, steps, _BURN_IN, thin)

    def pause() -> None:
        report(0.01 + 0.89 * done / steps)

    rngs = np.random.default_rng(seed).spawn(len(fits))
    samplers = [
        Sampler(fit.problem, fit.solution, chains, thin, learn, rng, pause)
        for fit, rng in zip(fits, rngs, strict=True)
    ]
    biomass = empty_answers(result, chains, draws)
    ratios = np.empty((chains, draws, len(result.ratio_errors)))
    alphas = np.empty((chains, draws, len(fits) * len(result.taxa)))
    names = trace_names(result)

    def advance(chain: int) -> Task[None]:
        for start in range(0, steps, _BLOCK):
            length = min(_BLOCK, steps - start)
            blocks = [sampler.advance(chain, length) for sampler in samplers]
            free = np.hstack([block.ratios for block in blocks])
            live.extend(chain, dict(zip(names, _series(blocks), strict=True)))
            if start >= _BURN_IN:
                kept = slice(start - _BURN_IN, start - _BURN_IN + length)
                ratios[chain, kept], alphas[chain, kept] = free, np.hstack([block.alphas for block in blocks])
                for fit, block in zip(fits, blocks, strict=True):
                    biomass[chain][kept, fit.rows] = block.biomass
            yield

    def tune(blocks: int) -> None:
        nonlocal done
        done = min(blocks * _BLOCK, steps)
        pause()
        for sampler in samplers:
            if done == _FORGET_AT:
                sampler.forget()
            elif done in (_ADAPT_AT, _BURN_IN):
                sampler.adapt(last=done == _BURN_IN)

    threaded = max(len(fit.rows) for fit in fits) >= _THREADS_FROM
    run_in_turns([advance(chain) for chain in range(chains)], tune, threaded=threaded)
    return biomass, ratios, alphas


def trace_names(result: PigmentResult) -> list[str]:
    """The series that a run follows: the log likelihood, each adjusted ratio, and each taxon's mean share."""
    rows = result.ratio_errors.itertuples()
    ratios = [f"{row.pigment} in {row.taxon}{f' ({row.group})' * result.grouped}" for row in rows]
    return [LOG_LIKELIHOOD, *ratios, *(f"Mean share of {taxon}" for taxon in result.taxa)]


def _series(blocks: list[Block]) -> list[Floats]:
    """In the order of `trace_names`."""
    shares = shares_of(np.concatenate([block.biomass for block in blocks], axis=1)).mean(axis=1)
    likelihood = np.sum([block.log_likelihood for block in blocks], axis=0)
    return [likelihood, *np.hstack([block.ratios for block in blocks]).T, *shares.T]
