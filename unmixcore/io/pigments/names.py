"""The usual spellings of pigment names, and what else a column's heading can say."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from unmixcore.io.vocabulary import listing

TOTAL_CHL_A, CHL_A, MONOVINYL_CHL_A, DIVINYL_CHL_A = "Total chl a", "Chl a", "MV chl a", "DV chl a"
TOTAL_CHL_B, CHL_B, MONOVINYL_CHL_B, DIVINYL_CHL_B = "Total chl b", "Chl b", "MV chl b", "DV chl b"
CHL_A_KINDS = (TOTAL_CHL_A, CHL_A, MONOVINYL_CHL_A)  # in order of preference
CHL_B_KINDS = (TOTAL_CHL_B, CHL_B, MONOVINYL_CHL_B)
ZEA_WITH_LUTEIN = "Zeaxanthin + lutein"  # one peak in many older methods

# Spelled as `key` leaves them. A name ending in "xanthin" also stands for "xanthine" and "xantina".
_SPELLINGS = {
    TOTAL_CHL_A: "tchla chlat tca sumchla chlasum tchl",
    CHL_A: "chla hplcchl chlhplc chlora",
    MONOVINYL_CHL_A: "mvchla chlamv mva mvchl chla1",
    DIVINYL_CHL_A: "dvchla chladv dva dvchl dchla divchla chla2",
    TOTAL_CHL_B: "tchlb chlbt tcb",
    CHL_B: "chlb",
    MONOVINYL_CHL_B: "mvchlb chlbmv mvb chlb1",
    DIVINYL_CHL_B: "dvchlb chlbdv dvb divchlb chlb2",
    "Total chl c": "tchlc chlct",
    "Chl c1": "chlc1 c1",
    "Chl c2": "chlc2 c2",
    "Chl c3": "chlc3 c3",
    "Chl c1+c2": "chlc1c2 chlc12 chlc2c1 chlc1chlc2 c1c2",
    "Chl c2-MGDG 18": "chlcmgdg18 chlc2mgdg18 chlc2mgdg1814 c2mgdg18",
    "Chl c2-MGDG 14": "chlcmgdg14 chlc2mgdg14 chlc2mgdg1414 c2mgdg14",
    "MgDVP": "mgdvp",
    "Peridinin": "per peri perid peridin peridinin peridinine peridinina",
    "Fucoxanthin": "fuc fux fuco fucox fucoxanthin",
    "19'-Hex": "hex 19hex hex19 hexfuc 19hexfuc hfu hexfuco hexfucox 19hexfuco 19hexfucox 19hf hexa "
    "hexanoyloxyfucoxanthin "
    "19hexanoyloxyfucoxanthin 19hexanoylfucoxanthin 19hexfucoxanthin hexfucoxanthin",
    "19'-But": "but 19but but19 butfuc 19butfuc bfu butfuco butfucox 19butfuco 19butfucox 19bf buta "
    "butanoyloxyfucoxanthin "
    "19butanoyloxyfucoxanthin 19butanoylfucoxanthin 19butfucoxanthin butfucoxanthin",
    "Hex-kfuco": "hexkfuco ketohexfuco 4ketohex 4khex 19hex4keto 19hexanoyloxy4ketofucoxanthin",
    "Neoxanthin": "neo nex neox neoxanthin cneo cisneo cisneoxanthin 9cisneoxanthin",
    "Prasinoxanthin": "pra prx pras prasi prasino prasinox prasinoxanthin",
    "Violaxanthin": "vio vix viol viola violax violaxanthin",
    "Alloxanthin": "alx allo allox alloxanthin aloxanthin",
    "Lutein": "lut lute lutein luteine luteina",
    "Zeaxanthin": "zea zex zeax zeaxanthin",
    ZEA_WITH_LUTEIN: "zealut lutzea zealutein luteinzea zeaxlut lutzeax zeaxanthinlutein luteinzeaxanthin",
    "Antheraxanthin": "anth anthera antherax antheraxanthin",
    "Diadinoxanthin": "diad diadino diadinox ddx diadinoxanthin",
    "Diatoxanthin": "diato diatox dtx diatoxanthin",
    "Dinoxanthin": "dinox dinoxanthin",
    "Crocoxanthin": "croco crocox crocoxanthin",
    "Gyroxanthin": "gyro gyro1 gyrox gyrode gyroxanthin gyroxanthindiester",
    "Myxoxanthophyll": "myxo myxox myxoxanthophyll",
    "Canthaxanthin": "cantha canthax canthaxanthin",
    "Echinenone": "echin echinenone",
    "Alpha-carotene": "acar alphacar acarotene alphacarotene betaepicar betaepsiloncarotene",
    "Beta-carotene": "bcar betacar bcarotene betacarotene betabetacar betabetacarotene bbcar",
    "Chlorophyllide a": "chlidea chlide",
    "Phaeophytin a": "phytina phea pheophytina phaeophytina",
    "Phaeophorbide a": "phidea pheidea pheophorbidea phaeophorbidea",
}
_KNOWN = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_SHORTER = [
    (re.compile(long), short)
    for long, short in (
        (r"cphl", "chl"),
        (r"chlorophyllide", "chlide"),
        (r"ch?loro(ph[yi]ll?(e(?=.))?|f[yi]ll?([ae](?=.))?)", "chl"),
        (r"^(total|tot|gesamt)|(total|tot)$", "t"),
        (r"divinyl", "dv"),
        (r"monovinyl", "mv"),
        (r"xanthine$|xantina$", "xanthin"),
        (r"(?<=19)prime", ""),
        (r"^([a-z]{4,})19$", r"19\1"),
        (r"^x(?=\d)", ""),  # R puts an X before a name that starts with a digit
    )
]
_UNIT = re.compile(
    r"(?<![a-z])([muμn])g[\s/._·*]*(?:per[\s_]*)?(l|ml|k?g|d?m(?:\^|\*\*)?[-−.]?3|m(?:\^|\*\*)?[-−.]?2)"
    r"(?:\^?[-−.]?1)?(?![a-z])"
)
# What an amount is per: its name, and how many make a cubic metre of seawater. An area or a mass of sediment
# has no such size, so there the usual unit (mg/m², µg/g) counts as 1.
_PER = {"l": ("L", 1e3), "dm3": ("L", 1e3), "ml": ("mL", 1e6), "m3": ("m³", 1.0), "kg": ("kg", 1025.0)}
_PER_OTHER = {"m2": ("m²", 1.0), "g": ("g", 1e3)}
_UNIT_WORDS = {
    "milligram": "mg", "microgram": "ug", "nanogram": "ng", "liter": "l", "litre": "l", "cubic meter": "m3",
    "cubic metre": "m3",
}  # fmt: skip
_UNIT_WORD = re.compile(f"({'|'.join(_UNIT_WORDS)})s?")
_MOLAR = re.compile(r"(?<![a-z])[muμnp]mol(?![a-z])")
_PER_CHL_A = re.compile(
    r"(?<=\w)\W*(?:[/:]|[\s_](?:to|per)[\s_])\s*(?:t|tot|total)?[\s_.]*chl\w*[\s_.-]*a\W*$"
)
_UNCERTAINTY = re.compile(r"[\W_]+(sd|se|std|stdev|unc|err|error|uncertainty)\W*$", re.IGNORECASE)
_FLAG = re.compile(r"(?<![^\W_])(qa|qc|qf|qv|flags?|quality|qflag|qcflag)(?![^\W_])(_[a-z]$)?", re.IGNORECASE)
_PRECISION = re.compile(r"(?<![^\W_])(cv|bincount)(?![^\W_])", re.IGNORECASE)
_BOUND = re.compile(
    r"(?<![^\W_])(?:(min(?:imum)?|lower)|(max(?:imum)?|upper))(?:[\W_](?:bound|limit|ratio)s?)?(?![^\W_])",
    re.IGNORECASE,
)
# Words beside a pigment's name that do not change what was measured.
_ASIDE = re.compile(
    r"(?<![a-z])(median|mean|avg|average|value|pigment|pig\d+|of|and|plus|tp|bottle|in[\W_]sea[\W_]?water"
    r"|(mass[\W_])?conc(entration)?)(?![a-z])|\(high[\W_]p[^)]*\)?|hplc"
)
_BOTH_FORMS = re.compile(r"dvchl([ab])(?:and|plus)?(?:mv)?chl\1|(?:mv)?chl([ab])(?:and|plus)?dvchl\2")
_SHORTEST_STEM = 5  # letters; "dino" and "diat" begin the names of taxa too


def _folded(text: str) -> str:
    """In lower case and without accents, with units that were spelt out as their symbols."""
    letters = unicodedata.normalize("NFKD", text).lower()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _UNIT_WORD.sub(lambda word: _UNIT_WORDS[word[1]], plain)


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """The heading without its case, punctuation, unit or "per chlorophyll a"."""
    text = _PER_CHL_A.sub("", _UNIT.sub("", _folded(heading[:200])))
    text = re.sub(r"\b(conc|concentration)\b|[\W_]", "", text.replace("α", "alpha").replace("β", "beta"))
    for pattern, short in _SHORTER:
        text = pattern.sub(short, text)
    return text


@lru_cache(maxsize=4096)
def pigment_of(heading: str) -> str | None:
    """The pigment that a heading names, if it is a usual spelling."""
    if found := _spelled(key(heading)) or _spelled(key(_ASIDE.sub(" ", _folded(heading[:200])))):
        return found
    twice = re.fullmatch(r"([^()]+)\(([^()]+)\)(.*)", heading[:200])  # as in "Fucoxanthin (Fuco)"
    if twice and not key(twice[3]) and _spelled(key(twice[1])) == _spelled(key(twice[2])):
        return _spelled(key(twice[1]))
    return None


def _spelled(word: str) -> str | None:
    if word in _KNOWN:
        return _KNOWN[word]
    if both := _BOTH_FORMS.fullmatch(word):
        return TOTAL_CHL_A if "a" in both.groups() else TOTAL_CHL_B
    if len(word) < _SHORTEST_STEM:
        return None
    begun = {name for full, name in _KNOWN.items() if full.endswith("in") and full.startswith(word)}
    begun -= {ZEA_WITH_LUTEIN}
    return begun.pop() if len(begun) == 1 else None  # cut short, as "zeaxan" is


def identity(heading: str) -> str:
    """Equal for two headings that name one pigment, whether or not it is a usual one."""
    return pigment_of(heading) or key(heading) or heading


def unit_of(text: str) -> tuple[str, float] | None:
    """A unit of concentration in the text: its name, and its size in mg/m³."""
    found = _UNIT.search(_folded(text[:200]))
    if found is None:
        return None
    prefix = found[1].replace("u", "µ").replace("μ", "µ")
    per, in_a_cubic_metre = (_PER | _PER_OTHER)[re.sub(r"\W", "", found[2])]
    return f"{prefix}g/{per}", {"m": 1.0, "µ": 1e-3, "n": 1e-6}[prefix] * in_a_cubic_metre


def is_molar(heading: str) -> bool:
    return bool(_MOLAR.search(_folded(heading[:200])))


def is_per_chlorophyll(heading: str) -> bool:
    return bool(_PER_CHL_A.search(_folded(heading[:200])))


def is_quality(heading: str) -> bool:
    """Whether the column holds flags, uncertainties or limits for another one."""
    stem, bound = split_bound(heading)
    marked = any(pattern.search(heading[:200]) for pattern in (_FLAG, _PRECISION, _UNCERTAINTY))
    return marked or bool(bound and pigment_of(stem))


def flagged(heading: str) -> str | None:
    """What a column of flags is about: `Fuco_QC` gives `Fuco`, and `QC` nothing. None for other columns."""
    stem, count = _FLAG.subn(" ", heading[:200])
    return stem.strip(" _-.:()[]") if count else None


def split_bound(text: str) -> tuple[str, str | None]:
    """`Fuco_min` as ("Fuco", "low"), `Diatoms (max)` as ("Diatoms", "high"), and `Fuco` as ("Fuco", None)."""
    found = _BOUND.search(text[:200])
    if found is None:
        return text, None
    stem = re.sub(r"\(\s*\)|\[\s*\]", "", text[: found.start()] + text[found.end() :])
    return stem.strip(" _-.:,"), "low" if found[1] else "high"


def without_uncertainty(heading: str) -> str:
    """`Fuco_sd` as `Fuco`."""
    return _UNCERTAINTY.sub("", heading[:200])


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message: "A, B and C", cut short when there are many."""
    words = list(names)
    if not 1 < len(words) <= most:
        return listing(words, most)
    return f"{listing(words[:-1], most)} and {listing(words[-1:])}"


def family(heading: str) -> str:
    """As `identity`, with total and monovinyl chlorophyll taken for one."""
    own = identity(heading)
    return CHL_A if own in CHL_A_KINDS else CHL_B if own in CHL_B_KINDS else own
