"""What `unmix_pigments` returns."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from unmixcore.base.aliases import Floats, Ints
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.io.sample_tables import beside_metadata
from unmixcore.pigments import solving
from unmixcore.pigments.checks.residual_statistics import residual_table
from unmixcore.pigments.clusters import Clusters, cluster_samples
from unmixcore.pigments.inputs import Inputs
from unmixcore.pigments.settings import Settings, check_number
from unmixcore.pigments.spread import Spread, from_moments
from unmixcore.pigments.whiten.problem import Problem, Solution

NOT_DETERMINED = "Not determined"


class GroupFit(NamedTuple):
    """One group's fit as arrays. `rows` are the positions of its samples."""

    name: str
    rows: Ints
    problem: Problem
    solution: Solution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PigmentResult:
    """The chlorophyll a of each taxon in each sample, with the ratios that go with it.

    Attributes
    ----------
    samples, ratio_table, settings
        What was given.
    inputs : Inputs
        What was made of them: the matched measurements, starting ratios, bounds and groups.
    biomass : DataFrame
        Samples by taxa: each taxon's chlorophyll a, in the unit of the samples.
    group_ratios : dict
        The fitted ratios of each group, taxa by pigments. `ratios` gives them as one table.
    ratio_errors, group_summary : DataFrame
        A row for each adjusted ratio of each group, and a row for each group.
    confounded : list of list of str
        The sets of taxa that the pigments cannot tell apart. `bands.sums` has the intervals of their sums.
    undetermined : DataFrame
        Shaped like `biomass`. True for every value that others would replace with as good a fit.
    notes, warnings : list of str
        Every guess and omission; and why the answer may mislead, most serious first.
    seconds : float
        How long the fit took.
    method : {"natural", "whiten", "chemtax"}
        The method that gave this answer.
    reason : str
        Why "auto" took it.
    share_sd, total_sd : DataFrame or None
        For "natural": the standard deviation of each share, and that of each measurement with the scatter.
    level : float
        That of `bands`.
    share_covariance : ndarray or None
        For "natural": samples by taxa by taxa.

    Examples
    --------
    >>> from unmixcore import unmix_pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = unmix_pigments(pigment_demo.FILE, method="natural")
    >>> fit.shares.shape, fit.shares.mean().idxmax()
    ((154, 8), 'Diatoms B')
    >>> list(fit.bands.shares)
    ['mean', 'sd', 'low', 'high']
    """

    samples: PigmentSamples
    ratio_table: RatioTable
    settings: Settings
    inputs: Inputs
    biomass: pd.DataFrame
    group_ratios: dict[str, pd.DataFrame]
    ratio_errors: pd.DataFrame
    group_summary: pd.DataFrame
    confounded: list[list[str]]
    undetermined: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    seconds: float = 0.0
    method: str = "whiten"
    reason: str = ""
    share_sd: pd.DataFrame | None = None
    total_sd: pd.DataFrame | None = None
    level: float = 0.9
    share_covariance: Floats | None = None

    @property
    def taxa(self) -> list[str]:
        """The names of the taxa that were fitted."""
        return list(self.biomass.columns)

    @property
    def grouped(self) -> bool:
        """Whether groups, depth bands or clusters were fitted apart."""
        return self.settings.group_by is not None or bool(self.settings.depth_bands or self.settings.clusters)

    @property
    def scatter(self) -> float | None:
        """The typical relative scatter of a ratio between samples. None for fixed ratios."""
        if "scatter" not in self.group_summary:
            return None
        return float(np.average(self.group_summary["scatter"], weights=self.group_summary["samples"]))

    @cached_property
    def bands(self) -> Spread:
        """The intervals of the shares and the biomass at `level`, from the model of varying ratios."""
        started = time.perf_counter()
        model = self.refitted("natural")
        own, theirs = self.ratio_errors, model.ratio_errors
        least, most = self.inputs.bounds_of(own)
        factor = np.exp(ndtri((1 + self.level) / 2) * theirs["standard error"] / theirs["fitted"])
        posterior = model.shares.to_numpy(), model._covariance()
        return Spread(
            kind="intervals",
            meaning=f"Each interval should hold the true share {100 * self.level:g} times in 100, if no "
            "taxon is missing.",
            options={},
            **from_moments(self.biomass, *posterior, self.confounded, self.level),
            ratios=own.drop(columns="standard error").assign(
                mean=own["fitted"],
                sd=theirs["standard error"],
                low=np.minimum(np.fmax(theirs["fitted"] / factor, least), own["fitted"]),
                high=np.maximum(np.fmin(theirs["fitted"] * factor, most), own["fitted"]),
            ),
            warnings=[],
            seconds=time.perf_counter() - started,
            level=self.level,
        )

    def _covariance(self) -> Floats:
        """Release 0.2.0 saved only the deviations. They are kept, with the correlations of today's fit."""
        if self.share_covariance is not None:
            return self.share_covariance
        again = replace(self, **solving.solve(self.inputs, replace(self.settings, method="natural"), None)[0])
        assert self.share_sd is not None and again.share_sd is not None
        scale = (self.share_sd / again.share_sd.clip(lower=1e-12)).to_numpy()
        return again._covariance() * scale[:, :, None] * scale[:, None, :]

    def refitted(self, method: str) -> Self:
        """The same samples, starting ratios and groups, fitted by another method.

        Parameters
        ----------
        method : {"auto", "natural", "whiten", "chemtax"}
            As for `unmix_pigments`.

        Returns
        -------
        PigmentResult
            This fit, if it is by that method. Else one with no notes, and only the warnings about the search.
        """
        if method == self.method:
            return self
        settings = replace(self.settings, method=method, solver=None)
        fitted, warnings = solving.solve(self.inputs, settings, None)
        return replace(self, settings=settings, notes=[], warnings=warnings, **fitted)

    def at_level(self, level: float) -> "PigmentResult":
        """The same fit, with `bands` at another level.

        Parameters
        ----------
        level : float
            The share of true values that the intervals should hold.

        Returns
        -------
        PigmentResult
            A copy that differs only in `level`.
        """
        return replace(self, level=check_number("level", level, 0.01, 0.999))

    @property
    def unsummed(self) -> Self:
        """The same fit, in which `distinct` sums only the taxa whose split is arbitrary."""
        arbitrary = self.undetermined[self.shares.notna().any(axis=1)].all()
        sets = [[taxon for taxon in own if arbitrary[taxon]] for own in self.confounded]
        return replace(self, confounded=[own for own in sets if len(own) > 1])

    @cached_property
    def clusters(self) -> Clusters | None:
        """The tree of the samples and its cut, if clusters were asked for."""
        if not self.settings.clusters:
            return None
        fitted = np.sort(np.concatenate(list(self.inputs.rows.values())))
        return cluster_samples(self.inputs.measured.iloc[fitted], self.settings.clusters)

    @property
    def residual_sd(self) -> pd.DataFrame:
        """How far each measurement is expected to lie from the model."""
        return self.inputs.measured_sd if self.total_sd is None else self.total_sd

    @property
    def ratios(self) -> pd.DataFrame:
        """The fitted ratios to chlorophyll a, taxa x pigments. With groups, the index is (group, taxon)."""
        if self.grouped:
            return pd.concat(self.group_ratios, names=["group"])
        return next(iter(self.group_ratios.values()))

    @property
    def objective(self) -> float:
        """Equation 4, summed over the groups. But for "whiten", the scatter is counted as error."""
        return float(self.group_summary["objective"].sum())

    @property
    def misfit(self) -> float:
        """Root mean square of the weighted residuals. It is below 1 if the stated errors explain them."""
        return float(np.sqrt(self.group_summary["misfit term"].sum() / self.group_summary["cells"].sum()))

    @property
    def shares(self) -> pd.DataFrame:
        """Each taxon's fraction of a sample's fitted chlorophyll a; NaN where there is none."""
        totals = self.biomass.sum(axis=1)
        return self.biomass.div(totals.where(totals > 0), axis=0)

    @property
    def model(self) -> pd.DataFrame:
        """The pigments as the taxa rebuild them; NaN for a sample that was not fitted."""
        measured = self.inputs.measured
        values, biomass = np.full(measured.shape, np.nan), self.biomass.to_numpy()
        for group, rows in self.inputs.rows.items():
            values[rows] = biomass[rows] @ self.group_ratios[group].to_numpy()
        return pd.DataFrame(values, measured.index, measured.columns)

    @property
    def residuals(self) -> pd.DataFrame:
        """Measured minus model."""
        return self.inputs.measured - self.model

    @property
    def weighted_residuals(self) -> pd.DataFrame:
        """The residuals, in units of `residual_sd`."""
        return self.residuals / self.residual_sd

    @property
    def metadata(self) -> pd.DataFrame:
        """The samples' columns that are not pigments of this fit."""
        return self.samples.metadata.drop(columns=list(self.inputs.matching.values()), errors="ignore")

    def distinct(self, values: pd.DataFrame) -> pd.DataFrame:
        """`biomass` or `shares`, with only what the pigments determine.

        Each set of confounded taxa becomes one column, their sum. Where missing cells leave taxa open in a
        sample, their sum goes to the column "Not determined".

        Parameters
        ----------
        values : DataFrame
            Samples by taxa.

        Returns
        -------
        DataFrame
            Samples by taxa or their sums. Each row keeps its total.
        """
        merged = {taxon: " + ".join(members) for members in self.confounded for taxon in members}
        labels = [merged.get(taxon, taxon) for taxon in self.taxa]
        gaps = self.undetermined & ~np.isin(self.taxa, list(merged))
        table = values.mask(gaps, 0.0).T.groupby(np.array(labels), sort=False).sum(min_count=1).T
        if gaps.any().any():
            table[NOT_DETERMINED] = values.where(gaps, 0.0 * values).sum(axis=1, min_count=1)
        return table

    def fits(self) -> Iterator[GroupFit]:
        """Each group's fit as arrays, for the checks."""
        for group, rows in self.inputs.rows.items():
            summary = self.group_summary.loc[group]
            biomass, ratios = self.biomass.to_numpy()[rows], np.array(self.group_ratios[group], order="C")
            solution = Solution(biomass, ratios, summary["objective"], summary["steps"], summary["converged"])
            yield GroupFit(group, rows, self.inputs.problem(group), solution)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The result's numbers, by the name that their file or sheet takes. Shares are fractions of 1."""
        matching = {
            "sample column": self.inputs.matching,
            "used": {pigment: pigment in self.inputs.prior.columns for pigment in self.inputs.matching},
        }
        remarks = [("warning", text) for text in self.warnings] + [("note", text) for text in self.notes]
        bands = {name: own.assign(level=self.level) for name, own in self.bands.tables().items()}
        return {
            "biomass": self._described(self.biomass),
            "shares": self._described(self.shares),
            "share_intervals": bands["intervals_shares"],
            **({"sum_intervals": bands["intervals_sums"]} if self.confounded else {}),
            "ratios": self.ratios,
            "starting_ratios": self.inputs.prior,
            "ratio_errors": self.ratio_errors.set_index("group"),
            "residuals": self.residuals.rename_axis("sample"),
            "residual_checks": residual_table(self.residuals, self.residual_sd, self.samples),
            "fit_summary": self.group_summary,
            "matching": pd.DataFrame(matching).rename_axis("pigment"),
            "notes": pd.DataFrame(remarks, columns=["kind", "text"]).set_index("kind"),
        }

    def _described(self, values: pd.DataFrame) -> pd.DataFrame:
        """With each sample's metadata before it, and after it the taxa whose values are not to be trusted."""
        parts = [*([self.inputs.groups.rename("fitted group")] if self.grouped else []), values]
        if self.undetermined.any().any():
            open_taxa = ["; ".join(values.columns[row]) for row in self.undetermined.to_numpy()]
            parts.append(pd.Series(open_taxa, values.index, name="not determined"))
        return beside_metadata(self.metadata, *parts).rename_axis("sample")

    def __repr__(self) -> str:
        samples, taxa = self.biomass.shape
        return (
            f"PigmentResult({samples} samples, {taxa} taxa, {self.method}, objective = {self.objective:.3f})"
        )
