"""Which code page a text is in, when it is not Unicode.

Each code page is a crude model of its script: a usual letter is likely, and any other is not. The
page under which the file's words are likeliest wins. A few words are enough, which is all that a table
of numbers has; charset-normalizer needs whole sentences.
"""

import re
from collections.abc import Callable
from math import log
from typing import NamedTuple

# A rival this close, in natural logarithms of likelihood, is still open.
_OPEN_MARGIN = 4.0
_ASCII, _UNUSUAL = log(1 / 30), log(1e-7)
_WESTERN = "àáâãäåæçèéêëíîïñòóôõöøùúûüßœ’ºª"
_NEIGHBOURS = ("cp1250", "cp1254", "mac-roman", "cp850")
_SIGNS = "µ°±²³–—‰·\u00a0"


class CodePage(NamedTuple):
    """`prior` is the share of old files that are thought to be in it. `chance` is that of one character."""

    encoding: str
    script: str
    prior: float
    chance: Callable[[str, str], float]


def _latin(letters: str) -> Callable[[str, str], float]:
    def chance(character: str, before: str) -> float:
        if character in _SIGNS and not (character in "²³" and before.isalpha() and before != "m"):
            return log(1 / 30)
        if character.lower() not in letters or (character.isupper() and before.islower()):
            return _UNUSUAL
        return log(1 / 40 if before.isascii() else 1 / 400)  # accents seldom stand side by side

    return chance


def _alphabet(first: str, last: str, commonest: str) -> Callable[[str, str], float]:
    def chance(character: str, before: str) -> float:
        if character in "µ°±№":
            return log(1 / 30)
        mixed = (before.isascii() and before.isalpha()) or (character.isupper() and before.islower())
        if mixed or not first <= character.lower() <= last:
            return _UNUSUAL
        return log(0.7 / len(commonest) if character.lower() in commonest else 0.3 / 22)

    return chance


def _double_bytes(encoding: str, of_labs: str, *tiers: tuple[int, int, float]) -> Callable[[str, str], float]:
    """Each standard lists its common characters first. A tier is a range of codes and the chance of each."""

    def chance(character: str, before: str) -> float:
        if character in of_labs + "μφΦ（）％":
            return log(1 / 200)
        if "\u3001" <= character <= "\u303f" and before.isascii() and before.isalpha():
            return 2 * _UNUSUAL  # punctuation inside a Latin word is one of its accents
        code = int.from_bytes(character.encode(encoding, "replace"))
        usual = (share for low, high, share in tiers if low <= code <= high)
        shifted = encoding in ("gb18030", "cp949") and code & 0xFF < 0xA1  # their rare extensions
        return 2 * _UNUSUAL if shifted else log(next(usual, 1e-9))

    return chance


CODE_PAGES = (
    CodePage("cp1252", "Western", 0.6, _latin(_WESTERN)),
    CodePage("cp1250", "Central European", 0.04, _latin("áâäăąćčçďđéęěíîłľńňóôöőřśşšţťúůüűýźżž")),
    CodePage("mac-roman", "Old Mac", 0.02, _latin(_WESTERN)),
    CodePage("cp850", "DOS", 0.005, _latin(_WESTERN)),
    CodePage("cp1254", "Turkish", 0.01, _latin("âçğıi̇öşü")),
    CodePage("cp1251", "Cyrillic", 0.06, _alphabet("а", "ї", "оеаинтсрвлкп")),
    CodePage("koi8-r", "Cyrillic (KOI8)", 0.003, _alphabet("а", "ї", "оеаинтсрвлкп")),
    CodePage("cp1253", "Greek", 0.01, _alphabet("ά", "ώ", "αοιετσςνηυρπκμ")),
    CodePage("cp1255", "Hebrew", 0.002, _alphabet("א", "ת", "יוהמלארתבשנד")),
    CodePage("cp1256", "Arabic", 0.002, _alphabet("ء", "ي", "اليمونرتبةعد")),
    CodePage("gb18030", "Chinese", 0.14, _double_bytes(
        "gb18030", "样品深度粒径号编名称孔钻剖面层岩芯土沙砂湖河海山黄",
        (0xB0A1, 0xD7F9, 1 / 4000), (0xA1A1, 0xA6FE, 1e-4),
    )),
    CodePage("cp950", "Traditional Chinese", 0.02, _double_bytes(
        "cp950", "樣品深度粒徑號編名稱孔鑽剖面層岩芯土沙砂湖河海山",
        (0xA440, 0xC67E, 1 / 6000), (0xA140, 0xA3BF, 1e-4),
    )),
    CodePage("cp932", "Japanese", 0.08, _double_bytes(
        "cp932", "試料深度粒径番号名地点層砂湖川海山", (0x8140, 0x8396, 1 / 600), (0x889F, 0x9872, 1 / 4000),
        (0xA6, 0xDF, 1 / 600),
    )),
    CodePage("euc-jp", "Japanese (EUC)", 0.005, _double_bytes(
        "euc-jp", "試料深度粒径番号名", (0xA1A1, 0xA5F6, 1 / 600), (0xB0A1, 0xCFD3, 1 / 4000),
    )),
    CodePage("cp949", "Korean", 0.03, _double_bytes(
        "cp949", "시료깊이심도입명번호정점코어", (0xB0A1, 0xC8FE, 1 / 2400),
    )),
)  # fmt: skip


def code_pages_of(content: bytes) -> list[CodePage]:
    """The likeliest code page, and then those that stay open and would spell the text otherwise."""
    found = re.findall(rb"[\x40-\xff]+", content[:300_000])
    words = b" ".join([word[:200] for word in dict.fromkeys(found) if not word.isascii()][:100])
    if not words:
        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", content)[:100])
    spellings: dict[str, tuple[float, CodePage]] = {}
    for page in CODE_PAGES:
        text = words.decode(page.encoding, "replace")
        likelihood = log(page.prior) + sum(
            _ASCII if character.isascii() else page.chance(character, before)
            for before, character in zip(f" {text}", text, strict=False)
        )
        spellings.setdefault(text, (likelihood, page))
    ranked = sorted(spellings.values(), key=lambda pair: -pair[0])
    best = ranked[0][1]
    rivals = [page for likelihood, page in ranked[1:] if likelihood > ranked[0][0] - _OPEN_MARGIN]
    # Most Western accents are some letter of its neighbours too; that alone is no reason to ask.
    return [best, *(page for page in rivals if best is not CODE_PAGES[0] or page.encoding not in _NEIGHBOURS)]
