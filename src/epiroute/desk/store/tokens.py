"""Who may use the desk. A secret is shown once, and only its digest is kept."""

import datetime
import hashlib
import itertools
import secrets
from contextlib import suppress
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log
from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import now, tokens
from epiroute.disk import NoSpaceError
from epiroute.errors import InputError

Role = Literal["operator", "viewer"]
_SECRET_BYTES = 32


class Token(BaseModel):
    """A person or a system. An operator may change things; a viewer may only read."""

    number: int
    name: str
    role: Role
    issued: datetime.datetime
    first_used: datetime.datetime | None


class IssuedToken(Token):
    secret: str


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._revoked: set[str] = set()  # Their digests.
        self._note_revoked()

    def valid(self) -> list[Token]:
        with self._database.reading() as connection:
            return _valid(connection)

    def holder(self, secret: str) -> Token | None:
        """Return the token that has this secret, unless it is revoked."""
        match = (tokens.c.digest == _digest(secret)) & tokens.c.revoked.is_(None)
        with self._database.reading() as connection:
            row = connection.execute(select(tokens).where(match)).mappings().first()
        if row is None:
            return None
        token = Token(**row)
        if token.first_used is None:
            token.first_used = now()
            # A full disk must not keep anyone from reading.
            with suppress(NoSpaceError), self._database.writing() as connection:
                connection.execute(tokens.update().where(match).values(first_used=token.first_used))
        return token

    def issue(self, who: str, name: str, role: Role) -> IssuedToken:
        with self._database.writing() as connection:
            if name.casefold() in _names_taken(connection):
                raise InputError(
                    f'Choose another name, so that the log tells them apart. The name "{name}" is taken.'
                )
            return _issue(connection, who, name, role)

    def revoke(self, who: str, number: int) -> None:
        with self._database.writing() as connection:
            valid = {token.number: token for token in _valid(connection)}
            if (token := valid.pop(number, None)) is None:
                raise RefusedError("not-found", f"Read the list of tokens again. There is no token {number}.")
            if not any(other.role == "operator" for other in valid.values()):
                raise RefusedError(
                    "last-operator", f"Add another operator first. {token.name} is the last operator."
                )
            _revoke(connection, who, token)
        self._note_revoked()

    def revoke_again(self) -> None:
        """A backup must not let in those whose access was taken away after it was made."""
        with self._database.writing() as connection:
            query = select(tokens).where(tokens.c.revoked.is_(None), tokens.c.digest.in_(self._revoked))
            for row in connection.execute(query).mappings().all():
                _revoke(connection, log.DESK_ITSELF, Token(**row))

    def _note_revoked(self) -> None:
        with self._database.reading() as connection:
            revoked = set(connection.scalars(select(tokens.c.digest).where(tokens.c.revoked.is_not(None))))
        self._revoked = self._revoked | revoked

    def issue_at_start(self, *, always: bool) -> IssuedToken | None:
        """Return a new operator's token, if no operator has signed in yet or one is asked for."""
        with self._database.writing() as connection:
            operators = [token for token in _valid(connection) if token.role == "operator"]
            if not always and any(token.first_used for token in operators):
                return None
            names = (f"Operator {number}" for number in itertools.count(1))
            taken = _names_taken(connection)
            if len(operators) == 1 and not operators[0].first_used and operators[0].name == "Operator 1":
                _revoke(connection, log.DESK_ITSELF, operators[0])  # The last start's link, never opened.
                taken.discard("operator 1")
            name = next(name for name in names if name.casefold() not in taken)
            return _issue(connection, log.DESK_ITSELF, name, "operator")


def _digest(secret: str) -> str:
    # A secret is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def _valid(connection: Connection) -> list[Token]:
    query = select(tokens).where(tokens.c.revoked.is_(None)).order_by(tokens.c.number)
    return [Token(**row) for row in connection.execute(query).mappings()]


def _names_taken(connection: Connection) -> set[str]:
    return {log.DESK_ITSELF, *(token.name.casefold() for token in _valid(connection))}


def _issue(connection: Connection, who: str, name: str, role: Role) -> IssuedToken:
    secret = secrets.token_urlsafe(_SECRET_BYTES)
    issued = now()
    added = tokens.insert().values(name=name, role=role, digest=_digest(secret), issued=issued)
    connection.execute(added)
    number = connection.execute(select(tokens.c.number).filter_by(digest=_digest(secret))).scalar_one()
    log.record(connection, who, "token", f"Gave {name} access as {role}.")
    return IssuedToken(number=number, name=name, role=role, issued=issued, first_used=None, secret=secret)


def _revoke(connection: Connection, who: str, token: Token) -> None:
    connection.execute(tokens.update().where(tokens.c.number == token.number).values(revoked=now()))
    log.record(connection, who, "token", f"Revoked the access of {token.name}.")
