"""Listens on a port and serves the desk."""

import ipaddress
import re
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import uvicorn

from epiroute.desk.desk import Desk
from epiroute.desk.setting_up import SetUp
from epiroute.desk.web.app import create_app
from epiroute.desk.web.setup_app import SetUpThenDesk
from epiroute.desk.web.tls import Certificate
from epiroute.errors import InputError, Notice

_STOP_WAIT_S = 3
# A request changes threads several times, and waits this long each time behind a re-plan. Default: 5 ms.
_TURN_S = 0.001
_KEEP_ALIVE_S = 75  # Longer than a phone waits between two requests, since each new connection costs.
_ADDRESS = re.compile(r"https?://[\w.:\[\]-]+(/[\w.~%/-]*)?", re.ASCII | re.IGNORECASE)
_UNENCRYPTED = Notice(
    "not-encrypted",
    "Outside a network that you trust, give --tls-cert and --tls-key, or keep the desk on loopback behind an "
    "HTTPS proxy. It is open to the network, and its traffic, tokens included, is not encrypted.",
)


class Listener:
    """The port is taken first, so that one in use is told of before any long work.

    `url` is where it listens. `public_url` is what other machines use, if that was given.
    """

    def __init__(
        self,
        host: str,
        port: int,
        names: Sequence[str] = (),
        certificate: Certificate | None = None,
        public_url: str | None = None,
    ) -> None:
        self._certificate = certificate
        self.public_url = None if public_url is None else _checked(public_url, certificate is not None)
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self.socket = socket.create_server((host, port), family=family)
        except (OSError, UnicodeError, TypeError) as error:
            reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
            raise InputError(
                "Choose another --port or --host, or use the desk that is running there. "
                f"Cannot listen on {host}, port {port}: {reason}."
            ) from None
        # Accepted sockets inherit this. Without it, each answer's body waits 40 ms behind its header.
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        bound, port = self.socket.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        self.is_loopback = address.is_loopback
        self._names = [host, *names, *([] if self.is_loopback else [socket.gethostname()])]
        if address.is_unspecified:
            shown = socket.gethostname()
        elif ":" in host:
            shown = f"[{host}]"
        else:
            shown = host
        self.url = f"{'https' if certificate else 'http'}://{shown}:{port}/"
        self._link_host = urlsplit(self.public_url or self.url).hostname or host
        self._names.append(self._link_host)

    def warnings(self) -> list[Notice]:
        if self._certificate:
            return self._certificate.warnings(self._link_host)
        has_plain_proxy = self.public_url is not None and self.public_url.startswith("http:")
        return [_UNENCRYPTED] if has_plain_proxy or not self.is_loopback else []

    def serve(self, desk: Desk | SetUp) -> None:
        """Return at Ctrl-C."""
        options: dict[str, Any] = {
            "names": self._names,
            "any_address": not self.is_loopback,
            "public_url": self.public_url,
        }
        config = uvicorn.Config(
            create_app(desk, **options) if isinstance(desk, Desk) else SetUpThenDesk(desk, **options),
            lifespan="off",
            ws="none",
            log_level="warning",
            access_log=False,  # Addresses hold the ids of farms.
            server_header=False,
            timeout_graceful_shutdown=_STOP_WAIT_S,
            timeout_keep_alive=_KEEP_ALIVE_S,
        )
        config.load()
        if self._certificate:
            config.ssl = self._certificate.context
        sys.setswitchinterval(_TURN_S)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([self.socket])


def _checked(public_url: str, is_encrypted: bool) -> str:
    """Return it with a slash at its end."""
    if not _ADDRESS.fullmatch(public_url) or not _has_host_and_port(public_url):
        raise InputError(
            "--public-url: Give the address as it is typed into a browser, such as "
            "https://desk.example.org:8000. Leave out any password, and anything from ? or # on."
        )
    url = urlsplit(public_url)
    if is_encrypted and url.scheme != "https":
        raise InputError("--public-url: Begin it with https://. With --tls-cert the desk serves only HTTPS.")
    return url.geturl().rstrip("/") + "/"


def _has_host_and_port(url: str) -> bool:
    try:
        return bool(urlsplit(url).hostname) and urlsplit(url).port != 0
    except ValueError:
        return False
