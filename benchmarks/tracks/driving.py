"""Drives a plan with mistakes, and logs it with a poor tracker. It shares no code with the finder."""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
from pyproj import Proj

from epiroute.scenario.model.premises import Farm

SCATTER_M = 20  # East and north each, so one fix in seven is more than 40 m out.
STRAY_SHARE = 0.005
INTERVALS_S = (5, 10, 15, 30, 60, 90, 120)
SKIPPED_SHARE = 0.05
UNDISINFECTED_SHARE = 0.3
GAP_SHARE = 0.2  # Of trips. A gap lasts from 4 to 20 minutes.
_EPOCH = datetime.datetime(1970, 1, 1)


def seconds(moment):
    """The scenario's time zone is UTC."""
    return (moment - _EPOCH).total_seconds()


@dataclass
class Driven:
    """What truly happened, and by vehicle its `fixes` as rows of seconds, lon and lat.

    `calls` and `queues` are vehicle, farm, start and end. `skipped` are trip and farm.
    """

    scenario: object
    fixes: dict = field(default_factory=dict)
    calls: list = field(default_factory=list)
    queues: list = field(default_factory=list)
    skipped: list = field(default_factory=list)
    unplanned: list = field(default_factory=list)
    undisinfected: list = field(default_factory=list)
    gaps: list = field(default_factory=list)
    side_by_side: set = field(default_factory=set)


def drive(scenario, plan, seed, intervals_s=INTERVALS_S):
    """The scenario gains farms: next to one stop in twenty, at queues, and for unplanned calls."""
    driver = _Driver(scenario, np.random.default_rng(seed))
    trips = defaultdict(list)
    for schedule, trip in plan.trips():
        trips[schedule.vehicle_of(trip)].append(trip)
    for vehicle, own in trips.items():
        interval_s = driver.rng.choice(intervals_s)
        driver.clock = 0
        logs = [driver.log(vehicle, trip, interval_s) for trip in sorted(own, key=lambda trip: trip.start)]
        driver.driven.fixes[vehicle] = np.vstack(logs)
    settings = scenario.settings.model_copy(update={"timezone": "UTC"})
    driver.driven.scenario = replace(scenario, farms=(*scenario.farms, *driver.new_farms), settings=settings)
    return driver.driven


