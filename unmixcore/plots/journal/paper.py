"""The look of print, and the file that a figure is saved to."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from unmixcore.base.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("pdf", "svg", "png")
PRINT_DPI = 600
_MOST_PIXELS = 100_000_000
# Journals ask for Arial; Liberation Sans is its twin on Linux. DejaVu Sans comes with Matplotlib. Later
# fonts lend the characters that earlier ones lack, such as Chinese, Japanese and Korean.
_FONTS = (
    "Arial", "Liberation Sans", "DejaVu Sans", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic",
    "Arial Unicode MS", "Hiragino Sans GB", "Noto Sans CJK JP",
)  # fmt: skip
# Without dates, the same figure is the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
# Matplotlib's settings and fonts belong to the whole process, and a server has many visitors.
_drawing = threading.RLock()


@cache
def _fonts() -> list[str]:
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    return [name for name in _FONTS if name in installed]


@contextmanager
def print_style(font_pt: float) -> Iterator[None]:
    """Black on white in one size of type, whatever style the caller has set."""
    from matplotlib import style

    type_settings = {"font.family": _fonts(), "font.size": font_pt}
    with _drawing, style.context(["default", Path(__file__).with_name("print.mplstyle"), type_settings]):
        yield


def missing_characters(text: str) -> str:
    """Those that no font in use has, which print as boxes."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in _fonts()]
    rare = [letter for letter in dict.fromkeys(text) if not letter.isspace()]
    return "".join(letter for letter in rare if not any(font.get_char_index(ord(letter)) for font in fonts))


@dataclass(frozen=True, eq=False, repr=False)
class JournalFigure:
    """A figure at its printed size.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure itself, for any last touch before `save`.
    width_mm, height_mm : float
        Its size, which every saved file keeps.
    font_pt : float
        The size of all its text.
    caption : str
        A draft of its caption, which says what the shading and the symbols mean.
    warnings : list of str
        What a reader would miss or could not read.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.journal_figure(load_demo("soils"), ["samples"], "single").to_bytes("pdf")[:4]
    b'%PDF'
    """

    figure: "Figure"
    width_mm: float
    height_mm: float
    font_pt: float
    caption: str
    warnings: list[str]

    def to_bytes(self, format: str = "pdf", dpi: float = PRINT_DPI) -> bytes:
        """The figure on white, as the content of a file.

        Parameters
        ----------
        format : str
            "pdf" or "svg", which are vector, or "png".
        dpi : float
            The resolution of a PNG.

        Returns
        -------
        bytes
            The whole file.
        """
        if format not in FORMATS:
            raise InputError(f"A figure is saved as pdf, svg or png, not as {format!r}.")
        most_dpi = 25.4 * (_MOST_PIXELS / (self.width_mm * self.height_mm)) ** 0.5
        if format == "png" and not 20 <= dpi <= most_dpi:
            raise InputError(
                f"At this size a PNG has 20 to {most_dpi:.0f} dpi. Save it as PDF, or make it smaller."
            )
        content = io.BytesIO()
        with print_style(self.font_pt):
            self.figure.savefig(
                content, format=format, dpi=dpi, facecolor="white", metadata=_METADATA[format]
            )
        return content.getvalue()

    def save(self, path: str | PathLike[str], dpi: float = PRINT_DPI) -> None:
        """Write the figure to a file.

        Parameters
        ----------
        path : str or path
            Its ending chooses the format: .pdf, .svg or .png.
        dpi : float
            The resolution of a PNG.
        """
        content = self.to_bytes(Path(path).suffix.lower().removeprefix("."), dpi)
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png", 150)

    def __repr__(self) -> str:
        return f"JournalFigure({self.width_mm:g} x {self.height_mm:.0f} mm, {self.font_pt:g} pt)"
