"""Share chlorophyll a among phytoplankton taxa, and write the tables, report and methods text."""

import argparse
from pathlib import Path
from typing import Any

from unmixcore import InputError, pigments
from unmixcore.commands.fit import given, write_package
from unmixcore.export.package import pigment_package
from unmixcore.io.pigments.builtin import TITLES
from unmixcore.pigments.bayes.posterior import SHARE_PRIORS
from unmixcore.pigments.checks.refits import BOOTSTRAPS
from unmixcore.pigments.settings import METHODS, SOLVERS

_TABLES = ("bounds", "sample_sd", "ratio_sd")  # the options that may name a file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "samples", metavar="SAMPLES", help="pigment concentrations: text, SeaBASS or a workbook"
    )
    parser.add_argument(
        "ratios", nargs="?", metavar="RATIOS", help="ratios, bounds or presence (default: a built-in table)"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="folder for all the files")
    parser.add_argument("--seed", type=int, default=0)

    group = parser.add_argument_group("reading")
    group.add_argument("--sheet", dest="samples:sheet", metavar="NAME", help="of the samples' workbook")
    group.add_argument("--ratio-sheet", dest="ratios:sheet", metavar="NAME", help="of the ratios' workbook")
    group.add_argument(
        "--matrix", dest="ratios:matrix", metavar="NAME", help="of several on the ratios' sheet"
    )
    for name, text in (
        ("missing", "the file's own codes for a missing value"),
        ("below-detection", "its codes for a value below detection"),
        ("drop-flags", "quality flags to reject"),
    ):
        group.add_argument(
            f"--{name}", dest=f"samples:{name.replace('-', '_')}", nargs="+", metavar="CODE", help=text
        )
    for name in ("depth", "latitude", "longitude", "time"):
        group.add_argument(
            f"--{name}", dest=f"samples:{name}", metavar="COLUMN", help="default: found by name"
        )
    group.add_argument(
        "--pigment-column",
        dest="samples:pigment_column",
        metavar="COLUMN",
        help="if unknown names run down it",
    )
    for name in ("encoding", "separator", "decimal"):
        group.add_argument(
            f"--{name}", dest=f"text:{name}", metavar="TEXT", help="of both files (default: guessed)"
        )
    group.add_argument(
        "--match", action="append", default=[], metavar="PIGMENT=COLUMN", help="may be repeated"
    )

    group = parser.add_argument_group("the fit")

    def option(name: str, text: str, **more: Any) -> None:
        group.add_argument(f"--{name}", dest=f"fit:{name.replace('-', '_')}", help=text, **more)

    option("method", "default: auto", choices=list(METHODS))
    option("builtin", "a built-in table (default: the one that suits the pigments)", choices=list(TITLES))
    option("bounds", "a table with a min and a max for each ratio", metavar="FILE")
    option(
        "clusters",
        "cluster the samples, and fit each cluster apart",
        nargs="?",
        const=True,
        type=int,
        metavar="N",
    )
    option(
        "ratio-sd",
        "a fraction of each ratio (default 0.2), or a table",
        type=_number_or_file,
        metavar="X|FILE",
    )
    option("relative-error", "a in the measurements' sd, a S + b (default 0.01)", type=float, metavar="A")
    option("detection-limit", "b in that formula (default 0.0003)", type=float, metavar="B")
    option("sample-sd", "a table of the measurements' standard deviations", metavar="FILE")
    option("without-taxa", "taxa to leave out", nargs="+", metavar="TAXON")
    option("without-pigments", "pigments to leave out", nargs="+", metavar="PIGMENT")
    option("group-by", "fit the samples apart for each value of this column", metavar="COLUMN")
    option(
        "depth-bands", "fit the depths between these limits apart", nargs="+", type=float, metavar="METRES"
    )
    option(
        "divided", "the markers are already divided by chlorophyll a", action=argparse.BooleanOptionalAction
    )
    option(
        "add-divinyl", "add divinyl chlorophyll a to make the total", action=argparse.BooleanOptionalAction
    )
    option("solver", "for the method whiten, which it implies", choices=list(SOLVERS))
    group.add_argument(
        "--ratio",
        action="append",
        default=[],
        metavar="TAXON:PIGMENT=X",
        help="set one ratio; may be repeated",
    )

    group = parser.add_argument_group("checks")
    group.add_argument("--level", type=float, default=0.9, metavar="P", help="of the intervals (default 0.9)")
    group.add_argument("--starts", type=int, metavar="N", help="refit from N random starts")
    group.add_argument("--curve", action="store_true", help="misfit against ratio-sd")
    group.add_argument("--bootstrap", type=int, metavar="N", help="N bootstrap refits")
    group.add_argument("--bootstrap-kind", choices=BOOTSTRAPS, default=BOOTSTRAPS[0])
    group.add_argument("--bayes", action="store_true", help="sample the Bayesian version")
    group.add_argument(
        "--draws", dest="bayes:draws", type=int, metavar="N", help="from each chain (default 400)"
    )
    group.add_argument("--chains", dest="bayes:chains", type=int, metavar="N", help="default 4")
    group.add_argument(
        "--share-prior", dest="bayes:share_prior", choices=SHARE_PRIORS, help="default: learnt"
    )


