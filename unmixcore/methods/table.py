"""The methods and their options. Controls, command line and comparison all follow from this table."""

from unmixcore.errors import InputError
from unmixcore.methods.options import Method

_ROWS: tuple[Method, ...] = ()

METHODS: dict[str, Method] = {row.name: row for row in _ROWS}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    return METHODS[name]
