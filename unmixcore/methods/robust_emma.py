"""Robust EMMA (Dietze et al. 2012): the end members that recur over many counts and weight limits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.measures.matching import angle_matrix
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.support.checks import largest_count
from unmixcore.methods.support.emma_runs import EmmaRuns, run_emma, valid_limit
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.seeds import Seed
from unmixcore.results.bands import Bands
from unmixcore.results.result import default_names

_SCORE_DRAWS = 40
_RARE = 0.5


class RobustEmma(Unmixer):
    """Pools the loadings of many EMMA runs, and groups them by their modes.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    extra_counts : int, default 1
        Runs with up to this many more end members are pooled too.
    l_max : float, optional
        The largest weight limit. By default, the top of the valid range.
    l_steps : int, default 20
        How many weight limits from 0 to `l_max` are tried.
    convention : {"published", "emmageo"}, default "published"
        As for `Emma`.
    limits : sequence of pairs, optional
        Each group's lowest and highest mode, in µm (in class numbers from 1 where there are no sizes).
        By default they are found from the density of the modes.
    random_state : int, RandomState or None, default 0
        Seeds the draws of loadings that give the spread of the abundances.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.robust_emma import RobustEmma
    >>> data = load_demo("lake_core")
    >>> model = RobustEmma(4, l_max=0.1, l_steps=3).fit(data)
    >>> model.solution_.details["groups"].columns.tolist()
    ['lowest mode', 'highest mode', 'share of runs']
    """

    def __init__(
        self,
        n_components: int = 3,
        extra_counts: int = 1,
        l_max: float | None = None,
        l_steps: int = 20,
        convention: str = "published",
        limits: Sequence[Sequence[float]] | None = None,
        random_state: Seed = 0,
    ) -> None:
        self.n_components = n_components
        self.extra_counts = extra_counts
        self.l_max = l_max
        self.l_steps = l_steps
        self.convention = convention
        self.limits = limits
        self.random_state = random_state

    def _runs(self, data: Floats) -> EmmaRuns:
        count = self.n_components
        # Runs with fewer end members would add blends of the ones sought, so none is pooled.
        counts = range(count, largest_count(data, count + self.extra_counts) + 1)
        l_max = max(valid_limit(data, count, self.convention), 0.01) if self.l_max is None else self.l_max
        runs = run_emma(
            data, counts, np.unique(np.linspace(0, l_max, self.l_steps).round(4)), self.convention
        )
        if runs.r2.loc[count].isna().all():
            raise InputError(f"EMMA fails with {count} end members at every weight limit. Lower the count.")
        return runs

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        count, runs = self.n_components, self._runs(data)
        sizes = np.arange(1.0, data.shape[1] + 1) if sizes_um is None else sizes_um
        anchors = runs.best_loadings(count)
        anchors = anchors[self._fine_to_coarse(anchors)]
        modes = sizes[runs.loadings.argmax(1)]
        if self.limits is None:
            limits = _suggest_limits(modes, np.sort(sizes), sizes[anchors.argmax(1)])
        else:
            limits = _checked(self.limits, count)
        group = _assign(runs.loadings, modes, limits, anchors)
        means = np.array([runs.loadings[group == j].mean(0) for j in range(count)])
        order = self._fine_to_coarse(means)
        means, limits = means[order], limits[order]
        group = np.where(group < 0, -1, np.argsort(order)[group])

        members = [runs.loadings[group == j] for j in range(count)]
        rng = np.random.default_rng(self.seed_)
        draws = (np.array([rng.choice(pool) for pool in members]) for _ in range(_SCORE_DRAWS))
        scores, score_spread = fcls(data, means), np.std([fcls(data, draw) for draw in draws], axis=0)
        spread = np.array([pool.std(0) for pool in members])
        edges = (means - spread, means + spread, scores - score_spread, scores + score_spread)
        bands = Bands("one standard deviation over the EMMA runs", *(np.clip(edge, 0, 1) for edge in edges))

        found_in = np.array([len(set(runs.run[group == j])) for j in range(count)]) / runs.successes
        groups = {"lowest mode": limits[:, 0], "highest mode": limits[:, 1], "share of runs": found_in}
        details = {
            "groups": pd.DataFrame(groups, index=default_names(count)),
            "runs": runs,
            "group": group,
            "end_member_spread": spread,
            "abundance_spread": score_spread,
            "best_l": runs.best_limit(count),
        }
        counts, l_max = runs.r2.index, runs.r2.columns[-1]
        pooled = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
        notes = [
            f"The end members are averages over {runs.successes} EMMA runs, with {pooled} end members and "
            f"weight limits from 0 to {l_max:g}."
        ]
        warnings = [
            f"{name} is not reliable: only {share:.0%} of the runs find it. Try one end member fewer."
            for name, share in zip(default_names(count), found_in, strict=True)
            if share < _RARE
        ]
        return Solution(means, scores, notes, warnings, details, bands)


def _suggest_limits(modes: Floats, sizes: Floats, anchor_modes: Floats) -> Floats:
    """Round clusters of modes: first those that hold a mode of the best single run, then the weightiest.

    By weight alone, a source whose mode wanders between runs would lose its place to a minor peak.
    """
    count = len(anchor_modes)
    tally = np.bincount(np.searchsorted(sizes, modes), minlength=len(sizes)).astype(float)
    for smoothing in (len(sizes) / 70, len(sizes) / 140, 0.1):
        density = np.pad(gaussian_filter1d(tally, smoothing, mode="constant"), 1)
        rising = np.diff(density) > 0
        clusters = []
        for top in np.flatnonzero(rising[:-1] & ~rising[1:]) + 1:
            low = high = top
            # Out to a tenth of the height, stopping short of any valley.
            while low > 1 and density[top] / 10 < density[low - 1] >= density[low - 2]:
                low -= 1
            while high < len(sizes) and density[top] / 10 < density[high + 1] >= density[high + 2]:
                high += 1
            if weight := tally[low - 1 : high].sum():
                ends = sizes[low - 1], sizes[high - 1]
                anchored = ((ends[0] <= anchor_modes) & (anchor_modes <= ends[1])).any()
                clusters.append((not anchored, -weight, *ends))
        if len(clusters) >= count:
            return np.array(sorted(cluster[2:] for cluster in sorted(clusters)[:count]))
    return np.column_stack([anchor_modes, anchor_modes])


def _checked(limits: Sequence[Sequence[float]], count: int) -> Floats:
    try:
        pairs = np.array(limits, dtype=float).reshape(count, 2)
    except (TypeError, ValueError) as error:
        raise InputError(f"limits must be {count} pairs of numbers, one for each end member.") from error
    pairs = np.sort(pairs, axis=1)
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


def _assign(loadings: Floats, modes: Floats, limits: Floats, anchors: Floats) -> Ints:
    """Each loading's group, or -1. Where limits overlap, the best single run's nearest end member decides."""
    inside = (modes[:, None] >= limits[:, 0] * (1 - 1e-9)) & (modes[:, None] <= limits[:, 1] * (1 + 1e-9))
    group = np.where(inside.any(1), np.where(inside, angle_matrix(loadings, anchors), np.inf).argmin(1), -1)
    for j, (low, high) in enumerate(limits):
        if not (group == j).any():
            raise InputError(
                f"No loading of its own has its mode from {low:g} to {high:g}. Move those limits."
            )
    return group
