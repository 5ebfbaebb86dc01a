"""Each trip as a GPX 1.1 track, with a waypoint wherever the driver must stop."""

from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

import numpy as np

from epiroute.arrays import Floats
from epiroute.export.credits import local_credit
from epiroute.export.formats import Files
from epiroute.export.names import file_names, printable
from epiroute.export.orders import amount_of
from epiroute.export.thinning import MAX_TRACK_POINTS, fit_track
from epiroute.export.times import breaks_at, date_and_time, window_of
from epiroute.export.under_way import split_lines, was_issued_under_way
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint, waypoints_of
from epiroute.plan import Trip
from epiroute.scenario.model.job import Job
from epiroute.text import N_, _, dates, measures, use_locale
from epiroute.zones import Zones

# Garmin's names, which other navigators have taken over.
_SYMBOLS = {
    "site": "Building",
    "farm": "Flag, Blue",
    "disinfection": "Shower",
    "unattended-crossing": "Danger Area",
    "resumption": "Flag, Green",
}
_WORK = {
    # Translators: The notes of a waypoint in a navigator, as a list. {amount} is as in "400 animals".
    "visit": N_("work on {amount}"),
    "collection": N_("load {amount}"),
    "delivery": N_("unload {amount}"),
    "haul": N_("load {amount}"),
}
_ZONES = {
    "free": N_("free zone"),
    "surveillance": N_("surveillance zone"),
    "quarantine": N_("quarantine zone"),
}


def gpx_files(view: PlanView) -> Files:
    for site_plan in view.each_site("Writing GPX tracks"):
        names = file_names(trip.id for trip in site_plan.trips)
        for trip in site_plan.trips:
            vehicle = site_plan.vehicle_by_trip[trip.id]
            with use_locale(view.scenario.locale_for(site_plan.site.id, vehicle.id)):
                document = _document(view, site_plan, trip)
            yield f"{site_plan.folder}/{names[trip.id]}.gpx", document.encode()


def _document(view: PlanView, site_plan: SitePlan, trip: Trip) -> str:
    waypoints = waypoints_of(view, site_plan, trip)
    if waypoints[0].role == "site":  # It is the last one too.
        del waypoints[0]
    waypoints = [waypoint for waypoint in waypoints if not waypoint.behind]
    advice = _element("desc", _advice(view, site_plan, trip))
    source = _element("src", local_credit(view.network)) + _element("type", site_plan.job.name)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx version="1.1" creator="epiroute" xmlns="http://www.topografix.com/GPX/1/1">',
        f"<metadata>{_element('name', f'{trip.id} {trip.date}')}{advice}</metadata>",
        *(_waypoint(waypoint, _notes(view, site_plan.job, trip, waypoint)) for waypoint in waypoints),
    ]
    tracks = _tracks(trip, view.scenario.zones)
    for number, track in enumerate(tracks, 1):
        # The number comes early, since navigators cut long names short.
        part = f" {number}/{len(tracks)}" if len(tracks) > 1 else ""
        # One segment, since some navigators follow only the first.
        lines.append(f"<trk>{_element('name', f'{trip.id}{part} {trip.date}')}{advice}{source}<trkseg>")
        lines += (f'<trkpt lat="{lat:.6f}" lon="{lon:.6f}"/>' for lon, lat in track.tolist())
        lines.append("</trkseg></trk>")
    return "\n".join([*lines, "</gpx>\n"])


def _advice(view: PlanView, site_plan: SitePlan, trip: Trip) -> str:
    vehicle = site_plan.vehicle_by_trip[trip.id].id
    if was_issued_under_way(trip):
        start = _("Vehicle {vehicle}, from where it is then.", vehicle=vehicle)
    else:
        start = _("Vehicle {vehicle}, leaving at {time}.", vehicle=vehicle, time=dates.clock(trip.start))
    warning = _("Follow this track as drawn: a navigator that re-routes ignores the zones.")
    return f"{edition_of(view.plan, trip)}. {start} {warning}"


def _tracks(trip: Trip, zones: Zones) -> list[Floats]:
    legs = split_lines(trip)[1]
    line = np.vstack([legs[0], *(leg[1:] for leg in legs[1:])])
    if len(line) <= MAX_TRACK_POINTS:
        return [line]
    # The stops stay, and so do the points on both sides of each border.
    is_fixed = np.zeros(len(line), np.bool_)
    is_fixed[np.cumsum([len(leg) - 1 for leg in legs])] = True
    crosses = np.diff(zones.at(*line.T)) != 0
    is_fixed[:-1] |= crosses
    is_fixed[1:] |= crosses
    return fit_track(line, is_fixed)


def _notes(view: PlanView, job: Job, trip: Trip, waypoint: Waypoint) -> Iterator[str]:
    stop = waypoint.stop
    if stop:
        yield _(_ZONES[stop.zone])
    if waypoint.arrive:
        yield _("arrive {time}", time=date_and_time(waypoint.arrive))
    if waypoint.leave:
        yield _("leave {time}", time=date_and_time(waypoint.leave))
    if stop is None:
        return
    if amount := amount_of(trip, stop):
        yield _(_WORK[job.shape], amount=measures.amount(amount, job.unit))
    if part := view.part_of(trip, stop):
        yield part.in_words(job)
    if stop.due and stop.is_late:
        yield _("due {time} (LATE)", time=date_and_time(stop.due))
    elif stop.due:
        yield _("due {time}", time=date_and_time(stop.due))
    if window := window_of(job, stop.farm):
        yield _("begin the call within {window}", window=window)
    for pause in breaks_at(trip, stop):
        yield _(
            "break of {minutes} min at {time}", minutes=round(pause.minutes), time=dates.clock(pause.start)
        )


def _waypoint(waypoint: Waypoint, notes: Iterable[str]) -> str:
    lon, lat = waypoint.position
    return (
        f'<wpt lat="{lat:.6f}" lon="{lon:.6f}">'
        + _element("name", f"{waypoint.mark}: {waypoint.title}" if waypoint.mark else waypoint.title)
        + _element("desc", ", ".join(notes))
        + _element("sym", _SYMBOLS[waypoint.role])
        + _element("type", waypoint.role)
        + "</wpt>"
    )


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(printable(text))}</{tag}>" if text else ""
