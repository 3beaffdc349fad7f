"""What a row of sizes looks like, and what the samples under it look like."""

from itertools import product

import numpy as np

from unmixcore.base.aliases import Bools, Floats


def is_monotonic(series: Floats) -> bool:
    steps = np.diff(series)
    return bool((steps > 0).all() or (steps < 0).all())


def is_even(series: Floats) -> bool:
    """Whether most steps are equal, give or take rounding."""
    steps = np.diff(series)
    usual = np.median(steps)
    return bool(usual != 0 and np.mean(np.abs(steps - usual) <= 0.2 * abs(usual)) >= 0.8)


def is_geometric(series: Floats) -> bool:
    sizes = series[series > 0]
    return len(sizes) >= max(3, len(series) - 1) and sizes.max() >= 4 * sizes.min() and is_even(np.log(sizes))


def leans_geometric(series: Floats) -> bool:
    """Whether the steps are more alike as ratios than as differences, as in any stack of sieves."""
    sizes = series[series > 0]
    if len(sizes) < max(3, len(series) - 1) or sizes.max() < 3 * sizes.min():
        return False
    ratios, differences = np.abs(np.diff(np.log(sizes))), np.abs(np.diff(sizes / sizes.max()))
    return bool(_unevenness(ratios) < _unevenness(differences))


def _unevenness(steps: Floats) -> float:
    return float(np.std(np.log(steps[steps > 0])))


def could_be_phi(series: Floats) -> bool:
    return bool(series.min() >= -12 and series.max() <= 20 and np.ptp(series) >= 1)


def is_numbering(series: Floats) -> bool:
    """1, 2, 3, ...; or 0, 1, 2, ... for longer than a phi scale runs."""
    rising = np.sort(series)
    return bool((np.diff(rising) == 1).all() and (rising[0] == 1 or (rising[0] == 0 and len(series) > 15)))


def are_percentiles(series: Floats) -> bool:
    """Such as 10, 25, 50, 75, 90."""
    return (
        len(series) >= 3
        and 50 in series
        and series.min() > 0
        and bool((series + series[::-1] == 100).all())
        and (len(series) == 3 or not is_even(series))
    )


def common_total(values: Floats, tolerance: float = 0.02) -> float | None:
    """The total that nearly all rows share. One or two rows share none but 1 or 100."""
    totals = np.nansum(values, axis=1)
    usual = float(np.median(totals))
    if usual <= 0 or np.mean(np.abs(totals - usual) <= tolerance * usual) < 0.75:
        return None
    return usual if len(values) > 2 or whole_of(usual) else None


def whole_of(total: float) -> float | None:
    """1 or 100, if the total is near either."""
    return next((whole for whole in (1.0, 100.0) if abs(total - whole) <= 0.025 * whole), None)


def rising_rows(values: Floats) -> Bools:
    """Rows that climb and never fall by more than rounding."""
    peaks = np.fmax.accumulate(values, axis=1)
    top = peaks[:, -1:]
    falls = (peaks - values > 0.003 * np.abs(top)).any(axis=1)
    return ~falls & (top[:, 0] > np.fmin.reduce(values, axis=1))


def climbing_rows(values: Floats) -> Bools:
    """Rows that rise from either end, as cumulative curves do."""
    return rising_rows(values) | rising_rows(values[:, ::-1])


def are_wholes(values: Floats) -> bool:
    """Whether the rows add up to 1 or 100, or climb to it."""
    if (total := common_total(values)) is not None and whole_of(total):
        return True
    climbing = max(rising_rows(values).mean(), rising_rows(values[:, ::-1]).mean()) >= 0.75
    return bool(climbing and whole_of(float(np.median(np.fmax.reduce(values, axis=1)))))


def all_add_up(values: Floats) -> bool:
    totals = values.sum(axis=1)
    whole = whole_of(float(totals[0]))
    return whole is not None and bool((np.abs(totals - whole) < 0.01 * whole).all())


