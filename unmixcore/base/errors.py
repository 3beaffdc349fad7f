"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """Something that a user can mend. The message names the cause, the place and what to do.

    It is a ValueError.

    Examples
    --------
    >>> import unmixcore as uc
    >>> try:
    ...     uc.unmix([[1, 2], [0, 0]], 2, "hals")
    ... except uc.InputError as error:
    ...     print(error)
    Row 2 holds only zeros. Remove that sample.
    """


class Cancelled(Exception):
    """Raised by a progress callback to end long work early."""
