"""Find how many end members a file holds, and show the evidence."""

import argparse

import unmixcore as uc
from unmixcore.commands.fit import add_file_arguments, read_files
from unmixcore.export.columns import rounded
from unmixcore.export.paragraph import count_sentences
from unmixcore.export.record import count_evidence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--max-count", type=int, default=10, help="the highest count to try (default: 10)")


def run(arguments: argparse.Namespace) -> None:
    found = uc.suggest_count(read_files(arguments)[0], arguments.max_count, arguments.seed)
    evidence = rounded("count_evidence", count_evidence(found))
    shown = evidence.filter(["probability", "r2", "favoured_by"]).rename(columns={"r2": "R2 of HALS-NMF"})
    print(shown.to_string(na_rep=""), " ".join(count_sentences(evidence)), found.reason, sep="\n\n")
