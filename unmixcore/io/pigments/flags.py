"""Quality flags: which cells each column of them is about."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Bools, Ints
from unmixcore.io import vocabulary
from unmixcore.io.pigments import names
from unmixcore.io.pigments.found_sheet import Sheet

_OF_ALL_PIGMENTS = vocabulary.Words(r"hplc pigments? samples? data code overall control analysis")


@dataclass(frozen=True, eq=False)
class Flags:
    """`texts` has each column of flags, and `about` the column that it is for (None: the sample)."""

    texts: dict[int, list[str]]
    about: dict[int, int | None]

    @property
    def counts(self) -> dict[str, int]:
        return dict(sorted(Counter(text for own in self.texts.values() for text in own if text).items()))

    def marked(self, column: int | None, unwanted: Collection[str], count: int) -> Bools:
        """The rows in which this column, or with None the whole sample, has an unwanted flag."""
        found = np.zeros(count, dtype=bool)
        for at, own in self.texts.items():
            if self.about[at] == column:
                found |= [text.casefold() in unwanted for text in own]
        return found


def read_flags(sheet: Sheet, rows: Ints) -> Flags:
    headings = sheet.headings
    subjects = {at: stem for at, text in enumerate(headings) if (stem := names.flagged(text)) is not None}
    amounts = [at for at, text in enumerate(headings) if not names.is_quality(text)]
    about: dict[int, int | None] = {}
    for at, stem in subjects.items():
        same = [own for own in amounts if stem and names.identity(headings[own]) == names.identity(stem)]
        if same:
            about[at] = min(same, key=lambda own: abs(own - at))
        elif headings.count(headings[at]) > 1 and at - 1 in amounts:  # one heading after every column
            about[at] = at - 1
        elif not stem or _OF_ALL_PIGMENTS.make_up(stem):
            about[at] = None
    return Flags({at: sheet.texts(rows, at) for at in about}, about)
