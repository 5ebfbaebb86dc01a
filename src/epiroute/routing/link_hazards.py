"""Lists on a leg what the straight links at its ends cross."""

from collections.abc import Iterator

from epiroute.plan import Hazard
from epiroute.routing.places import Places


def with_link_hazards(
    places: Places, origin: int, destination: int, leg_m: float, on_roads: list[Hazard]
) -> tuple[Hazard, ...]:
    """Return a leg's hazards in driving order."""
    if not leg_m or not (origin in places.link_crossings or destination in places.link_crossings):
        return tuple(on_roads)
    return (*_on_link(places, origin, 0), *on_roads, *_on_link(places, destination, leg_m))


def _on_link(places: Places, place: int, stop_m: float) -> Iterator[Hazard]:
    """The stop is `stop_m` into the leg."""
    if crossing := places.link_crossings.get(place):
        stop, gate = places.link_points[place]
        lon, lat = (stop + crossing.share * (gate - stop)).round(6).tolist()
        yield Hazard(
            kind="link-crossing",
            road=places.network.road_name(int(places.snaps.road[place])),
            detail=crossing.what,
            stop=places.ids[place],
            km=round(float(abs(stop_m - crossing.share * places.snaps.distance_m[place])) / 1000, 3),
            lon=lon,
            lat=lat,
        )
