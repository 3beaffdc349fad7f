"""The one record of an analysis. Page, command, tables, report and methods text are all written from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from unmixcore.analysis.agreement import count_warning
from unmixcore.analysis.conclusions import firmness, safe_conclusions, size_intervals
from unmixcore.analysis.count import CountSuggestion, suggest_count
from unmixcore.analysis.intervals import BY_CAUSE
from unmixcore.analysis.solution_range import solution_range
from unmixcore.base.errors import InputError
from unmixcore.base.version import __version__
from unmixcore.export.analyses import Analysis, analysis_paragraph, analysis_tables
from unmixcore.export.columns import explained, rounded
from unmixcore.export.settings import settings_table
from unmixcore.export.tables import Tables, result_tables
from unmixcore.io.vocabulary import counted
from unmixcore.measures.goodness import row_angles
from unmixcore.measures.matching import mean_angle
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.methods.fitting import POOR_R2, misfit_warnings
from unmixcore.methods.support.checks import duplicate_warnings
from unmixcore.methods.table import METHODS
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.size_classes import class_edges
from unmixcore.results.result import Result, default_names
from unmixcore.samples.groups import beside_samples
from unmixcore.sediment.statistics import grain_statistics
from unmixcore.sediment.textures import CLAY_UM

APART, TO_HALS = "angle to the mean draw (degrees)", "mean angle to HALS-NMF (degrees)"
_APART_DEGREES = 10.0  # twice the error of a good fit: two such curves look different in a figure


def has_draws(fit: Result) -> bool:
    bands = fit.bands
    return bands is not None and bands.draws is not None and bands.level is not None and not why_withheld(fit)


def has_added_intervals(fit: Result) -> bool:
    """Whether its bands are those of `intervals`, and not the method's own."""
    return fit.bands is not None and fit.bands.level is not None and BY_CAUSE in fit.details


def _angles_to_draws(fit: Result) -> pd.Series:
    assert fit.bands is not None and fit.bands.draws is not None
    centre = fit.bands.draws.end_members.mean(0, dtype=float)
    return pd.Series(row_angles(fit.end_members.to_numpy(), centre), fit.names)


def interval_tables(fit: Result) -> Tables:
    """What follows from the intervals. Their limits are among `result_tables`."""
    if not has_draws(fit):
        return {}
    tables = {"interval_summary": firmness(fit).assign(**{APART: _angles_to_draws(fit)})}
    if fit.data.sizes_um is not None:
        tables["size_intervals"] = size_intervals(fit)
    return {name: table.rename_axis("end member") for name, table in tables.items()}


def fit_warnings(fit: Result, suggestion: CountSuggestion | None) -> list[str]:
    """Most serious first. An unlikely count stands early, since it is often the cause of the rest."""
    poor = misfit_warnings(fit)
    # A warning may be older than the end members' names.
    renamed = {
        old: new for old, new in zip(default_names(fit.count), fit.names, strict=True) if old not in fit.names
    }
    rest = [
        re.sub(r"\bEM\d+\b", lambda old: renamed.get(old[0], old[0]), text)
        for text in fit.warnings
        if text not in poor
    ]
    if fit.r2 < POOR_R2 and suggestion is not None and fit.count in suggestion.plausible:
        poor = [
            f"This number of end members is plausible, but leaves {100 * (1 - fit.r2):.0f} % of the variance "
            f"unexplained (R² {fit.r2:.2f}). Look at the samples that fit worst."
        ]
    every = [why_withheld(fit), *duplicate_warnings(fit.end_members.to_numpy()), *poor]
    if not METHODS[fit.method].needs_library:  # a library sets the count
        every += count_warning(fit.count, suggestion)
    if has_draws(fit) and (angles := _angles_to_draws(fit)).max() > _APART_DEGREES:
        every.append(
            f"The evidence favours other end members than these: {angles.idxmax()} lies {angles.max():.1f}° "
            f"from that of the {METHODS['auto'].label} method's model, which gives the intervals. They were "
            "widened to hold this fit. Compare the two before you report either."
        )
    return list(dict.fromkeys(filter(None, [*every, *rest])))


def count_evidence(found: CountSuggestion) -> pd.DataFrame:
    counts = found.table.index
    votes = [", ".join(sign for sign, vote in found.votes.items() if vote == count) for count in counts]
    table = found.table.assign(
        suggested=counts == found.best, plausible=counts.isin(found.plausible), favoured_by=votes
    )
    table.insert(table.columns.get_loc("r2"), "r2_model", METHODS["hals"].label)
    return table


