"""Every refusal has one shape."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from epiroute.desk.errors import RefusalCode, RefusedError, TooManyTriesError
from epiroute.disk import NoSpaceError, is_full, no_space
from epiroute.errors import InputError
from epiroute.export.names import printable
from epiroute.setup.folder import ExistsError, TooLargeError
from epiroute.text.worded import Worded, alias, told, worded, worded_plural

_STATUSES: dict[RefusalCode, int] = {
    "no-token": 401,
    "token-expired": 401,
    "read-only": 403,
    "wrong-role": 403,
    "cross-site": 403,
    "foreign-host": 421,
    "not-found": 404,
    "changed-meanwhile": 409,
    "lifts-zone": 409,
    "outdated": 409,
    "last-operator": 409,
    "exists": 409,
    "too-large": 413,
    "too-many-tries": 429,
}
_MAX_PROBLEMS = 200


class Problem(BaseModel):
    """Why nothing was done."""

    code: str = Field(description=f"One of bad-input, no-database, no-space, {', '.join(_STATUSES)}.")
    problems: list[str]


def answer_to(error: Exception) -> Response:
    if isinstance(error, RefusedError):
        response = _problem(_STATUSES[error.code], error.code, error.problems)
        if isinstance(error, TooManyTriesError):
            response.headers["Retry-After"] = str(error.wait_s)
        return response
    if isinstance(error, OSError):
        if not is_full(error):
            raise error
        error = no_space(error.filename or "The desk's server", error)
    if isinstance(error, NoSpaceError):
        return _problem(503, "no-space", error.problems)
    if isinstance(error, ExistsError | TooLargeError):
        refusal: RefusalCode = "exists" if isinstance(error, ExistsError) else "too-large"
        return _problem(_STATUSES[refusal], refusal, error.problems)
    if isinstance(error, InputError):
        return _problem(422, "bad-input", error.problems)
    if isinstance(error, RequestValidationError):
        return _problem(422, "bad-input", map(_fault_words, error.errors()))
    if isinstance(error, HTTPException):
        code = "not-found" if error.status_code == 404 else "bad-input"
        return _problem(
            error.status_code, code, [f"See /openapi.json, which describes the API. {error.detail}."]
        )
    logging.getLogger("epiroute").error("The database failed: %s", getattr(error, "orig", error))
    return _problem(
        503, "no-database", [worded("Look in the server's window. The desk cannot use its database.")]
    )


def answer_errors(app: FastAPI) -> None:
    async def handler(_: Request, error: Exception) -> Response:
        return answer_to(error)

    for kind in (RefusedError, InputError, RequestValidationError, HTTPException, SQLAlchemyError, OSError):
        app.add_exception_handler(kind, handler)


def _fault_words(fault: Mapping[str, Any]) -> str:
    """A check that an operator's form can fail has words of its own."""
    english = f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}."
    match getattr(fault.get("ctx", {}).get("error"), "args", ()):
        case [Worded() as own]:
            return alias(english, own)
    return english


def _problem(status: int, code: str, problems: Iterable[str]) -> Response:
    lines = [printable(told(problem)) for problem in problems]
    if (more := len(lines) - _MAX_PROBLEMS) > 0:
        lines[_MAX_PROBLEMS:] = [told(worded_plural("… and {count} more.", "… and {count} more.", more))]
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return Response(Problem(code=code, problems=lines).model_dump_json(), status, headers, "application/json")
