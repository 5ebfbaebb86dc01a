"""Encodes and decodes many polylines at once.

A national plan has millions of points, which the polyline libraries would turn into Python lists.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask, UInt8s
from epiroute.kernels import kernel, lean_helper

_FIRST_CODE = 63
_GOES_ON = 32
_BITS = 5
_MAX_BITS_IN_A_NUMBER = 30
_STEPS_PER_DEGREE = 1_000_000
_BATCH_CHARACTERS = 2_000_000


class Points(NamedTuple):
    """Line i runs through the points first_point[i] up to first_point[i + 1], in degrees.

    A line is `readable` if it is two or more places on earth. Any other is given as two points at 0, 0.
    """

    first_point: Int64s
    lon: Floats
    lat: Floats
    readable: Mask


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


def decode_points(encoded: Sequence[str]) -> Points:
    texts = [text if text.isascii() else "" for text in encoded]
    codes = np.frombuffer("".join(texts).encode("ascii"), np.uint8)
    first_code = np.cumsum([0, *map(len, texts)], dtype=np.int64)
    room = np.count_nonzero(codes < _FIRST_CODE + _GOES_ON) // 2 + 2 * len(texts)
    first_point = np.zeros(len(texts) + 1, np.int64)
    readable = np.empty(len(texts), np.bool_)
    lon = np.empty(room)
    lat = np.empty(room)
    _decode(codes, first_code, first_point, lon, lat, readable)
    return Points(first_point, lon[: first_point[-1]], lat[: first_point[-1]], readable)


def unreadable(encoded: Iterable[str]) -> set[str]:
    return {
        batch[line] for batch in batches(encoded) for line in np.flatnonzero(~decode_points(batch).readable)
    }


def encode_lines(first_point: Int64s, lon_lat: Floats) -> list[str]:
    """Return each line's text. Line i has the rows first_point[i] up to first_point[i + 1]."""
    codes = np.empty(2 * first_point[-1] * _MAX_BITS_IN_A_NUMBER // _BITS, np.uint8)
    first_code = np.zeros(len(first_point), np.int64)
    _encode(first_point, lon_lat, first_code, codes)
    text = codes[: first_code[-1]].tobytes().decode("ascii")
    return [text[start:stop] for start, stop in pairwise(first_code.tolist())]


@kernel
def _encode(first_point: Int64s, lon_lat: Floats, first_code: Int64s, codes: UInt8s) -> None:
    """Fill the last two. Each point is its step north and then its step east, five bits to a character."""
    count = 0
    for line in range(len(first_point) - 1):
        for point in range(first_point[line], first_point[line + 1]):
            for axis in (1, 0):
                step = _rounded(lon_lat[point, axis])
                if point > first_point[line]:
                    step -= _rounded(lon_lat[point - 1, axis])
                folded = ~(step << 1) if step < 0 else step << 1
                while folded >= _GOES_ON:
                    codes[count] = _FIRST_CODE + _GOES_ON + (folded & _GOES_ON - 1)
                    count += 1
                    folded >>= _BITS
                codes[count] = _FIRST_CODE + folded
                count += 1
        first_code[line + 1] = count


@lean_helper
def _rounded(degrees: float) -> int:
    """Halves go away from zero, as the format asks."""
    return int(degrees * _STEPS_PER_DEGREE + (0.5 if degrees > 0 else -0.5))


@kernel
def _decode(
    codes: UInt8s, first_code: Int64s, first_point: Int64s, lon: Floats, lat: Floats, readable: Mask
) -> None:
    """Fill the last four from the texts' characters."""
    for line in range(len(readable)):
        first = point = first_point[line]
        north = east = folded = bits = 0
        has_lat = is_damaged = False
        for place in range(first_code[line], first_code[line + 1]):
            code = int(codes[place]) - _FIRST_CODE  # Uncompiled, a byte would stay one, and overflow.
            if not 0 <= code < 2 * _GOES_ON or bits == _MAX_BITS_IN_A_NUMBER:
                is_damaged = True
                break
            folded |= (code & _GOES_ON - 1) << bits
            bits += _BITS
            if code >= _GOES_ON:
                continue
            step = (folded >> 1) ^ -(folded & 1)
            folded = bits = 0
            if has_lat:
                east += step
                lon[point] = east / _STEPS_PER_DEGREE
                lat[point] = north / _STEPS_PER_DEGREE
                point += 1
                is_damaged |= abs(east) > 180 * _STEPS_PER_DEGREE or abs(north) > 90 * _STEPS_PER_DEGREE
            else:
                north += step
            has_lat = not has_lat
        readable[line] = not (is_damaged or has_lat or bits > 0 or point < first + 2)
        if not readable[line]:
            lon[first] = lat[first] = lon[first + 1] = lat[first + 1] = 0.0
            point = first + 2
        first_point[line + 1] = point