@dataclass(frozen=True, eq=False)
class Record:
    """A fit with all that is said of it. Each part is worked out once, when it is first asked for.

    `analyses` are proxies, groups and peaks. Without a `suggestion`, the evidence for the count is worked
    out here. `clay_um` and `open_ends` are those of the grain-size statistics.
    """

    fit: Result
    analyses: Sequence[Analysis] = ()
    suggestion: CountSuggestion | None = None
    clay_um: float = CLAY_UM
    open_ends: bool = True

    @cached_property
    def _scan(self) -> tuple[CountSuggestion | None, str]:
        try:
            found = self.suggestion or suggest_count(self.fit.data, seed=self.fit.seed)
        except InputError as error:
            return None, f"There is no evidence for the count. {error}"
        return found, found.reason

    @property
    def release(self) -> str:
        return self.fit.made_by or __version__

    @property
    def title(self) -> str:
        """One sentence that names the data, the count and the method."""
        members, label = counted(self.fit.count, "end member"), METHODS[self.fit.method].label
        return f"{self.fit.data.name}: {members} by the method “{label}”."

    @cached_property
    def warnings(self) -> list[str]:
        further = [text for each in self.analyses for text in getattr(each, "warnings", ())]
        return list(dict.fromkeys([*fit_warnings(self.fit, self._scan[0]), *further]))

    @cached_property
    def conclusions(self) -> list[str]:
        """What is safe to conclude; nothing for a fit without intervals."""
        return safe_conclusions(self.fit) if has_draws(self.fit) else []

    @cached_property
    def _findings(self) -> Tables:
        """The tables that the methods text quotes. They are quick to make."""
        fit, found = self.fit, self._scan[0]
        tables = result_tables(fit) | interval_tables(fit)
        if found is not None:
            used = found.table.index == fit.count
            evidence = count_evidence(found).assign(used=used, r2_of_used_fit=fit.r2)
            tables["count_evidence"] = evidence.assign(r2_of_used_fit=evidence["r2_of_used_fit"].where(used))
            if fit.method != "hals" and 1 < fit.count <= len(found.fits):
                curves = (each.end_members.to_numpy() for each in (fit, found.fits[fit.count - 1]))
                tables["fit_summary"].loc[TO_HALS] = mean_angle(*curves)
        for name, table in fit.details.items():
            if isinstance(table, pd.DataFrame) and name not in ("modes_um", "modes_told"):
                tables[name] = table.rename_axis(table.index.name or "end member")
        if (diagnostics := getattr(fit, "diagnostics", None)) is not None:
            tables["convergence"] = diagnostics.rename_axis("quantity")
        if (report := getattr(fit, "count_report", None)) is not None and why_withheld(fit) is None:
            tables["count_posterior"] = report.table
        return tables

    def finding(self, name: str) -> pd.DataFrame | None:
        """One of those tables as it is exported, or None if this fit has no such table."""
        return rounded(name, self._findings[name], self.fit) if name in self._findings else None

    @cached_property
    def exact_tables(self) -> Tables:
        fit, data = self.fit, self.fit.data
        tables = self._findings | analysis_tables(self.analyses)
        tables["data_as_used"] = beside_samples(data, data.values)
        unit = "names" if data.sizes_um is None else "centres, in um"
        run: dict[str, Any] = {"Unmix version": self.release, "data": data.name, "classes": unit}
        run |= {"shares": "fractions of 1", "method": fit.method, "end members": fit.count, "seed": fit.seed}
        run |= fit.options | {k: v for k, v in fit.details.items() if isinstance(v, int | float | str)}
        run.pop("choice", None)  # fits of 0.2.0 name the nearer end of the range, which is no setting
        if fit.bands is not None:
            run["bands"] = fit.bands.label
        if data.sizes_um is not None:
            run |= {"clay limit (um)": self.clay_um, "end classes": "open" if self.open_ends else "closed"}
            edges = class_edges(data.sizes_um, data.edges_um)
            limits = {"lower limit (um)": edges[:-1], "upper limit (um)": edges[1:]}
            samples, members = (grain_statistics(part, self.clay_um, self.open_ends) for part in (data, fit))
            tables["classes"] = pd.DataFrame(limits, pd.Index(data.sizes_um, name="size (um)"))
            tables["sample_statistics"] = beside_samples(data, samples)
            tables["end_member_statistics"] = members.rename_axis("end member")
        if not METHODS[fit.method].needs_library:
            ends = solution_range(data, fit.count).in_order_of(fit)
            run.setdefault("range_angle", ends.angle)
            members, samples = tables["end_members"].index, tables["abundances"].index
            for end, curves in (("tightest", ends.tightest), ("purest", ends.purest)):
                tables[f"end_members_{end}"] = pd.DataFrame(curves, members, data.values.columns)
                tables[f"abundances_{end}"] = pd.DataFrame(fcls(data.matrix, curves), samples, fit.names)
        remarks = {
            "warning": self.warnings,
            "safe to conclude": self.conclusions,
            "note": [*fit.notes, *filter(None, [analysis_paragraph(self.analyses).text])],
            "count": [self._scan[1]],
            "edit": data.edits,
            "data": data.notes,
        }
        notes = [(kind, text) for kind, texts in remarks.items() for text in texts]
        tables["settings"] = settings_table(run)
        return tables | {"notes": pd.DataFrame(notes, columns=["kind", "text"]).set_index("kind")}

    @cached_property
    def tables(self) -> Tables:
        """As they are exported: rounded, and with the table "columns", which explains them."""
        tables = {name: rounded(name, table, self.fit) for name, table in self.exact_tables.items()}
        return tables | {"columns": explained(self.exact_tables, self.fit, has_added_intervals(self.fit))}
