"""Fit each sample with its own peaks, many samples at once.

A sample's parameters are count x (mode, ln width, shape..., share), with modes in ln size. Peaks
that overlap can be traded against each other almost freely, so each sample is held loosely to the
peaks that are typical of the set, and each mode must stay nearer to its own typical mode than to
another. That keeps a label on the same peak from sample to sample, and leaves a peak that a sample
lacks in its place with no share.
"""

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Progress
from unmixcore.data.subsets import evenly_spaced
from unmixcore.numerics.peak_curves.families import Binned

# How far a peak's mode (ln size), ln width and shape usually stray from the typical peak's.
_USUAL_DEPARTURE = 0.2
# Misfits of neighbouring classes go together: a curve holds about this many independent values.
_INDEPENDENT_VALUES = 15
# No instrument repeats a curve more closely than this share of its sum of squares.
_LEAST_MISFIT = 1e-5
# While a sample's own peaks are sought, the hold only keeps the steps well defined.
_SLACK = 20.0
# A misfit above this share of a curve's sum of squares shows in a plot, so a better fit is sought.
_POOR_MISFIT = 3e-3
_MOST_FOR_TYPICAL = 40
_MOST_FOR_FAMILY = 8
_CELLS_AT_ONCE = 30_000
_NUDGE = 1e-6


