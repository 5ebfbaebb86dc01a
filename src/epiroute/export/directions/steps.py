"""A leg's stretches as the few steps that one person would tell another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from epiroute.errors import counted
from epiroute.export.directions import words
from epiroute.export.directions.junctions import STRAIGHT_DEG, Move, crossed_road, move_at, side_of, turn
from epiroute.export.directions.stretches import NO_ROAD, Atlas, Road, Stretch
from epiroute.plan import Leg

_AT_ONCE_M = 40  # Two turns this close are told as one step.
_SLIGHT_M = 60  # A road this short does not give a step its name.
_WORTH_NAMING_M = 200
_ROADSIDE_M = 8
_FAR_FROM_ROAD_M = 40
_MOST_LATER_NAMES = 3


class Step(NamedTuple):
    """Do `text` at `km` into the leg, then drive `length_km`. `turn_deg` is for an arrow.

    `road` is a label for a map, which holds between the two `road_km`.
    """

    km: float
    text: str
    length_km: float
    turn_deg: float | None = None
    roundabout: bool = False
    road: str = ""
    road_km: tuple[float, float] = (0, 0)


@dataclass
class _Part:
    """A move, and the stretches up to the next one."""

    start_m: float
    move: Move
    stretches: list[Stretch] = field(default_factory=list)
    roundabout: bool = False
    roundabouts_passed: int = 0

    @property
    def length_m(self) -> float:
        return self.stretches[-1].start_m + self.stretches[-1].length_m - self.start_m

    @property
    def road(self) -> Road:
        """The first road that is driven long enough to be noticed."""
        joined = _joined(self.stretches)
        ordinary = [each for each in joined if not each.road.roundabout] or joined
        return next((each for each in ordinary if each.length_m > _SLIGHT_M), ordinary[-1]).road


def leg_steps(atlas: Atlas, leg: Leg, destination: str) -> list[Step]:
    """Return the steps, of which the last is the arrival at `destination`."""
    stretches = atlas.stretches(leg.line())
    link_out = stretches.pop(0) if len(stretches) > 1 and stretches[0].road is NO_ROAD else None
    link_in = stretches.pop() if stretches and stretches[-1].road is NO_ROAD else None
    steps = []
    if link_out and link_out.length_m > _FAR_FROM_ROAD_M:
        text = f"Take the farm or yard access to the road, which lies to the {words.compass(link_out.bearing_deg)}"
        steps.append(Step(0, text, link_out.length_m / 1000))
    if stretches:
        steps += _worded(_parts(stretches, _first_move(link_out, stretches[0])))
    arrival_km = link_in.start_m / 1000 if link_in else leg.km
    return [*steps, Step(arrival_km, f"Arrive at {destination}{_whereabouts(link_in, bool(stretches))}", 0)]


def _first_move(link: Stretch | None, first: Stretch) -> Move:
    heading = words.compass(first.bearing_deg)
    if link and link.length_m > _ROADSIDE_M and 60 < abs(first.turn_deg) < 120:
        return Move(f"turn {side_of(first.turn_deg)} ({heading})", first.turn_deg)
    return Move(f"head {heading}", 0)


def _whereabouts(link: Stretch | None, by_road: bool) -> str:
    if link is None or link.length_m < _ROADSIDE_M:
        return ""
    side = "ahead" if abs(link.turn_deg) < STRAIGHT_DEG else f"on the {side_of(link.turn_deg)}"
    if not by_road:
        return f", {words.distance(link.length_m / 1000)} to the {words.compass(link.bearing_deg)}"
    far = f", {words.distance(link.length_m / 1000)} off the road" * (link.length_m > _FAR_FROM_ROAD_M)
    return f", {side}{far}"


def _parts(stretches: list[Stretch], first_move: Move) -> list[_Part]:
    parts = [_Part(stretches[0].start_m, first_move, [stretches[0]])]
    index = 1
    while index < len(stretches):
        before, stretch, last = stretches[index - 1], stretches[index], parts[-1]
        taken = [stretch]
        if stretch.road.roundabout and not before.road.roundabout:
            stop = next(
                (at for at in range(index, len(stretches)) if not stretches[at].road.roundabout), None
            )
            taken = stretches[index : stop and stop + 1]
            move = _roundabout_move(before, taken)
            if move.turn_deg == 0 and before.road.numbers and taken[-1].road.same_as(before.road):
                last.roundabouts_passed += 1
            else:
                parts.append(_Part(stretch.start_m, move, roundabout=True))
        elif before.road.roundabout:  # The leg began on it.
            if not stretch.road.roundabout:
                parts.append(_Part(stretch.start_m, Move("leave the roundabout", stretch.turn_deg)))
        elif NO_ROAD in (before.road, stretch.road):
            parts.append(_Part(stretch.start_m, turn(stretch.turn_deg)))
        elif found := move_at(before, stretch):
            if not found.turn_deg and (crossed := crossed_road(before.road, stretch)):
                found = Move(f"cross {words.road_title(crossed)} and go straight on", 0)
            parts.append(_Part(stretch.start_m, found))
        elif _takes_new_number(last, stretch.road):
            parts.append(_Part(stretch.start_m, Move("continue", 0)))
        parts[-1].stretches += taken
        index += len(taken)
    return parts


def _takes_new_number(part: _Part, road: Road) -> bool:
    if not road.numbers or part.length_m <= _SLIGHT_M or part.road.is_slip_road:
        return False
    return not any(each.road.numbers and each.road.same_as(road) for each in part.stretches)


def _roundabout_move(before: Stretch, taken: Sequence[Stretch]) -> Move:
    """`taken` is the way round it, and then the exit, unless the leg ends on it."""
    if taken[-1].road.roundabout:
        return Move("go round", 0, "at the roundabout")
    passed = sum(
        any(arm.may_enter and arm.road.importance and not arm.road.roundabout for arm in stretch.others)
        for stretch in taken[1:-1]
    )
    arriving_deg = taken[0].bearing_deg - taken[0].turn_deg
    turn_deg = (taken[-1].bearing_deg - arriving_deg + 180) % 360 - 180
    if not taken[-1].road.importance:  # Signs do not count a drive as an exit.
        verb = f"pass {counted(passed, 'exit')} and turn off" if passed else "turn off at once"
    else:
        verb = f"take the {words.ordinal(passed + 1)} exit"
    return Move(verb, turn_deg if abs(turn_deg) > STRAIGHT_DEG else 0, "at the roundabout")


def _worded(parts: list[_Part]) -> Iterator[Step]:
    index = 0
    while index < len(parts):
        first = part = parts[index]
        previous = parts[index - 1].stretches[-1].road if index else None
        doing = " ".join(filter(None, (part.move.place, part.move.verb)))
        if index and index + 1 < len(parts) and part.length_m < _AT_ONCE_M and not part.roundabout:
            index += 1
            part = parts[index]
            doing += (
                f", then at once {part.move.verb}"
                if not part.roundabout
                else f", then {part.move.place} {part.move.verb}"
            )
        text = f"{doing} {_onto(part, previous)}{_further(part)}"
        length_km = (part.start_m + part.length_m - first.start_m) / 1000
        longest = max(_joined(part.stretches), key=lambda stretch: stretch.length_m)
        yield Step(
            first.start_m / 1000,
            text[0].upper() + text[1:],
            length_km,
            first.move.turn_deg,
            first.roundabout,
            words.sign(longest.road),
            (longest.start_m / 1000, (longest.start_m + longest.length_m) / 1000),
        )
        index += 1


def _onto(part: _Part, previous: Road | None) -> str:
    road, title = part.road, words.road_title(part.road)
    if road.is_slip_road:
        joined = next((each.road for each in part.stretches if not each.road.is_slip_road), None)
        if joined and joined.is_named:
            return f"onto the slip road, and join {words.road_title(joined)}"
    if part.move.verb.startswith("head"):
        return f"along {title}"
    if previous and road.same_as(previous):
        return f"to stay on {words.road_title(road, by_number=True)}"
    return f"onto {title}"


def _further(part: _Part) -> str:
    """Return what else is met without a turn: other names, and roundabouts."""
    named = [part.road]
    if part.road.is_slip_road:
        named += [each.road for each in part.stretches if not each.road.is_slip_road][:1]
    told = len(named)
    for road, _, length_m, *_ in _joined(part.stretches):
        if road.is_named and length_m > _WORTH_NAMING_M and not any(map(road.same_as, named)):
            named.append(road)
    text = ""
    if later := [words.road_title(road) for road in named[told:]]:
        shown = later if len(later) <= _MOST_LATER_NAMES else [*later[: _MOST_LATER_NAMES - 1], later[-1]]
        text = f", which leads into {', then '.join(shown)}"
    if part.roundabouts_passed:
        text += f". Go straight over {counted(part.roundabouts_passed, 'roundabout')}"
    return text


def _joined(stretches: Sequence[Stretch]) -> list[Stretch]:
    """Return the stretches with those of one road made one."""
    joined = [stretches[0]]
    for stretch in stretches[1:]:
        last, road = joined[-1], stretch.road
        is_alike = (road.roundabout, road.is_slip_road) == (last.road.roundabout, last.road.is_slip_road)
        if road == last.road or (is_alike and road.same_as(last.road)):
            joined[-1] = last._replace(length_m=last.length_m + stretch.length_m)
        else:
            joined.append(stretch)
    return joined
