"""Bytes of delimited text -> rows of cells: the encoding, the separator and ragged rows."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from math import isnan

from unmixcore.base.errors import InputError
from unmixcore.io.cells.code_pages import CodePage, code_pages_of
from unmixcore.io.cells.numbers import to_number
from unmixcore.io.options import Question

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
GAP = "\x00"  # parts cells once they are found; `lines_of` leaves none in the text
LONGEST_JUDGED = 3000  # characters of a line
_MOST_CELLS_JUDGED = 60  # of a line
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_BRACKETED = re.compile(
    r"([(\[][\w. ]{1,9}),([\w. ]{1,9}[)\]])"
)  # D(v,0.5), which instruments leave unquoted
_UNIT = re.compile(r" (?<=\d )(?:[µμumcn]m|phi)\b")
_PADDING = re.compile(r"\s{2,}")
_WORD = re.compile(rf'"([^"]*)"|(\S+(?:{_UNIT.pattern})?)')


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and a question if that stays open."""
    guessed, questions = encoding is None, list[str]()
    encoding = encoding or _unicode_of(content)
    if encoding is None:
        best, *rivals = code_pages_of(content)
        encoding = best.encoding
        if rivals:
            questions.append(_which_script(content, [best, *rivals[:4]]))
    try:
        text = content.decode(
            encoding, "replace" if guessed and encoding[4:6] not in ("16", "32") else "strict"
        )
        if not guessed:
            text.encode()  # some codecs let half a character through
    except LookupError as error:
        raise InputError(f"{encoding!r} is not a known text encoding. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        raise InputError(
            f"{name} is damaged, or is not {encoding} text. Export it again, or name its encoding."
        ) from error
    if len(_CONTROL.findall(head := text[:20_000].rstrip("\x00"))) > 0.01 * len(head) + 1:
        raise InputError(
            f"{name} is a binary file, not a table. Export it from its program as CSV, text or Excel."
        )
    return text, encoding, questions


def _which_script(content: bytes, pages: list[CodePage]) -> Question:
    word = next(word for word in re.finditer(rb"[\x40-\xff]+", content) if not word[0].isascii())[0][:24]
    spelled = [word.decode(page.encoding, "ignore") for page in pages]
    return Question(
        f"Names may be garbled. The text was read as {pages[0].script}, which gives {spelled[0]!r}. "
        "If that is wrong, choose another encoding.",
        {
            f"{page.script}: {text}": {"encoding": page.encoding}
            for page, text in zip(pages, spelled, strict=True)
        },
    )


def _unicode_of(content: bytes) -> str | None:
    """None for text in a code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000].rstrip(b"\x00")
    for half, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half.count(0) > 0.6 * len(half):
            return encoding
    if content.isascii():
        return "utf-8"
    # A stray byte in UTF-8 spoils its own cell and no other.
    text = content.decode("utf-8", "replace")
    stray, foreign = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if stray <= 0.3 * foreign else None


def lines_of(text: str) -> list[str]:
    text = text.rstrip("\x00\x1a\r\n").replace("\ufeff", "").replace("\x00", "\ufffd")
    text = unicodedata.normalize("NFC", text)  # a Mac writes é as e and an accent
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def spread(lines: list[str]) -> list[str]:
    """Enough of the lines to judge the whole by: the first, and some from all along."""
    step = max(1, len(lines) // 40)
    return [line[:LONGEST_JUDGED] for line in lines[:40] + lines[40::step]]


def separator_of(lines: list[str]) -> str:
    """The separator that leaves most of the text in cells that are numbers."""
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0]):
        return declared[1]
    sample = spread(lines)

    def score(separator: str) -> tuple[float, bool]:
        rows = [row for row in (_split_line(line, separator) for line in sample) if len(row) > 1]
        cells = (_UNIT.sub("", cell).strip() for row in rows for cell in row[:_MOST_CELLS_JUDGED])
        digits = sum(len(cell) for cell in cells if not isnan(to_number(cell, ".,")))
        # Spaces also part the numbers in tabbed text and in names, so they must win clearly.
        return digits * (0.5 if separator == " " else 1), bool(rows)

    return max(SEPARATORS, key=score)


def _split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        simple = '"' not in line and not _UNIT.search(line)
        return line.split() if simple else [quoted or bare for quoted, bare in _WORD.findall(line)]
    if separator == "," and ("(" in line or "[" in line) and _BRACKETED.search(line):
        kept = _split_line(_BRACKETED.sub("\\1\x00\\2", line), separator)
        return [cell.replace("\x00", ",") for cell in kept]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return (_split_line(line, separator) for line in lines)


def with_gaps(lines: Iterable[str], separator: str, width: int) -> Iterator[str]:
    """Each line with GAP between its cells. `width` is the usual number of cells."""
    for line in lines:
        if separator == " ":
            yield GAP.join(_rejoin_words(line, _split_line(line, separator), width))
        elif '"' in line or "(" in line or "[" in line:
            yield GAP.join(_split_line(line, separator))
        else:
            yield line.replace(separator, GAP)


def records(lines: list[str], separator: str) -> list[str]:
    """The lines, with those joined that a line break inside a quoted cell has parted.

    A quote that is not closed within a few lines is left alone, so that it cannot swallow samples.
    """
    opens = re.compile(rf'(^|{re.escape(separator)})"([^"]|"")*$')
    closes = re.compile(rf'([^"]|"")*"({re.escape(separator)}|$)')
    joined, at = [], 0
    while at < len(lines):
        line, at = lines[at], at + 1
        while line.count('"') % 2 and opens.search(line):
            ahead = lines[at : at + 8]
            end = next((i for i, later in enumerate(ahead) if '"' in later), None)
            if end is None or not closes.match(ahead[end]):
                break
            line, at = " ".join([line, *ahead[: end + 1]]), at + end + 1
        joined.append(line)
    return joined


def usual_width(lines: list[str], separator: str) -> int:
    """The number of cells in the rows that hold most of the cells."""
    if separator == " ":  # columns that are padded to line up, with single spaces inside names
        padded = {len(_PADDING.split(line.strip())) for line in lines[:50] if line.strip()}
        if (
            len(padded) == 1
            and min(padded) > 3
            and any(re.match(r"\s*[^\W\d]\S* \S", one) for one in lines[:50])
        ):
            return min(padded)
    cells: Counter[int] = Counter()
    for row in split(lines[:: max(1, len(lines) // 50)], separator):
        cells[len(row)] += len(row)
    return max(cells, key=lambda width: (cells[width], -width))


def _rejoin_words(line: str, row: list[str], width: int) -> list[str]:
    """In text parted by spaces, put a label such as "Depth (cm)" back into one cell."""
    surplus = len(row) - width
    if surplus <= 0 or not isnan(to_number(row[0], ".,")):
        return row
    if len(padded := _PADDING.split(line.strip())) == width:
        return padded
    if len(paired := re.findall(r"\S+(?:(?<=[^\W\d]) \d+\b(?!\.))?", line)) >= width:  # Spec 1 Spec 2
        row, surplus = paired, len(paired) - width
    return [" ".join(row[: surplus + 1]), *row[surplus + 1 :]]
