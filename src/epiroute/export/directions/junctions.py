"""Which junctions a driver must be told of, and what to do there."""

from typing import NamedTuple

from epiroute.export.directions.stretches import Arm, Road, Stretch

AT_ROUNDABOUT = "roundabout"
STRAIGHT_DEG = 35
BEAR_DEG = 55
_SHARP_DEG = 135
_ROUND_DEG = 170
_CLEARLY_STRAIGHTER_DEG = 25


class Move(NamedTuple):
    """`action` and `place` are codes, which `words.py` puts into words. `turn_deg` is for the arrow.

    Only the first move of a leg has a `bearing_deg`. `then` is a second move at the same place.
    """

    action: str
    turn_deg: float
    place: str = ""
    crossed: Road | None = None
    exits_passed: int = 0
    bearing_deg: float | None = None
    then: "Move | None" = None


def move_at(before: Stretch, after: Stretch) -> Move | None:
    """Return what to do between two stretches, or None where a driver who is told nothing goes right."""
    turn_deg = after.turn_deg
    if abs(turn_deg) > _ROUND_DEG and before.road == after.road:
        return Move("u-turn", 180)
    if not after.others and before.road is after.road:
        return None
    # Nobody leaves a public road for a drive or a track unless told to.
    least = min(1, before.road.importance, after.road.importance)
    arms = [arm for arm in after.others if arm.road.importance >= least]
    choices = [arm for arm in arms if arm.may_enter]
    if _goes_without_saying(before.road, after, choices):
        return None
    if abs(turn_deg) <= STRAIGHT_DEG and (crossed := _crossed_road(before.road, after)):
        return Move("cross", 0, "crossroads", crossed)
    place = _place(turn_deg, arms)
    if abs(turn_deg) > BEAR_DEG or place == "t-junction":
        return turn(turn_deg)._replace(place=place)
    rival = min(choices, key=lambda arm: abs(arm.turn_deg - turn_deg), default=None)
    if rival and abs(rival.turn_deg) < BEAR_DEG and place != "crossroads":
        if abs(turn_deg) + _CLEARLY_STRAIGHTER_DEG < abs(rival.turn_deg):
            return Move("straight", 0)
        side = side_of(turn_deg - rival.turn_deg)
        return Move(f"keep-{side}", 45 if side == "right" else -45)
    return turn(turn_deg)._replace(place=place)


def turn(turn_deg: float) -> Move:
    size_deg = abs(turn_deg)
    side = side_of(turn_deg)
    if size_deg <= STRAIGHT_DEG:
        return Move("straight", 0)
    if size_deg <= BEAR_DEG:
        return Move(f"bear-{side}", turn_deg)
    if size_deg <= _SHARP_DEG:
        return Move(side, turn_deg)
    return Move(f"sharp-{side}", turn_deg)


def side_of(turn_deg: float) -> str:
    return "right" if turn_deg > 0 else "left"


def _crossed_road(before: Road, after: Stretch) -> Road | None:
    """Return the greater road that is crossed here, if any."""
    if len(after.others) < 2:
        return None
    ours = max(before.importance, after.road.importance, 1)
    greater = [arm for arm in after.others if arm.road.importance > ours and not arm.road.is_slip_road]
    return greater[0].road if len({arm.turn_deg > after.turn_deg for arm in greater}) == 2 else None


def _goes_without_saying(before: Road, after: Stretch, choices: list[Arm]) -> bool:
    road = after.road
    size_deg = abs(after.turn_deg)
    if "ferry" in (before.road_class, road.road_class):
        return before.road_class == road.road_class
    if (before.importance == 0) != (road.importance == 0) and after.others:
        return False
    if _crossed_road(before, after):
        return False
    stays = road.same_as(before)
    if not choices:
        return stays or size_deg <= BEAR_DEG or not after.others
    if any(arm.road.same_as(before) and not arm.road.is_slip_road for arm in choices) and not stays:
        return False
    if road.is_slip_road and not before.is_slip_road:
        return False
    return all(_loses(arm, before, after) for arm in choices)


def _loses(arm: Arm, before: Road, after: Stretch) -> bool:
    """Whether a driver who just follows the road would pass this arm by."""
    road = after.road
    size_deg = abs(after.turn_deg)
    is_lesser = arm.road.importance < road.importance or (arm.road.is_slip_road and not road.is_slip_road)
    keeps_signs = road.same_as(before) and (is_lesser or not arm.road.same_as(before))
    keeps_rank = is_lesser and road.importance == before.importance
    if keeps_rank or keeps_signs:
        return size_deg < abs(arm.turn_deg) and (size_deg <= BEAR_DEG or (keeps_rank and keeps_signs))
    if arm.road.importance > road.importance and arm.road.importance == before.importance:
        return False  # The greater road bends away.
    return size_deg <= STRAIGHT_DEG and size_deg + _CLEARLY_STRAIGHTER_DEG < abs(arm.turn_deg)


def _place(turn_deg: float, arms: list[Arm]) -> str:
    if not arms:
        return ""
    left, *middle, right = sorted([turn_deg, *(arm.turn_deg for arm in arms)])
    if not (-_SHARP_DEG < left < -BEAR_DEG and BEAR_DEG < right < _SHARP_DEG):
        return ""
    if not middle:
        return "t-junction"
    return "crossroads" if len(middle) == 1 and abs(middle[0]) <= STRAIGHT_DEG else ""
