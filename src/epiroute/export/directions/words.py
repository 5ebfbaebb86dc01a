"""The sentences of the directions.

A manoeuvre is a whole clause, and each sentence adds a road to it. A road with no name has sentences of its
own, since other languages decline its kind.
"""

from collections.abc import Sequence

from epiroute.export.directions.junctions import AT_ROUNDABOUT, Move
from epiroute.export.directions.stretches import Road
from epiroute.text import N_, _, ngettext, pgettext
from epiroute.text.measures import rough_distance

_COMPASS = (
    # Translators: These eight stand for {direction}, which is never declined.
    N_("north"),
    N_("north-east"),
    N_("east"),
    N_("south-east"),
    N_("south"),
    N_("south-west"),
    N_("west"),
    N_("north-west"),
)
_MANOEUVRES = {
    ("", "straight"): N_("Go straight on"),
    ("", "bear-left"): N_("Bear left"),
    ("", "bear-right"): N_("Bear right"),
    ("", "left"): N_("Turn left"),
    ("", "right"): N_("Turn right"),
    ("", "sharp-left"): N_("Turn sharp left"),
    ("", "sharp-right"): N_("Turn sharp right"),
    ("", "keep-left"): N_("Keep left"),
    ("", "keep-right"): N_("Keep right"),
    ("", "u-turn"): N_("Turn round"),
    ("", "safe-u-turn"): N_("Turn round where it is safe"),
    ("", "leave-roundabout"): N_("Leave the roundabout"),
    ("t-junction", "left"): N_("At the T-junction turn left"),
    ("t-junction", "right"): N_("At the T-junction turn right"),
    ("crossroads", "left"): N_("At the crossroads turn left"),
    ("crossroads", "right"): N_("At the crossroads turn right"),
    ("crossroads", "straight"): N_("At the crossroads go straight on"),
}
_AT_ONCE = {
    # Translators: {manoeuvre} is always a whole clause that starts a sentence, such as "Turn left".
    "straight": N_("{manoeuvre}, then at once go straight on"),
    "bear-left": N_("{manoeuvre}, then at once bear left"),
    "bear-right": N_("{manoeuvre}, then at once bear right"),
    "left": N_("{manoeuvre}, then at once turn left"),
    "right": N_("{manoeuvre}, then at once turn right"),
    "sharp-left": N_("{manoeuvre}, then at once turn sharp left"),
    "sharp-right": N_("{manoeuvre}, then at once turn sharp right"),
    "keep-left": N_("{manoeuvre}, then at once keep left"),
    "keep-right": N_("{manoeuvre}, then at once keep right"),
    "u-turn": N_("{manoeuvre}, then at once turn round"),
}
_EXITS = (
    N_("At the roundabout take the 1st exit"),
    N_("At the roundabout take the 2nd exit"),
    N_("At the roundabout take the 3rd exit"),
    N_("At the roundabout take the 4th exit"),
    N_("At the roundabout take the 5th exit"),
)
_KINDS = {"trunk": "main", "primary": "main"}
_ONTO = {
    "none": N_("{manoeuvre} onto a way that is not on the map"),
    # Translators: A farm track. {manoeuvre} is a whole clause, such as "Turn left".
    "track": N_("{manoeuvre} onto a track"),
    "service": N_("{manoeuvre} onto an access road"),
    "ferry": N_("{manoeuvre} onto the ferry"),
    "motorway": N_("{manoeuvre} onto the motorway"),
    "main": N_("{manoeuvre} onto the main road"),
    "slip": N_("{manoeuvre} onto the slip road"),
    "": N_("{manoeuvre} onto an unnamed road"),
}
_ALONG = {
    "none": N_("Head {direction} along a way that is not on the map"),
    "track": N_("Head {direction} along a track"),
    "service": N_("Head {direction} along an access road"),
    "motorway": N_("Head {direction} along the motorway"),
    "main": N_("Head {direction} along the main road"),
    "slip": N_("Head {direction} along the slip road"),
    "": N_("Head {direction} along an unnamed road"),
}
_JOINING = {
    "motorway": N_("{manoeuvre} onto the slip road, and join the motorway"),
    "main": N_("{manoeuvre} onto the slip road, and join the main road"),
    "": N_("{manoeuvre} onto the slip road, and join an unnamed road"),
}
_ARRIVALS = {
    "ahead": N_("Arrive at {place}, ahead"),
    "left": N_("Arrive at {place}, on the left"),
    "right": N_("Arrive at {place}, on the right"),
}


def sign(road: Road) -> str:
    """Return the road's shortest label for a map, which may be empty."""
    return road.numbers[0] if road.numbers else road.name


def compass(bearing_deg: float) -> str:
    return _(_COMPASS[round(bearing_deg / 45) % 8])


def sentences(first: str, second: str) -> str:
    """A step has no full stop at its end."""
    return f"{first}. {second}"


def manoeuvre(move: Move) -> str:
    first = _single(move)
    if move.then is None:
        return first
    if move.then.action in _AT_ONCE:
        return _(_AT_ONCE[move.then.action], manoeuvre=first)
    return sentences(first, _single(move.then))


