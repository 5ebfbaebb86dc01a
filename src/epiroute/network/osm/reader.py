"""Reads an OpenStreetMap file into ways."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from epiroute.arrays import Floats
from epiroute.errors import InputError, Notice, counted, listed
from epiroute.geodesy import distance_m
from epiroute.network.graph.lines import distinct
from epiroute.network.graph.rules import RoadRules
from epiroute.network.graph.ways import TurnRestriction, Ways
from epiroute.network.osm import opl
from epiroute.network.osm.landmarks import LandmarkReader
from epiroute.network.osm.tags import TagReader, node_tag_pattern, rule_tag_pattern, turn_rule
from epiroute.network.road_rules import CAR_KEYS, TRUCK_KEYS
from epiroute.progress import Progress

CREDIT = "© OpenStreetMap contributors, ODbL"
_OWN_CREDITS = {"epiroute demo": "Invented map, made by epiroute demo"}  # By the generator that a file names.

_LABEL_TAG = re.compile(rb",((?:name|ref)=[^,]*)")
_CLOSED = -1


def read_osm(path: Path, progress: Progress) -> Ways:
    """Read the roads, barriers and turn restrictions of a .pbf, .osm, .osm.gz or .osm.bz2 file."""
    reader = _Reader()
    progress("Reading the map", 0, 0)
    with opl.opened(path) as file:
        for batch in opl.line_batches(file):
            reader.add(batch)
            progress("Reading the map", 0, 0)
        return reader.finish(file)


class _Reader:
    def __init__(self) -> None:
        self.tags = TagReader()
        self.landmarks = LandmarkReader()
        self.rule_tag = re.compile(f",({rule_tag_pattern()})".encode())
        self.node_tag = re.compile(f",({node_tag_pattern()})".encode())
        self.rules: dict[RoadRules, int] = {}
        self.rules_by_tags: dict[bytes, int] = {}
        self.labels: dict[bytes, int] = {b"": 0}
        self.ferry_hours_by_tags: dict[bytes, float] = {}
        self.ferry_hours: dict[int, float] = {}  # By way id.
        self.ways: list[tuple[int, int, int, int]] = []  # id, rules, label, number of nodes
        self.nodes = [np.empty((0, 3))]
        self.barriers: dict[int, RoadRules] = {}
        self.barriers_by_tags: dict[bytes, RoadRules | None] = {}
        self.restrictions: list[TurnRestriction] = []
        self.malformed_restrictions = 0

    def add(self, lines: list[bytes]) -> None:
        node_fields = []
        for line in lines:
            name, tags, rest = line.rstrip().split(b" ", 2)
            if name.startswith(b"n"):
                self.landmarks.add_node(tags, rest)
                self._add_barrier(int(name[1:]), tags)
            elif name.startswith(b"r"):
                self._add_restriction(opl.parse_tags(tags), rest[1:].decode().split(","))
            elif self._add_way(int(name[1:]), b"," + tags[1:], rest):
                node_fields.append(rest)
        self.nodes.append(opl.parse_nodes(node_fields))

    def _add_way(self, way_id: int, tags: bytes, nodes: bytes) -> bool:
        # A million ways have only a few thousand different sets of the tags that matter.
        rule_tags = b",".join(self.rule_tag.findall(tags))
        rules = self.rules_by_tags.get(rule_tags)
        if rules is None:
            rules = self.rules_by_tags[rule_tags] = self._read_rules(rule_tags)
        if rules == _CLOSED or b"=motorway" in rule_tags:
            self.landmarks.add_way(way_id, tags, nodes)
        node_count = nodes.count(b"n")
        if rules == _CLOSED or node_count < 2:
            return False
        if rule_tags in self.ferry_hours_by_tags:
            self.ferry_hours[way_id] = self.ferry_hours_by_tags[rule_tags]
        label = self.labels.setdefault(b",".join(_LABEL_TAG.findall(tags)), len(self.labels))
        self.ways.append((way_id, rules, label, node_count))
        return True

    def _read_rules(self, rule_tags: bytes) -> int:
        tags = opl.parse_tags(b"T" + rule_tags)
        rules = self.tags.road(tags)
        if rules is None:
            return _CLOSED
        if rules.road_class == "ferry" and (hours := self.tags.ferry_hours(tags)):
            self.ferry_hours_by_tags[rule_tags] = hours
        return self.rules.setdefault(rules, len(self.rules))

    def _add_barrier(self, node_id: int, tags: bytes) -> None:
        tags = b"T" + b",".join(self.node_tag.findall(b"," + tags[1:]))
        if tags not in self.barriers_by_tags:
            self.barriers_by_tags[tags] = self.tags.barrier(opl.parse_tags(tags))
        if rules := self.barriers_by_tags[tags]:
            self.barriers[node_id] = rules

    def _add_restriction(self, tags: dict[str, str], members: list[str]) -> None:
        if not tags.get("type", "").startswith("restriction"):
            return
        for_cars = turn_rule(tags, CAR_KEYS)
        for_trucks = turn_rule(tags, TRUCK_KEYS)
        ids = defaultdict(list)
        for member, _, role in (member.partition("@") for member in members if member):
            ids[member[0], role].append(int(member[1:]))
        via_nodes = ids["n", "via"]
        via_ways = tuple(ids["w", "via"])
        for rule in sorted({for_cars or "", for_trucks or ""} - {""}):
            only = rule.startswith("only_")
            has_one_via = len(via_nodes) + bool(via_ways) == 1
            if not (has_one_via and ids["w", "from"] and ids["w", "to"]) or (
                only and len(ids["w", "to"]) > 1
            ):
                self.malformed_restrictions += 1
                continue
            via_node = via_nodes[0] if via_nodes else None
            self.restrictions += [
                TurnRestriction(start, via_node, via_ways, end, only, rule == for_cars, rule == for_trucks)
                for start in ids["w", "from"]
                for end in ids["w", "to"]
            ]

    def finish(self, file: opl.OsmFile) -> Ways:
        table = np.array(self.ways, np.int64).reshape(-1, 4)
        node_id, lon, lat = (
            np.concatenate([nodes[:, column] for nodes in self.nodes]) for column in range(3)
        )
        # Extracts that were strung together repeat ways, and no turn restriction would know which it means.
        is_first = np.zeros(len(table), np.bool_)
        is_first[np.unique(table[:, 0], return_index=True)[1]] = True
        if not is_first.all():
            kept = np.repeat(is_first, table[:, 3])
            table = table[is_first]
            node_id = node_id[kept]
            lon = lon[kept]
            lat = lat[kept]
        way_id, way_rules, way_label, node_counts = table.T
        if (node_id < 0).any():
            opl.fill_in(node_id, lon, lat, opl.unsaved_node_positions(file))
        if np.isnan(lon).any():
            with_gaps = distinct(np.repeat(way_id, node_counts)[np.isnan(lon)])
            opl.fill_in(node_id, lon, lat, opl.positions_on_ways(file, with_gaps))
        if len(lon) and np.isnan(lon).all():
            raise InputError(
                f"{file.path}: Export the map with its nodes. It holds roads, but not their nodes."
            )
        label_tags = (opl.parse_tags(b"T" + label) for label in self.labels)
        ways = Ways(
            first_node=np.concatenate([[0], np.cumsum(node_counts)]),
            node_id=node_id.astype(np.int64),
            lon=lon,
            lat=lat,
            way_id=way_id.copy(),
            way_rules=way_rules.astype(np.int32),
            way_label=way_label.astype(np.int32),
            rules=list(self.rules),
            labels=[(tags.get("name", ""), tags.get("ref", "")) for tags in label_tags],
            credit=_OWN_CREDITS.get(file.generator, CREDIT),
            landmarks=self.landmarks.finish(file),
            barriers=self.barriers,
            restrictions=self.restrictions,
            malformed_restrictions=self.malformed_restrictions,
            warnings=(*_missing_nodes_warning(node_id, lon), *self._unread_warning()),
        )
        ferries = np.flatnonzero(np.isin(way_id, list(self.ferry_hours))).tolist()
        _set_ferry_speeds(ways, {way: self.ferry_hours[way_id[way]] for way in ferries})
        return ways

    def _unread_warning(self) -> tuple[Notice, ...]:
        if not (unread := sorted(self.tags.unread)):
            return ()
        message = (
            "If one of these tags is on a road that you use, correct it in the map. The map has "
            f"{counted(len(unread), 'tag value')} that could not be read. An access or a condition among "
            "them counts as a ban, and the others have no effect: "
            f"{listed(unread, 5)}."
        )
        return (Notice("unread-tags", message),)


def _missing_nodes_warning(node_id: Floats, lon: Floats) -> tuple[Notice, ...]:
    missing = len(np.unique(node_id[np.isnan(lon)]))
    if not missing:
        return ()
    message = (
        "Download the map again, or cut it out with complete ways (`osmium extract` does so). The map lacks "
        f"{counted(missing, 'node')} of its roads, out of {len(np.unique(node_id)):,}. A road is cut where a "
        "node is missing, so routes may be too long, or farms out of reach. This does no harm if the roads "
        "are cut only at the edge of the map, far from your farms."
    )
    return (Notice("missing-nodes", message),)


def _set_ferry_speeds(ways: Ways, hours_by_way: dict[int, float]) -> None:
    """Spread each ferry's duration over its length.

    A route that was split keeps the whole duration on each piece, so pieces with one name and one
    duration that meet at sea share it.
    """
    nodes = {way: slice(*ways.first_node[way : way + 2]) for way in hours_by_way}
    ends = defaultdict(list)
    for way, span in nodes.items():
        for node in ways.node_id[span][[0, -1]].tolist():
            ends[node, hours_by_way[way], ways.way_label[way]].append(way)
    shared = [node for (node, *_), ways_there in ends.items() if len(ways_there) == 2]
    uses = ways.node_id[np.isin(ways.node_id, shared)]
    routes = DisjointSet(hours_by_way)
    for (node, *_), ways_there in ends.items():
        if len(ways_there) == 2 == np.count_nonzero(uses == node):
            routes.merge(*ways_there)
    for route in map(sorted, routes.subsets()):
        shapes = [(ways.lon[nodes[way]], ways.lat[nodes[way]]) for way in route]
        km = sum(np.nansum(distance_m(lon[:-1], lat[:-1], lon[1:], lat[1:])) for lon, lat in shapes) / 1000
        for way in route:
            ways.rules.append(ways.rules[ways.way_rules[way]]._replace(own_kmh=km / hours_by_way[way]))
            ways.way_rules[way] = len(ways.rules) - 1
