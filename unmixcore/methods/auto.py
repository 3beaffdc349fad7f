"""Choose among the tightest, the purest and parametric end members, from the data alone."""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.parametric import FamilyFit, even_sizes, fit_family, simplest_adequate
from unmixcore.methods.support.extremes import Extremes
from unmixcore.numerics.peaks import FAMILIES
from unmixcore.subsets import evenly_spaced

# Set on synthetic mixtures of eight peak shapes, where the mean error changes little around them.
_ADEQUATE_DEGREES = 0.2  # excess misfit up to which a family describes the sources
_BLENDED_SHARE = 0.03  # share of every source in every tightest end member that marks good mixing
_SECOND_PEAKS = 0.005  # share of a curve outside its main peak that is more than noise
_SAMPLING_DEGREES = 100.0  # over N: how far N samples fall short of their simplex by chance

# With fewer classes, more noise in the curves, or an end member lost in the noise, almost any family
# would pass for adequate.
_FEWEST_CLASSES = 20
_MOST_NOISE_DEGREES = 1.5
_LEAST_GAP = 1.5
_FEWEST_FOR_FACES = 50


class Auto(Unmixer):
    """Every enclosing simplex fits equally well, so the choice rests on the curves' shapes.

    The first note says what was chosen and what that assumes; `details["choice"]` names it.
    """

    def __init__(self, n_components: int = 3, random_state: int | None = 0) -> None:
        self.n_components = n_components
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        extremes = Extremes(data, self.n_components)
        if len(extremes.tightest) == 1:
            solution = _chosen("tightest", extremes.tightest, "One end member is the mean of the samples.")
        elif sizes_um is None and not _are_curves(data):
            solution = _chosen(
                "tightest",
                extremes.tightest,
                "Chose the tightest end members, since these classes form no curve whose shape could say "
                "more. This assumes that each source is nearly absent from some samples.",
            )
        else:
            solution = _parametric(extremes, sizes_um) or _free(extremes)
        solution.notes += extremes.notes
        if solution.details["choice"] != "parametric":
            solution.warnings += extremes.warnings
        solution.details["range_angle"] = extremes.range_angle
        return solution


def _chosen(choice: str, end_members: Floats, reason: str, **details: str) -> Solution:
    return Solution(end_members, notes=[reason], details={"choice": choice, **details})


def _are_curves(data: Floats) -> bool:
    """Whether neighbouring classes of a bare array go together, as sizes do and oxides do not."""
    centred = data - data.mean(0)
    return bool((centred[:, 1:] * centred[:, :-1]).sum() > 0.8 * (centred**2).sum())


def _adequate(fit: FamilyFit) -> bool:
    return fit.noise < _MOST_NOISE_DEGREES and fit.excess < np.hypot(_ADEQUATE_DEGREES, 0.4 * fit.noise)


def _parametric(extremes: Extremes, sizes_um: Floats | None) -> Solution | None:
    classes = extremes.data.shape[1]
    if classes < _FEWEST_CLASSES or extremes.scree_gap < _LEAST_GAP:
        return None
    sizes = even_sizes(classes) if sizes_um is None else sizes_um
    data = evenly_spaced(extremes.data)
    start = [(extremes.tightest + extremes.purest) / 2]
    fits = [fit for name in FAMILIES if _adequate(fit := fit_family(data, sizes, name, start, steps=25))]
    if not fits:
        return None
    fit = simplest_adequate(fits)
    solution = fit.solution(sizes)
    if sizes_um is None:
        del solution.details["parameters"]
    solution.details["choice"] = "parametric"
    solution.notes.append(
        f"Chose parametric end members, since {FAMILIES[fit.family].label} peaks fit as well as free "
        "curves do. This assumes that each source has one peak of that shape."
    )
    return solution


def _second_peaks(curves: Floats) -> float:
    """Mean share of a curve that must go for it to fall steadily on both sides of its highest class."""
    total = 0.0
    for curve in curves:
        top = int(curve.argmax())
        sides = np.minimum.accumulate(curve[top:]).sum() + np.minimum.accumulate(curve[top::-1]).sum()
        total += 1 - (sides - curve[top])
    return total / len(curves)


def _loses_second_peaks(before: Floats, after: Floats) -> bool:
    share = _second_peaks(before)
    return share > _SECOND_PEAKS and _second_peaks(after) < share / 2


def _free(extremes: Extremes) -> Solution:
    samples = len(extremes.data)
    assumption = "This assumes that no source holds a share of another."
    if extremes.blended_share > _BLENDED_SHARE + 0.5 / samples:
        reason = "since every tightest end member holds some of each of the others: no sample is near pure."
        # Parallel faces resist overlapping and two-peaked sources, if enough samples mark them out.
        if samples >= _FEWEST_FOR_FACES and not _loses_second_peaks(extremes.evenly_purest, extremes.purest):
            reason = f"Chose the purest end members, widened evenly, {reason} {assumption}"
            return _chosen("purest", extremes.evenly_purest, reason, widening="evenly")
    elif _loses_second_peaks(extremes.tightest, extremes.purest):
        reason = "since the second peaks of the tightest ones are mostly copies of other end members."
    elif extremes.range_angle < _SAMPLING_DEGREES / samples:
        reason = "since they are no further from the tightest than chance leaves this many samples."
    else:
        return _chosen(
            "tightest",
            extremes.tightest,
            "Chose the tightest end members, since no one-peak family is shown to fit and nothing marks "
            "them as blends. This assumes that each source is nearly absent from some samples.",
        )
    reason = f"Chose the purest end members, {reason} {assumption}"
    return _chosen("purest", extremes.purest, reason, widening="freely")
