"""The reasons why a pigment fit may mislead, in words: the finding first, then what to do."""

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools
from unmixcore.io.pigments import names
from unmixcore.io.pigments.builtin import published_taxon
from unmixcore.io.pigments.names import listed
from unmixcore.pigments.checks.separability import LOOSE_SHARE
from unmixcore.pigments.inputs import samples_named
from unmixcore.pigments.prior import divinyl_column
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.varying_ratios.fit import lacking_pigments
from unmixcore.pigments.varying_ratios.ratio_prior import MOST_FACTOR
from unmixcore.pigments.whiten.evidence import objection

POOR_MISFIT = 2.0
_FAR_RATIO = 3.0  # prior standard deviations
_CHLOROPHYLL_GAP = 0.1
_ZERO_GAP = 100
_WIDE_SCATTER = 0.5  # ratios that differ more than threefold between samples hardly describe one taxon
_STRAY_SAMPLE = 3.0  # root mean square of its weighted residuals
_ABSENT, _ROOM = 0.01, 0.05  # mean shares: as good as none, and what its other pigments leave room for
_PLENTIFUL = 0.15  # a mean share at which a mistaken group would change what is said of a survey
_FAR_FACTOR = 0.6 * MOST_FACTOR


def cautions(result: PigmentResult) -> list[str]:
    own = {
        "natural": (_about_absence, _about_scatter, _about_strays, _about_mean_ratios),
        "whiten": (_about_zeros, _about_the_fit),
        "chemtax": (_about_strays, _about_mean_ratios),
    }
    topics = (_about_evidence, _about_separation, *own[result.method], _about_prochlorococcus)
    return [text for topic in topics for text in topic(result)]


def scatter_notes(result: PigmentResult) -> list[str]:
    """Which method was taken and why, and what the fit of varying ratios found."""
    notes = [result.reason] if result.reason else []
    if result.scatter is not None:
        notes.append(
            f"A ratio typically varies by {100 * result.scatter:.0f} % between samples. "
            "The taxa add up to the measured chlorophyll a."
        )
    return notes


def zero_notes(result: PigmentResult) -> list[str]:
    """What was made of each pigment that is zero in every sample."""
    inputs, found = result.inputs, []
    zero, lacking = (inputs.measured.max() == 0).to_numpy(), _passed_over(result)
    if lacking.any():
        found.append(
            f"The zeros of {listed(inputs.prior.columns[lacking])} were passed over: a taxon that should "
            "have some is there, so it was not measured or these strains lack it."
        )
    if len(absent := inputs.prior.columns[zero & ~lacking]):
        carriers = inputs.prior.index[(inputs.prior[absent] > 0).any(axis=1)]
        found.append(
            f"Zero in every sample: {listed(absent)}. That is taken as evidence against {listed(carriers)}. "
            "Switch a pigment off if it was not measured."
        )
    return found


def _passed_over(result: PigmentResult) -> Bools:
    lacking = [lacking_pigments(result.inputs.problem(group)) for group in result.inputs.rows]
    return np.asarray(np.any(lacking, axis=0) & (result.method == "natural"))


def _about_evidence(result: PigmentResult) -> list[str]:
    """Shares add up to 1 however little the markers say."""
    inputs, found = result.inputs, []
    markers, spread = inputs.measured.iloc[:, :-1], inputs.measured_sd.iloc[:, :-1]
    offered = len(result.ratio_table.values) - len(result.settings.without_taxa)
    if len(result.taxa) < offered / 2:
        found.append(
            f"The samples have the pigments of only {len(result.taxa)} of the table's {offered} taxa. The "
            f"chlorophyll a of the others is counted under {listed(result.taxa)}. Check the matching."
        )
    unmarked = ~(markers > spread).any(axis=1) & result.shares.notna().any(axis=1)
    if unmarked.any():
        found.append(
            f"No marker pigment is above the detection limit in {samples_named(markers.index[unmarked])}. Do "
            "not use their shares, and check that the limit is in the unit of your concentrations."
        )
    return found


