"""Whether legs keep off the roads and barriers that are closed to their vehicle, or unfit for it."""

from epiroute.network.graph.rules import HAZARDS, Access
from epiroute.network.road_rules import LIMITS
from epiroute.plan import Hazard
from epiroute.verify.drives import Drive, Drives, Meeting
from epiroute.verify.timeline import Timeline
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of


def check_road_limits(found: Findings, drives: Drives) -> None:
    """Only a leg's first fault is named."""
    roads = drives.roads
    blamed: set[tuple[Timeline, int]] = set()

    def blame(drive: Drive, meeting: Meeting, message: str) -> None:
        if (key := (drive.timeline, drive.way.place)) not in blamed:
            blamed.add(key)
            found.breach(drive.trip, "road-limit", message, position=meeting.place.position)

    for meeting in drives.meetings(roads.is_barred):
        what = f"{meeting.does} ({at(meeting.place.position)})"
        for drive in meeting.drives:
            name = drive.timeline.name
            if limit := _broken_limit(roads, meeting):
                message = f"{name} does not fit. {way_of(drive.way.leg)} {what}, which {limit}."
            else:
                message = f"{way_of(drive.way.leg)} {what}, which is closed to {_closed_to(roads, meeting)}."
            blame(drive, meeting, message)

    for meeting in drives.meetings(roads.is_unfit):
        kind = HAZARDS[roads.network.roads.rules_table[f"{roads.profile.name}_hazard"][meeting.rules]]
        assert kind
        road, (lon, lat) = meeting.place
        unfit = Hazard(kind=kind, road=road, km=0, lon=lon, lat=lat).in_words
        for drive in meeting.drives:
            what = f"{way_of(drive.way.leg)} uses an unfit road: {unfit} ({at((lon, lat))})."
            if any(map(meeting.place.is_named_by, drive.hazards(kind))):
                found.warn("unfit-road", drive.trip, f"Ask whether the vehicle can pass. {what}")
            else:
                blame(drive, meeting, f"{what} The plan does not say so.")


def _broken_limit(roads: VehicleRoads, meeting: Meeting) -> str | None:
    record = roads.network.roads.rules_table[meeting.rules]
    for name, measure in roads.profile.measures:
        if measure > (limit := record[name]["to_enter"][meeting.directions].min()):
            return LIMITS[name].message.format(limit=limit, measure=measure)
    return None


def _closed_to(roads: VehicleRoads, meeting: Meeting) -> str:
    access = roads.network.roads.rules_table[roads.profile.name][meeting.rules]
    whom = f"{roads.profile.name}s"
    return whom if access.max() == Access.CLOSED else f"{whom} in that direction"
