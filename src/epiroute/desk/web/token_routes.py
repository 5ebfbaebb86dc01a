"""Routes for who may use the desk."""

import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import AfterValidator, AwareDatetime, Field, StringConstraints

from epiroute.desk.outbreak.changes import Asked, OneLine
from epiroute.desk.store.tables import now
from epiroute.desk.store.tokens import IssuedToken, PersonRole, Token
from epiroute.desk.web.context import Caller, Number, TheDesk
from epiroute.text.worded import alias, worded

router = APIRouter(tags=["tokens"])
_LONGEST_YEARS = 100


def _in_future(moment: datetime.datetime) -> datetime.datetime:
    if moment <= now():
        raise ValueError(alias("give a time in the future", worded("Give a time in the future.")))
    if moment.year > now().year + _LONGEST_YEARS:
        remedy = worded("Give no end date, or one within {most} years.", most=_LONGEST_YEARS)
        raise ValueError(alias(f"give no end date, or one within {_LONGEST_YEARS} years", remedy))
    return moment


Expiry = Annotated[
    Annotated[AwareDatetime, AfterValidator(_in_future)] | None,
    Field(description="By the real clock and with a zone, as in 2030-03-02T18:00+01:00. Null means never."),
]


class ExpiryWanted(Asked):
    expires: Expiry


class TokenWanted(Asked):
    name: Annotated[OneLine, StringConstraints(min_length=1, max_length=80)]
    role: PersonRole
    expires: Expiry = None


@router.get("/tokens")
def list_tokens(desk: TheDesk) -> list[Token]:
    """The operators and viewers who are not revoked, without their secrets."""
    return desk.tokens.people()


@router.post("/tokens", status_code=201)
def issue_token(wanted: TokenWanted, desk: TheDesk, caller: Caller) -> IssuedToken:
    """Let a person or a system in. The secret is given this once; `/#token=SECRET` is a link to sign in."""
    return desk.tokens.issue(caller.name, wanted.name, wanted.role, wanted.expires)


@router.post("/tokens/{number}/expiry")
def set_token_expiry(number: Number, wanted: ExpiryWanted, desk: TheDesk, caller: Caller) -> Token:
    """Change when a token expires. One that has expired works again."""
    return desk.tokens.set_expiry(caller.name, number, wanted.expires)


@router.delete("/tokens/{number}", status_code=204)
def revoke_token(number: Number, desk: TheDesk, caller: Caller) -> None:
    """Shut a token out, at once."""
    desk.tokens.revoke(caller.name, number)
