"""Classes that go by their names on the scale of Wentworth (1922), such as "% V FINE SAND:"."""

import re
from math import inf

from unmixcore.io.vocabulary import plain

_GRADES = ("vf", "f", "m", "c", "vc")  # each is one unit of phi wide
_SHORTER = {"very": "v", "fine": "f", "medium": "m", "med": "m", "coarse": "c", "crs": "c"}
_ASIDE = re.compile(r"[%+]|\b(pct|perc\w*|wt|weight|vol\w*|g|total|fraction|content|and|s)\b")
_NAME = re.compile(
    r"(v?[fc]|m)?(clay|silt|sand|gravel|pebble|granule|cobble|boulder|mud|siltclay|claysilt)s?(v?[fc]|m)?"
)
_FEWEST_GRADED = 4


def grades_in(headers: dict[int, str]) -> dict[int, tuple[float, float]]:
    """The fine and the coarse limit of each, in phi.

    Nothing without a "very": fine, medium and coarse alone mean other sizes in ISO 14688. With a very
    coarse silt, the silts are those of GRADISTAT (Blott and Pye 2001), and clay ends at 2 µm.
    """
    named = {}
    for at, header in headers.items():
        words = _ASIDE.sub(" ", plain(header)).split()
        if match := _NAME.fullmatch("".join(_SHORTER.get(word, word) for word in words)):
            named[at] = match[2], match[1] or match[3]
    graded = {name for name in named.values() if name[1]}
    if len(graded) < _FEWEST_GRADED or not any(grade[0] == "v" for _, grade in graded):
        return {}
    clay = 9 if ("silt", "vc") in graded else 8
    whole = {
        "clay": (inf, clay), "silt": (clay, 4), "sand": (4, -1), "gravel": (-1, -inf), "granule": (-1, -2),
        "pebble": (-2, -6), "cobble": (-6, -8), "boulder": (-8, -inf),
    }  # fmt: skip
    limits = {}
    for at, (kind, grade) in named.items():
        fine, coarse = whole.get(kind, (inf, 4))
        if grade:
            fine -= _GRADES.index(grade) - (kind == "pebble" and ("pebble", "vf") in graded)
            coarse = fine - 1
        limits[at] = fine, coarse
    ends = {coarse for _, coarse in limits.values()}
    # Only the finest class may have no other below it, and clay has no grades on this scale.
    unbroken = len({fine for fine, _ in limits.values()} - ends - {inf}) <= (inf not in dict(limits.values()))
    return limits if unbroken and not any(kind in ("clay", "mud") for kind, _ in graded) else {}