def _single(move: Move) -> str:
    if move.place == AT_ROUNDABOUT:
        return _at_roundabout(move)
    if move.crossed and move.crossed.is_named:
        return _("At the crossroads go straight over {road}", road=_title(move.crossed))
    if move.crossed:
        return _("At the crossroads go straight over the main road")
    if move.action == "continue":
        return pgettext("manoeuvre", "Continue")
    text = _(_MANOEUVRES[move.place, move.action])
    return text if move.bearing_deg is None else f"{text} ({compass(move.bearing_deg)})"


def _at_roundabout(move: Move) -> str:
    passed = move.exits_passed
    if move.action == "exit" and passed < len(_EXITS):
        return _(_EXITS[passed])
    if move.action == "exit":
        return _("At the roundabout take exit number {number}", number=passed + 1)
    if move.action == "stay" and passed:
        return ngettext(
            "At the roundabout pass {count} exit and stay on the roundabout",
            "At the roundabout pass {count} exits and stay on the roundabout",
            passed,
        )
    if move.action == "stay":
        return _("Drive onto the roundabout")
    if not passed:
        return _("At the roundabout turn off before the 1st exit")
    return ngettext(
        "At the roundabout pass {count} exit and turn off",
        "At the roundabout pass {count} exits and turn off",
        passed,
    )


def heading(bearing_deg: float, road: Road) -> str:
    direction = compass(bearing_deg)
    if road.is_named:
        # Translators: {road} is a name or a number from the map, and cannot be declined.
        return _("Head {direction} along {road}", direction=direction, road=_title(road))
    return _(_by_kind(_ALONG, road), direction=direction)


def onto(doing: str, road: Road) -> str:
    if road.roundabout:
        return _("{manoeuvre} onto the roundabout", manoeuvre=doing)
    if road.road_class == "ferry" and road.name:
        return _("{manoeuvre} onto the ferry {name}", manoeuvre=doing, name=road.name)
    if road.is_named:
        # Translators: {manoeuvre} is any whole clause, such as "Turn left". {road} cannot be declined.
        return _("{manoeuvre} onto {road}", manoeuvre=doing, road=_title(road))
    return _(_by_kind(_ONTO, road), manoeuvre=doing)


def staying_on(doing: str, road: Road) -> str:
    return _("{manoeuvre} to stay on {road}", manoeuvre=doing, road=_title(road, by_number=True))


def onto_slip_road(doing: str, joined: Road | None) -> str:
    if joined is None:
        return _(_ONTO["slip"], manoeuvre=doing)
    if joined.is_named:
        return _("{manoeuvre} onto the slip road, and join {road}", manoeuvre=doing, road=_title(joined))
    return _(_by_kind(_JOINING, joined), manoeuvre=doing)


def towards_road(step: str, road: Road) -> str:
    # Translators: {step} is always a whole instruction, such as "Keep left onto the slip road".
    return _("{step} towards {road}", step=step, road=_title(road, by_number=True))


def towards_place(step: str, place: str) -> str:
    # Translators: {step} is a whole instruction, and {place} is a town on the signs.
    return _("{step}, towards {place}", step=step, place=place)


def leading_into(step: str, roads: Sequence[Road]) -> str:
    """`roads` are the names that the road takes without a turn."""
    if not roads:
        return step
    names = {"step": step, "road": _title(roads[0]), "last": _title(roads[-1])}
    if len(roads) == 1:
        # Translators: {step} ends with a road of any gender, which changes its name to {road}.
        return _("{step}, which leads into {road}", **names)
    if len(roads) == 2:
        return _("{step}, which leads into {road}, then {last}", **names)
    return _("{step}, which leads into {road}, and in the end {last}", **names)


def over_roundabouts(step: str, count: int) -> str:
    if not count:
        return step
    # Translators: "It" is the road of the sentence before, of any gender.
    more = ngettext("Follow it over {count} roundabout", "Follow it over {count} roundabouts", count)
    return sentences(step, more)


def making_for_road(bearing_deg: float) -> str:
    return _("Make for the road, which lies to the {direction}", direction=compass(bearing_deg))


def arrival(place: str, side: str = "", off_road_km: float = 0) -> str:
    """`side` is ahead, left or right, or empty for a place at the roadside."""
    text = _(_ARRIVALS[side], place=place) if side else _("Arrive at {place}", place=place)
    if off_road_km:
        return _("{step}, {distance} off the road", step=text, distance=rough_distance(off_road_km))
    return text


def arrival_without_road(place: str, km: float, bearing_deg: float | None) -> str:
    if bearing_deg is None:
        return _("Arrive at {place}, which is here too", place=place)
    where = {"distance": rough_distance(km), "direction": compass(bearing_deg)}
    return _("Arrive at {place}, which is {distance} to the {direction}", place=place, **where)


def _title(road: Road, *, by_number: bool = False) -> str:
    """Return "Station Road (B640)", "the B640" or "Station Road"."""
    number = "/".join(road.numbers)
    if not number:
        return road.name
    if road.name and not by_number:
        return f"{road.name} ({number})"
    # Translators: Such as "the A1". It stands for {road}. Leave the article out if it would be declined.
    return pgettext("road", "the {number}", number=number)


def _by_kind(messages: dict[str, str], road: Road) -> str:
    kind = "slip" if road.is_slip_road else _KINDS.get(road.road_class, road.road_class)
    return messages.get(kind, messages[""])
