"""A pigment result's tables, methods paragraph and script."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from unmixcore.base.version import __version__
from unmixcore.export.citations import Paragraph, cited
from unmixcore.export.python_text import call, header, literals
from unmixcore.export.settings import settings_table
from unmixcore.export.tables import Tables
from unmixcore.io.pigments.builtin import DIVINYL_B_NOTE
from unmixcore.methods.support import references
from unmixcore.pigments import PigmentResult
from unmixcore.pigments.chemtax import STARTS
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.table_choice import table_in_use


def pigment_tables(result: PigmentResult, runs: Iterable[Any] = ()) -> Tables:
    """`runs` are finished checks of `result`: bootstraps, a posterior, the misfit curve."""
    tables = result.tables()
    entries = {"samples": result.samples, "ratios": result.ratio_table} | result.settings.arguments()
    entries["method used"] = result.method
    for run in runs:
        tables |= run.tables()
        entries |= {f"{run.kind} {name}": value for name, value in getattr(run, "options", {}).items()}
        for warning in getattr(run, "warnings", ()):
            row = pd.DataFrame({"text": [warning]}, pd.Index([f"{run.kind} warning"], name="kind"))
            tables["notes"] = pd.concat([tables["notes"], row])
    return tables | {"settings": settings_table(entries)}


def pigment_paragraph(result: PigmentResult, runs: Iterable[Any] = ()) -> Paragraph:
    chosen, (taxa, pigments) = result.settings, result.inputs.prior.shape
    table = table_in_use(result.ratio_table, chosen)
    measured = f"{chosen.relative_error:g} times the concentration plus {chosen.detection_limit:g}"
    ratios = (
        f"{chosen.ratio_sd:g} times each ratio"
        if isinstance(chosen.ratio_sd, int | float)
        else "given in a table"
    )
    if table.kind != "ratios" and isinstance(chosen.ratio_sd, int | float) and chosen.ratio_sd > 0:
        ratios = "those of their ranges"
    how = f"the weighted factorisation of {cited(references.WHITEN)}"
    if result.method == "chemtax":
        how = f"a reimplementation of CHEMTAX ({cited(references.MACKEY)}; {cited(references.WRIGHT)})"
    elif result.scatter is not None:
        how = f"an extension of {how} to ratios that vary,"
    sources = [note for note in table.notes if "phytoclass" in note or "Whiten" in note]
    sentences = [
        f"The chlorophyll a of {len(result.biomass)} samples was shared among {taxa} taxa "
        f"({', '.join(result.taxa)}) from {pigments} pigments ({', '.join(result.inputs.prior.columns)}), "
        f"by {how} in Unmix {__version__}.",
        f"The starting ratios came from “{table.name}”{', with edits' * bool(chosen.edits)}.",
        *sources[-1:],
        *(note for note in table.notes if note == DIVINYL_B_NOTE),
        *([f"Bounds on them came from “{chosen.bounds.name}”."] if chosen.bounds else []),
        f"The standard deviations were {measured if chosen.sample_sd is None else 'given in a table'} for "
        f"the measurements, and {ratios} for the starting ratios.",
        _model(result),
    ]
    if result.clusters is not None and len(result.clusters.names) > 1:
        sentences.append(
            "Samples were clustered by Ward's method on their log ratios of pigments to chlorophyll a."
        )
    if len(result.group_ratios) > 1:
        sentences.append(f"These groups were fitted apart: {', '.join(result.group_ratios)}.")
    widths = 100 * (result.bands.shares_and_sums["high"] - result.bands.shares_and_sums["low"]).mean()
    sentences += [
        f"The pigments cannot tell apart {' and '.join(members)}: the interval of their sum is on average "
        f"{widths[' + '.join(members)]:.1f} percentage points wide, against up to "
        f"{widths[members].max():.1f} for one alone."
        for members in result.confounded
    ]
    for run in runs:
        if options := getattr(run, "options", None):
            listed = ", ".join(f"{name} = {value}" for name, value in options.items())
            rhat = f" Its largest R-hat was {run.max_rhat:.3f}." if hasattr(run, "max_rhat") else ""
            sentences.append(f"A check was run ({run.kind.replace('_', ' ')}: {listed}).{rhat}")
    further = (references.MACKEY, references.WRIGHT) * (result.method == "chemtax")
    return Paragraph(" ".join(sentences), tuple(sorted((references.WHITEN, *further))))


def _model(result: PigmentResult) -> str:
    chosen, intervals = result.settings, f"{100 * result.level:g} % intervals"
    if result.method == "natural":
        assert result.scatter is not None
        return (
            "In this model each taxon's ratios scatter between samples about means with a log-normal prior, "
            "and the taxa add up to the measured chlorophyll a. The scatter was estimated at "
            f"{100 * result.scatter:.0f} %. Shares are posterior means under a Dirichlet prior learnt from "
            f"the samples, approximated by expectation propagation, with {intervals}."
        )
    fitted = (
        f"The minimum of their equation 4 was {result.objective:.3f} ({chosen.solver or 'newton'} solver, "
        f"seed {chosen.seed}), with a weighted root-mean-square residual of {result.misfit:.2f}."
    )
    if result.method == "chemtax":
        fitted = (
            f"The best {STARTS // 10} of {STARTS} runs from random starts were averaged (seed "
            f"{chosen.seed}). Unlike the original program, each run took Newton steps with a small penalty "
            "on changing a ratio. The standard deviations above served only for the intervals."
        )
    return (
        f"{fitted} The {intervals} come from a second model, in which the ratios scatter between samples, "
        "and were widened where needed to hold this fit."
    )


def pigment_script(result: PigmentResult, files: Mapping[str, tuple[str, Mapping[str, Any]]]) -> str:
    """`files` gives the name and reading options of "samples", "ratios", "bounds", "sample_sd" and
    "ratio_sd". Without samples it is the demo; without ratios, a built-in table."""
    imports = ["from unmixcore.pigments import read_ratios, read_samples"]
    lines, tables = [], {}
    for role, (name, options) in files.items():
        reader = "read_samples" if role.startswith("sample") else "read_ratios"
        errors = {"uncertainties": "True"} if role.endswith("_sd") else {}
        lines.append(f"{role} = {call(reader, repr(name), **literals(options), **errors)}")
        tables[role] = role
    if "samples" not in files:
        imports.append("from unmixcore.demos.pigment_demo import FILE")
        lines.append("samples = read_samples(FILE)")
    usual = Settings().arguments()
    chosen = {
        name: value
        for name, value in result.settings.arguments().items()
        if name not in tables and (isinstance(value, float) or value != usual[name])
    }
    tables.pop("samples", None)
    lines.append(f"fit = {call('uc.unmix_pigments', 'samples', **tables, **literals(chosen))}")
    lines += [
        "",
        'fit.biomass.to_csv("biomass.csv")',
        f"print(fit)  # the objective was {result.objective:.3f}",
    ]
    return "\n".join(header(imports) + lines) + "\n"
