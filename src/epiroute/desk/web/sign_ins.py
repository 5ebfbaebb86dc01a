"""Finds whose token a request carries, and limits the failed tries from each address."""

import asyncio
import ipaddress
import math
from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from throttled import MemoryStore, Throttled, per_min

from epiroute.desk.errors import RefusedError, TooManyTriesError
from epiroute.desk.store.tokens import Token
from epiroute.text.worded import worded

FAILURES_A_MINUTE = 20
MAX_ADDRESSES = 10_000
_SUBSCRIBER_BITS = 64  # One IPv6 subscriber has this whole network.


class SignIns:
    """A proxy or a mobile network puts many people behind one address, so a real token is never refused.

    Past the limit, the secrets from an address that have not worked before are looked up one at a time.
    So a flood of them takes one thread, and those who are signed in do not wait behind it.
    """

    def __init__(self, holder: Callable[[str], Token | None]) -> None:
        self._holder = holder
        self._failures = Throttled(
            using="gcra",
            quota=per_min(FAILURES_A_MINUTE),
            store=MemoryStore(options={"MAX_SIZE": MAX_ADDRESSES}),
        )
        self._slow_lane = asyncio.Lock()
        self._real: set[int] = set()  # Hashes of the secrets that were found. They admit nobody.

    async def identify(self, secret: str, address: str) -> Token:
        """Return the token, which has not expired."""
        subscriber = _subscriber(address)
        if hash(secret) in self._real or self._failures.peek(subscriber).remaining:
            token = await run_in_threadpool(self._holder, secret)
        else:
            async with self._slow_lane:
                token = await run_in_threadpool(self._holder, secret)
        if token is None:
            self._real.discard(hash(secret))
            raise self._failure(subscriber)
        self._real.add(hash(secret))
        if token.expires and token.expired:
            ended = token.expires.astimezone()
            time = f"{ended:%H:%M %Z}"
            raise RefusedError(
                "token-expired",
                worded(
                    "Ask an operator for a new link. This one expired on {day} at {time}.",
                    day=ended.date(),
                    time=time,
                ),
            )
        return token

    def _failure(self, subscriber: str) -> RefusedError:
        outcome = self._failures.limit(subscriber)
        if outcome.limited:
            return TooManyTriesError(max(1, math.ceil(outcome.state.retry_after)))
        return RefusedError(
            "no-token", worded("Sign in, or send a valid token as Authorization: Bearer TOKEN.")
        )


def _subscriber(address: str) -> str:
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return "unknown"
    if isinstance(parsed, ipaddress.IPv4Address):
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), _SUBSCRIBER_BITS), strict=False))
