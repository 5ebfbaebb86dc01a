"""Stands before every route, so that none can forget a check, and no stranger's body is ever read."""

import ipaddress
from collections.abc import Callable, Iterable

from sqlalchemy.exc import SQLAlchemyError
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from epiroute.desk.errors import RefusedError
from epiroute.desk.store.tokens import Token
from epiroute.desk.web.problems import answer_to
from epiroute.desk.web.sign_ins import SignIns
from epiroute.errors import InputError
from epiroute.text import Locale, use_locale
from epiroute.text.languages import accepted_language
from epiroute.text.worded import worded

API = "/api/v1"
DRIVER_API = f"{API}/driver/"
MAX_UPLOAD_BYTES = 100_000_000
_MAX_JSON_BYTES = 4_000_000
_READING = ("GET", "HEAD")
_OWN_DOWNLOADS = f"{API}/downloads/"  # Whoever may start one may stop it.
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """`public` are the paths that hold only the program itself. `names` are the host names it answers to.

    With `any_address` it also answers to any IP address: only a name can be pointed here by another site.
    The bodies for `streamed` paths may be too large for the memory, so their routes keep their own limit.
    """

    def __init__(
        self,
        app: ASGIApp,
        holder: Callable[[str], Token | None],
        public: Iterable[str],
        names: Iterable[str],
        any_address: bool,
        streamed: Iterable[str] = (),
    ) -> None:
        self._app = app
        self._sign_ins = SignIns(holder)
        self._public = frozenset(public)
        self._names = {"localhost", "127.0.0.1", "::1", *(name.lower() for name in names)}
        self._any_address = any_address
        self._streamed = frozenset(streamed)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        with use_locale(Locale(accepted_language(Headers(scope=scope).get("accept-language", "")))):
            await self._guarded(scope, receive, send)

    async def _guarded(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        try:
            self._check_host(headers)
            if scope["path"] not in self._public or scope["method"] not in _READING:
                _check_site(headers)
                address, _ = scope.get("client") or ("", 0)
                token = await self._sign_ins.identify(_secret(headers), address)
                _check_role(token, scope["method"], scope["path"])
                scope["state"] = {"token": token}
            if scope["method"] not in _READING and scope["path"] not in self._streamed:
                max_bytes = MAX_UPLOAD_BYTES if scope["path"] == f"{API}/loads" else _MAX_JSON_BYTES
                receive = await _read_within(max_bytes, headers, receive)
        except ClientDisconnect:  # Nobody waits for an answer.
            return None
        except (RefusedError, InputError, SQLAlchemyError) as error:
            return await answer_to(error)(scope, receive, send_guarded)
        await self._app(scope, receive, send_guarded)

    def _check_host(self, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if name not in self._names and not (self._any_address and _is_address(name)):
            raise RefusedError(
                "foreign-host", "Start the desk with --allow-host. It does not answer to this name."
            )


def _secret(headers: Headers) -> str:
    # No cookie: a browser would send one to every other server on the same machine too.
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""


def _check_role(token: Token, method: str, path: str) -> None:
    if token.role == "driver":
        if not path.startswith(DRIVER_API):
            raise RefusedError(
                "wrong-role",
                worded("Ask an operator for a link to the desk. This one opens only the driver's page."),
            )
    elif path.startswith(DRIVER_API):
        raise RefusedError("wrong-role", f"Use a driver's link. {token.name} has no vehicle.")
    elif method not in _READING and token.role != "operator" and not path.startswith(_OWN_DOWNLOADS):
        raise RefusedError(
            "read-only",
            worded("Ask an operator. {name} is a viewer, and may change nothing.", name=token.name),
        )


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _check_site(headers: Headers) -> None:
    if (
        site := headers.get("sec-fetch-site")
    ) is not None:  # The browser's own word, true behind a proxy too.
        is_own = site in ("same-origin", "none")
    else:
        origin = headers.get("origin")
        is_own = origin is None or origin.partition("://")[2].lower() == headers["host"].lower()
    if not is_own:
        raise RefusedError(
            "cross-site", worded("Use the desk's own page. It takes no requests from other sites' pages.")
        )


async def _read_within(max_bytes: int, headers: Headers, receive: Receive) -> Receive:
    """Take in the body, and return a `receive` that gives it again."""
    too_large = RefusedError(
        "too-large",
        worded(
            "Send less at a time. The request is over the limit of {most} MB.", most=max_bytes // 1_000_000
        ),
    )
    if (length := headers.get("content-length", "")).isdecimal() and int(length) > max_bytes:
        raise too_large
    messages: list[Message] = []
    size = 0
    while not messages or messages[-1].get("more_body"):
        messages.append(await receive())
        if messages[-1]["type"] == "http.disconnect":
            raise ClientDisconnect
        if (size := size + len(messages[-1].get("body", b""))) > max_bytes:
            raise too_large
    messages.reverse()

    async def again() -> Message:
        return messages.pop() if messages else await receive()

    return again
