"""Checks that a .pbf file is a row of whole blocks.

osmium takes a stump of one to three bytes, or zeros, for the end of the file. A download that broke off
there would be read as a map with fewer roads.
"""

from pathlib import Path

_LENGTH_BYTES = 4
_MAX_HEADER_BYTES = 64 * 1024
_DATA_SIZE_FIELD = 3
_VARINT = 0
_LENGTH_DELIMITED = 2


def has_whole_blocks(path: Path) -> bool:
    """A block is the length of its header, the header, and as much data as the header says."""
    size = path.stat().st_size
    with path.open("rb") as file:
        while file.tell() < size:
            header_bytes = int.from_bytes(file.read(_LENGTH_BYTES))
            if header_bytes > _MAX_HEADER_BYTES:
                return False
            data_bytes = _data_size(file.read(header_bytes))
            if not 0 < data_bytes <= size - file.tell():
                return False
            file.seek(file.tell() + data_bytes)
    return True


def _data_size(header: bytes) -> int:
    """Return the `datasize` of a BlobHeader, which is a Protocol Buffers message; 0 if it has none."""
    data_bytes = 0
    at = 0
    while at < len(header):
        key, at = _varint(header, at)
        value, at = _varint(header, at)
        field, wire_type = divmod(key, 8)
        if wire_type == _LENGTH_DELIMITED:
            at += value
        elif (field, wire_type) == (_DATA_SIZE_FIELD, _VARINT):
            data_bytes = value
    return data_bytes


def _varint(message: bytes, start: int) -> tuple[int, int]:
    """Return the number at `start`, and where the next begins."""
    value = 0
    for at in range(start, len(message)):
        value |= (message[at] & 0x7F) << 7 * (at - start)
        if message[at] < 0x80:
            return value, at + 1
    return 0, len(message)