class _Driver:
    def __init__(self, scenario, rng):
        lon, lat = scenario.sites[0].position
        self.ground = Proj(proj="tmerc", lon_0=lon, lat_0=lat, ellps="WGS84")
        self.rng = rng
        self.driven = Driven(scenario)
        self.new_farms = []
        self.taken = [
            self.ground(*each.position) for each in (*scenario.farms, *scenario.sites) if each.position
        ]
        self.disinfection_s = 3600 * scenario.settings.costs.disinfection.amount("time")
        self.clock = 0
        self.way = []

    def log(self, vehicle, trip, interval_s):
        self.clock = max(self.clock + 600, seconds(trip.start) + self.rng.uniform(-300, 900))
        self.way = [(self.clock - 300, *self.ground(*trip.legs[0].line()[0]))]
        self.stand(0)
        stops = list(trip.stops)
        if trip.starts_at_farm:
            self.call(vehicle, trip, stops.pop(0))
        for leg, stop in zip(trip.legs, [*stops, *[None] * len(trip.legs)], strict=False):
            self.drive_leg(vehicle, trip, leg)
            if stop:
                self.call(vehicle, trip, stop)
        self.stand(120)
        return self.fixes(vehicle, interval_s)

    def stand(self, duration_s):
        self.clock += duration_s
        self.way.append((self.clock, *self.way[-1][1:]))

    def move(self, xy, speed_m_s):
        self.clock += np.hypot(*np.subtract(xy, self.way[-1][1:])) / speed_m_s
        self.way.append((self.clock, *xy))

    def offset(self, least_m, most_m):
        angle = self.rng.uniform(0, 2 * np.pi)
        return self.rng.uniform(least_m, most_m) * np.array([np.cos(angle), np.sin(angle)])

    def add_farm(self, xy):
        self.new_farms.append(Farm(f"extra{len(self.new_farms)}", self.ground(*xy, inverse=True)))
        self.taken.append(xy)
        return self.new_farms[-1].id

    def call(self, vehicle, trip, stop):
        gate = np.array(self.way[-1][1:])
        if len(trip.stops) > 1 and self.rng.random() < SKIPPED_SHARE:
            self.driven.skipped.append((trip.id, stop.farm))
            return
        if self.rng.random() < 0.05:
            self.driven.side_by_side |= {stop.farm, self.add_farm(gate + self.offset(20, 150))}
        planned_s = seconds(stop.leave or stop.arrive) - seconds(stop.arrive)
        self.stay(
            vehicle, stop.farm, gate, max(planned_s * self.rng.uniform(0.5, 1.3), self.rng.uniform(360, 600))
        )

    def stay(self, vehicle, farm, xy, duration_s):
        """It stands up to 30 m from the farm's position, and in one call of three it moves once."""
        start = self.clock
        shares = (0.4, 0.6) if self.rng.random() < 1 / 3 else (1,)
        for share in shares:
            self.move(xy + self.offset(0, 30), 3)
            self.stand(share * duration_s)
        self.driven.calls.append((vehicle, farm, start, self.clock))

    def drive_leg(self, vehicle, trip, leg):
        line = np.column_stack(self.ground(*leg.line().T))
        along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
        if not along[-1]:
            return
        speed_m_s = along[-1] / max(3600 * leg.drive_hours, 1) * self.rng.uniform(0.8, 1.1)

        def point(metres):
            return np.array([np.interp(metres, along, line[:, 0]), np.interp(metres, along, line[:, 1])])

        def advance(start_m, end_m, speed):
            for corner in line[(along > start_m) & (along < end_m)]:
                self.move(corner, speed)
            self.move(point(end_m), speed)

        halts = [(1000 * event.km, "disinfection") for event in leg.events if event.kind == "disinfection"]
        at_m = self.rng.uniform(0, along[-1])
        is_clear = all(abs(at_m - other) > 1000 for other in (0, along[-1], *(m for m, _ in halts)))
        if is_clear and np.hypot(*(self.taken - point(at_m)).T).min() > 300:
            halts.append(
                (at_m, self.rng.choice(["light", "queue", "unplanned", "none"], p=[0.3, 0.3, 0.1, 0.3]))
            )
        done_m = 0
        for at_m, what in sorted(halts):
            advance(done_m, at_m, speed_m_s)
            done_m = at_m
            start = self.clock
            if what == "disinfection":
                if at_m > 100 and self.rng.random() < UNDISINFECTED_SHARE:
                    self.driven.undisinfected.append((trip.id, self.clock))
                else:
                    self.stand(self.disinfection_s * self.rng.uniform(0.5, 1.2))
            elif what == "unplanned":
                farm = self.add_farm(yard := point(at_m) + self.offset(20, 80))
                self.stay(vehicle, farm, yard, self.rng.uniform(360, 1800))
                self.driven.unplanned.append((trip.id, farm))
            elif what == "light":
                self.stand(self.rng.uniform(30, 180))
                self.driven.queues.append(
                    (vehicle, self.add_farm(point(at_m) + self.offset(20, 80)), start, self.clock)
                )
            elif what == "queue":  # It stands for 5 to 10 minutes in all, and moves up at each green.
                farm = self.add_farm(point(at_m + 80) + self.offset(20, 80))
                waited_s = self.rng.uniform(300, 600)
                while self.clock - start < waited_s:
                    self.stand(self.rng.uniform(40, 90))
                    advance(done_m, done_m := done_m + self.rng.uniform(20, 50), 3)
                self.driven.queues.append((vehicle, farm, start, self.clock))
        advance(done_m, along[-1], speed_m_s)

    def fixes(self, vehicle, interval_s):
        rng = self.rng
        times, east, north = np.array(self.way).T
        at = np.arange(times[0] + rng.uniform(0, interval_s), times[-1], interval_s).round()
        if rng.random() < GAP_SHARE:
            start = rng.uniform(times[0], times[-1])
            end = start + rng.uniform(240, 1200)
            at = at[(at < start) | (at > end)]
            self.driven.gaps.append((vehicle, start, end))
        xy = np.column_stack([np.interp(at, times, east), np.interp(at, times, north)])
        xy += rng.normal(0, SCATTER_M, xy.shape)
        for index in np.flatnonzero(rng.random(len(at)) < STRAY_SHARE):
            # Some come two or three in a row, and some land on a farm.
            stray = xy[index] + self.offset(200, 5000) if rng.random() < 0.8 else rng.choice(self.taken)
            xy[index : index + rng.choice([1, 1, 1, 2, 3] if interval_s <= 30 else [1])] = stray
        return np.column_stack([at, *self.ground(*xy.T, inverse=True)])


def write_table(path, fixes):
    with path.open("w", encoding="utf-8") as file:
        file.write("Vehicle,Timestamp,Latitude,Longitude,Speed\n")
        for vehicle, rows in fixes.items():
            file.writelines(f"{vehicle},{time}Z,{lat:.6f},{lon:.6f},0\n" for time, lon, lat in _written(rows))


def write_gpx(path, fixes):
    with path.open("w", encoding="utf-8") as file:
        file.write('<gpx version="1.1" creator="simulation" xmlns="http://www.topografix.com/GPX/1/1">\n')
        for vehicle, rows in fixes.items():
            file.write(f"<trk><name>{vehicle}</name><trkseg>\n")
            file.writelines(
                f'<trkpt lat="{lat:.6f}" lon="{lon:.6f}"><ele>80</ele><time>{time}Z</time></trkpt>\n'
                for time, lon, lat in _written(rows)
            )
            file.write("</trkseg></trk>\n")
        file.write("</gpx>\n")


def _written(rows):
    times = np.datetime_as_string(rows[:, 0].astype("int64").astype("datetime64[s]"))
    return zip(times.tolist(), *rows[:, 1:].T.tolist(), strict=True)
