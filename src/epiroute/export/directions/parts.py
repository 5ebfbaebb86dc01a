"""Groups a leg's stretches into parts: a move, and all that follows without another word."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from epiroute.export.directions.junctions import AT_ROUNDABOUT, STRAIGHT_DEG, Move, move_at, turn
from epiroute.export.directions.stretches import NO_ROAD, Road, Stretch

_SLIGHT_M = 60  # A road this short does not give a part its name.


@dataclass
class Part:
    move: Move
    stretches: list[Stretch] = field(default_factory=list)
    roundabouts_passed: int = 0
    _joined: tuple[int, Sequence[Stretch]] = (0, ())  # Its `roads`, for so many stretches.

    @property
    def start_m(self) -> float:
        return self.stretches[0].start_m

    @property
    def length_m(self) -> float:
        return self.stretches[-1].start_m + self.stretches[-1].length_m - self.start_m

    @property
    def roads(self) -> Sequence[Stretch]:
        """The stretches with those of one road made one, less the roundabouts among them."""
        if self._joined[0] != len(self.stretches):
            self._joined = len(self.stretches), _joined(self.stretches)
        return self._joined[1]

    @property
    def road(self) -> Road:
        """The first road that is driven far enough to be noticed."""
        roads = self.roads
        return next((each for each in roads if each.length_m > _SLIGHT_M), roads[-1]).road


def _joined(stretches: list[Stretch]) -> list[Stretch]:
    first, *others = [each for each in stretches if not each.road.roundabout] or stretches
    ends = [[first, first]]
    for stretch in others:
        last = ends[-1][0].road
        road = stretch.road
        if road is last or (road.is_slip_road == last.is_slip_road and road.same_as(last)):
            ends[-1][1] = stretch
        else:
            ends.append([stretch, stretch])
    return [
        start if start is end else start._replace(length_m=end.start_m + end.length_m - start.start_m)
        for start, end in ends
    ]


def parts_of(stretches: Sequence[Stretch], first_move: Move) -> list[Part]:
    parts = [Part(first_move, [stretches[0]])]
    index = 1
    while index < len(stretches):
        before = stretches[index - 1]
        taken = [stretches[index]]
        if taken[0].road.roundabout and not before.road.roundabout:
            while taken[-1].road.roundabout and index + len(taken) < len(stretches):
                taken.append(stretches[index + len(taken)])
            move = _roundabout_move(taken)
            if _keeps_straight_on(before.road, taken[-1].road, move):
                parts[-1].roundabouts_passed += 1
            else:
                parts.append(Part(move))
        elif found := _plain_move(parts[-1], before, taken[0]):
            parts.append(Part(found))
        parts[-1].stretches += taken
        index += len(taken)
    return parts


def _plain_move(part: Part, before: Stretch, after: Stretch) -> Move | None:
    if before.road.roundabout:  # The leg began on it.
        return None if after.road.roundabout else Move("leave-roundabout", after.turn_deg)
    if NO_ROAD in (before.road, after.road):
        return turn(after.turn_deg)
    return move_at(before, after) or (Move("continue", 0) if _takes_new_number(part, after.road) else None)


def _takes_new_number(part: Part, road: Road) -> bool:
    if not road.numbers or road is part.stretches[-1].road:
        return False
    if any(each.road.numbers and each.road.same_as(road) for each in part.stretches):
        return False
    return part.length_m > _SLIGHT_M and not part.road.is_slip_road


def _keeps_straight_on(before: Road, after: Road, move: Move) -> bool:
    """Whether signs lead over a roundabout, so that it needs no step of its own."""
    return not move.turn_deg and bool(before.numbers and after.numbers) and after.same_as(before)


def _roundabout_move(taken: Sequence[Stretch]) -> Move:
    """`taken` is the way round it and then the exit, unless the leg ends on it."""
    way_out = taken[-1]
    passed = sum(
        any(arm.may_enter and arm.road.importance and not arm.road.roundabout for arm in stretch.others)
        for stretch in taken[1 : None if way_out.road.roundabout else -1]
    )
    if way_out.road.roundabout:
        action = "stay"
    elif way_out.road.importance:
        action = "exit"
    else:  # Signs do not count a drive as an exit.
        action = "turn-off"
    turn_deg = (way_out.onward_deg - taken[0].approach_deg + 180) % 360 - 180
    return Move(action, turn_deg if abs(turn_deg) > STRAIGHT_DEG else 0, AT_ROUNDABOUT, exits_passed=passed)
