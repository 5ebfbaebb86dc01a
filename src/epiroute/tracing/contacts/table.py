"""A tracing as a table for people."""

import datetime
from collections.abc import Iterator

from epiroute.errors import counted
from epiroute.tracing.contacts.results import Chain, Chains, Contact, Tracing

MAX_ROWS_SHOWN = 50
_MAX_PADDED = 44


def table_lines(tracing: Tracing, max_rows: int | None = MAX_ROWS_SHOWN) -> Iterator[str]:
    """`max_rows` holds for each farm and direction, but no direct contact is left out."""
    yield (
        f"Contacts from {tracing.since} to {tracing.until}, among {counted(tracing.movements, 'movement')} "
        f"and {counted(tracing.vehicle_contacts, 'contact')} by vehicle."
    )
    for trace in tracing.traces:
        yield ""
        yield _title(tracing, trace.farm)
        for heading, chains in (
            ("Back, where infection may have come from", trace.back),
            ("Forward, where infection may have gone", trace.forward),
        ):
            if not chains:
                yield f"  {heading}: no contact is known."
                continue
            direct = chains.direct_count
            yield f"  {heading}: {counted(len(chains), 'holding')}, {direct:,} by direct contact."
            shown = len(chains) if max_rows is None else max(max_rows, direct)
            yield from _rows(tracing, chains, shown)
            if len(chains) > shown:
                yield f"    … and {len(chains) - shown:,} more. To list them, add --all."
    if tracing.vehicle_contacts:
        yield ""
        yield "A planned cleaning is no proof that a vehicle was clean. A presumed call is not in the record."


def _rows(tracing: Tracing, chains: Chains, count: int) -> Iterator[str]:
    is_back = chains.tree.is_back
    rows = [("Steps", "Holding", "Status", "Through", "Its own contact")]
    rows += [_row(tracing, chain, is_back) for chain in chains[:count]]
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [min(max(map(len, column)), _MAX_PADDED) for column in columns]
    for row in zip(*columns, strict=True):
        yield f"    {'  '.join(map(str.ljust, row, widths))}".rstrip()


def _row(tracing: Tracing, chain: Chain, is_back: bool) -> tuple[str, str, str, str, str]:
    status = ""
    if farm := tracing.register.get(chain.farm):
        status = farm.status
    elif tracing.register:
        status = "not in register"
    through = " > ".join(contact.destination for contact in chain.contacts[:-1])
    own = chain.contacts[0 if is_back else -1]
    others = [contact for contact in chain.contacts if contact is not own]
    words = _in_words(own)
    if not own.presumed and any(contact.presumed for contact in others):
        words += "; another step is presumed"
    if not own.cleaning and any(contact.cleaning for contact in others):
        words += "; cleaning planned in another step"
    return str(chain.steps), _title(tracing, chain.farm), status, through, words


def _title(tracing: Tracing, id: str) -> str:
    farm = tracing.register.get(id)
    return f"{id} {farm.name}".strip() if farm else id


def _in_words(contact: Contact) -> str:
    when = _when(contact.date, contact.time)
    if contact.first_date is None:
        load = "animals" if contact.animals is None else counted(contact.animals, "animal")
        species = f" ({contact.species})" if contact.species else ""
        return f"{when} {load}{species}, {contact.origin} > {contact.destination}"
    return (
        f"{when} vehicle {contact.vehicle} at {contact.destination}, after {contact.origin} on "
        f"{_when(contact.first_date, contact.first_time)}"
        f"{'; presumed' * contact.presumed}{'; cleaning planned' * contact.cleaning}"
    )


def _when(date: datetime.date, time: datetime.time | None) -> str:
    return f"{date} {time:%H:%M}" if time else str(date)
