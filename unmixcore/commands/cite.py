"""Say how to cite Unmix and each of its methods."""

import argparse

from unmixcore.export.citations import software
from unmixcore.methods.support.references import MACKEY, WHITEN, WRIGHT
from unmixcore.methods.table import METHODS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> None:
    print(f"Cite the software, and the papers behind the method that you used.\n\n{software()}")
    papers = {name: method.references for name, method in METHODS.items()} | {
        "pigments": (WHITEN,),
        "chemtax": (MACKEY, WRIGHT),
    }
    for paper in sorted({paper for own in papers.values() for paper in own}):
        print(f"\nFor {', '.join(name for name, own in papers.items() if paper in own)}:\n{paper}")
