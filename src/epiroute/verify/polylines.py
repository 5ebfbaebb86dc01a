"""Decodes many encoded polylines at once.

A national plan has millions of points, which the polyline libraries would turn into Python lists.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask
from epiroute.network.graph.lines import Lines, first_of_each, measure_lines

_FIRST_CODE = 63
_GOES_ON = 32
_BITS = 5
_MAX_CODES_IN_A_NUMBER = 6
_STEPS_PER_DEGREE = 1e6
_BATCH_CHARACTERS = 2_000_000
_STAND_IN = "????"  # Two points at 0, 0.


def batches(texts: Iterable[str]) -> Iterator[list[str]]:
    """Yield as many encoded lines at a time as decode in little memory."""
    batch = []
    size = 0
    for text in texts:
        batch.append(text)
        if (size := size + len(text)) > _BATCH_CHARACTERS:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def decode_lines(encoded: Sequence[str]) -> tuple[Lines, Mask]:
    """Return the lines, and which could be read as two or more places on earth. The rest are stand-ins."""
    readable = np.array([text.isascii() and "?" <= text[-1:] < "_" for text in encoded])
    while True:
        texts = [text if is_read else _STAND_IN for text, is_read in zip(encoded, readable, strict=True)]
        numbers, first_number, damaged = _numbers(texts)
        if not damaged.any():
            break
        readable &= ~damaged
    first_point = first_number // 2
    degrees = []
    for steps, limit in ((numbers[1::2], 180), (numbers[0::2], 90)):
        total = steps.cumsum(dtype=np.int64)
        total -= np.repeat(total[first_point[:-1]] - steps[first_point[:-1]], np.diff(first_point))
        off_earth = np.flatnonzero(np.abs(total) > limit * _STEPS_PER_DEGREE)
        readable[np.searchsorted(first_point, off_earth, "right") - 1] = False
        total[off_earth] = 0
        degrees.append(total / _STEPS_PER_DEGREE)
    return measure_lines(first_point, *degrees), readable


def _numbers(texts: Sequence[str]) -> tuple[Int32s, Int64s, Mask]:
    """Return all the texts' numbers, where each text's begin, and which texts are damaged."""
    codes = np.frombuffer("".join(texts).encode("ascii"), np.uint8) - np.uint8(_FIRST_CODE)
    first_code = first_of_each(np.array([len(text) for text in texts]))
    last = np.flatnonzero(codes < _GOES_ON)
    length = np.diff(last, prepend=-1)
    first_number = np.searchsorted(last, first_code)

    counts = np.diff(first_number)
    damaged = (counts % 2 == 1) | (counts < 4)
    for code in (np.flatnonzero(codes >= 2 * _GOES_ON), last[length > _MAX_CODES_IN_A_NUMBER]):
        damaged[np.searchsorted(first_code, code, "right") - 1] = True

    # A number's last code holds its highest bits.
    folded = codes[last].astype(np.int32)
    longer = np.flatnonzero(length > 1)
    for back in range(1, _MAX_CODES_IN_A_NUMBER):
        folded[longer] = folded[longer] << _BITS | codes[last[longer] - back] & _GOES_ON - 1
        longer = longer[length[longer] > back + 1]
    return (folded >> 1) ^ -(folded & 1), first_number, damaged
