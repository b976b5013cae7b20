"""Sizes past which metrocal refuses input, quickly and before it takes the memory."""

from metrocal.errors import InputError

TABLE_BYTES = 100 * 2**20
SETTINGS_BYTES = 2**20  # a job, a budget, a catalogue or a template
IMAGE_BYTES = 10 * 2**20
UNPACKED_BYTES = 400 * 2**20  # of a workbook, or of all the streams of a certificate
ROWS = 2_000_000
COLUMNS = 1_000
CELLS = 20_000_000
WORKBOOK_CELLS = 5_000_000  # that hold something, over all its sheets
WORKBOOK_PART_BYTES = 30 * 2**20  # of its texts, or of its styles
MERGED_RANGES = 100_000
CELL_CHARACTERS = 32_767
CERTIFICATE_POINTS = 5_000
QUANTITY_CHARACTERS = 400
EQUATION_CHARACTERS = 20_000
EQUATION_DEPTH = 50
TRIALS = 100_000_000
CORRELATED_POINTS = 3_000
DEGREE = 20

# For metrocal's own processes: laying out pages makes many objects, and few of them are garbage.
LAZY_COLLECTION = (100_000, 5, 5)


def at_most(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{what} is {count:.0f}, and the limit is {limit}. {remedy}")
