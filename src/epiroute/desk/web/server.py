"""Listens on a port and serves the desk."""

import ipaddress
import socket
from collections.abc import Sequence
from contextlib import suppress

import uvicorn

from epiroute.desk.desk import Desk
from epiroute.desk.web.app import create_app
from epiroute.errors import InputError

_STOP_WAIT_S = 3


class Listener:
    """The port is taken first, so that one in use is told of before any long work."""

    def __init__(self, host: str, port: int, names: Sequence[str] = ()) -> None:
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
        self.url = f"http://{shown}:{port}/"

    def serve(self, desk: Desk) -> None:
        """Return at Ctrl-C."""
        config = uvicorn.Config(
            create_app(desk, names=self._names, any_address=not self.is_loopback),
            lifespan="off",
            ws="none",
            log_level="warning",
            access_log=False,  # Addresses hold the ids of farms.
            server_header=False,
            timeout_graceful_shutdown=_STOP_WAIT_S,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([self.socket])
