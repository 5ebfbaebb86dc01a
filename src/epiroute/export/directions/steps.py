"""A leg as the few steps that one person would tell another."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats
from epiroute.export.directions import words
from epiroute.export.directions.junctions import AT_ROUNDABOUT, BEAR_DEG, STRAIGHT_DEG, Move, side_of
from epiroute.export.directions.matching import match_line, offset_m
from epiroute.export.directions.parts import Part, parts_of
from epiroute.export.directions.settlements import Signposts
from epiroute.export.directions.stretches import NO_ROAD, Atlas, Road, Stretch
from epiroute.plan import Leg

_AT_ONCE_M = 50  # Two turns this close are told as one step.
_YARD_M = 60  # So much of a drive or a yard needs no directions.
_ROADSIDE_M = 8
_ABOUT_TURN_DEG = 170
_WORTH_NAMING_M = 200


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


def leg_steps(atlas: Atlas, leg: Leg, destination: str) -> list[Step]:
    """Return the steps, of which the last is the arrival at `destination`."""
    runs = match_line(atlas.network, leg.line())
    stretches = atlas.stretches(runs)
    link_in = stretches.pop() if stretches and stretches[-1].road is NO_ROAD else None
    link_out = stretches.pop(0) if stretches and stretches[0].road is NO_ROAD else None
    if not stretches:
        bearing_deg = link_in.bearing_deg if link_in else None
        return [Step(leg.km, words.arrival_without_road(destination, leg.km, bearing_deg), 0)]
    steps = []
    if link_out and link_out.length_m > _YARD_M:
        steps.append(Step(0, words.making_for_road(link_out.bearing_deg), link_out.length_m / 1000))
    if yard_out := _yard_count(stretches):
        link_out = stretches[yard_out - 1]._replace(length_m=_YARD_M)
        stretches = stretches[yard_out:]
    if yard_in := _yard_count(stretches[::-1]):
        link_in = stretches[-yard_in]
        stretches = stretches[:-yard_in]
    signposts = Signposts(atlas.network.landmarks.settlements, runs, stretches)
    steps += _worded(parts_of(stretches, _first_move(link_out, stretches[0])), signposts)
    return [*steps, Step(leg.km, _arrival(destination, link_in, leg), 0)]


def as_continued(steps: list[Step], driven: Floats, ahead: Floats) -> list[Step]:
    """Return the steps along the line `ahead` for a vehicle that comes along `driven`, and is not parked."""
    coming = next((each for each in offset_m(driven[-2::-1], driven[-1]) if abs(each) > 1), None)
    going = next((each for each in offset_m(ahead[0][None], ahead[1:]) if abs(each) > 1), None)
    first, *others = steps
    if coming is None or going is None or not others:
        return steps
    turn_deg = float(np.angle(coming * going.conj(), deg=True))
    if abs(turn_deg) < BEAR_DEG:
        return steps
    action = "safe-u-turn" if abs(turn_deg) > _ABOUT_TURN_DEG else side_of(turn_deg)
    text = words.sentences(words.manoeuvre(Move(action, turn_deg)), first.text)
    return [first._replace(text=text, turn_deg=turn_deg), *others]


def _yard_count(stretches: list[Stretch]) -> int:
    """Return how many of the first stretches are a short drive to a proper road."""
    length_m = 0.0
    for count, stretch in enumerate(stretches):
        if stretch.road.importance:
            return count
        if (length_m := length_m + stretch.length_m) > _YARD_M:
            break
    return 0


def _first_move(way_out: Stretch | None, first: Stretch) -> Move:
    if way_out and way_out.length_m > _ROADSIDE_M and 50 < abs(first.turn_deg) < 130:
        return Move(side_of(first.turn_deg), first.turn_deg, bearing_deg=first.bearing_deg)
    return Move("head", 0, bearing_deg=first.bearing_deg)


def _arrival(destination: str, way_in: Stretch | None, leg: Leg) -> str:
    """`way_in` is where the leg leaves the last road of its directions."""
    if way_in is None or (away_m := 1000 * leg.km - way_in.start_m) < _ROADSIDE_M:
        return words.arrival(destination)
    side = "ahead" if abs(way_in.turn_deg) < STRAIGHT_DEG else side_of(way_in.turn_deg)
    return words.arrival(destination, side, away_m / 1000 if away_m > _YARD_M else 0)


def _worded(parts: list[Part], signposts: Signposts) -> Iterator[Step]:
    waiting = parts[::-1]
    previous = None
    while waiting:
        first = part = waiting.pop()
        if previous and waiting and part.length_m < _AT_ONCE_M and part.move.place != AT_ROUNDABOUT:
            part = waiting.pop()
        move = first.move if part is first else _double_move(first, part)
        text = _onto(move, part, previous)
        if signed := _signed_road(part, reversed(waiting)):
            text = words.towards_road(text, signed)
        text = words.leading_into(text, _further_roads(part))
        road_end_m = _end_of_road_m(part, reversed(waiting))
        if not signed and (place := signposts.towards(first.start_m, road_end_m)):
            text = words.towards_place(text, place)
        longest = max(part.roads, key=lambda stretch: stretch.length_m)
        yield Step(
            km=first.start_m / 1000,
            text=words.over_roundabouts(text, part.roundabouts_passed),
            length_km=(part.start_m + part.length_m - first.start_m) / 1000,
            turn_deg=move.turn_deg,
            roundabout=move.place == AT_ROUNDABOUT,
            road=words.sign(longest.road),
            road_km=(longest.start_m / 1000, (longest.start_m + longest.length_m) / 1000),
        )
        previous = part.stretches[-1].road


def _end_of_road_m(part: Part, following: Iterable[Part]) -> float:
    """Return where the leg leaves the part's road, which may be some steps later."""
    for later in following:
        if not later.road.same_as(part.stretches[-1].road):
            break
        part = later
    return part.start_m + part.length_m