def _about_separation(result: PigmentResult) -> list[str]:
    found = []
    taxa, pigments = result.inputs.prior.shape
    if taxa > pigments:
        found.append(
            f"There are more taxa ({taxa}) than pigments ({pigments}, with chlorophyll a). Many answers fit "
            "equally well, and this is only one of them. Switch taxa off, or add pigments."
        )
    arbitrary = result.unsummed.confounded
    for members in result.confounded:
        advice = "Use only their sum" if members in arbitrary else "Their sum is better known, so quote that"
        found.append(
            f"The pigments cannot tell apart {listed(members, 20)}. {advice}. To split it, switch one off, "
            "or add a pigment that separates them."
        )
    through_gaps = result.undetermined.drop(columns=[name for members in arbitrary for name in members])
    if through_gaps.any().any():
        found.append(
            f"Missing cells leave {listed(through_gaps.columns[through_gaps.any()])} undetermined in "
            f"{samples_named(through_gaps.index[through_gaps.any(axis=1)])}. Do not use those values."
        )
    return found


def _about_absence(result: PigmentResult) -> list[str]:
    """A column of zeros may only mean that nobody looked for that pigment."""
    markers, prior = result.inputs.measured.iloc[:, :-1], result.inputs.prior.iloc[:, :-1]
    zero, found = (markers.max() == 0) & ~_passed_over(result)[:-1], []
    for taxon, ratios in prior[(result.shares.mean() < _ABSENT) & ~result.undetermined.all()].iterrows():
        lacked, others = ratios.index[zero & (ratios > 0)], ratios.index[~zero & (ratios > 0)]
        room = (markers[others].sum() / ratios[others]).min() / result.inputs.measured.iloc[:, -1].sum()
        if len(lacked) and room > _ROOM:
            found.append(
                f"{taxon} come out as absent only because no sample has {listed(lacked)}. Switch a pigment "
                "off if it was not measured."
            )
    return found


def _about_prochlorococcus(result: PigmentResult) -> list[str]:
    """It has zeaxanthin and chlorophyll b, so without its divinyl pigments it passes for other taxa."""
    prior, shares = result.inputs.prior, result.shares.mean()
    pigments = {names.pigment_of(column) for column in result.samples.values.dropna(axis=1, how="all")}
    if (divinyl := divinyl_column(prior)) is None:
        cyanobacteria = shares[[published_taxon(taxon) == "Synechococcus" for taxon in shares.index]]
        return [
            f"The share of {listed(cyanobacteria.index)} may include Prochlorococcus, as may that of green "
            "algae. In warm open seas, only divinyl chlorophyll a tells it apart."
        ] * bool(cyanobacteria.sum() > _PLENTIFUL and names.DIVINYL_CHL_A not in pigments)
    carriers, forms = prior[divinyl] > 0, [name for name in prior if names.family(name) == names.CHL_B]
    given_none = bool(forms) and not prior.loc[carriers, forms].any().any()
    lumped = not pigments & {names.MONOVINYL_CHL_B, names.DIVINYL_CHL_B}
    return [
        f"Green algae may come out too high: the table gives {listed(prior.index[carriers])} no chlorophyll "
        f"b. If {listed(forms)} includes the divinyl form, type in a ratio, or use the Warm ocean table."
    ] * bool(given_none and lumped and shares[carriers].sum() > _PLENTIFUL)


def _about_scatter(result: PigmentResult) -> list[str]:
    assert result.share_sd is not None and result.scatter is not None
    found = []
    if result.scatter > _WIDE_SCATTER:
        found.append(
            f"The pigment ratios vary a great deal between samples, by about {100 * result.scatter:.0f} %. "
            "The samples may come from different waters: try fitting clusters or depths apart."
        )
    sd = (
        result.share_sd.mask(result.undetermined)
        .drop(columns=np.concatenate([[], *result.confounded]))
        .mean()
    )
    if (loose := sd[sd > LOOSE_SHARE].sort_values(ascending=False)).any():
        found.append(
            f"The shares of {listed(loose.index, 3)} are only roughly known. A sample's value may be off by "
            f"{164.5 * loose.max():.0f} points, so quote them with their intervals."
        )
    return found


