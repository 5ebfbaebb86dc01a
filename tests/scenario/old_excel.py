"""Writes the smallest Excel 97 workbook: BIFF8 records in a compound file (see [MS-XLS] and [MS-CFB])."""

import datetime
from struct import pack

SECTOR = 512
STREAM_SECTORS = 8  # A shorter stream would have to go into a second kind of sector.
END = -2
FREE = -1
FAT = -3
DATE_FORMAT = 14


def record(kind, body=b""):
    return pack("<HH", kind, len(body)) + body


def beginning(kind):
    return record(0x809, pack("<HH12x", 0x600, kind))


def cell(row, column, value):
    if isinstance(value, str):
        return record(0x204, pack("<4HB", row, column, 0, len(value), 1) + value.encode("utf-16-le"))
    is_date = isinstance(value, datetime.date)
    number = (value - datetime.date(1899, 12, 30)).days if is_date else value
    return record(0x203, pack("<3Hd", row, column, is_date, number))


def entry(name, kind, child, start, size):
    title = f"{name}\0".encode("utf-16-le")
    return pack("<64sHBB3i36xiQ", title, len(title), kind, 1, FREE, FREE, child, start, size)


def xls(rows, merged=()):
    """Each merged range is its first and last row, then its first and last column."""
    head = beginning(0x5) + b"".join(record(0xE0, pack("<HH16x", 0, each)) for each in (0, DATE_FORMAT))

    def globals_with(offset):
        return head + record(0x85, pack("<I4B", offset, 0, 0, 5, 0) + b"Farms") + record(0xA)

    stream = globals_with(len(globals_with(0))) + beginning(0x10)
    stream += b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != "")
    stream += b"".join(record(0xE5, pack("<5H", 1, *each)) for each in merged) + record(0xA)
    size = STREAM_SECTORS * SECTOR
    assert len(stream) <= size

    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, size, END, 0, END, 0, 0
    )
    chain = [FAT, END, *range(3, 2 + STREAM_SECTORS), END]
    directory = entry("Root Entry", 5, 1, END, 0) + entry("Workbook", 2, FREE, 2, size)
    return (
        header.ljust(SECTOR, b"\xff")
        + pack(f"<{len(chain)}i", *chain).ljust(SECTOR, b"\xff")
        + directory.ljust(SECTOR, b"\0")
        + stream.ljust(size, b"\0")
    )
