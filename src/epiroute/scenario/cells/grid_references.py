"""References on the British National Grid, such as SK 9376 0313."""

import re

BRITISH_GRID = "EPSG:27700"
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_REFERENCE = re.compile(r"([HJNOST])([A-HJ-Z]) ?(\d+)(?:[ ,]+(\d+))?")
_FINE_M = 10


def read_grid_reference(text: str) -> tuple[float, float, float]:
    """Return easting, northing and the side of the square that is named, in metres."""
    match = _REFERENCE.fullmatch(text.upper())
    digits = match[3] + (match[4] or "") if match else ""
    half = len(digits) // 2
    if not match or len(digits) not in (4, 6, 8, 10) or (match[4] and len(match[4]) != half):
        raise ValueError(
            "is not a British grid reference. Write two letters and 4, 6, 8 or 10 digits, as SK 9376 0313."
        )
    (large_row, large_column), (row, column) = (divmod(_LETTERS.index(match[n]), 5) for n in (1, 2))
    side_m = 10 ** (5 - half)
    # A reference names its square's south-west corner; for a large square the middle is the better guess.
    inward_m = side_m / 2 if side_m > _FINE_M else 0
    easting = ((large_column - 2) * 5 + column) * 100_000 + int(digits[:half]) * side_m
    northing = ((3 - large_row) * 5 + 4 - row) * 100_000 + int(digits[half:]) * side_m
    return easting + inward_m, northing + inward_m, side_m