def _about_strays(result: PigmentResult) -> list[str]:
    found = []
    misfit = np.sqrt((result.weighted_residuals**2).mean(axis=1))
    if (stray := misfit[misfit > _STRAY_SAMPLE].sort_values(ascending=False)).any():
        worst = (result.weighted_residuals.loc[stray.index] ** 2).mean().idxmax()
        found.append(
            f"No mixture of these taxa matches {samples_named(stray.index)}. The largest miss is in {worst}. "
            "Check for a typing error, or for a group that the table lacks."
        )
    return found


def _about_mean_ratios(result: PigmentResult) -> list[str]:
    """Within bounds any ratio is plausible, so only those without are questioned."""
    errors = result.ratio_errors
    unbounded = result.inputs.bounds_of(errors)[0].isna()
    distance = np.log(errors["fitted"] / errors["prior"]).abs()
    far = distance[unbounded & (distance > np.log(_FAR_FACTOR))]
    return [
        f"Some ratios ended over {_FAR_FACTOR:g} times above or below their start. Check that they suit "
        f"those taxa: {_moves(result, far)}."
    ] * bool(len(far))


def _moves(result: PigmentResult, distance: pd.Series) -> str:
    far = result.ratio_errors.loc[distance.sort_values().index[::-1]]
    moves = [
        f"{row.pigment} in {row.taxon} ({f'{row.group}: ' * result.grouped}{row.prior:.3g} to "
        f"{row.fitted:.3g})"
        for row in far.itertuples()
    ]
    return listed(moves, 4)


def _about_zeros(result: PigmentResult) -> list[str]:
    """A detection limit that was meant for another unit makes every zero far too certain."""
    rows = np.concatenate(list(result.inputs.rows.values()))
    measured, spread = result.inputs.measured.to_numpy()[rows], result.inputs.measured_sd.to_numpy()[rows]
    smallest = measured[measured > 0].min()
    limit = spread[measured == 0].max(initial=0.0)
    if not 0 < limit < smallest / _ZERO_GAP:
        return []
    return [
        f"The detection limit ({limit:g}) is far below the smallest value measured ({smallest:g}). Each zero "
        "therefore counts far too much. Set the limit in the unit of your concentrations."
    ]


def _about_the_fit(result: PigmentResult) -> list[str]:
    found = []
    if result.misfit > POOR_MISFIT:
        worst = (result.weighted_residuals**2).mean().nlargest(3).index
        found.append(
            f"The fit misses the pigments by {result.misfit:.1f} times the stated uncertainty. It is worst "
            f"for {listed(worst)}. A taxon may be missing, or its ratios may vary between samples: try the "
            "method that lets them vary."
        )
    errors = result.ratio_errors
    distance = ((errors["fitted"] - errors["prior"]) / errors["prior sd"]).abs()
    if len(far := distance[(distance > _FAR_RATIO) | (errors["fitted"] == 0)]):
        found.append(
            f"Some ratios ended at zero or over {_FAR_RATIO:g} standard deviations from their start. A taxon "
            f"whose marker has shrunk may not be there at all. Check {_moves(result, far)}."
        )
    if not found and result.inputs.low is not None:
        objections = filter(None, (objection(fit.problem, fit.solution) for fit in result.fits()))
        if text := next(objections, None):
            found.append(f"Whiten's method does not suit here: {text}. Try the method that lets them vary.")
    measured, spread = (table.iloc[:, -1] for table in (result.inputs.measured, result.inputs.measured_sd))
    gap = (result.biomass.sum(axis=1, skipna=False) - measured).abs()
    if (off := gap > np.maximum(_CHLOROPHYLL_GAP * measured, 3 * spread)).any():
        found.append(
            f"The taxa miss the measured chlorophyll a by over {_CHLOROPHYLL_GAP:.0%} in "
            f"{samples_named(measured.index[off])}. Their shares are of the fitted total."
        )
    return found
