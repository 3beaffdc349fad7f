"""Marker pigments that no taxon of the fit accounts for, and the group that each points to."""

from typing import NamedTuple

import pandas as pd

from unmixcore.io.pigments import names, published
from unmixcore.io.pigments.builtin import published_taxon
from unmixcore.pigments.measurements import RELATIVE
from unmixcore.pigments.result import PigmentResult

# A group is worth a warning if it would hold this much of the chlorophyll a on average, or in one sample.
_MEAN_SHARE, _LARGEST_SHARE = 0.05, 0.25
_EXPLAINED = 2.5  # times the model's amount; scatter alone seldom gives more
_NOISE = 6  # standard deviations on top, which chance does not reach in any survey


class _Marker(NamedTuple):
    """A pigment and its group as a sentence names them, the group's published row, and a typical ratio."""

    word: str
    group: str
    row: str
    typical: float


def _marker(word: str, row: str, pigment: str, group: str = "") -> _Marker:
    return _Marker(word, group or row.lower(), row, sum(published.SOUTHERN_RANGES[row][pigment]) / 2)


_MARKERS = {
    names.DIVINYL_CHL_A: _Marker("divinyl chlorophyll a", "Prochlorococcus", "Prochlorococcus", 1.0),
    "Zeaxanthin": _marker("zeaxanthin", "Synechococcus", "Zea", "Synechococcus or other cyanobacteria"),
    "Fucoxanthin": _marker("fucoxanthin", "Diatoms", "Fuco"),
    "Peridinin": _marker("peridinin", "Dinoflagellates", "Peri"),
    "19'-Hex": _marker("19'-Hex", "Haptophytes", "19'-Hex"),
    "19'-But": _marker("19'-But", "Pelagophytes", "19'-But"),
    "Alloxanthin": _marker("alloxanthin", "Cryptophytes", "Allox"),
    "Prasinoxanthin": _marker("prasinoxanthin", "Prasinophytes", "Pras"),
    "Lutein": _marker("lutein", "Chlorophytes", "Lutein"),
    names.CHL_B: _marker("chlorophyll b", "Chlorophytes", "Chl b", "green algae"),
}


def missing_groups(result: PigmentResult) -> list[str]:
    """A warning for each such pigment. One that is chlorophyll a itself comes first, then the largest."""
    found, present = [], {(published_taxon(taxon) or "").split("-")[0] for taxon in result.taxa}
    ratios = _unexplained_ratios(result)
    if {names.DIVINYL_CHL_A, "Zeaxanthin"} <= ratios.keys():  # a missing Prochlorococcus has part of that
        its_part = sum(published.RANGES["Prochlorococcus"]["Zea"]) / 2 * ratios[names.DIVINYL_CHL_A].fillna(0)
        ratios["Zeaxanthin"] = (ratios["Zeaxanthin"] - its_part).clip(lower=0)
    for pigment, ratio in ratios.items():
        word, group, row, typical = _MARKERS[pigment]
        if row in present and pigment in map(names.family, result.inputs.prior):
            continue  # the group is there, and the warnings on misfit say what is wrong
        share = (ratio / typical).clip(upper=1)
        if share.mean() >= _MEAN_SHARE or share.max() >= _LARGEST_SHARE:
            text = (
                f"The fit seems to lack {group}: no taxon in it explains the {word}. That group may hold "
                f"about {100 * share.mean():.0f} % of the chlorophyll a (up to {100 * share.max():.0f} %, in "
                f"sample {share.idxmax()}), which is now counted under other taxa. Add it, or choose a table "
                "that has it."
            )
            found.append((pigment == names.DIVINYL_CHL_A, share.mean(), text))
    return [text for *_, text in sorted(found, reverse=True)]


def _unexplained_ratios(result: PigmentResult) -> dict[str, pd.Series]:
    """To total chlorophyll a, in each sample."""
    inputs, samples = result.inputs, result.samples
    total = inputs.measured.iloc[:, -1].where(inputs.measured.iloc[:, -1] > 0)
    excess = (inputs.measured - result.model).where(
        inputs.measured > _EXPLAINED * result.model + _NOISE * inputs.measured_sd, 0.0
    )
    ratios = {names.family(pigment): excess[pigment] / total for pigment in inputs.measured}
    # A pigment that was switched off is no surprise if a taxon of the fit has it.
    carried = result.ratio_table.values.reindex(result.taxa).gt(0).any()
    known = {names.family(pigment) for pigment in carried.index[carried]}
    meaning = {column: pigment for pigment, column in (result.settings.matching | inputs.matching).items()}
    for column in samples.values:
        pigment = names.family(meaning.get(column, column))
        pigment = "Zeaxanthin" if pigment == names.ZEA_WITH_LUTEIN else pigment
        if pigment in ratios or pigment in known or pigment not in _MARKERS:
            continue
        divided = result.settings.divided or names.is_per_chlorophyll(column) or inputs.unit == RELATIVE
        own, usual = (names.unit_of(unit or "") for unit in (samples.units.get(column), inputs.unit))
        factor = own[1] / usual[1] if own and usual else 1.0
        ratios[pigment] = samples.values[column] if divided else samples.values[column] * factor / total
    return {pigment: ratio for pigment, ratio in ratios.items() if pigment in _MARKERS}
