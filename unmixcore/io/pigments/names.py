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

# Spelled as `key` leaves them. A name ending in "xanthin" also stands for the same with a final "e".
_SPELLINGS = {
    TOTAL_CHL_A: "tchla chlat tca hplctchla tchlahplc sumchla chlasum",
    CHL_A: "chla hplcchla chlahplc",
    MONOVINYL_CHL_A: "mvchla chlamv mva mvchl",
    DIVINYL_CHL_A: "dvchla chladv dva dvchl dchla divchla chla2",
    TOTAL_CHL_B: "tchlb chlbt tcb",
    CHL_B: "chlb",
    MONOVINYL_CHL_B: "mvchlb chlbmv mvb",
    DIVINYL_CHL_B: "dvchlb chlbdv dvb divchlb chlb2",
    "Total chl c": "tchlc chlct",
    "Chl c1": "chlc1 c1",
    "Chl c2": "chlc2 c2",
    "Chl c3": "chlc3 c3",
    "Chl c1+c2": "chlc1c2 chlc12 chlc2c1 chlc1chlc2 c1c2",
    "Chl c2-MGDG 18": "chlcmgdg18 chlc2mgdg18 chlc2mgdg1814 c2mgdg18",
    "Chl c2-MGDG 14": "chlcmgdg14 chlc2mgdg14 chlc2mgdg1414 c2mgdg14",
    "MgDVP": "mgdvp",
    "Peridinin": "per peri perid peridin peridinin peridinine",
    "Fucoxanthin": "fuc fuco fucox fucoxanthin",
    "19'-Hex": "hex 19hex hex19 hexfuco hexfucox 19hexfuco 19hexfucox 19hf hexa hexanoyloxyfucoxanthin "
    "19hexanoyloxyfucoxanthin 19hexanoylfucoxanthin 19hexfucoxanthin hexfucoxanthin",
    "19'-But": "but 19but but19 butfuco butfucox 19butfuco 19butfucox 19bf buta butanoyloxyfucoxanthin "
    "19butanoyloxyfucoxanthin 19butanoylfucoxanthin 19butfucoxanthin butfucoxanthin",
    "Hex-kfuco": "hexkfuco 4ketohex 4khex 19hex4keto 19hexanoyloxy4ketofucoxanthin",
    "Neoxanthin": "neo neox neoxanthin cneo cisneo cisneoxanthin 9cisneoxanthin",
    "Prasinoxanthin": "pra pras prasi prasino prasinox prasinoxanthin",
    "Violaxanthin": "vio viol viola violax violaxanthin",
    "Alloxanthin": "allo allox alloxanthin",
    "Lutein": "lut lute lutein luteine",
    "Zeaxanthin": "zea zeax zeaxanthin",
    "Antheraxanthin": "anth anthera antherax antheraxanthin",
    "Diadinoxanthin": "diad diadino diadinox ddx diadinoxanthin",
    "Diatoxanthin": "diato diatox dtx diatoxanthin",
    "Dinoxanthin": "dinox dinoxanthin",
    "Crocoxanthin": "croco crocox crocoxanthin",
    "Gyroxanthin": "gyro gyrox gyrode gyroxanthin gyroxanthindiester",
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
        (r"chlorophyllide", "chlide"),
        (r"ch?loro(ph|f)[yi]ll?(e(?=.)|a(?=.))?", "chl"),
        (r"^(total|tot|gesamt)|(total|tot)$", "t"),
        (r"divinyl", "dv"),
        (r"monovinyl", "mv"),
        (r"xanthine$", "xanthin"),
        (r"^x(?=\d)", ""),  # R puts an X before a name that starts with a digit
    )
]
_UNIT = re.compile(
    r"(?<![a-z])([muμn])g[\s/._·*]*(?:per[\s_]*)?(l|dm\^?-?3|m\^?[-−.]?3)(?:\^?[-−.]?1)?(?![a-z])"
)
_PER_CHL_A = re.compile(
    r"(?<=\w)\W*(?:[/:]|[\s_](?:to|per)[\s_])\s*(?:t|tot|total)?[\s_.]*chl\w*[\s_.-]*a\W*$"
)
_UNCERTAINTY = re.compile(r"[\W_]+(sd|se|std|stdev|unc|err|error|uncertainty)\W*$", re.IGNORECASE)
_FLAG = re.compile(r"(^|[\W_])(qa|qc|qf|flags?|quality|cv|bincount)($|[\W_])", re.IGNORECASE)


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).lower()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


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
    if key(heading) in _KNOWN:
        return _KNOWN[key(heading)]
    twice = re.fullmatch(r"([^()]+)\(([^()]+)\)(.*)", heading[:200])  # as in "Fucoxanthin (Fuco)"
    if twice and not key(twice[3]) and _KNOWN.get(key(twice[1])) == _KNOWN.get(key(twice[2])):
        return _KNOWN.get(key(twice[1]))
    return None


def identity(heading: str) -> str:
    """Equal for two headings that name one pigment, whether or not it is a usual one."""
    return pigment_of(heading) or key(heading) or heading


def unit_of(text: str) -> tuple[str, float] | None:
    """A unit of concentration in the text: its name, and its size in mg/m³."""
    found = _UNIT.search(_folded(text[:200]))
    if found is None:
        return None
    prefix, per_litre = found[1].replace("u", "µ").replace("μ", "µ"), not found[2].startswith("m")
    size = {"m": 1.0, "µ": 1e-3, "n": 1e-6}[prefix] * (1000 if per_litre else 1)
    return f"{prefix}g/{'L' if per_litre else 'm³'}", size


def is_per_chlorophyll(heading: str) -> bool:
    return bool(_PER_CHL_A.search(_folded(heading[:200])))


def is_quality(heading: str) -> bool:
    """Whether the column holds flags or uncertainties for another one."""
    return bool(_FLAG.search(heading[:200]) or _UNCERTAINTY.search(heading[:200]))


def without_uncertainty(heading: str) -> str:
    """`Fuco_sd` as `Fuco`."""
    return _UNCERTAINTY.sub("", heading[:200])


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message: "A, B and C", cut short when there are many."""
    words = list(names)
    if not 1 < len(words) <= most:
        return listing(words, most)
    return f"{listing(words[:-1], most)} and {listing(words[-1:])}"
