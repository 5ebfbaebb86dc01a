"""Who may use the desk. A secret is shown once, and only its digest is kept."""

import datetime
import hashlib
import itertools
import secrets
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import Connection, bindparam, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log
from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import now, tokens
from epiroute.disk import NoSpaceError
from epiroute.errors import InputError
from epiroute.text.worded import as_text, joined, listing, term, worded

PersonRole = Literal["operator", "viewer"]
Role = Literal["operator", "viewer", "driver"]
_SECRET_BYTES = 32
_IS_DRIVER = tokens.c.role == "driver"
_NOT_REVOKED = tokens.c.revoked.is_(None)
_BY_DIGEST = select(tokens).where(_NOT_REVOKED, tokens.c.digest == bindparam("digest"))


class Token(BaseModel):
    """A person or a system. An operator may change things, a viewer only read, and a driver use /driver."""

    number: int
    name: str
    role: Role
    issued: datetime.datetime
    first_used: datetime.datetime | None
    expires: datetime.datetime | None = Field(description="Null if it works until it is revoked.")
    vehicle: str | None = Field(description="The vehicle whose work a driver's token sees.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def expired(self) -> bool:
        return self.expires is not None and self.expires <= now()


class IssuedToken(Token):
    secret: str


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._revoked: set[str] = set()  # Their digests.
        self._note_revoked()

    def people(self) -> list[Token]:
        """Return the operators and viewers who are not revoked, also those whose token has expired."""
        with self._database.reading() as connection:
            return _people(connection)

    def drivers(self) -> list[Token]:
        """Return the drivers' tokens that still work."""
        query = select(tokens).where(_IS_DRIVER, _NOT_REVOKED, tokens.c.expires > now())
        with self._database.reading() as connection:
            return [Token(**row) for row in connection.execute(query.order_by(tokens.c.number)).mappings()]

    def holder(self, secret: str) -> Token | None:
        """Return the token that has this secret, unless it is revoked. It may have expired."""
        digest = _digest(secret)
        token = self._database.remembered(tokens, digest, lambda connection: _with_digest(connection, digest))
        if token and token.first_used is None and not token.expired:
            token = token.model_copy(update={"first_used": now()})
            # A full disk must not keep anyone from reading.
            with suppress(NoSpaceError), self._database.writing() as connection:
                connection.execute(
                    tokens.update().filter_by(digest=digest).values(first_used=token.first_used)
                )
        return token

    def issue(
        self, who: str, name: str, role: PersonRole, expires: datetime.datetime | None = None
    ) -> IssuedToken:
        with self._database.writing() as connection:
            if name.casefold() in _names_taken(connection):
                raise InputError(
                    worded(
                        'Choose another name, so that the log tells them apart. The name "{name}" is taken.',
                        name=name,
                    )
                )
            return _issue(connection, who, name, role, expires)

    def issue_to_drivers(
        self, who: str, vehicles: Iterable[str], expires: datetime.datetime
    ) -> dict[str, IssuedToken]:
        """Return a new token for each vehicle. A vehicle's earlier tokens go on working."""
        with self._database.writing() as connection:
            issued = {
                vehicle: _insert(connection, f"Driver of {vehicle}", "driver", expires, vehicle)
                for vehicle in dict.fromkeys(vehicles)
            }
            if issued:
                message = worded(
                    "Made a driver's link for {names}, until {time}.",
                    names=listing(list(issued)),
                    time=zoned_time(expires),
                )
                log.record(connection, who, "token", message)
        return issued

    def set_expiry(self, who: str, number: int, expires: datetime.datetime | None) -> Token:
        """The link stays the same. One that has expired works again."""
        with self._database.writing() as connection:
            token = _find(connection, number)
            if expires:
                _keep_lasting_operator(connection, token)
            elif token.role == "driver":
                raise InputError(worded("Give a time. A driver's link always expires."))
            connection.execute(tokens.update().filter_by(number=number).values(expires=_in_utc(expires)))
            message = worded("Gave {name} access, with no end date.", name=token.name)
            if expires:
                message = worded(
                    "Gave {name} access, until {time}.", name=token.name, time=zoned_time(expires)
                )
            log.record(connection, who, "token", message)
            return _find(connection, number)

    def revoke(self, who: str, number: int) -> None:
        with self._database.writing() as connection:
            token = _find(connection, number)
            _keep_lasting_operator(connection, token)
            _revoke(connection, who, token)
        self._note_revoked()

    def revoke_for_vehicle(self, who: str, vehicle: str) -> int:
        """Revoke every token of the vehicle, as when a sheet or a phone is lost. Return their count."""
        with self._database.writing() as connection:
            revoking = tokens.update().where(tokens.c.vehicle == vehicle, _NOT_REVOKED).values(revoked=now())
            if count := connection.execute(revoking).rowcount:
                log.record(
                    connection,
                    who,
                    "token",
                    worded("Revoked the drivers' links for {vehicle}.", vehicle=vehicle),
                )
        self._note_revoked()
        return count

    def revoke_again(self) -> None:
        """A backup must not let in those whose access was taken away after it was made."""
        with self._database.writing() as connection:
            revoke_digests(connection, self._revoked)

    def _note_revoked(self) -> None:
        with self._database.reading() as connection:
            revoked = revoked_digests(connection)
        self._revoked = self._revoked | revoked

    def issue_at_start(self, *, always: bool) -> IssuedToken | None:
        """Return a new operator's token, if no operator has signed in yet or one is asked for."""
        with self._database.writing() as connection:
            operators = [each for each in _people(connection) if each.role == "operator" and not each.expired]
            if not always and any(token.first_used for token in operators):
                return None
            names = (f"Operator {number}" for number in itertools.count(1))
            taken = _names_taken(connection)
            if len(operators) == 1 and not operators[0].first_used and operators[0].name == "Operator 1":
                _revoke(connection, log.DESK_ITSELF, operators[0])  # The last start's link, never opened.
                taken.discard("operator 1")
            name = next(name for name in names if name.casefold() not in taken)
            return _issue(connection, log.DESK_ITSELF, name, "operator")


def revoked_digests(connection: Connection) -> set[str]:
    return set(connection.scalars(select(tokens.c.digest).where(~_NOT_REVOKED)))


def revoke_digests(connection: Connection, digests: set[str]) -> None:
    for row in connection.execute(select(tokens).where(_NOT_REVOKED)).mappings().all():
        if row["digest"] in digests:  # There may be more than a query takes.
            _revoke(connection, log.DESK_ITSELF, Token(**row))


def _digest(secret: str) -> str:
    # A secret is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def _with_digest(connection: Connection, digest: str) -> Token | None:
    row = connection.execute(_BY_DIGEST, {"digest": digest}).mappings().first()
    return Token(**row) if row else None


def _people(connection: Connection) -> list[Token]:
    query = select(tokens).where(_NOT_REVOKED, ~_IS_DRIVER).order_by(tokens.c.number)
    return [Token(**row) for row in connection.execute(query).mappings()]


def _find(connection: Connection, number: int) -> Token:
    query = select(tokens).where(_NOT_REVOKED, tokens.c.number == number)
    if (row := connection.execute(query).mappings().first()) is None:
        raise RefusedError(
            "not-found", worded("Read the list of tokens again. There is no token {number}.", number=number)
        )
    return Token(**row)


def _keep_lasting_operator(connection: Connection, leaving: Token) -> None:
    """Without an operator whose token never expires, a day would come when nobody can give access."""
    lasting = [each.number for each in _people(connection) if each.role == "operator" and not each.expires]
    if lasting == [leaving.number]:
        raise RefusedError(
            "last-operator",
            worded(
                "Add another operator first, with no end date. {name} is the last operator whose "
                "access does not expire.",
                name=leaving.name,
            ),
        )


def _names_taken(connection: Connection) -> set[str]:
    return {log.DESK_ITSELF, *(token.name.casefold() for token in _people(connection))}


def zoned_time(moment: datetime.datetime) -> str:
    """Return it in the server's time zone, which it names."""
    local = moment.astimezone()
    return joined(" ", [as_text(local), f"{local:%Z}"])


def _in_utc(moment: datetime.datetime | None) -> datetime.datetime | None:
    """SQLite would store the digits and drop the zone. A time with no zone is the server's own."""
    return moment.astimezone(datetime.UTC).replace(microsecond=0) if moment else None


def _issue(
    connection: Connection, who: str, name: str, role: PersonRole, expires: datetime.datetime | None = None
) -> IssuedToken:
    role_words = term("role", "operator") if role == "operator" else term("role", "viewer")
    message = worded("Gave {name} access as {role}.", name=name, role=role_words)
    if expires:
        until = zoned_time(expires)
        message = worded(
            "Gave {name} access as {role}, until {time}.", name=name, role=role_words, time=until
        )
    log.record(connection, who, "token", message)
    return _insert(connection, name, role, expires)


def _insert(
    connection: Connection,
    name: str,
    role: Role,
    expires: datetime.datetime | None,
    vehicle: str | None = None,
) -> IssuedToken:
    secret = secrets.token_urlsafe(_SECRET_BYTES)
    digest = _digest(secret)
    values = {"name": name, "role": role, "issued": now(), "expires": _in_utc(expires), "vehicle": vehicle}
    connection.execute(tokens.insert(), {"digest": digest, **values})
    row = connection.execute(select(tokens).filter_by(digest=digest)).mappings().one()
    return IssuedToken(**row, secret=secret)


def _revoke(connection: Connection, who: str, token: Token) -> None:
    connection.execute(tokens.update().where(tokens.c.number == token.number).values(revoked=now()))
    log.record(connection, who, "token", worded("Revoked the access of {name}.", name=token.name))
