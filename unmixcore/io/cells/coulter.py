"""The raw text (.$ls) of a Beckman Coulter LS: sections in brackets, with a number or a setting a line."""

import re

from unmixcore.base.errors import InputError

LIMITS, AMOUNTS = "[#Bindiam]", "[#Binheight]"
_PARTICULAR = re.compile(r"^(Sample ?ID|Group ?ID|Operator)[ \t]*=[ \t]*(\S.*)", re.MULTILINE | re.IGNORECASE)


def coulter_rows(text: str, name: str) -> list[list[str]]:
    """As a report: the particulars, then the lower limits of the classes beside the amounts of each run."""
    parts = re.split(r"^[ \t]*(\[[^\]\n]+\])", text, flags=re.MULTILINE)
    sections = [
        (
            heading,
            [
                word
                for line in body.split("\n")
                if "=" not in line
                for word in re.split(r",?\s+", line)
                if word
            ],
        )
        for heading, body in zip(parts[1::2], parts[2::2], strict=True)
    ]
    limits = next((words for heading, words in sections if heading == LIMITS), [])
    runs = [words for heading, words in sections if heading == AMOUNTS]
    for amounts in runs or [[]]:
        if len(limits) - len(amounts) not in (0, 1) or not amounts:
            raise InputError(
                f"{name} has {len(limits)} limits under {LIMITS}, but {len(amounts)} values under {AMOUNTS}. "
                "It may be cut short: save it again."
            )
    # Where a zero stands beside the last limit, that limit only closes the class before it.
    closed = all(
        re.fullmatch(r"[0.,]*(e.*)?", "".join(run[len(limits) - 1 :]), re.IGNORECASE) for run in runs
    )
    columns = [limits, *([*run[: len(limits) - closed], ""] for run in runs)]
    particulars = {key: value.strip() for key, value in _PARTICULAR.findall(text)}
    header = ["Channel diameter (lower), µm", *["Volume"] * len(runs)]
    return [*map(list, particulars.items()), [], header, *map(list, zip(*columns, strict=False))]
