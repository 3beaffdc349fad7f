"""What a table's numbers mean: sizes as centres or limits, and values as amounts or densities.

Every pairing is a candidate reading, and the checks here choose (see `io.verdicts`).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.io import vocabulary
from unmixcore.io.classes import medians, sizes
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label
from unmixcore.io.options import Correction, Note, Question, ReadOptions
from unmixcore.io.verdicts import Judged, Verdict, if_so, judge
from unmixcore.numerics.size_classes import class_edges

SIZES_ARE = {"centres": "class centres", "lower": "lower limits", "upper": "upper limits"}
DENSITIES = {"no": "amounts in each class", "log": "densities per log size", "linear": "densities per µm"}
_TAKEN_AS = {
    None: "Each class stands at the geometric centre of its limits.",
    "centres": "The sizes were taken as the centres of their classes.",
    "lower": "The sizes were taken as lower limits, like sieves; each class stands at its geometric centre.",
    "upper": "The sizes were taken as upper limits; each class stands at its geometric centre.",
}
# Between fewer classes a true curve bends as sharply as a change of width does.
_FEWEST_CLASSES, _FEWEST_JUMPS = 20, 6
# A class stands at a jump if its log width is this far off the line through its neighbours'.
_JUMP = 0.15
# The share of such a jump that may show in a curve that is smooth, and the share that shows in a saw tooth.
_SMOOTH, _SAW_TOOTHED = 0.35, 0.65


@dataclass(frozen=True, eq=False)
class Listed:
    """What the file lists: `labels` in µm, and the `values` and `percentiles` of some samples."""

    labels: list[Label]
    values: Floats
    caption: str
    percentiles: list[medians.Percentile]

    @cached_property
    def stated(self) -> str:
        return sizes.meaning_of(self.labels, self.caption)

    @cached_property
    def uneven(self) -> bool:
        """Whether the sizes are off a geometric series by more than rounding could put them."""
        logs = np.log([label.high for label in self.labels if label.kind != "pan"])
        line = np.linspace(logs[0], logs[-1], len(logs))
        return len(logs) >= _FEWEST_CLASSES and bool(np.abs(logs - line).max() > line[1] - line[0])


@dataclass(frozen=True, eq=False)
class Meaning:
    """`sizes_are` is None where the file gives both limits."""

    listed: Listed
    sizes_are: str | None
    density: str

    @cached_property
    def classes(self) -> sizes.Classes:
        return sizes.classes_of(self.listed.labels, self.sizes_are or "centres")

    @cached_property
    def edges(self) -> Floats:
        return class_edges(self.classes.sizes, self.classes.edges)

    @cached_property
    def widths(self) -> Floats:
        """What turns a listed value into the amount in its class."""
        if self.density == "no":
            return np.ones(len(self.listed.labels))
        return np.diff(np.log(self.edges) if self.density == "log" else self.edges)

    @cached_property
    def amounts(self) -> Floats:
        return self.listed.values * self.widths


def percentiles_agree(meaning: Meaning) -> Verdict:
    percentiles = meaning.listed.percentiles
    return medians.most_agree(percentiles, meaning.amounts, meaning.edges) if percentiles else None


def curves_are_smooth(meaning: Meaning) -> Verdict:
    """Share per unit of log size runs on smoothly where the width of the classes jumps."""
    if not meaning.listed.uneven:
        return None
    logs, widths = np.log(meaning.classes.sizes), np.diff(np.log(meaning.edges))
    heights = meaning.amounts / widths
    heights[meaning.listed.values < 0.02 * meaning.listed.values.max(axis=1, keepdims=True)] = np.nan
    jumps = np.abs(_bends(np.log(widths)[None], logs)[0])
    shown = (np.abs(_bends(np.log(heights), logs)) / jumps)[:, jumps > _JUMP]
    if np.isfinite(shown).any(axis=0).sum() < _FEWEST_JUMPS:
        return None
    usual = np.median(shown[np.isfinite(shown)])
    return True if usual < _SMOOTH else False if usual > _SAW_TOOTHED else None


def _bends(curves: Floats, places: Floats) -> Floats:
    """How far each inner point lies off the line through its neighbours."""
    weights = (places[1:-1] - places[:-2]) / (places[2:] - places[:-2])
    return curves[:, 1:-1] - (1 - weights) * curves[:, :-2] - weights * curves[:, 2:]


def adds_up(meaning: Meaning) -> Verdict:
    """Densities add up once multiplied by their widths, unless the instrument has scaled them (Cilas)."""
    totals, listed = meaning.amounts.sum(axis=1), meaning.listed.values.sum(axis=1)
    if (
        meaning.density != "linear"
        and evidence.common_total(listed[:, None])
        and evidence.whole_of(np.median(listed))
    ):
        return True
    units = {"no": [], "log": [1, np.log(10), np.log(2)], "linear": [1, 1000]}[meaning.density]
    # With so many units to choose from, one or two samples come near a whole by chance.
    tolerance = 0.01 if len(totals) > 2 else 0.001
    return if_so(
        any(np.median(np.abs(totals / unit / whole - 1)) < tolerance for unit in units for whole in (1, 100))
    )


def sizes_are_as_stated(meaning: Meaning) -> Verdict:
    return if_so(meaning.sizes_are == meaning.listed.stated != "centres")


def values_are_as_stated(meaning: Meaning) -> Verdict:
    listed = meaning.listed
    called_so = vocabulary.DENSITY.within(listed.caption) or "q3" in listed.caption
    return if_so(meaning.density != "no" and listed.uneven and called_so)


CHECKS = (percentiles_agree, curves_are_smooth, adds_up, sizes_are_as_stated, values_are_as_stated)


def chosen_meaning(listed: Listed, options: ReadOptions, limit: str | None, notes: list[str]) -> Meaning:
    """`limit` is what the sizes of a cumulative curve are, whose values are amounts for certain."""
    candidates = _candidates(listed, options, limit)
    if len(candidates) == 1 or not len(listed.values):
        notes += _plain_notes(candidates[0])
        return candidates[0]
    readings = [judge(candidate, CHECKS) for candidate in candidates]
    best = max(readings, key=lambda reading: reading.support)  # the first among equals is the plainest
    notes += _plain_notes(best.candidate)
    if best is not readings[0]:
        notes.append(_correction(best, readings[0]))
    notes += _questions(best, [one.candidate for one in readings if one.support == best.support])
    if percentiles_agree in best.failed:
        names = vocabulary.listing((one.name for one in listed.percentiles), 3)
        notes.append(f"The file's own {names} fit no reading of its curves, and so could not check it.")
    return best.candidate


def _candidates(listed: Listed, options: ReadOptions, limit: str | None) -> list[Meaning]:
    """The plainest first. Instruments that list densities give upper limits."""
    labels, stated = listed.labels, listed.stated
    open_ended = any(label.kind not in ("size", "range") for label in labels)
    ways: list[str | None] = list(dict.fromkeys([stated, "upper", "lower", "centres"]))
    if any(label.kind == "range" for label in labels):
        ways = [None]
    elif options.sizes_are or limit or open_ended or len(labels) < 3:
        ways = [options.sizes_are or limit or stated]
    weighed = limit or labels[0].kind == "pan" or vocabulary.SIEVE.within(listed.caption)
    densities = (
        ["no"] if weighed or len(labels) < _FEWEST_CLASSES else ["no", *["log"] * listed.uneven, "linear"]
    )
    return [
        Meaning(listed, way, density)
        for density in ([options.density] if options.density else densities)
        for way in (ways if density == "no" else sorted(ways, key=lambda way: way == "centres"))
    ]


def _plain_notes(meaning: Meaning) -> list[str]:
    dense = f"The values are {DENSITIES[meaning.density]}; each was multiplied by the width of its class."
    notes = [Note(_TAKEN_AS[meaning.sizes_are])]
    if meaning.sizes_are in ("lower", "upper"):
        notes[0].on_record(f"The listed sizes were taken as the {meaning.sizes_are} limits of the classes.")
    record = f"The values, {DENSITIES[meaning.density]}, were multiplied by the widths of their classes."
    return [*notes, *[Note(dense).on_record(record)] * (meaning.density != "no")]


def _correction(best: Judged[Meaning], plainest: Judged[Meaning]) -> Correction:
    ours, plain = best.candidate, plainest.candidate
    names = vocabulary.listing((one.name for one in ours.listed.percentiles), 3)
    reasons = {
        percentiles_agree: f"that agrees with the file's own {names}",
        curves_are_smooth: "only then are the curves smooth",
        adds_up: "only then do the samples add up",
        sizes_are_as_stated: "the file says so",
        values_are_as_stated: "the file calls them so",
    }
    sizes_are = SIZES_ARE[ours.sizes_are or "centres"].replace("limits", "limits of classes")
    found = [f"sizes are {sizes_are}"] * (ours.sizes_are != plain.sizes_are)
    found += [f"values are {DENSITIES[ours.density]}"] * (ours.density != plain.density)
    why = [reason for check, reason in reasons.items() if check in best.passed - plainest.passed]
    off = medians.error_of_median(plain.amounts, plain.edges, ours.amounts, ours.edges)
    because = ", and ".join(why) or reasons[curves_are_smooth]
    return Correction(
        f"This file's {' and its '.join(found)}, and Unmix has allowed for that. The evidence: {because}. "
        f"Taken as they stand, they would make the median about {off}."
    )


def _questions(best: Judged[Meaning], tied: list[Meaning]) -> list[str]:
    """Most lists of sizes do not say what they are. Ask only where it moves sizes by much."""
    meaning, listed = best.candidate, best.candidate.listed
    ways = [one.sizes_are for one in tied if one.density == meaning.density and one.sizes_are]
    sieves = sizes.may_be_sieves(listed.labels, listed.caption)
    questions: list[str] = []
    if len(ways) > 1 and (sieves or meaning.density != "no"):
        finding = "The sizes look like sieves, but were" if sieves else "The sizes were"
        questions.append(
            Question(
                f"{finding} taken as {SIZES_ARE[ways[0]]}. The file does not say; choose what they are.",
                {SIZES_ARE[way].capitalize(): {"sizes_are": way} for way in ways},
            )
        )
    kinds = list(dict.fromkeys(one.density for one in tied))
    if listed.uneven and "no" in kinds and len(kinds) > 1 and curves_are_smooth in best.failed:
        questions.append(
            Question(
                "The curves jump where the classes change width. The values were taken as amounts; choose "
                "densities if that is what the instrument lists.",
                {DENSITIES[kind].capitalize(): {"density": kind} for kind in ("no", "log")},
            )
        )
    return questions
