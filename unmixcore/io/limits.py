"""How much the reader takes."""

from unmixcore.base.errors import InputError

MAX_BYTES = 200 * 2**20
MAX_SAMPLES = 100_000
MAX_CLASSES = 2_000
MAX_CELLS = MAX_BYTES // 2  # the shortest cell is a digit and its separator


def check_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is over the limit of {MAX_BYTES // 2**20} MB. Split it, or save only the sheet "
            "and the columns that you need."
        )


def check_table(samples: int, classes: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"There are {samples:,} samples, and the limit is {MAX_SAMPLES:,}. Split them by core or site."
        )
    if classes > MAX_CLASSES:
        raise InputError(
            f"There are {classes:,} classes, and the limit is {MAX_CLASSES:,}. Merge neighbouring classes."
        )


def check_extent(rows: int, columns: int, cells: int, what: str) -> None:
    """Refuse, before it is built, a grid that holds no table within the limits or is nearly all padding."""
    short, long = sorted((rows, columns))
    # Room for headers and metadata; an export may spend three columns on a class, and a table in long
    # form has many rows but few columns.
    too_many = short > 3 * MAX_CLASSES + 500 or (long > MAX_SAMPLES + 1000 and short > 40)
    if too_many or rows * columns > min(MAX_CELLS, max(5_000_000, 10 * cells)):
        raise too_vast(rows, columns, what)


def too_vast(rows: int, columns: int, what: str) -> InputError:
    return InputError(
        f"{what} spans {rows:,} rows and {columns:,} columns. The limits are {MAX_SAMPLES:,} samples "
        f"and {MAX_CLASSES:,} classes. Split the table, or delete stray cells far outside it."
    )