def _number_or_file(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _matching(pairs: list[str]) -> dict[str, str | None]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--match takes PIGMENT=COLUMN, such as Fuco=fucox, not {pair!r}.")
    return {pigment: column or None for pigment, _, column in (pair.partition("=") for pair in pairs)}


def _edits(cells: list[str]) -> dict[str, dict[str, float]]:
    edits: dict[str, dict[str, float]] = {}
    for cell in cells:
        place, _, text = cell.rpartition("=")
        taxon, _, pigment = place.rpartition(":")
        ratio = _number_or_file(text)
        if not taxon or not pigment or isinstance(ratio, str):
            raise InputError(f"--ratio takes TAXON:PIGMENT=NUMBER, not {cell!r}.")
        edits.setdefault(taxon, {})[pigment] = ratio
    return edits


def run(arguments: argparse.Namespace) -> None:
    text, seed, options = given(arguments, "text:"), arguments.seed, given(arguments, "fit:")
    files = {
        role: (path, text | given(arguments, f"{role}:"))
        for role in ("samples", "ratios")
        if (path := getattr(arguments, role))
    }
    files |= {role: (path, {}) for role in _TABLES if isinstance(path := options.get(role), str)}
    result = pigments.unmix_pigments(
        pigments.read_samples(arguments.samples, **files["samples"][1]),
        arguments.ratios and pigments.read_ratios(arguments.ratios, **files["ratios"][1]),
        matching=_matching(arguments.match),
        edits=_edits(arguments.ratio),
        seed=seed,
        **options,
    ).at_level(arguments.level)
    taxa, count = result.inputs.prior.shape
    print(f"{result.samples.name}: {len(result.biomass)} samples, {count} pigments, {taxa} taxa")
    print("Matched:", ", ".join(f"{name} = {result.inputs.matching[name]}" for name in result.inputs.prior))
    for note in result.notes:
        print(f"Note: {note}")
    print(f"Method {result.method}, from {result.ratio_table.name}.")
    print(f"Objective {result.objective:.3f}; weighted RMS residual {result.misfit:.2f}. Mean shares:")
    for name, share in result.distinct(result.shares).mean().items():
        print(f"  {share:6.1%}  {name}")
    runs: list[Any] = []
    if arguments.curve:
        runs.append(curve := pigments.misfit_curve(result))
        print(
            f"The misfit curve bends at ratio-sd {curve.bend:.2g}."
            if curve.bend
            else "The curve has no bend."
        )
    if arguments.starts is not None:
        runs.append(starts := pigments.random_starts(result, arguments.starts, seed))
        print(f"{starts.agreeing} of {arguments.starts} random starts reach the lowest objective.")
    if arguments.bootstrap is not None:
        runs.append(refits := pigments.bootstrap(result, arguments.bootstrap_kind, arguments.bootstrap, seed))
        print(f"Bootstrap: {refits.meaning}")
    if arguments.bayes or given(arguments, "bayes:"):
        runs.append(posterior := pigments.sample_posterior(result, seed=seed, **given(arguments, "bayes:")))
        print(f"Bayesian run: largest R-hat {posterior.max_rhat:.3f}.")
    for warning in (text for each in (result, *runs) for text in getattr(each, "warnings", ())):
        print(f"Warning: {warning}")
    write_package(pigment_package(result, runs, files), arguments.out, [path for path, _ in files.values()])
