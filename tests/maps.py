"""Small invented maps and scenarios, drawn in metres east and north of one point."""

import csv
import json
from dataclasses import replace
from itertools import count
from xml.sax.saxutils import quoteattr

from pyproj import Proj

import epiroute
from epiroute.scenario import assemble, read_inputs, validate_settings

_GROUND = Proj(proj="aeqd", lon_0=5, lat_0=52, ellps="WGS84")


def lon_lat(point):
    return _GROUND(*point, inverse=True)


def metres(line):
    return [_GROUND(lon, lat) for lon, lat in line]


class World:
    """Roads join where they share a point. In tags, `__` stands for a colon."""

    def __init__(self, folder):
        self.folder = folder
        self.nodes = {}
        self.node_tags = {}
        self.ways = []
        self.relations = []
        self.farms = []
        self.sites = []
        self._case_numbers = count(1)

    def node(self, point, **tags):
        number = self.nodes.setdefault(point, len(self.nodes) + 1)
        self.node_tags.setdefault(number, {}).update(tags)
        return number

    def road(self, *points, **tags):
        tags = tags if "route" in tags else {"highway": "unclassified", **tags}
        self.ways.append(([self.node(point) for point in points], tags))
        return len(self.ways)

    def grid(self, side, step_m, **tags):
        steps = [step_m * k for k in range(side)]
        for fixed in steps:
            self.road(*((fixed, other) for other in steps), **tags)
            self.road(*((other, fixed) for other in steps), **tags)

    def restriction(self, start, via, end, **tags):
        """`via` is a point, or a list of ways."""
        vias = [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        members = [("way", start, "from"), *((*each, "via") for each in vias), ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", **tags}))

    def farm(self, name, point, **cells):
        self.farms.append({"id": name, **_position(point), **cells})

    def case(self, point, **cells):
        self.farm(f"case{next(self._case_numbers)}", point, status="infected", **cells)

    def site(self, name, point, kind="vet", **cells):
        self.sites.append({"id": name, "kind": kind, **_position(point), **cells})

    def osm(self):
        nodes = [
            '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
                number, *lon_lat(point), _tags(self.node_tags[number])
            )
            for point, number in self.nodes.items()
        ]
        ways = [
            f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in way) + f"{_tags(tags)}</way>"
            for number, (way, tags) in enumerate(self.ways, 1)
        ]
        relations = [
            f'<relation id="{number}">'
            + "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
            + f"{_tags(tags)}</relation>"
            for number, (members, tags) in enumerate(self.relations, 1)
        ]
        return [*nodes, *ways, *relations]

    def write(self, osm=None, **settings):
        """Write the scenario; a setting is a value, or a dict for a section."""
        (self.folder / "roads.osm").write_text(
            '<osm version="0.6">{}</osm>'.format("\n".join(osm or self.osm())), "utf-8"
        )
        spare = _position(next(iter(self.nodes)))
        _write_table(self.folder / "farms.csv", self.farms or [{"id": "spare", **spare}])
        _write_table(self.folder / "sites.csv", self.sites or [{"id": "base", "kind": "vet", **spare}])
        settings = {"roads": "roads.osm", "farms": "farms.csv", "sites": "sites.csv", **settings}
        path = self.folder / "scenario.toml"
        path.write_text(
            "date = 2026-03-02\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in settings.items()),
            "utf-8",
        )
        return path

    def scenario(self, **settings):
        return epiroute.load_scenario(self.write(**settings))

    def leg(self, start, end, kind="vet", **settings):
        """Return the leg between two points, by distance unless `costs` says otherwise."""
        scenario = self.scenario(**{"costs": {"by": "distance"}, **settings})
        return epiroute.find_route(scenario, lon_lat(start), lon_lat(end), kind=kind)

    def plan(self, **settings):
        return verified_plan(self.scenario(**settings))


def verified_plan(scenario, **options):
    plan = epiroute.make_plan(scenario, **options)
    assert [breach.message for breach in epiroute.verify_plan(scenario, plan).breaches] == []
    return plan


def stops(plan, kind=None):
    """Return the farms of each trip."""
    return [[stop.farm for stop in trip.stops] for each, trip in plan.trips() if kind in (None, each.kind)]


def reasons(plan):
    return {entry.farm: entry.reason for entry in plan.left_out}


def warned(plan, code):
    return [warning.message for warning in plan.warnings if warning.code == code]


def _position(point):
    return (
        dict(zip(("lon", "lat"), (f"{value:.8f}" for value in lon_lat(point)), strict=True)) if point else {}
    )


def _tags(tags):
    return "".join(
        f"<tag k={quoteattr(key.replace('__', ':').rstrip('_'))} v={quoteattr(value)}/>"
        for key, value in tags.items()
    )


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def _write_table(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def as_in_the_paper(path):
    """Return a stored scenario with the penalties that the paper lacks switched off."""
    inputs = read_inputs(path)
    given = inputs.settings.model_dump(exclude_unset=True)
    given["costs"] = given.get("costs", {}) | {"infected_pass": 0}
    return assemble(replace(inputs, settings=validate_settings(given)))
