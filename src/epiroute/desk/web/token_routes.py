"""Routes for who may use the desk."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import StringConstraints

from epiroute.desk.outbreak.changes import Asked, OneLine
from epiroute.desk.store.tokens import IssuedToken, PersonRole, Token
from epiroute.desk.web.context import Caller, Number, TheDesk

router = APIRouter(tags=["tokens"])


class TokenWanted(Asked):
    name: Annotated[OneLine, StringConstraints(min_length=1, max_length=80)]
    role: PersonRole


@router.get("/tokens")
def list_tokens(desk: TheDesk) -> list[Token]:
    """The operators and viewers who are not revoked, without their secrets."""
    return desk.tokens.people()


@router.post("/tokens", status_code=201)
def issue_token(wanted: TokenWanted, desk: TheDesk, caller: Caller) -> IssuedToken:
    """Let a person or a system in. The secret is given this once; `/#token=SECRET` is a link to sign in."""
    return desk.tokens.issue(caller.name, wanted.name, wanted.role)


@router.delete("/tokens/{number}", status_code=204)
def revoke_token(number: Number, desk: TheDesk, caller: Caller) -> None:
    """Shut a token out, at once."""
    desk.tokens.revoke(caller.name, number)
