"""The reasons why a pigment fit may mislead, in words."""

import numpy as np

from unmixcore.io.pigments.names import listed
from unmixcore.pigments.inputs import samples_named
from unmixcore.pigments.result import PigmentResult

POOR_MISFIT = 2.0
_FAR_RATIO = 3.0  # prior standard deviations
_CHLOROPHYLL_GAP = 0.1
_ZERO_GAP = 100


def cautions(result: PigmentResult) -> list[str]:
    return [*_about_separation(result), *_about_zeros(result), *_about_the_fit(result)]


def _about_separation(result: PigmentResult) -> list[str]:
    found = []
    taxa, pigments = result.inputs.prior.shape
    if taxa > pigments:
        found.append(
            f"There are more taxa ({taxa}) than pigments ({pigments}, with chlorophyll a), so many answers "
            "fit equally well and this is only one of them. Switch taxa off, or add pigments."
        )
    for members in result.confounded:
        found.append(
            f"The pigments cannot tell apart {listed(members, 20)}. Use only their sum: its split among them "
            "is not determined. Switch one off, or add a pigment that separates them."
        )
    through_gaps = result.undetermined.drop(
        columns=[name for members in result.confounded for name in members]
    )
    if through_gaps.any().any():
        found.append(
            f"Missing cells leave {listed(through_gaps.columns[through_gaps.any()])} undetermined in "
            f"{samples_named(through_gaps.index[through_gaps.any(axis=1)])}. Do not use those values."
        )
    return found


def _about_zeros(result: PigmentResult) -> list[str]:
    """A detection limit that was meant for another unit makes every zero far too certain."""
    rows = np.concatenate(list(result.inputs.rows.values()))
    measured, spread = result.inputs.measured.to_numpy()[rows], result.inputs.measured_sd.to_numpy()[rows]
    smallest = measured[measured > 0].min()
    limit = spread[measured == 0].max(initial=0.0)
    if not 0 < limit < smallest / _ZERO_GAP:
        return []
    return [
        f"The detection limit ({limit:g}) is far below the smallest value measured ({smallest:g}), so each "
        "zero has a very great weight. Set the limit in the unit of your concentrations."
    ]


def _about_the_fit(result: PigmentResult) -> list[str]:
    found = []
    if result.misfit > POOR_MISFIT:
        worst = (result.weighted_residuals**2).mean().nlargest(3).index
        found.append(
            f"The residuals are {result.misfit:.1f} times the stated uncertainty, worst for {listed(worst)}. "
            "Either that uncertainty is too small, or a taxon is missing or its ratios vary between samples. "
            "Error estimates will be too narrow."
        )
    errors = result.ratio_errors
    distance = ((errors["fitted"] - errors["prior"]) / errors["prior sd"]).abs()
    far = errors.loc[distance[(distance > _FAR_RATIO) | (errors["fitted"] == 0)].sort_values().index[::-1]]
    if len(far):
        moves = [
            f"{row.pigment} in {row.taxon} ({f'{row.group}: ' * result.grouped}"
            f"{row.prior:.3g} to {row.fitted:.3g})"
            for row in far.itertuples()
        ]
        found.append(
            f"Some ratios ended at zero or over {_FAR_RATIO:g} standard deviations from their start: "
            f"{listed(moves, 4)}. Check that they are still plausible for those taxa."
        )
    measured, spread = (table.iloc[:, -1] for table in (result.inputs.measured, result.inputs.measured_sd))
    gap = (result.biomass.sum(axis=1, skipna=False) - measured).abs()
    if (off := gap > np.maximum(_CHLOROPHYLL_GAP * measured, 3 * spread)).any():
        found.append(
            f"The taxa's chlorophyll a differs from the measured total by over {_CHLOROPHYLL_GAP:.0%} in "
            f"{samples_named(measured.index[off])}. Shares are of the fitted total."
        )
    return found
