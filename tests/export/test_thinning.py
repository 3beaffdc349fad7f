"""Long runs are stored once, and thinned."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import unmixcore as uc
from unmixcore.export.project import project_bytes
from unmixcore.export.thinning import NOTE, thinned
from unmixcore.measures.traces import Traces
from unmixcore.results.bands import Draws

SHORT = uc.open_project(Path(__file__).with_name("format_1.unmix")).results[0]


def long_run(seed, steps=1200):
    """A real result, with as many draws as a long run on a large core has."""
    rng = np.random.default_rng(seed)
    draws, traces = rng.random((2, 4, steps, 400), np.float32)
    series = {"abundances": traces, "step": np.tile(np.arange(steps, dtype=float), (4, 1))}
    bands = replace(SHORT.bands, draws=Draws(rng.random((steps, 3, 15)), rng.random((steps, 300, 3))))
    return replace(SHORT, draws={"abundances": draws}, traces=Traces(series, 400, steps, 2), bands=bands)


def test_two_long_runs_stay_under_15_mb_and_keep_their_answers():
    runs = [long_run(0), long_run(1)]
    content = project_bytes(uc.Project(SHORT.data, runs), compress=False)
    assert 8e6 < len(content) < 11e6
    for run, back in zip(runs, uc.open_project(content).results, strict=True):
        assert back.end_members.equals(run.end_members)
        assert (back.max_rhat, back.notes) == (run.max_rhat, [*run.notes, NOTE])
        np.testing.assert_array_equal(back.bands.abundances_low, run.bands.abundances_low)
        steps = back.traces.series["step"][0].astype(int)
        stride = steps[1]
        assert (back.traces.thin, back.traces.steps) == (2 * stride, len(steps))
        assert steps[back.traces.burn_in - 1] < 400 <= steps[back.traces.burn_in]
        np.testing.assert_array_equal(
            back.traces.series["abundances"], run.traces.series["abundances"][:, steps]
        )
        stride = -(-1200 // len(back.bands.draws.abundances))
        np.testing.assert_array_equal(back.bands.draws.end_members, run.bands.draws.end_members[::stride])


def test_a_run_that_was_made_twice_is_stored_once():
    once, twice = (
        project_bytes(uc.Project(SHORT.data, [long_run(0) for _ in range(times)]), compress=False)
        for times in (1, 2)
    )
    assert len(twice) < 1.01 * len(once)
    first, second = uc.open_project(twice).results
    assert not np.shares_memory(first.draws["abundances"], second.draws["abundances"])


def test_intervals_keep_every_draw_beside_long_runs():
    rng = np.random.default_rng(2)
    draws = Draws(rng.random((240, 3, 15)), rng.random((240, 900, 3)))  # half of all that may be kept
    runs = [replace(long_run(seed), bands=None) for seed in (0, 1)]
    *shorter, back = thinned([*runs, draws])
    assert back is draws
    assert all(NOTE in run.notes for run in shorter)


def test_saving_again_thins_no_further():
    once = thinned([long_run(0), long_run(1)])
    assert thinned(once) is once


def test_a_script_can_keep_every_draw(tmp_path):
    run = long_run(0, steps=600)
    uc.save_project(uc.Project(SHORT.data, [run]), tmp_path / "all.unmix", thin=False)
    back = uc.open_project(tmp_path / "all.unmix").results[0]
    np.testing.assert_array_equal(back.draws["abundances"], run.draws["abundances"])
