"""Values and calls as Python source. Users' text enters it only through `repr`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from unmixcore.base.version import __version__


def literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(literal, value)) + "]"
    value = value.item() if isinstance(value, np.generic) else value
    return f'float("{value}")' if isinstance(value, float) and not np.isfinite(value) else repr(value)


def call(function: str, *arguments: str, **keywords: str) -> str:
    parts = [*arguments, *(f"{name}={text}" for name, text in keywords.items())]
    short = f"{function}({', '.join(parts)})"
    return short if len(short) < 90 else f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def literals(options: Mapping[str, Any]) -> dict[str, str]:
    return {name: literal(value) for name, value in options.items()}


def header(imports: list[str]) -> list[str]:
    title = f"# Made by Unmix {__version__}. Run it in the folder that holds the files that it names."
    return [title, "import unmixcore as uc", *imports, ""]
