"""A whole run of the thesis's model: warm up or fit pilots, run the chains, and settle on a count."""

from dataclasses import replace

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.methods.bayes.sampler import Ensemble, Run, Sampler
from unmixcore.methods.bayes.thesis.chain import Chain
from unmixcore.methods.bayes.thesis.count.pilot import PILOT_SWEEPS, run_pilot
from unmixcore.methods.bayes.thesis.count.posterior import report_count
from unmixcore.methods.bayes.thesis.model import Model
from unmixcore.methods.bayes.thesis.moves.pilot_jump import PilotJump
from unmixcore.methods.bayes.thesis.starts import WARM_UP_SWEEPS, Anchor, find_anchor
from unmixcore.numerics.chains import run_together

_MOST_PILOT_CELLS = 12_000**2 // 4  # each pilot holds the covariance of all its end members


def at_count(sampler: Sampler, model: Model, count: int) -> Run:
    task = find_anchor(model, count, sampler.rng)
    (anchor,) = run_together([task], WARM_UP_SWEEPS, model.data.size, sampler.between(0, 0.02))
    return _with_notes(
        _fixed_chains(sampler, anchor, count).run(count, sampler.between(0.02, 1)), model, count
    )


def over_counts(sampler: Sampler, model: Model, most: int, start: int | None) -> Run:
    """Chains start at the count `start`, or spread from 1 to `most`."""
    if sum((count * model.classes) ** 2 for count in range(1, most + 1)) > _MOST_PILOT_CELLS:
        raise InputError(
            f"Weighing every count up to {most} on {model.classes} classes needs too much memory. Lower "
            "the largest count, merge classes, or give the count."
        )
    tasks = [run_pilot(model, count, rng) for count, rng in enumerate(sampler.rng.spawn(most), 1)]
    pilots = dict(enumerate(run_together(tasks, PILOT_SWEEPS, model.data.size, sampler.between(0, 0.25)), 1))
    if not any(np.isfinite(pilot.log_evidence) for pilot in pilots.values()):
        raise InputError("No count could be weighed on these data. Give the number of end members.")
    anchors, jump = {count: pilot.anchor for count, pilot in pilots.items()}, PilotJump(pilots)
    starts = [start or round(spread) for spread in np.linspace(most, 1, sampler.chains)[::-1]]
    chains = [
        Chain(anchors, pilots[count].start(rng), rng, sampler.burn_in, sampler.stretching, jump)
        for count, rng in zip(starts, sampler.rng.spawn(sampler.chains), strict=True)
    ]
    ensemble = Ensemble(sampler, chains, model.data.size, most)
    ensemble.begin(sampler.between(0.25, 0.8))
    report = report_count(pilots, chains, ensemble.records, starts)
    best, notes = report.best, []
    if any(record.counts.count(best) < ensemble.taken / 2 for record in ensemble.records):
        ensemble = _fixed_chains(sampler, anchors[best], None)
        run = ensemble.run(best, sampler.between(0.8, 1))
        notes.append(f"The chains spent too little time at {best}, so they were run again at that count.")
    else:
        run = ensemble.finish(best, sampler.between(0.8, 1))
    return _with_notes(replace(run, report=report, notes=notes), model, best)


def _fixed_chains(sampler: Sampler, anchor: Anchor, width: int | None) -> Ensemble:
    anchors = {anchor.state.count: anchor}
    chains = [
        Chain(anchors, anchor.dispersed(number, rng), rng, sampler.burn_in, sampler.stretching)
        for number, rng in enumerate(sampler.rng.spawn(sampler.chains))
    ]
    return Ensemble(sampler, chains, anchor.model.data.size, width)


def _with_notes(run: Run, model: Model, count: int) -> Run:
    if count == 1 or model.samples >= model.classes - 1:
        return run
    pushed = "With fewer samples than classes, this model leans towards the purest end members that fit."
    return replace(run, notes=[*run.notes, pushed])