def are_smooth(values: Floats) -> bool:
    """Whether rows bend by less than their standard deviation. Unrelated numbers bend by twice that."""
    if values.shape[1] < 8:
        return False
    known = np.nan_to_num(values)
    bends, reach = np.abs(np.diff(known, 2, axis=1)).mean(axis=1), known.std(axis=1)
    return bool(np.mean(bends < reach) > 0.6)


def undulates(series: Floats) -> bool:
    """Whether it rises and falls smoothly, as a sample does. Sizes that are out of order jump instead."""
    return are_smooth(series[None]) and bool(0.25 < np.mean(np.diff(series) > 0) < 0.75)


def contrast(values: Floats) -> float:
    """Above zero if the classes differ in their usual amount by more than the samples do."""
    if min(values.shape) < 3:
        return 0.0
    amounts = np.nan_to_num(np.abs(values))
    floor = 1e-3 * amounts.mean() + 1e-300
    classes, samples = (
        np.subtract(*np.quantile(np.log(amounts.mean(axis=axis) + floor), [0.8, 0.2])) for axis in (0, 1)
    )
    return float(np.nan_to_num(classes - samples))


def resembles_a_sample(row: Floats, values: Floats) -> bool:
    values = np.nan_to_num(values)
    totals = values.sum(axis=1)
    near = np.abs(values - row).sum(axis=1).min() < 0.35 * np.abs(row).sum()
    least, most = (usual, usual) if (usual := common_total(values)) else (totals.min(), totals.max())
    in_range = 0.85 * least <= row.sum() <= 1.15 * most and row.max() <= 1.15 * values.max()
    return bool(near and in_range and row.min() >= min(0, 2 * values.min()))


def restates(row: Floats, sizes: Floats) -> bool:
    """Whether the row gives the same classes again: numbered, in another unit, as logarithms or as limits."""
    known = np.isfinite(row) & np.isfinite(sizes)
    if known.sum() < max(3, len(sizes) - 2) or not is_monotonic(row[known]):
        return False
    row, sizes = row[known], sizes[known]
    if len(row) > 4 and (is_numbering(row) or (len(row) > 8 and (np.diff(row) == 1).all())):
        return True
    if len(row) > 3 and any(
        np.allclose(a[1:], b[:-1], rtol=1e-3, atol=0) for a, b in ((row, sizes), (sizes, row))
    ):
        return True
    thousand, places = np.log2(1000), np.arange(len(row), dtype=np.float64)
    # A short series could fall in line by chance, so it must do so closely and throughout.
    tolerance, share = (0.15, 0.85) if len(row) > 12 else (0.03, 1.0)
    scales = (np.log2(row), -row, row / np.log(2), row / np.log10(2))
    for ours, theirs in product((np.log2(sizes), -sizes), scales):
        span = ours[-1] - ours[0]
        slack = 1.2 * max(abs(ours[1] - ours[0]), abs(ours[-1] - ours[-2])) + 0.02 * abs(span)
        if not abs(theirs[-1] - theirs[0] - span) <= 2 * slack:
            continue
        steps = np.abs(np.gradient(ours))
        for shift in (0, -0.5, 0.5, -1, 1):
            inside = (places + shift >= 0) & (places + shift <= places[-1])
            gap = (theirs - np.interp(places + shift, places, ours))[inside]
            unit = thousand * np.clip(np.round(gap[len(gap) // 2] / thousand), -1, 1)
            if len(gap) >= 3 and np.mean(np.abs(gap - unit) < tolerance * steps[inside]) >= share:
                return True
    return False


def tails_off(values: Floats) -> bool:
    """Whether rows are low at both ends, as a distribution is and a series down a core is not."""
    if values.shape[1] < 5:
        return False
    ends = np.fmax(values[:, 0], values[:, -1]) / np.fmax.reduce(values, axis=1)
    return bool(np.mean(ends < 0.2) > 0.7)
