"""Serves the phones, and shows the operators how each vehicle stands."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection, bindparam, func, select

from epiroute.desk.drivers.entries import Batch, Delivery, KeptEntry, Reported, kept_entry
from epiroute.desk.drivers.links import lifetime
from epiroute.desk.drivers.notices import DriverNotice, Finding, finding_at, of_tell, stop_orders
from epiroute.desk.drivers.reporting import Reporter, check
from epiroute.desk.drivers.roster import DriverTrip, Roster, Rosters
from epiroute.desk.drivers.tally import Tally
from epiroute.desk.drivers.watch import Watch
from epiroute.desk.drivers.way import DriverWay, Ways
from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.calls import RecordedCall
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.plans.archive import Archive
from epiroute.desk.plans.as_planned import AsPlanned
from epiroute.desk.plans.tells import UNTOLD
from epiroute.desk.plans.withdrawals import Withdrawals, WithdrawnTrip
from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import entries, now, tells
from epiroute.desk.store.tokens import IssuedToken, Tokens
from epiroute.errors import InputError
from epiroute.export.times import end_of
from epiroute.plan import LocalTime
from epiroute.text import Locale, Units, _, current_locale, use_locale
from epiroute.text.worded import did_you_mean, sentences, worded

_TELLS_SHOWN = 30
_TOLD_SHOWN = 3
_FOR_ITS_SITE = (tells.c.vehicle == "") & (tells.c.site == bindparam("site")) & UNTOLD
_TELLS = (
    select(tells)
    .where((tells.c.vehicle == bindparam("vehicle")) | _FOR_ITS_SITE)
    .order_by(UNTOLD.desc(), tells.c.number.desc())
    .limit(_TELLS_SHOWN)
)


class Work(BaseModel):
    """All that one vehicle may know."""

    vehicle: str
    language: str = Field(description="That of every text, whatever the request asks for.")
    units: Units = Field(description="Those of the texts. A field called `km` is always in km.")
    plan: str = Field(description="The mark of the latest plan. Empty until there is one.")
    date: datetime.date = Field(description="The desk's.")
    live: bool = Field(description="Whether `date` is today.")
    crisis_phone: str
    checking: bool = Field(description="Whether a change is still being checked against the trips.")
    notices: list[DriverNotice]
    trips: list[DriverTrip]
    closed_farms: dict[str, dict[str, Finding]] = Field(description="By trip and stop.")
    reported: dict[str, dict[str, Reported]] = Field(description="By trip and stop.")


class StopOrder(BaseModel):
    text: str
    trips: list[str]
    read: LocalTime | None = Field(description="When the driver acknowledged it.")


class ShownDriver(BaseModel):
    vehicle: str
    site: str
    phone: str
    trips: int
    link_expires: datetime.datetime | None = Field(description="Null if no link works.")
    heard: datetime.datetime | None = Field(description="When its phone last asked this server for news.")
    untold: int = Field(description="How many of its entries in /tells are still to be told.")
    stop_orders: list[StopOrder]
    last_entry: KeptEntry | None


class _Outlook(NamedTuple):
    """`basis` is the state without the calls that were made as planned."""

    basis: State
    roster: Roster | None
    forbidden: list[WithdrawnTrip]
    checking: bool

    def site_of(self, vehicle: str) -> str:
        """A vehicle that no table lists is named after its site."""
        listed = (each.site for each in self.basis.scenario.vehicles if each.id == vehicle)
        return next(listed, vehicle.rpartition("/")[0])

    def locale_of(self, vehicle: str) -> Locale:
        return self.basis.scenario.locale_for(self.site_of(vehicle), vehicle)

    def stop_orders(self, vehicle: str) -> list[DriverNotice]:
        if self.roster is None or self.basis.has_situation(self.roster.record.situation):
            return []
        return list(stop_orders(self.roster, vehicle, self.basis.scenario, self.forbidden))


class Drivers:
    def __init__(
        self,
        database: Database,
        state_store: StateStore,
        archive: Archive,
        as_planned: AsPlanned,
        withdrawals: Withdrawals,
        tokens: Tokens,
    ) -> None:
        self._database = database
        self._state_store = state_store
        self._archive = archive
        self._as_planned = as_planned
        self._tokens = tokens
        self._rosters = Rosters(archive)
        self._watch = Watch(withdrawals)
        self._ways = Ways()
        self._heard: dict[str, datetime.datetime] = {}
        self._tally = Tally(database)

    def work(self, vehicle: str) -> Work:
        self._heard[vehicle] = now()
        outlook = self._outlook()
        with use_locale(outlook.locale_of(vehicle)):
            return self._work(vehicle, outlook)

    def _work(self, vehicle: str, outlook: _Outlook) -> Work:
        roster = outlook.roster
        scenario = outlook.basis.scenario
        site = outlook.site_of(vehicle)
        asked = {"vehicle": vehicle, "site": site}
        # After the plan, or that might show without its messages.
        rows = self._database.remembered(tells, (vehicle, site), lambda own: own.execute(_TELLS, asked).all())
        said = self._tally.of(vehicle)
        trips = roster.trips_of(vehicle) if roster else []
        notices = outlook.stop_orders(vehicle)
        for notice in notices:
            notice.read = notice.key in said.read
        told = [row for row in rows if row.told_at][:_TOLD_SHOWN]
        for row in sorted(told + [row for row in rows if not row.told_at], key=lambda row: row.number):
            notices.append(of_tell(row))
            if not row.vehicle:  # It stays untold until an operator has seen to the whole site.
                notices[-1].read = notices[-1].key in said.read
        return Work(
            vehicle=vehicle,
            language=current_locale().language,
            units=current_locale().units,
            plan=roster.record.mark if roster else "",
            date=scenario.settings.date,
            live=clock.is_live(outlook.basis),
            crisis_phone=scenario.settings.crisis_phone or "",
            checking=outlook.checking,
            notices=notices,
            trips=trips,
            closed_farms={
                trip.id: {
                    stop.key: found for stop in trip.stops if (found := finding_at(scenario, trip, stop))
                }
                for trip in trips
            },
            reported=said.reported,
        )

    def way(self, vehicle: str, trip: str) -> DriverWay:
        outlook = self._outlook()
        with use_locale(outlook.locale_of(vehicle)):
            return self._way(vehicle, trip, outlook.roster)

    def _way(self, vehicle: str, trip: str, roster: Roster | None) -> DriverWay:
        duty = roster.duties.get(vehicle, {}).get(trip) if roster else None
        if roster is None or duty is None:
            raise RefusedError("not-found", _("Look at your trips again. This is not one of them."))
        if not roster.has_its_map:
            raise RefusedError("outdated", _("Use your sheet. The plan was made on another road map."))
        code = next(each.way for each in roster.trips_of(vehicle) if each.id == trip)
        return self._ways.of(roster, duty, code)

    def report(self, vehicle: str, who: str, batch: Batch) -> Delivery:
        checked, refused = check(batch, vehicle, self._rosters)

        def enter(connection: Connection, state: State) -> dict[str, RecordedCall]:
            reporter = Reporter(connection, state, self._as_planned.outbreak(state), vehicle, who)
            for each in checked:
                reporter.enter(each)
            return reporter.calls

        if checked:
            self._state_store.record_calls(enter)
        if not refused:
            return Delivery(refused={})
        with use_locale(self._outlook().locale_of(vehicle)):
            reason = _(
                "Ring the crisis centre, and tell them. The desk does not know this as a stop of this "
                "vehicle."
            )
        return Delivery(refused=dict.fromkeys(refused, reason))

    def issue(self, who: str, vehicles: Iterable[str]) -> dict[str, IssuedToken]:
        """The tokens last until the last of these vehicles' trips is over, by the real clock."""
        vehicles = list(vehicles)
        roster = self._latest_roster()
        desk_time = clock.time_at(self._state_store.current(), roster.record.starts if roster else None)
        duties = [duty for id in vehicles for duty in (roster.duties.get(id, {}).values() if roster else ())]
        last = max((end_of(duty.trip) for duty in duties), default=desk_time)
        return self._tokens.issue_to_drivers(who, vehicles, now() + lifetime(last - desk_time))

    def issue_one(self, who: str, vehicle: str) -> IssuedToken:
        if vehicle not in (known := self._fleet(self._outlook())):
            unknown = worded('Choose another vehicle. No site has "{vehicle}".', vehicle=vehicle)
            raise InputError(sentences(unknown, did_you_mean(vehicle, known)))
        return self.issue(who, [vehicle])[vehicle]

    def overview(self) -> list[ShownDriver]:
        """Return first those who have a stop order or a message to read."""
        outlook = self._outlook()
        scenario = outlook.basis.scenario
        expiries: dict[str | None, list[datetime.datetime]] = defaultdict(list)
        for token in self._tokens.drivers():
            expiries[token.vehicle] += filter(None, [token.expires])
        fleet = self._fleet(outlook)
        orders = {vehicle: outlook.stop_orders(vehicle) for vehicle in fleet}
        keys = {notice.key for own in orders.values() for notice in own}
        last = select(func.max(entries.c.number)).where(entries.c.kind != "read").group_by(entries.c.vehicle)
        with self._database.reading() as connection:
            waiting = Counter(connection.scalars(select(tells.c.vehicle).where(UNTOLD)))
            newest = connection.execute(select(entries).where(entries.c.number.in_(last))).mappings().all()
            reads = connection.execute(select(entries).filter_by(kind="read")).all() if keys else []
        last_entries = {row["vehicle"]: kept_entry(row) for row in newest}
        read = {(row.vehicle, row.stop): row.time for row in reads}
        phones = {each.id: each.phone for each in scenario.vehicles}
        shown = [
            ShownDriver(
                vehicle=vehicle,
                site=site,
                phone=phones.get(vehicle, ""),
                trips=len(outlook.roster.duties.get(vehicle, ())) if outlook.roster else 0,
                link_expires=max(expiries[vehicle], default=None),
                heard=self._heard.get(vehicle),
                untold=waiting[vehicle],
                stop_orders=[
                    StopOrder(text=each.text, trips=each.trips, read=read.get((vehicle, each.key)))
                    for each in orders[vehicle]
                ],
                last_entry=last_entries.get(vehicle),
            )
            for vehicle, site in fleet.items()
        ]
        return sorted(shown, key=_urgency)

    def close(self) -> None:
        self._watch.close()

    def _latest_roster(self) -> Roster | None:
        latest = self._archive.latest()
        return self._rosters.of(latest.mark) if latest else None

    def _outlook(self) -> _Outlook:
        state = self._state_store.current()
        latest = self._archive.latest()
        basis = self._as_planned.basis(state, latest)
        roster = self._rosters.of(latest.mark) if latest else None
        if latest is None or basis.has_situation(latest.situation):
            return _Outlook(basis, roster, [], False)
        return _Outlook(
            basis, roster, *self._watch.forbidden(latest, state, clock.time_at(basis, latest.starts))
        )

    def _fleet(self, outlook: _Outlook) -> dict[str, str]:
        """Return each vehicle's site. A plant that lists no trucks has those that the plan gives it."""
        scenario = outlook.basis.scenario
        fleet = {
            vehicle.id: site.id
            for job in scenario.jobs.values()
            for site in scenario.sites_of(job.site_kind)
            for vehicle in scenario.vehicles_of(job, site)
        }
        if roster := outlook.roster:
            fleet |= roster.site_by_vehicle
        return fleet


def _urgency(driver: ShownDriver) -> tuple[bool, ...]:
    is_unread = any(order.read is None for order in driver.stop_orders)
    return not is_unread, not driver.untold, not driver.stop_orders, not driver.trips