def _double_move(first: Part, second: Part) -> Move:
    """Return two moves at one place as one."""
    one = first.move
    two = second.move
    if two.place == AT_ROUNDABOUT:
        return one._replace(then=two)
    is_near_side = any(arm.road.same_as(second.road) for arm in first.stretches[0].others)
    if not one.turn_deg and (is_near_side or not one.place):  # Such as the first half of a dual carriageway.
        return two
    if one.turn_deg * two.turn_deg > 0 and abs(two.turn_deg) <= BEAR_DEG:  # Past a corner's island.
        return one
    if not two.turn_deg and not two.place:
        return one
    return one._replace(then=two)


def _joined_road(part: Part) -> Road | None:
    """Return the road that a part's slip road leads into."""
    roads = (each.road for each in part.roads if not each.road.is_slip_road)
    return next(roads, None) if part.road.is_slip_road else None


def _onto(move: Move, part: Part, previous: Road | None) -> str:
    road = part.road
    if move.action == "head":
        return words.heading(move.bearing_deg or 0, road)
    doing = words.manoeuvre(move)
    if road.roundabout:
        return doing if part.move.place == AT_ROUNDABOUT else words.onto(doing, road)
    if road.is_slip_road:
        return words.onto_slip_road(doing, _joined_road(part))
    if previous and not previous.is_slip_road and road.same_as(previous):
        return words.staying_on(doing, road)
    return words.onto(doing, road)


def _signed_road(part: Part, following: Iterable[Part]) -> Road | None:
    """Return the road to look for on the signs, where a slip road forks or ends before it joins a road."""
    if not part.road.is_slip_road or _joined_road(part):
        return None
    roads = (each.road for later in following for each in later.roads)
    goal = next((road for road in roads if not road.is_slip_road), NO_ROAD)
    return goal if goal.is_named else None


def _further_roads(part: Part) -> list[Road]:
    """Return the other names that the road takes without a turn."""
    told = [part.road, _joined_road(part) or part.road]
    for road, _, length_m, *_ in part.roads:
        if road.is_named and length_m > _WORTH_NAMING_M and not any(map(road.same_as, told)):
            told.append(road)
    return told[2:]
