"""A query on PostgreSQL or SQLite, read only. No message from here holds a password."""

import re
from collections.abc import Sequence
from contextlib import closing
from operator import itemgetter
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from epiroute.errors import InputError
from epiroute.scenario.tables.paths import expand_variables, locate
from epiroute.scenario.tables.table import MAX_ROWS, RawTable, cell_texts, too_many_rows

_CONNECT_SECONDS = 10
_HOST = r"(?:\[[^\]]*\]|[^:/?,@\[]*)(?::\d+)?"
# The password runs to the last @, so that one with @, / or # in it is never taken for a host.
_POSTGRES = re.compile(
    r"postgres(?:ql)?(?:\+\w+)?://(?:(?P<user>[^:/?]*)(?::(?P<password>(?:(?![?&]password=).)*))?@)?"
    rf"(?P<rest>{_HOST}(?:,{_HOST})*(?:/[^?@]*)?)(?:\?(?P<options>.*))?",
    re.DOTALL,
)
_Result = tuple[list[str], Sequence[Sequence[Any]]]


def read_query(name: str, template: str, query: str, folder: Path) -> RawTable:
    def escape(value: str, place: int) -> str:
        before = template[:place]
        is_secret = ("://" in before and "@" in template[place:]) or before.endswith("password=")
        return quote(value, safe="") if is_secret else value

    url = expand_variables(template, name, escape).strip()
    query = query.strip().rstrip(";")
    if url.startswith("sqlite:///"):
        kind = "SQLite"
        (headers, rows) = _sqlite(name, locate(url[10:].partition("?")[0], folder, name), query)
    elif address := _POSTGRES.fullmatch(url):
        kind = "PostgreSQL"
        (headers, rows) = _postgres(name, address, query)
    else:
        raise InputError(
            f"{name}: Write `url` as postgresql://USER:PASSWORD@HOST:PORT/DATABASE or sqlite:///FILE."
        )
    if len(rows) > MAX_ROWS:
        raise too_many_rows(name)
    columns: list[Sequence[str]] = [cell_texts(map(itemgetter(place), rows)) for place in range(len(headers))]
    return RawTable(name, headers, columns, range(1, len(rows) + 1), notes=[f"{kind}, read only."])


def _sqlite(name: str, path: Path, query: str) -> _Result:
    import sqlite3

    reading = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
    try:
        # Not as_uri(), which turns a network share's server into a host that SQLite refuses.
        address = f"file://{'/' * (not path.as_posix().startswith('/'))}{quote(path.as_posix())}?mode=ro"
        with closing(sqlite3.connect(address, uri=True)) as connection:
            connection.set_authorizer(
                lambda act, *_: sqlite3.SQLITE_OK if act in reading else sqlite3.SQLITE_DENY
            )
            cursor = connection.execute(query)
            return [column[0] for column in cursor.description or ()], cursor.fetchmany(MAX_ROWS + 1)
    except (sqlite3.Error, ValueError) as error:
        raise InputError(f"{name}: Give one `select` as `query`; the query failed: {error}.") from None


def _postgres(name: str, address: re.Match[str], query: str) -> _Result:
    try:
        import psycopg
    except ImportError:
        raise InputError(
            f'{name}: Run pip install "epiroute[postgres]". PostgreSQL needs this driver.'
        ) from None

    pairs = (option.partition("=") for option in (address["options"] or "").split("&") if option)
    options: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"}
    options |= {key: unquote(value) for key, _, value in pairs}
    options |= {key: unquote(address[key]) for key in ("user", "password") if address[key]}
    remedy = "Check `url`, and that the server is running."
    try:
        with closing(psycopg.connect(f"postgresql://{address['rest']}", **options)) as connection:
            remedy = "Check `query`, which must be one `select`."
            connection.read_only = True
            # A cursor on the server takes one query only, so none can end the read-only transaction.
            with connection.cursor("epiroute") as cursor:
                cursor.execute(query.encode())
                return [column.name for column in cursor.description or ()], cursor.fetchmany(MAX_ROWS + 1)
    except (psycopg.Error, ValueError, TypeError) as error:
        reason = str(error).strip().partition("\n")[0]
    for key, secret in options.items():
        if "password" in key and secret:
            reason = reason.replace(secret, "…")
    raise InputError(f"{name}: {remedy} It failed: {reason.rstrip('.')}.")
