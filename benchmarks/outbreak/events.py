"""What happens in an outbreak, as changes to the tables."""

import datetime
import math
from dataclasses import replace
from random import Random

import shapely

from benchmarks.outbreak.drivers import Drivers
from benchmarks.outbreak.poultry import draw_due
from epiroute.scenario import Farm, Inputs, Scenario, assemble
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.road_orders import Closure

NEW_CASE = "new case"
_EVENTS_A_DAY = 0.7
_AFTERMATH_EVENTS_A_DAY = 0.4
_DAY = datetime.timedelta(days=1)
_DAY_MINUTES = 24 * 60
_MAX_INFECTED_SHARE = 0.3


def moments(
    first_day: datetime.date, days: int, random: Random, *, aftermath: bool
) -> list[tuple[datetime.datetime, bool]]:
    """Return each time of planning, and whether something happens then. Most mornings have a plan too."""
    count = round(days * (_EVENTS_A_DAY + aftermath * _AFTERMATH_EVENTS_A_DAY))
    minutes = {
        day * _DAY_MINUTES + random.randrange(300): False for day in range(1, days) if random.random() < 0.9
    }
    for _ in range(count + count // 5):
        # Half of them fall in the morning, when most vehicles are out.
        minute = random.choice([random.randrange(1, _DAY_MINUTES), random.randrange(5 * 60, 11 * 60)])
        minutes[random.randrange(days) * _DAY_MINUTES + minute] = random.random() < 5 / 6
    midnight = datetime.datetime.combine(first_day, datetime.time())
    return [(midnight + datetime.timedelta(minutes=minute), minutes[minute]) for minute in sorted(minutes)]


class Outbreak:
    """With no `aftermath`, there are no contact farms, and no case is ever over."""

    def __init__(self, inputs: Inputs, drivers: Drivers, random: Random, *, aftermath: bool) -> None:
        self.aftermath = aftermath
        self.inputs = inputs
        self.drivers = drivers
        self.random = random
        # Some offices change the scenario's date every day, and some leave that to `now`.
        self.moves_date = random.random() < 0.5
        self._teams = {site.id: site.teams for site in inputs.sites}
        self._first_orders = inputs.orders

    def scenario(self, now: datetime.datetime) -> Scenario:
        inputs = replace(self.inputs, calls=(*self.inputs.calls, *self.drivers.record(now)))
        if self.moves_date:
            inputs = replace(inputs, settings=inputs.settings.model_copy(update={"date": now.date()}))
        return assemble(inputs)

    def happen(self, scenario: Scenario, now: datetime.datetime) -> tuple[str, str]:
        """Return the kind of event, and whom it concerns. `scenario` is the one before it."""
        events = {
            NEW_CASE: (self._confirm, 3),
            "new suspect": (self._suspect, 4),
            "negative result": (self._clear, 3),
            "result pending": (self._await_result, 1),
            "culling": (self._cull, 2),
            "vehicle off": (self._take_off, 2),
            "road closed": (self._close_road, 2),
        }
        if self._first_orders:
            events["order changed"] = (self._change_order, 6)
        if self.aftermath:
            events |= {
                "new contact": (self._mark_contact, 4),
                "contact cleared": (self._clear_contact, 2),
                "disinfection": (self._disinfect, 3),
                "lifting": (self._lift, 6),
                "infected again": (self._infect_again, 2),
            }
        while events:
            (kind,) = self.random.choices(list(events), [weight for _, weight in events.values()])
            if subject := events.pop(kind)[0](scenario, now):
                return kind, subject
        return "", ""

    def dates_come(self, since: datetime.date, today: datetime.date) -> list[str]:
        """Return what has taken effect overnight, with no change to the tables."""
        return [
            f"{farm.id} {what}"
            for farm in self.inputs.farms
            for what, day in (
                ("is clean", farm.disinfected and farm.disinfected + _DAY),
                ("is past quarantine", farm.quarantine_lifted),
                ("is past surveillance", farm.surveillance_lifted),
            )
            if day and since < day <= today
        ]

    def _confirm(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        if sum(farm.infected for farm in scenario.farms) > _MAX_INFECTED_SHARE * len(scenario.farms):
            return None
        suspects = self._with_status("suspected")
        farm = (
            self.random.choice(suspects)
            if suspects and self.random.random() < 0.5
            else self._victim(scenario, now)
        )
        return farm and self._change(farm, status="infected", confirmed=now.date())

    def _suspect(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        farm = self._victim(scenario, now)
        return farm and self._change(farm, status="suspected")

    def _clear(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        if not (suspects := self._with_status("suspected")):
            return None
        farm = self.random.choice(suspects)
        for call in self.drivers.stopovers.values():
            if call.farm == farm.id and call.row.result == "pending":
                call.row = replace(call.row, result="negative")
        return self._change(farm, status="cleared")

    def _await_result(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        suspects = {farm.id for farm in self._with_status("suspected")}
        for call in reversed(self.drivers.calls_believed(now)):
            if call.farm in suspects and scenario.jobs[call.kind].inspects and call.row.outcome == "done":
                call.row = replace(call.row, result="pending")
                call.reported = min(call.reported, now)
                return call.farm
        return None

    def _cull(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        if not (infected := self._with_status("infected")):
            return None
        farm = self.random.choice(infected)
        plants = [site.id for site in scenario.sites_of("rendering")] or [""]
        return self._change(farm, status="culled", rendering=farm.rendering or self.random.choice(plants))

    def _mark_contact(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        farm = self._victim(scenario, now)
        return self._change(farm, status="contact") if farm and not farm.is_contact else None

    def _clear_contact(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        if not (contacts := self._with_status("contact")):
            return None
        return self._change(self.random.choice(contacts), status=self.random.choice(["", "cleared"]))

    def _disinfect(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        """It may be entered a day late, and before the office has heard of the culling."""
        if not (cases := [farm for farm in self._cases() if not farm.disinfected]):
            return None
        farm = self.random.choice(cases)
        day = max(now.date() - self.random.randrange(2) * _DAY, farm.confirmed or datetime.date.min)
        return self._change(farm, disinfected=day)

    def _lift(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        """The next zone of a case goes, today or on a later day. That is too early, which only warns."""
        if not (cases := [farm for farm in self._cases() if not farm.surveillance_lifted]):
            return None
        (farm,) = self.random.choices(cases, [5 if farm.disinfected else 1 for farm in cases])
        day = now.date() + self.random.choice([0, 0, 1, 3]) * _DAY
        if farm.quarantine_lifted:
            day = max(day, farm.quarantine_lifted)
            return f"{self._change(farm, surveillance_lifted=day)}, surveillance on {day}"
        return f"{self._change(farm, quarantine_lifted=day)}, quarantine on {day}"

    def _infect_again(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        former = [farm for farm in self._cases() if (farm.quarantine_lifted or now.date()) < now.date()]
        if not former:
            return None
        dates = CaseDates(confirmed=now.date())._asdict()
        return self._change(self.random.choice(former), status="infected", **dates)

    def _cases(self) -> list[Farm]:
        return self._with_status("infected") + self._with_status("culled")

    def _take_off(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        """A listed vehicle gets days off. Any other site loses a team, or gets its lost one back."""
        inputs = self.inputs
        sites = [
            site
            for site in inputs.sites
            if any(
                job.site_kind == site.kind and scenario.has_own_fleet(job, site)
                for job in scenario.jobs.values()
            )
        ]
        if not sites:
            return None
        site = self.random.choice(sites)
        if listed := scenario.listed_vehicles.get(site.id):
            old = self.random.choice(listed)
            first = now.date() + datetime.timedelta(self.random.choice([0, 0, 1]))
            new = replace(old, off=(*old.off, (first, first + datetime.timedelta(self.random.randrange(3)))))
            self.inputs = replace(inputs, vehicles=_exchanged(inputs.vehicles, new))
            return f"{new.id} from {first}"
        teams = self._teams[site.id]
        site = replace(site, teams=max(0, teams - 1) if site.teams == teams else teams)
        self.inputs = replace(inputs, sites=_exchanged(inputs.sites, site))
        return f"{site.id} has {site.teams}"

    def _close_road(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        """It is a road that someone is to drive. It closes now or on a later day, for hours or for good."""
        legs = [leg for _, sheet, _ in self.drivers.stops_ahead() for leg in sheet.trip.legs]
        if not (lines := [line for leg in legs if len(line := leg.line()) > 3]):
            return None
        line = self.random.choice(lines)
        step = self.random.randrange(1, len(line) - 2)
        since = now + datetime.timedelta(hours=self.random.choice([0, 0, 3, 30]))
        hours = self.random.choice([5, 50, 150, None])
        closure = Closure(
            f"block {len(self.inputs.closures) + 1}",
            shapely.Point(line[step : step + 2].mean(axis=0)),
            since=since,
            until=hours and since + datetime.timedelta(hours=hours),
            trucks_only=self.random.random() < 0.3,
        )
        self.inputs = replace(self.inputs, closures=(*self.inputs.closures, closure))
        return f"{closure.name}, {closure.terms}"

    def _change_order(self, scenario: Scenario, now: datetime.datetime) -> str | None:
        """One is placed, withdrawn, resized or given a later due. Often its truck is about to call."""
        random = self.random
        orders = {(row.job, row.farm): row for row in self.inputs.orders}
        calls = sorted((stop.arrive, sheet.kind, stop.farm) for _, sheet, stop in self.drivers.stops_ahead())
        soon = [orders[job, farm] for _, job, farm in calls if (job, farm) in orders][:3]
        row = random.choice(soon if soon and random.random() < 0.5 else list(orders.values()))
        change = random.choice(["placed", "withdrawn", "resized", "resized", "due"])
        if change == "placed":
            row = replace(
                random.choice(self._first_orders), farm=random.choice(self.inputs.farms).id, due=None
            )
            if (row.job, row.farm) in orders:
                return None
        elif change == "resized":
            amount = scenario.jobs[row.job].order_of(row.farm).amount
            row = replace(row, amount=round(amount * random.choice([0.4, 0.8, 1.3, 2.5])) or None)
        elif change == "due":
            due = draw_due(now.date(), random)
            row = replace(row, due=max(due, (row.due or due) + datetime.timedelta(hours=1)))
        orders[row.job, row.farm] = row
        if change == "withdrawn":
            if sum(job == row.job for job, _ in orders) == 1:  # The job would go with its last order.
                return None
            del orders[row.job, row.farm]
        self.inputs = replace(self.inputs, orders=tuple(orders.values()))
        return f"{row.job} at {row.farm}, {change}"

    def _victim(self, scenario: Scenario, now: datetime.datetime) -> Farm | None:
        """Often a farm that has just had a call or is about to, since that upsets a plan most."""
        healthy = [
            farm for farm in scenario.farms if farm.position and farm.status in ("", "cleared", "contact")
        ]
        if not healthy:
            return None
        times = [(call.arrive, call.farm) for call in self.drivers.stopovers.values()]
        times += [(stop.arrive, stop.farm) for _, _, stop in self.drivers.stops_ahead()]
        busy = {farm for time, farm in times if abs(time - now) < datetime.timedelta(hours=2)}
        if (likely := [farm for farm in healthy if farm.id in busy]) and self.random.random() < 0.5:
            return self.random.choice(likely)
        centres = scenario.zones.centres or [healthy[0].position]
        weights = [1 / (0.02 + min(math.dist(farm.position, each) for each in centres)) for farm in healthy]
        return self.random.choices(healthy, weights)[0]

    def _with_status(self, status: str) -> list[Farm]:
        return [farm for farm in self.inputs.farms if farm.status == status and farm.position]

    def _change(self, farm: Farm, **cells) -> str:
        (row,) = (each for each in self.inputs.farms if each.id == farm.id)
        self.inputs = replace(self.inputs, farms=_exchanged(self.inputs.farms, replace(row, **cells)))
        return farm.id


def _exchanged(rows: tuple, new) -> tuple:
    return tuple(new if row.id == new.id else row for row in rows)
