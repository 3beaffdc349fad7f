"""Sizes in headers that a program has bent into names: 0_46, m1 for -1, and R's X63.125 for 63-125.

No one such header can be read alone. Its neighbours show what the dots and underscores stood for.
"""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence

_BENT = re.compile(r"([^\d<>-]*?)(\d+(?:[._]\d+){0,3})(\D*)")
_MINUS = re.compile(r"(?<=phi)[\s._]?(?:m|minus|neg)[._]?(?=\d)|(?<=phi)[\s._](?=\d)", re.IGNORECASE)
_FEWEST = 4

Bent = dict[int, list[str]]  # by column, the runs of digits in its header


def respelled(headers: dict[int, str]) -> dict[int, str]:
    """The headers, by column, with their sizes as a person would write them."""
    plain = dict(headers)
    alike: dict[tuple[str, str], Bent] = defaultdict(dict)
    for column, header in headers.items():
        if "phi" in header.lower():
            plain[column] = _in_phi(header)
        elif match := _BENT.fullmatch(header):
            alike[match[1], match[3]][column] = re.split("[._]", match[2])
    for (before, after), group in alike.items():
        words = f"{before} {after}"
        of_sizes = before.lower() == "x" or vocabulary.unit_in(words) or vocabulary.SIZE.within(words)
        if len(group) < _FEWEST or not of_sizes:
            continue
        if limits := _as_ranges(list(group.values())):
            plain |= {at: f"{before}{a}-{b}{after}" for at, (a, b) in zip(group, limits, strict=True)}
            plain |= _open_ends(headers, group, limits, after)
        elif _are_decimals(group):
            plain |= {at: f"{before}{'.'.join(digits)}{after}" for at, digits in group.items()}
    return plain


def _in_phi(header: str) -> str:
    signed = _MINUS.sub(lambda sign: " -" if re.search("[a-zA-Z]", sign[0]) else " ", header)
    return (
        re.sub(r"(?<=\d)_(?=(?:0|00|5|50|25|75)(?!\d|[._]\d))", ".", signed) if signed != header else header
    )


def _as_ranges(group: list[list[str]]) -> list[tuple[str, str]] | None:
    """The two numbers in each header, if one cut makes each class share a limit with the next."""
    for first_cut in (1, 2):
        for onwards in (True, False):
            limits = [(".".join(group[0][:first_cut]), ".".join(group[0][first_cut:]))]
            for digits in group[1:]:
                joined, shared = ".".join(digits), limits[-1][onwards]
                if onwards and joined.startswith(f"{shared}."):
                    limits.append((shared, joined.removeprefix(f"{shared}.")))
                elif not onwards and joined.endswith(f".{shared}"):
                    limits.append((joined.removesuffix(f".{shared}"), shared))
                else:
                    break
            if len(limits) == len(group) and all(n and n.count(".") < 2 for pair in limits for n in pair):
                return limits
    return None


def _open_ends(
    headers: dict[int, str], group: Bent, limits: list[tuple[str, str]], after: str
) -> dict[int, str]:
    """R writes both <63 and >2000 as X.63 and X.2000."""
    ordered = sorted({limit for pair in limits for limit in pair}, key=float)
    ends = {
        f"X.{limit}{after}": f"{sign}{limit}{after}"
        for sign, limit in (("<", ordered[0]), (">", ordered[-1]))
    }
    return {at: ends[headers[at]] for at in (min(group) - 1, max(group) + 1) if headers.get(at) in ends}


def _are_decimals(group: Bent) -> bool:
    """Unlike the names 1_1, 1_2, 2_1, a series of sizes grows by ratios."""
    if any(len(digits) > 2 for digits in group.values()):
        return False
    sizes = [float(".".join(digits)) for digits in group.values()]
    return all(a != b for a, b in pairwise(sizes)) and evidence.leans_geometric(np.array(sizes))
