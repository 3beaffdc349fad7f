"""A paragraph with its references, and how one is cited in the text."""

import re
from dataclasses import dataclass

from unmixcore.base.version import __version__


def software(release: str = __version__) -> str:
    """The reference for Unmix itself, as CITATION.cff has it."""
    title = "Unmix: end-member analysis of grain sizes and phytoplankton pigments"
    return f"The Unmix project (2026). {title}, version {release} [software]."


@dataclass(frozen=True)
class Paragraph:
    text: str
    references: tuple[str, ...]

    def __str__(self) -> str:
        return "\n\n".join([self.text, "References", *self.references]) + "\n"


def cited(reference: str) -> str:
    """Surnames and year, from a reference that starts "Name, I. and Name, I. (year)"."""
    authors, year = re.split(r" \((\d{4})\)", reference)[:2]
    surnames = re.findall(r"([\w-]{2,}), (?:[A-Z]\.[ -]?)+", authors)
    return f"{surnames[0] + ' et al.' if len(surnames) > 2 else ' and '.join(surnames)} {year}"
