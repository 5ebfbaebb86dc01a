"""What drivers are still to be told. An entry stays, whatever plans follow, until someone marks it told."""

import datetime
from collections import defaultdict

from pydantic import BaseModel, Field
from sqlalchemy import Connection, func, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log
from epiroute.desk.store.tables import now, tells
from epiroute.plan import Plan
from epiroute.scenario import Scenario
from epiroute.text import N_
from epiroute.text.languages import language_name
from epiroute.text.locales import ENGLISH, Locale, current_locale, use_locale
from epiroute.text.worded import with_wording, worded, wording_of
from epiroute.text.wording import Wording, retold, sentences

UNTOLD = tells.c.told_at.is_(None)


class TellEntry(BaseModel):
    """An entry of a plan's `to_tell`. With no `vehicle`, it is for the whole site."""

    number: int
    plan: int = Field(description="The plan that brought it.")
    held: int = Field(description="The plan that the driver works to until told.")
    site: str
    vehicle: str
    urgent: bool
    exposed: bool = Field(description="Whether it is the news that the vehicle was at an infected farm.")
    message: str
    trips: list[str]
    told_by: str | None
    told_at: datetime.datetime | None
    site_phone: str = ""
    vehicle_phone: str = ""
    language: str = Field(default=ENGLISH, description="The driver's, which `message` is in.")
    language_name: str = Field(default="", description="In the language of the request.")
    translation: str = Field(default="", description="`message` in the language of the request.")
    paragraphs: list[str] = Field(default=[], description="`message`, with one for each trip.")
    translated_paragraphs: list[str] = Field(default=[], description="`translation`, likewise.")
    wording: Wording | None = Field(default=None, exclude=True)


def add(connection: Connection, number: int, held: int, plan: Plan, earlier: Plan | None) -> None:
    known = set(earlier.memory.exposures if earlier else ())
    exposed = {vehicle for vehicle, farm in plan.memory.exposures if (vehicle, farm) not in known}
    for tell in plan.to_tell:
        entry = tell.model_dump(include={"site", "vehicle", "urgent", "message", "trips", "wording"})
        entry["exposed"] = tell.urgent and tell.vehicle in exposed
        connection.execute(tells.insert(), {"plan": number, "held": held, **entry})


def take_back(connection: Connection, number: int, after: int, sites: list[str]) -> None:
    """Plan `number` takes back those that followed plan `after`. Tell `sites`, and all who heard of them."""
    heard = select(tells.c.site, tells.c.vehicle).where(tells.c.plan > after, ~UNTOLD)
    whom = {(site, "") for site in sites} | {(row.site, row.vehicle) for row in connection.execute(heard)}
    if after:
        void = worded("The plans after plan {plan} have been taken back.", plan=after)
    else:
        void = worded("All earlier plans have been taken back.")
    orders = [worded("Use only the sheets of plan {plan}.", plan=number), void]
    wording = sentences(map(wording_of, orders))  # This form gives each order a paragraph.
    entry = {"plan": number, "held": number - 1, "message": " ".join(orders), "wording": wording}
    entry |= {"urgent": True, "trips": ()}
    for site, vehicle in sorted(whom):
        connection.execute(tells.insert(), {"site": site, "vehicle": vehicle, **entry})


def drop_untold(connection: Connection, plans: range) -> None:
    connection.execute(tells.delete().where(tells.c.plan >= plans.start, tells.c.plan < plans.stop, UNTOLD))


def untold(connection: Connection) -> list[TellEntry]:
    """Return them most urgent first. Those of one vehicle stand together, in the order to be said in."""
    by_vehicle = defaultdict(list)
    for row in connection.execute(select(tells).where(UNTOLD).order_by(tells.c.number)).mappings():
        by_vehicle[row["site"], row["vehicle"]].append(TellEntry(**row))

    def urgency(entries: list[TellEntry]) -> tuple[bool, bool, int]:
        """A vehicle that must stop never waits behind what earlier plans have left untold."""
        return min((not entry.exposed, not entry.urgent, entry.number) for entry in entries)

    return [entry for entries in sorted(by_vehicle.values(), key=urgency) for entry in entries]


def count_untold(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(tells).where(UNTOLD)) or 0


def last_told(connection: Connection, most: int) -> list[TellEntry]:
    query = select(tells).where(~UNTOLD).order_by(tells.c.told_at.desc(), tells.c.number.desc())
    return [TellEntry(**row) for row in connection.execute(query.limit(most)).mappings()]


def of_plan(connection: Connection, number: int) -> list[TellEntry]:
    query = select(tells).filter_by(plan=number).order_by(tells.c.number)
    return [TellEntry(**row) for row in connection.execute(query).mappings()]


def ready_to_ring(entries: list[TellEntry], scenario: Scenario) -> list[TellEntry]:
    """Add today's telephone numbers, and put each message into the driver's and the operator's language."""
    operator = Locale(current_locale().language, scenario.settings.units)
    phones = {vehicle.id: vehicle.phone for vehicle in scenario.vehicles}
    for entry in entries:
        entry.site_phone = getattr(scenario.site_by_id.get(entry.site), "phone", "")
        entry.vehicle_phone = phones.get(entry.vehicle, "")
        with use_locale(operator):
            entry.translation = retold(entry.wording, entry.message)
            entry.translated_paragraphs = _paragraphs(entry.wording, entry.translation)
        entry.paragraphs = [entry.message]
        if entry.wording:  # One without is from a release that spoke only English.
            with use_locale(driver := scenario.locale_for(entry.site, entry.vehicle)):
                entry.message = retold(entry.wording, entry.message)
                entry.paragraphs = _paragraphs(entry.wording, entry.message)
            entry.language = driver.language
        entry.language_name = language_name(entry.language, said_in=operator.language)
    return entries


def _paragraphs(wording: Wording | None, message: str) -> list[str]:
    """They let a reader on the telephone keep their place. A message that cannot be retold stays whole."""
    parts = [retold(part, "") for part in wording[1:]] if wording and wording[0] == "sentences" else []
    return parts if " ".join(parts) == message else [message]


def mark(connection: Connection, numbers: list[int], who: str, *, told: bool, note: str) -> None:
    """An entry that is so already stays as it is, with the name of whoever was first."""
    for number in sorted(set(numbers)):
        row = connection.execute(select(tells).filter_by(number=number)).first()
        if row is None:
            raise RefusedError(
                "not-found", worded("Look at the list again. It has no entry {number}.", number=number)
            )
        if (row.told_at is not None) == told:
            continue
        values = {"told_by": who, "told_at": now()} if told else {"told_by": None, "told_at": None}
        connection.execute(tells.update().filter_by(number=number).values(values))
        whom = worded("vehicle {vehicle}", vehicle=row.vehicle) if row.vehicle else row.site
        with use_locale(Locale()):
            news = with_wording(retold(row.wording, row.message), row.wording)
        # Translators: {whom} is a site, or "vehicle V1".
        line = N_("Told {whom}, of plan {plan}: {message}")
        if not told:
            line = N_("Has not told {whom} after all, of plan {plan}: {message}")
        message = worded(line, whom=whom, plan=row.plan, message=news)
        log.record(connection, who, "told", message, subject=row.site, note=note)
