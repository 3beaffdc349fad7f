"""`sample_posterior`: the Bayesian run for a pigment fit, and what it returns."""

import time
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.measures.convergence import Verdict, diagnose, judge
from unmixcore.measures.traces import LiveTraces, Traces
from unmixcore.numerics.chains import Task, run_together
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.bayes.model import Model, State
from unmixcore.pigments.bayes.sampler import sweeps
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import check_number, check_seed
from unmixcore.pigments.spread import Spread, shares_of
from unmixcore.pigments.uncertainty import disagreement, error_models, room_for_draws, summarise
from unmixcore.pigments.varying_ratios.fit import adding_up

SHARE_PRIORS = ("learnt", "flat")
LOG_LIKELIHOOD = "Log likelihood"
_BURN_IN = 120
_THREADS_FROM = 300  # samples; with fewer, the threads would mostly wait for each other


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Spread):
    """The `Spread` of a Bayesian run, with the state of its chains.

    Attributes
    ----------
    kind, meaning, options, biomass, shares, ratios, warnings, seconds, level, sums
        As in `Spread`.
    diagnostics : DataFrame
        R-hat and ESS over every ratio, share and total.
    verdict : Verdict
        The same in words.
    traces : Traces
        The log likelihood, each adjusted ratio and each taxon's mean share, step by step.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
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
    level: float = 0.95,
) -> Posterior:
    """Sample the posterior that a fit's `bands` approximate, by Markov chain Monte Carlo.

    Parameters
    ----------
    result : PigmentResult
        The fit, by any method. The ratios scatter as "natural" finds, unless the data bear out equation 4.
    draws, chains : int
        How many draws to keep from each of how many chains.
    share_prior : {"learnt", "flat"}
        "flat" is Whiten's Dirichlet(1). With many samples it outweighs the prior on the ratios, and
        bends them until the shares look flat. "learnt" samples the Dirichlet's parameters too.
    seed : int
        Of the random numbers.
    progress : callable, optional
        Called with the share of the work that is done.
    live : LiveTraces, optional
        It is filled while the chains run.
    level : float
        The middle share of the draws that the intervals hold.

    Returns
    -------
    Posterior
        The mean, standard deviation and interval of the draws. Check its `verdict` first.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.sample_posterior(fit, draws=10, chains=1).shares["mean"].shape
    (6, 8)
    """
    draws, seed = check_number("draws", draws, 10, 100_000, whole=True), check_seed(seed)
    chains, result = check_number("chains", chains, 1, 16, whole=True), result.at_level(level)
    if share_prior not in SHARE_PRIORS:
        raise InputError(f"share_prior must be {' or '.join(SHARE_PRIORS)}, not {share_prior!r}.")
    started, live, report = time.perf_counter(), live or LiveTraces(), progress or (lambda share: None)
    with one_blas_thread():
        biomass, ratios = _run(result, draws, chains, share_prior == "learnt", seed, report, live)

    fitted = np.concatenate(list(result.inputs.rows.values()))
    totals = biomass.sum(axis=3)[:, :, fitted]
    rows = [diagnose({"Ratios": ratios, "Total chlorophyll a": totals})]
    for number, taxon in enumerate(result.taxa):
        report(0.9 + 0.1 * number / len(result.taxa))
        rows.append(diagnose({f"Shares of {taxon}": biomass[:, :, fitted, number] / totals}))
    diagnostics = pd.concat(rows).dropna(subset="largest R-hat")
    verdict = judge(diagnostics, chains)
    tables = summarise(result, np.concatenate(biomass), np.concatenate(ratios), result.level)
    warnings = [] if verdict.level == "converged" else [verdict.text]
    return Posterior(
        kind="bayes",
        meaning="What the measurements and the starting ratios leave open, if no taxon is missing and the "
        "taxa vary independently of each other.",
        options={"draws": draws, "chains": chains, "share_prior": share_prior, "seed": seed},
        diagnostics=diagnostics,
        verdict=verdict,
        traces=live.snapshot(),
        warnings=warnings + disagreement(result, tables["shares"]["mean"]),
        seconds=time.perf_counter() - started,
        **tables,
    )


def _run(
    result: PigmentResult, draws: int, chains: int, learn: bool, seed: int, report: Progress, live: LiveTraces
) -> tuple[np.ndarray, Floats]:
    """The kept (chain, draw, ...) biomass and free ratios of all groups."""
    biomass = room_for_draws(result, chains * draws, "draws (over all chains)")
    biomass = biomass.reshape(chains, draws, *result.biomass.shape)
    ratios, names = np.empty((chains, draws, len(result.ratio_errors))), trace_names(result)
    models = [Model(fit, learn) for fit in error_models(result)]
    rows = np.concatenate([*result.inputs.rows.values()])
    thin = int(np.clip(600 // (len(rows) + 100 * len(models)), 1, 4))  # small problems afford more
    live.begin(chains, _BURN_IN + draws, _BURN_IN, thin)

    def run(chain: int, rng: np.random.Generator) -> Task[None]:
        groups = [islice(sweeps(model, _BURN_IN * thin, rng), 0, None, thin) for model in models]
        for step in range(-_BURN_IN, draws):
            states = [(model, next(group)) for model, group in zip(models, groups, strict=True)]
            amounts = np.vstack([_chlorophyll(model, state, rng) for model, state in states])
            free = np.hstack([state.ratios[model.problem.free] for model, state in states])
            series = [
                sum(state.terms[1].sum() for _, state in states),
                *free,
                *shares_of(amounts).mean(axis=0),
            ]
            live.extend(chain, dict(zip(names, np.array(series)[:, None], strict=True)))
            if step >= 0:
                biomass[chain, step, rows], ratios[chain, step] = amounts, free
            yield

    tasks = [run(chain, rng) for chain, rng in enumerate(np.random.default_rng(seed).spawn(chains))]
    cells = (len(rows) + 100) * len(names) * thin * chains
    run_together(
        tasks, _BURN_IN + draws, cells, lambda share: report(0.9 * share), len(rows) >= _THREADS_FROM
    )
    return biomass, ratios


def _chlorophyll(model: Model, state: State, rng: np.random.Generator) -> Floats:
    """Where ratios scatter, so does each taxon's chlorophyll a about what its markers say."""
    if (scatter := model.fit.scatter) is None:
        return state.biomass
    varies = model.fit.varies[:, -1]
    factors = rng.lognormal(
        0, scatter.together_in_cells(shares_of(state.biomass)) * varies, state.biomass.shape
    )
    return adding_up(state.biomass * factors, model.problem.measured[:, -1:], varies)


def trace_names(result: PigmentResult) -> list[str]:
    """The series that a run follows: the log likelihood, each adjusted ratio, and each taxon's mean share."""
    rows = result.ratio_errors.itertuples()
    ratios = [f"{row.pigment} in {row.taxon}{f' ({row.group})' * result.grouped}" for row in rows]
    return [LOG_LIKELIHOOD, *ratios, *(f"Mean share of {taxon}" for taxon in result.taxa)]