class PeakFitter:
    """Levenberg-Marquardt on `_INDEPENDENT_VALUES` ln(misfit) + (departures from typical peaks)²."""

    def __init__(self, binned: Binned, log_edges: Floats) -> None:
        self.binned, self.centres = binned, (log_edges[1:] + log_edges[:-1]) / 2
        self.low, self.high = np.append(binned.low, 0.0), np.append(binned.high, 2.0)
        self.low[0], self.high[0] = log_edges[0], log_edges[-1]
        # The misfit is an integral over log size, whatever the widths of the classes.
        self.weights = binned.widths**-0.5

    def model(self, peaks: Floats) -> Floats:
        return np.einsum("sk,skc->sc", peaks[..., -1], self.binned(peaks[..., :-1]))

    def misfit(self, data: Floats, peaks: Floats) -> Floats:
        return ((data - self.model(peaks)) ** 2 + _LEAST_MISFIT * data**2) @ self.weights**2

    def _limits(self, typical: Floats) -> tuple[Floats, Floats]:
        low, high = (np.tile(side, (len(typical), 1)) for side in (self.low, self.high))
        low[1:, 0] = high[:-1, 0] = (typical[1:, 0] + typical[:-1, 0]) / 2
        return low, high

    def fit(
        self, data: Floats, start: Floats, typical: Floats | None, steps: int = 40
    ) -> tuple[Floats, Floats]:
        """Each sample's peaks, fine to coarse, and its cost. Without `typical` peaks they are free."""
        low, high = (self.low, self.high) if typical is None else self._limits(typical)
        peaks = np.clip(np.broadcast_to(start, (len(data), *start.shape[-2:])), low, high)
        slack, anchors = (_SLACK, start) if typical is None else (1.0, np.broadcast_to(typical, peaks.shape))
        hold = np.append(np.full(peaks.shape[2] - 1, (slack * _USUAL_DEPARTURE) ** -2), 0.0)

        def cost_of(rows: Floats, trial: Floats, near: Floats) -> Floats:
            departures = ((trial - near) ** 2 * hold).sum((1, 2))
            return _INDEPENDENT_VALUES * np.log(self.misfit(rows, trial)) + departures

        cost, damping = cost_of(data, peaks, anchors), np.full(len(data), 1e-2)
        going = np.arange(len(data))
        for _ in range(steps):
            rows, now, near = data[going], peaks[going], anchors[going]
            step = self._step(rows, now, (near - now) * hold, hold, damping[going], (low, high))
            trial = np.clip(now + step, low, high)
            gain = cost[going] - cost_of(rows, trial, near)
            better = gain > 0
            peaks[going[better]] = trial[better]
            cost[going[better]] -= gain[better]
            damping[going] *= np.where(better, 0.25, 6.0)
            going = going[np.where(better, gain > 2e-3, damping[going] < 1e4)]
            if len(going) == 0:
                break
        return np.take_along_axis(peaks, peaks[..., :1].argsort(1, kind="stable"), 1), cost

    def _step(
        self,
        data: Floats,
        peaks: Floats,
        pull: Floats,
        hold: Floats,
        damping: Floats,
        limits: tuple[Floats, Floats],
    ) -> Floats:
        samples, count, each = peaks.shape
        nudges = _NUDGE * np.eye(each, each - 1)  # the last row is the peak itself
        slopes = self.binned(peaks[:, :, None, :-1] + nudges) * self.weights
        residuals = data * self.weights - np.einsum("sk,skc->sc", peaks[..., -1], slopes[:, :, -1])
        slopes[:, :, :-1] = (slopes[:, :, :-1] - slopes[:, :, -1:]) * (peaks[..., -1, None, None] / _NUDGE)
        slopes = slopes.reshape(samples, count * each, -1)
        variance = ((residuals**2).sum(1) + _LEAST_MISFIT * data**2 @ self.weights**2) / _INDEPENDENT_VALUES
        descent = (slopes @ residuals[..., None]).reshape(peaks.shape) + variance[:, None, None] * pull
        free = ~((peaks <= limits[0]) & (descent < 0) | (peaks >= limits[1]) & (descent > 0))
        slopes *= free.reshape(samples, -1, 1)
        curvature, diagonal = slopes @ slopes.transpose(0, 2, 1), np.arange(count * each)
        own = curvature[:, diagonal, diagonal] + variance[:, None] * np.tile(hold, count)
        curvature[:, diagonal, diagonal] = own + (damping[:, None] + 1e-9) * (own + variance[:, None])
        step = np.linalg.solve(curvature, (descent * free).reshape(samples, -1, 1))
        return np.clip(step.reshape(peaks.shape), -0.7, 0.7)

    def unaided(self, data: Floats, count: int) -> Floats:
        """Each sample alone: a peak at a time, placed where most is left over or by splitting one."""
        shapes = [shape[0] for shape in self.binned.family.shape]
        peaks, everyone = np.empty((len(data), 0, len(self.low))), np.arange(len(data))
        for known in range(count):
            left = np.maximum(data - (self.model(peaks) if known else 0), 0) / self.binned.widths
            width = np.maximum((left >= left.max(1, keepdims=True) / 2) @ self.binned.widths / 2.355, 0.1)
            share = np.minimum(2.5 * width * left.max(1), left @ self.binned.widths)
            new = [self.centres[left.argmax(1)], np.log(np.minimum(width, 1)), *shapes, share]
            starts = [np.concatenate([peaks, np.stack(np.broadcast_arrays(*new), -1)[:, None]], axis=1)]
            starts += [_split(peaks, which) for which in range(known)]
            start = np.concatenate(starts)
            tried, cost = self.fit(np.tile(data, (len(starts), 1)), start, None, steps=10)
            best = tried[cost.reshape(len(starts), -1).argmin(0) * len(data) + everyone]
            peaks = self.fit(data, best, None, steps=60 if known == count - 1 else 10)[0]
        return peaks

    def typical(self, data: Floats, count: int) -> Floats:
        """The peaks that suit the set best: its mean curve's, or the means of its samples' own."""
        data = evenly_spaced(data, _MOST_FOR_TYPICAL)
        own = self.unaided(np.vstack([data, data.mean(0)]), count)
        candidates = []
        for typical in (own[-1], _pooled(own[:-1], own[-1])):
            for _ in range(2):
                peaks, cost = self.fit(data, typical, typical)
                typical = _mean_peaks(peaks, typical)
            candidates.append((cost.sum(), typical))
        return min(candidates, key=lambda candidate: candidate[0])[1]

    def information(self, data: Floats, count: int) -> float:
        """Akaike's criterion for a few of the samples, each alone: the family with the least is best."""
        data = evenly_spaced(data, _MOST_FOR_FAMILY)
        peaks = self.unaided(data, count)
        return float(_INDEPENDENT_VALUES * np.log(self.misfit(data, peaks)).sum() + 2 * peaks.size)

    def decompose(self, data: Floats, count: int, progress: Progress | None = None) -> tuple[Floats, Bools]:
        """Samples x peaks x parameters, and which modes were stopped at a limit."""
        if len(data) == 1:
            peaks = self.unaided(data, count)
            return peaks, np.isin(peaks[..., 0], [self.low[0], self.high[0]])
        typical, parts = self.typical(data, count), list[Floats]()
        for rows in np.array_split(data, min(len(data), -(-data.size // _CELLS_AT_ONCE))):
            if progress:
                progress(sum(map(len, parts)) / len(data))
            peaks, cost = self.fit(rows, typical, typical)
            # The samples that the typical peaks suit least get a search of their own.
            misfit = self.misfit(rows, peaks) / (rows**2 @ self.weights**2)
            if (poor := np.flatnonzero(misfit > _POOR_MISFIT)).size:
                again, cost_again = self.fit(rows[poor], self.unaided(rows[poor], count), typical)
                better = cost_again < cost[poor]
                peaks[poor[better]] = again[better]
            parts.append(peaks)
        peaks = np.concatenate(parts)
        return peaks, np.isin(peaks[..., 0], np.array(self._limits(typical))[..., 0])


def _split(peaks: Floats, which: int) -> Floats:
    """The same peaks, with one of them as two narrower halves."""
    halves = np.concatenate([peaks, peaks[:, [which]]], axis=1)
    for place, side in ((which, -0.6), (-1, 0.6)):
        halves[:, place, 0] += side * np.exp(halves[:, place, 1])
        halves[:, place, 1] += np.log(0.8)
        halves[:, place, -1] /= 2
    return halves


def _mean_peaks(peaks: Floats, otherwise: Floats) -> Floats:
    """Each label's mean peak over the samples, weighted by its shares."""
    shares = peaks[..., -1:]
    means = ((peaks * shares).sum(0) + 1e-9 * otherwise) / (shares.sum(0) + 1e-9)
    means[:, -1] = shares.mean(0)[:, 0]
    return means


def _pooled(peaks: Floats, start: Floats) -> Floats:
    """All samples' peaks, pooled and sorted into as many labels by their modes."""
    from sklearn.cluster import KMeans

    every, count = peaks.reshape(-1, peaks.shape[2]), peaks.shape[1]
    if len(np.unique(every[every[:, -1] > 0, 0].round(6))) < count:
        return start
    labels = KMeans(count, n_init=4, random_state=0).fit_predict(every[:, :1], sample_weight=every[:, -1])
    apart = np.repeat(every[:, None], count, axis=1)
    apart[..., -1] *= labels[:, None] == np.arange(count)
    means = _mean_peaks(apart, start)
    means[:, -1] *= count
    return means[means[:, 0].argsort()]
