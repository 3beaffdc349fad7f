"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """Something that a user can mend. The message names the cause, the place and what to do."""


class Cancelled(Exception):
    """Raised by a progress callback to end long work early."""
