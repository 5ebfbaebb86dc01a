"""Times of day as people type them and as spreadsheets store them. All are minutes from midnight."""

import re

from epiroute.scenario.cells.text import word_key
from epiroute.scenario.tables.table import Number

DAY_MINUTES = 24 * 60
LONGEST_NIGHT_HOURS = 14
_NOON = DAY_MINUTES // 2
_LONGEST_CELL = 500
_NAMED = {"noon": _NOON, "midday": _NOON, "midnight": 0}
_ALL_DAY = {"any", "anytime", "always", "allday", "24h", "24hrs", "24hours"}

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.]| ?[hu] ?)?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|uur|hrs?|hours|[hu])?",
    re.ASCII,
)
_TIME = rf"(?:{re.sub(r'[?]P<[a-z]+>', '?:', _CLOCK.pattern)}|{'|'.join(_NAMED)})"
_RANGE = re.compile(
    rf"(?:(?:from|van|von|de) )?({_TIME}) ?(?:-+|\.\.+|to|till|until|tot|bis|à|a) ?({_TIME})"
    r"(?:$| ?[;,/|&+] ?(?:and )?| (?:and|or|en|et|und) | )",
    re.ASCII,
)
_PLAIN_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−~", "-") | {"…": "..", "：": ":"})
# A spreadsheet keeps a time as a moment of its first day, and 24:00 as the start of its second.
_FIRST_DAY = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1904-01-01|1970-01-01)[ t]")
_SECOND_DAY = ("1 day, 0:00:00", "1899-12-31", "1900-01-01")
_ODS_TIME = re.compile(r"PT(\d\d?)H(?:(\d\d)M(?:00S)?)?")
_FRACTION = re.compile(r"0[.,]\d+")
_LIKE_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+( 00:00:00)?|\d\d?[-. ]+[a-z]{3}|[a-z]{3}[- ]\d\d?|[3-6]\d{4}")

_NOT_A_TIME = "is not a time of day. Write hours and minutes, as 08:30."
_WRITE_RANGE = "Write a start and an end, as 14:00-18:00."


def read_time(text: str) -> int:
    """Read one time, from 00:00 to 24:00, to the nearest minute."""
    plain = _plain(text)
    if plain in _NAMED:
        return _NAMED[plain]
    if not (clock := _CLOCK.fullmatch(plain)):
        raise ValueError(_NOT_A_TIME)
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12 and clock["half"] == "a":
            raise ValueError(_NOT_A_TIME)
        if hour <= 12:
            hour = hour % 12 + 12 * (clock["half"] == "p")
    minutes = 60 * hour + int(clock["minute"] or 0) + round(float(clock["second"] or 0) / 60)
    if minutes > DAY_MINUTES:
        raise ValueError(_NOT_A_TIME)
    return minutes


def is_day_fraction(text: str) -> bool:
    """Whether it is a spreadsheet's time that has lost its format, as 0.5 for noon."""
    return bool(_FRACTION.fullmatch(text)) and (isinstance(text, Number) or not _is_like_clock(text))


def _is_like_clock(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?[.,][0-5]\d", text))


def read_time_cell(text: str, among_fractions: bool = False) -> int:
    """Read a cell that holds one time. `among_fractions` says that its column has fractions of a day."""
    if is_day_fraction(text) or (among_fractions and (text == "1" or _FRACTION.fullmatch(text))):
        return round(float(text.replace(",", ".")) * DAY_MINUTES)
    if (isinstance(text, Number) and "." in text) or (_FRACTION.fullmatch(text) and text[2:] != "00"):
        raise ValueError("may be a time or a decimal number. Write it with a colon, as 08:30.")
    if text in _SECOND_DAY:
        return DAY_MINUTES
    if stored := _ODS_TIME.fullmatch(text):
        return read_time(f"{stored[1]}:{stored[2] or '00'}")
    if _is_like_clock(text):
        return read_time(text.replace(",", "."))
    return read_time(_FIRST_DAY.sub("", _plain(text)))


def read_time_ranges(text: str) -> list[tuple[int, int]]:
    """Read "08:00-10:00;14:00-18:00" as `time_range` gives them. Words such as "any time" give none."""
    plain = _plain(text).strip("; ")
    if word_key(plain) in _ALL_DAY or plain == "24/7":
        return []
    found = []
    position = 0
    while position < len(plain) <= _LONGEST_CELL and (match := _RANGE.match(plain, position)):
        found.append(match.groups())
        position = match.end()
    if position < len(plain) or not found:
        raise ValueError(_why_no_range(text))
    return [_range_of(start, end) for start, end in found]


def is_like_times(text: str) -> bool:
    """Whether a cell is surely a time or a range of times, which "10-20" and "8.30" need not be."""
    plain = _plain(text[:_LONGEST_CELL])
    is_marked = re.search(r"\d(?::\d\d|h\d\d| ?[ap]m)|^\d\d?\.\d\d ?- ?\d\d?\.\d\d|\dh ?-", plain)
    return bool(is_marked and (_RANGE.match(plain) or _CLOCK.fullmatch(plain)))


def time_range(start: int, end: int) -> tuple[int, int]:
    """Return a start before 24:00 and a later end, which lies past 24:00 if the range crosses midnight."""
    if start == end:
        raise ValueError("ends when it starts. Give a later end, or 00:00-24:00 for the whole day.")
    start %= DAY_MINUTES
    end = end or DAY_MINUTES
    if start < end:
        return start, end
    if end + DAY_MINUTES - start > LONGEST_NIGHT_HOURS * 60:
        raise ValueError(
            "ends before it starts. Put the earlier time first, on the 24-hour clock. Write a night of more "
            f"than {LONGEST_NIGHT_HOURS} hours in two parts, as 17:00-24:00;00:00-08:00."
        )
    return start, end + DAY_MINUTES


def _plain(text: str) -> str:
    return " ".join(text.lower().translate(_PLAIN_DASHES).split())


def _range_of(start_text: str, end_text: str) -> tuple[int, int]:
    start = read_time(start_text)
    end = read_time(end_text)
    if _may_be_afternoon(start_text) and _half_of_day(end_text) == "p" and start + _NOON < end:
        start += _NOON  # 2-4pm
    elif _may_be_afternoon(end_text) and end < start <= _NOON + 59 and start < end + _NOON:
        raise ValueError("ends before it starts. Use the 24-hour clock, as 11:00-13:00.")
    return time_range(start, end)


def _half_of_day(text: str) -> str | None:
    clock = _CLOCK.fullmatch(text)
    return clock["half"] if clock else None


def _may_be_afternoon(text: str) -> bool:
    """Whether it is written as 2 or 2:30, and not as 02:30 or 2am."""
    return text[0] in "123456789" and not _half_of_day(text) and read_time(text) < _NOON


def _why_no_range(text: str) -> str:
    plain = _plain(text[:_LONGEST_CELL])
    if _CLOCK.fullmatch(_FIRST_DAY.sub("", plain)) or _FRACTION.fullmatch(plain):
        return f"is one time or number, and not a range of times. {_WRITE_RANGE}"
    if _LIKE_DATE.fullmatch(plain):
        return f"looks like a date, which a spreadsheet makes of 8-12. {_WRITE_RANGE}"
    return f"is not a range of times. {_WRITE_RANGE}"
