"""Makes a page's data small. `page-frame.js` unpacks it."""

import zlib

import numpy as np

from epiroute.arrays import Ints

_CHUNK_BITS = 5
_FIRST_SIGN = 63


def deflated(text: bytes) -> bytes:
    return zlib.compress(text)


def deflated_coordinates(text: bytes) -> bytes:
    """They hold no repeats, and come out smaller and sooner if none are sought."""
    compressor = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return compressor.compress(text) + compressor.flush()


def encode_integers(values: Ints) -> bytes:
    """Write them as an encoded polyline writes its steps. Each must lie within ±2**30."""
    signed = values.astype(np.int32).ravel()
    rest = ((signed << 1) ^ (signed >> 31)).view(np.uint32)
    width = max(1, -(-int(rest.max(initial=0)).bit_length() // _CHUNK_BITS))
    signs = np.zeros((len(rest), width), np.uint8)
    is_needed = np.ones(len(rest), bool)
    for place in range(width):
        chunk = (rest & 31).astype(np.uint8)
        rest >>= _CHUNK_BITS
        goes_on = rest > 0
        signs[:, place] = (chunk + np.uint8(32) * goes_on + _FIRST_SIGN) * is_needed
        is_needed = goes_on
    return signs[signs > 0].tobytes()
