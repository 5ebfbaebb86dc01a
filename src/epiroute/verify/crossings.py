"""Whether a leg declares the entries, disinfections and unattended crossings that its line has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from epiroute.errors import counted
from epiroute.geodesy import WGS84
from epiroute.plan import Event, EventKind, Leg, Trip
from epiroute.scenario.model.premises import Position
from epiroute.verify.borders import TOLERANCE_M, Border
from epiroute.verify.staffing import STATION_REACH_M
from epiroute.verify.traces import INSIDE, OUTSIDE, UNSURE, Passage, Trace
from epiroute.verify.verdict import Findings, RuleCode
from epiroute.verify.wording import at, way_of
from epiroute.zones import Zone


@dataclass(frozen=True)
class _Duty:
    """What a leg must declare each time that it `does` so. For some, the place must be right too."""

    rule: RuleCode
    event: EventKind
    does: str
    noun: str
    plural: str | None = None
    is_placed: bool = False
    zone: Zone = Zone.QUARANTINE

    def counted(self, count: int) -> str:
        return counted(count, self.noun, self.plural)


_SURVEILLANCE = _Duty(
    "zone-entry",
    "enter-surveillance",
    "enters the surveillance zone",
    "surveillance entry",
    "surveillance entries",
    zone=Zone.SURVEILLANCE,
)
_QUARANTINE = _Duty(
    "zone-entry", "enter-quarantine", "enters quarantine", "quarantine entry", "quarantine entries"
)
_DISINFECTION = _Duty("disinfection", "disinfection", "leaves quarantine", "disinfection", is_placed=True)
_UNATTENDED = _Duty(
    "unattended-crossing",
    "unattended-crossing",
    "crosses the quarantine border away from any station",
    "unattended crossing",
    is_placed=True,
)


def apart_m(one: Position, other: Position) -> float:
    return float(WGS84.inv(*one, *other)[2])


def check_crossings(
    found: Findings, borders: Mapping[Zone, Border], trip: Trip, leg: Leg, trace: Trace, *, sealed: bool
) -> None:
    """A `sealed` truck is not disinfected at a border, and needs no station there."""
    compare = partial(_compare, found, borders, trip, leg)
    for duty, declared, passages in (
        (_SURVEILLANCE, leg.entries.surveillance, trace.surveillance),
        (_QUARANTINE, leg.entries.quarantine, trace.quarantine),
    ):
        if declared or passages:
            compare(duty, declared, [p for p in passages if p.enters], _spare(passages))
    if sealed or not (trace.quarantine or leg.disinfections or leg.unattended):
        return
    exits = [passage for passage in trace.quarantine if passage.leaves]
    compare(_DISINFECTION, leg.disinfections, exits, _spare(trace.quarantine))

    doubtful = [passage for passage in trace.quarantine if not passage.surely_staffed]
    crossing = [passage for passage in doubtful if passage.enters or passage.leaves]
    unstaffed = [passage for passage in crossing if not passage.perhaps_staffed]
    spare = len(crossing) - len(unstaffed) + 2 * _spare(doubtful)
    if compare(_UNATTENDED, leg.unattended, unstaffed, spare) and leg.unattended:
        places = "; ".join(_place(passage) for passage in unstaffed or doubtful)
        found.warn("unattended-crossing", trip, f"{way_of(leg)} {_UNATTENDED.does}, as planned: {places}.")


def check_border_stops(found: Findings, trip: Trip, legs: Sequence[Leg], traces: Sequence[Trace]) -> None:
    """A stop on the border leaves open which of two legs leaves quarantine. One of them must own to it."""
    exits: list[Passage] = []
    side = UNSURE
    for passage in (passage for trace in traces for passage in trace.quarantine):
        if (passage.before or side) == INSIDE and passage.after == OUTSIDE:
            exits.append(passage)
        side = passage.after or passage.before or side
    at_stops = [passage for passage in exits if not passage.leaves]
    if at_stops and sum(leg.disinfections for leg in legs) < len(exits):
        message = (
            f"It leaves quarantine at a stop on the border ({at(at_stops[0].position)}), not disinfected."
        )
        found.breach(trip, "disinfection", message, position=at_stops[0].position)


def check_way_to_station(found: Findings, trip: Trip, leg: Leg, trace: Trace) -> None:
    """A haul's truck should stay in quarantine until it is at its station on the border."""
    for passage in trace.quarantine:
        if passage.leaves and 1000 * (trace.km - passage.km) > STATION_REACH_M:
            message = (
                f"The truck leaves quarantine {_place(passage)}, {trace.km - passage.km:.1f} km before it is "
                f"disinfected at {leg.destination}. Disinfecting it on the farm would be safer."
            )
            found.warn("unsealed-exit", trip, message)
            return


def _spare(passages: Sequence[Passage]) -> int:
    return sum(passage.spare for passage in passages)


def _compare(
    found: Findings,
    borders: Mapping[Zone, Border],
    trip: Trip,
    leg: Leg,
    duty: _Duty,
    declared: int,
    sure: list[Passage],
    spare: int,
) -> bool:
    """Return whether `declared` fits the passages that surely count, and the `spare` ones that may."""
    fits = len(sure) <= declared <= len(sure) + spare
    if fits and not (duty.is_placed and leg.events):
        return True
    events = [event for event in leg.events if event.kind == duty.event]
    unmet = [passage for passage in sure if not any(_is_at(event, passage) for event in events)]
    if fits and not unmet:
        return True
    if declared > len(sure) + spare:
        # A crossing may also vanish because the zone has grown over it.
        gone = sum(borders[duty.zone].is_outside(event.lon, event.lat) for event in events)
        is_harmless = declared - gone <= len(sure) + spare and not (unmet and duty.is_placed)
        rule = "lower-risk" if is_harmless and not found.is_current else duty.rule
        _report_too_many(found, trip, leg, replace(duty, rule=rule), declared, sure)
        return False
    planned = duty.counted(declared)
    if not declared:
        planned = f"no {duty.noun} there"
    elif unmet and leg.events:
        planned += " elsewhere"
    places = unmet or sure
    message = f"{way_of(leg)} {duty.does} {' and '.join(map(_place, places))}. The plan has {planned}."
    found.breach(trip, duty.rule, message, position=places[0].position if places else None)
    return False


def _report_too_many(
    found: Findings, trip: Trip, leg: Leg, duty: _Duty, declared: int, sure: list[Passage]
) -> None:
    events = (event for event in leg.events if event.kind == duty.event)
    stray = next((event for event in events if not any(_is_at(event, passage) for passage in sure)), None)
    planned = duty.counted(declared)
    position = None
    if stray:
        position = stray.lon, stray.lat
        planned += f", one at {at(position)}"
    true = duty.counted(len(sure)) if sure else "none"
    message = f"{way_of(leg)} is planned with {planned}, but against today's zones it has {true}."
    found.breach(trip, duty.rule, message, position=position)


def _is_at(event: Event, passage: Passage) -> bool:
    return apart_m((event.lon, event.lat), passage.position) <= passage.length_m / 2 + TOLERANCE_M


def _place(passage: Passage) -> str:
    return f"after {passage.km:.1f} km ({at(passage.position)})"
