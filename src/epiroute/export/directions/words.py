"""Roads, bearings and distances in a driver's words."""

from epiroute.export.directions.stretches import Road

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_UNNAMED = {
    "none": "a way that is not on the map",
    "track": "a track",
    "service": "an access road",
    "ferry": "the ferry",
    "motorway": "the motorway",
    "trunk": "the main road",
    "primary": "the main road",
}


def road_title(road: Road, *, by_number: bool = False) -> str:
    """Return "Station Road (B640)", "the B640", "Station Road" or what kind of road it is."""
    number = "/".join(road.numbers)
    if road.road_class == "ferry" and road.name:
        return f"the ferry {road.name}"
    if number:
        return f"{road.name} ({number})" if road.name and not by_number else f"the {number}"
    if road.name:
        return road.name
    return "the slip road" if road.is_slip_road else _UNNAMED.get(road.road_class, "an unnamed road")


def sign(road: Road) -> str:
    """Return the road's shortest label for a map, which may be empty."""
    return road.numbers[0] if road.numbers else road.name


def compass(bearing_deg: float) -> str:
    return _COMPASS[round(bearing_deg / 45) % 8]


def ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def distance(km: float) -> str:
    return f"{km:,.1f} km" if km >= 0.995 else f"{max(10, round(km * 100) * 10)} m"
