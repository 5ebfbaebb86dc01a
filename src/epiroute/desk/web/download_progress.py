"""How far each download has come, so that the page which waits for one can show that, and stop it.

A download is made within its own request, and not as a task, which would hold up the next plan.
"""

import threading
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request
from pydantic import BaseModel

from epiroute.desk.web.context import Caller

TICKET_PATTERN = "^[A-Za-z0-9_-]{16,64}$"
_MAX_TICKETS_KEPT = 500

router = APIRouter(tags=["plans"])


class DownloadProgress(BaseModel):
    """`done` of `total` steps of its present phase are made; `total` is 0 if unknown."""

    done: int = 0
    total: int = 0


class StoppedError(Exception):
    pass


class Ticket:
    def __init__(self) -> None:
        self.progress = DownloadProgress()
        self.is_stopped = False

    def report(self, phase: str, done: int, total: int) -> None:
        if self.is_stopped:
            raise StoppedError
        self.progress = DownloadProgress(done=done, total=total)


class Tickets:
    """Any request may be the first to name a ticket, since one to stop can overtake the download's own."""

    def __init__(self) -> None:
        self._tickets: dict[tuple[str, str], Ticket] = {}
        self._lock = threading.Lock()

    def get(self, who: str, name: str) -> Ticket:
        with self._lock:
            ticket = self._tickets.pop((who, name), Ticket())
            self._tickets[who, name] = ticket  # The one that was named longest ago is forgotten first.
            if len(self._tickets) > _MAX_TICKETS_KEPT:
                del self._tickets[next(iter(self._tickets))]
        return ticket


async def _tickets(request: Request) -> Tickets:
    tickets: Tickets = request.app.state.download_tickets
    return tickets


TheTickets = Annotated[Tickets, Depends(_tickets)]
TicketName = Annotated[str, Path(pattern=TICKET_PATTERN)]


@router.get("/downloads/{ticket}")
async def get_download_progress(ticket: TicketName, tickets: TheTickets, caller: Caller) -> DownloadProgress:
    """How far your download with this `ticket` has come."""
    return tickets.get(caller.name, ticket).progress


@router.delete("/downloads/{ticket}", status_code=204)
async def stop_download(ticket: TicketName, tickets: TheTickets, caller: Caller) -> None:
    """Stop your download with this `ticket`. It then answers 204, with no file. A viewer may do this too."""
    tickets.get(caller.name, ticket).is_stopped = True
