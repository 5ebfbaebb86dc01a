"""Checks and sets single values: a status, a date, a farm's site or a setting."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from epiroute.desk.errors import RefusedError, look_again
from epiroute.desk.outbreak.changes import (
    CallChange,
    Change,
    DateChange,
    SettingChange,
    SiteChange,
    StatusChange,
    ValueChange,
    VisitChange,
)
from epiroute.desk.outbreak.dates import begun_again, is_after_the_end, known_dates, order_faults
from epiroute.desk.outbreak.edits import (
    DATE_FIELDS,
    SITE_FIELDS,
    Edit,
    Target,
    change_words,
    job_of_field,
    place_words,
    places_by_id,
    statement,
    target_words,
    value_in,
    value_words,
)
from epiroute.desk.outbreak.settings import LABELS, setting_value, with_settings
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.terms import FIELDS, STATUSES
from epiroute.desk.store.tables import now
from epiroute.errors import InputError, suggestion
from epiroute.scenario import Scenario
from epiroute.scenario.cells.dates import YEARS
from epiroute.text.worded import as_text, did_you_mean, job_label, joined, sentences, worded


def changed_edits(
    state: State, changes: list[ValueChange], who: str
) -> tuple[dict[Target, Edit], dict[Target, str]]:
    """Return the edits after all the changes, and for each one that made a difference its line in the log."""
    scenario = state.scenario
    base = state.base.scenario
    if problems := [problem for change in changes if (problem := _fault(scenario, change))]:
        raise InputError(*problems)
    asked = {(change.kind, change.id): change.model_dump(mode="json") for change in changes}
    if len(asked) < len(changes):
        raise InputError("Send each value once. One is changed twice.")
    if stale := [target for target, change in asked.items() if change["was"] != value_in(scenario, target)]:
        raise RefusedError("changed-meanwhile", *(overtaken_words(state, target) for target in stale))

    disputed = {(conflict.kind, conflict.id) for conflict in state.conflicts}
    if problems := [*_lowered_to_contact(changes, disputed), *_date_faults(scenario, changes)]:
        raise InputError(*problems)

    values = _as_read({target: change["to"] for target, change in asked.items()}, scenario)
    edits = dict(state.edits)
    messages = {}
    for target, value in values.items():
        before = value_in(scenario, target)
        under = value_in(base, target)
        if value == before and target not in disputed:
            continue
        laid_over = value
        if target[0] == "last_visit":  # The visit itself is a call. An edit only hides a later one.
            laid_over = None if (value or "") < (under or "") else under
        edits[target] = Edit(*target, laid_over, under, _farm_of(scenario, target, value), who, now())
        # A date stays even where the files agree, since one of their rows may lack it.
        if laid_over == under and not (target[0] in DATE_FIELDS and value):
            del edits[target]
        messages[target] = log_line(scenario, target, before, value, is_disputed=target in disputed)
    return edits, messages


def with_new_infections(
    state: State, edits: dict[Target, Edit], changes: list[Change], who: str
) -> tuple[dict[Target, Edit], dict[Target, str]]:
    """Where the changes infect a farm whose last infection had ended, let its dates begin again."""
    scenario = state.scenario
    base = state.base.scenario
    today = scenario.settings.date
    messages: dict[Target, str] = {}
    for change in changes:
        if isinstance(change, StatusChange) and change.to in ("infected", "culled"):
            farm = scenario.farm_by_id[change.id]
            dates = known_dates(base, state.edits, farm.id)
            is_new = any(dates[1:]) and (not farm.infected or (farm.zones_lifted and change.to == "infected"))
        elif isinstance(change, CallChange) and change.to and change.is_newly_positive:
            farm = scenario.farm_by_id[change.to.farm]
            dates = known_dates(base, state.edits, farm.id)
            is_new = is_after_the_end(change.to.arrive.date(), dates)
        else:
            continue
        if is_new:
            dates = dates._replace(confirmed=farm.confirmed or dates.confirmed)
            edits = begun_again(base, edits, farm.id, today, who)
            earlier = joined(
                ", ",
                (joined(" ", [FIELDS[name], as_text(day)]) for name, day in dates._asdict().items() if day),
            )
            messages["confirmed", farm.id] = worded(
                "New infection at {place}, confirmed on {date}. It has its zones. The dates of the "
                "earlier one were: {earlier}.",
                place=place_words(scenario, farm.id),
                date=today,
                earlier=earlier,
            )
    return edits, messages


def _lowered_to_contact(changes: list[ValueChange], disputed: set[Target]) -> Iterator[str]:
    for change in changes:
        is_lowered = change.to == "contact" and change.was in ("suspected", "infected", "culled")
        if change.kind == "status" and is_lowered and ("status", change.id) not in disputed:
            status = STATUSES[str(change.was)]
            yield worded(
                "Leave {id} out. It is {status}, and marking it as a contact would lower that.",
                id=change.id,
                status=status,
            )


def _date_faults(scenario: Scenario, changes: list[ValueChange]) -> Iterator[str]:
    by_place: dict[str, dict[str, datetime.date | None]] = defaultdict(dict)
    for change in changes:
        if isinstance(change, DateChange):
            by_place[change.id][change.kind] = change.to
    for id, days in by_place.items():
        yield from order_faults(scenario, id, days)


def _as_read(values: dict[Target, Any], scenario: Scenario) -> dict[Target, Any]:
    """Spell settings as they are read back, so that "08:00" is no change from "08:00:00"."""
    settings = with_settings(
        scenario.settings, {id: value for (kind, id), value in values.items() if kind == "setting"}
    )
    return {
        (kind, id): setting_value(settings, id) if kind == "setting" else value
        for (kind, id), value in values.items()
    }


def _farm_of(scenario: Scenario, target: Target, value: Any) -> dict[str, Any] | None:
    if target[0] != "status":
        return None
    farm = scenario.farm_by_id[target[1]]
    facts: dict[str, Any] = {"name": farm.name, "position": farm.position and list(farm.position)}
    confirmed = farm.confirmed if farm.infected else scenario.settings.date
    if confirmed and value in ("infected", "culled"):
        facts["confirmed"] = confirmed.isoformat()
    return facts


def overtaken_words(state: State, target: Target) -> str:
    edit = state.edits.get(target)
    value = state.value(target)
    subject = target_words(state.scenario, target)
    words = value_words(target[0], value)
    news = worded('{subject} has meanwhile been set to "{value}".', subject=subject, value=words)
    if edit and edit.value == value:
        news = worded(
            '{subject} has meanwhile been set to "{value}" by {who}.',
            subject=subject,
            value=words,
            who=edit.who,
        )
    return look_again(news)


def log_line(scenario: Scenario, target: Target, was: Any, to: Any, *, is_disputed: bool) -> str:
    line = statement(target_words(scenario, target), change_words(target[0], was, to))
    return sentences(line, worded("That settles a conflict with the register.") if is_disputed else "")


def _fault(scenario: Scenario, change: ValueChange) -> str | None:
    if isinstance(change, SettingChange):
        if change.id in LABELS:
            return None
        hint = suggestion(change.id, LABELS)
        return f'Choose from /settings. "{change.id}" is no setting of the desk.{hint}'
    if isinstance(change, DateChange):
        return _date_fault(scenario, change)
    if (farm := scenario.farm_by_id.get(change.id)) is None:
        return worded('Check the id. "{id}" is no farm of the register.', id=change.id)
    if change.kind == "status" and change.to in ("infected", "culled") and farm.position is None:
        return worded(
            "Load a register that gives {farm} a position. It has no position, so no zones can be drawn.",
            farm=farm.id,
        )
    today = max(scenario.settings.date, scenario.settings.present().date())
    if isinstance(change, VisitChange) and change.to and change.to > today:
        return worded(
            "Give {date} or an earlier day. A visit to {farm} on {value} cannot be done yet.",
            date=today,
            farm=farm.id,
            value=change.to,
        )
    if isinstance(change, SiteChange) and change.to:
        sites = [site.id for site in scenario.sites_of(SITE_FIELDS[change.kind])]
        if change.to not in sites:
            site = job_label(job_of_field(scenario, change.kind).labels.site)
            return sentences(
                worded('Choose another. "{value}" is no {site}.', value=change.to, site=site),
                did_you_mean(change.to, sites),
            )
    return None


def too_soon(kind: str, name: str, day: datetime.date, today: datetime.date) -> str:
    """`kind` is confirmed or disinfected."""
    fault = worded("{name} cannot be confirmed on {day} yet.", name=name, day=day)
    if kind == "disinfected":
        fault = worded("{name} cannot be disinfected on {day} yet.", name=name, day=day)
    return sentences(
        worded("Give {date} or an earlier day, or set the desk's time first.", date=today), fault
    )


def _date_fault(scenario: Scenario, change: DateChange) -> str | None:
    places = places_by_id(scenario)
    if change.id not in places:
        return sentences(
            worded(
                'Choose from /cases, or mark the farm as infected first. "{id}" is no infected place.',
                id=change.id,
            ),
            did_you_mean(change.id, places),
        )
    today = scenario.settings.date
    if change.to and change.to.year not in YEARS:
        return worded("Check the year, which is {year}.", year=change.to.year)
    if change.to and change.to > today and change.kind in ("confirmed", "disinfected"):
        return too_soon(change.kind, places[change.id].name, change.to, today)
    if change.kind == "confirmed" and change.was and not change.to:
        return worded(
            "Give the right day. The day on which {name} was confirmed cannot be emptied.",
            name=places[change.id].name,
        )
    return None
