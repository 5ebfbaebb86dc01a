"""A scenario's folder, in which a test replaces the one file that it is about."""

import csv
import io
import json

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Geod, Transformer

from epiroute.errors import InputError
from epiroute.scenario import load_scenario

HEADERS = ["id", "name", "lon", "lat", "species", "status", "vet"]
ROWS = [
    ["007", "Hêtre Farm", "-0.616535", "52.617855", "pigs", "infected", ""],
    ["12/345/6789", "Oak, The", "-0.617139", "52.640878", "pigs;cattle", "", "V1"],
    ["010", "Müller & Sons", "-0.653041", "52.684535", "sheep", "cleared", "V1"],
]
# What the rows mean, written out apart from them.
MEANT = [
    ("007", "Hêtre Farm", (-0.616535, 52.617855), {"pigs"}, "infected", "", "quarantine"),
    ("12/345/6789", "Oak, The", (-0.617139, 52.640878), {"pigs", "cattle"}, "", "V1", "quarantine"),
    ("010", "Müller & Sons", (-0.653041, 52.684535), {"sheep"}, "cleared", "V1", "surveillance"),
]
CASE = MEANT[0][2]
SITES = "id,kind,lon,lat\nV1,vet,-0.585969,52.669378\nD1,dairy,-0.575969,52.659378\n"


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


CLEAN = as_text([HEADERS, *ROWS])


def meaning(scenario):
    return [
        (f.id, f.name, tuple(round(each, 6) for each in f.position), f.species, f.status, f.vet, f.zone.label)
        for f in scenario.farms
    ]


def codes(scenario):
    return [warning.code for warning in scenario.warnings]


def east_of(position, metres):
    return Geod(ellps="WGS84").fwd(*position, 90, metres)[:2]


def projected(shapes, crs):
    transformer = Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))


def write_layer(path, shapes, columns, crs="EPSG:4326", **options):
    fields = [np.array(cells, object if isinstance(cells[0], str) else None) for cells in columns.values()]
    kind = shapes[0].geom_type if path.suffix == ".shp" else "Unknown"
    if path.suffix == ".kml":
        options["driver"] = "KML"
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), fields, list(columns), geometry_type=kind, crs=crs, **options
    )


def geojson(*features):
    """Each feature is its properties and a GeoJSON geometry or a shape."""
    listed = [
        {"type": "Feature", "properties": properties, "geometry": getattr(shape, "__geo_interface__", shape)}
        for properties, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


class Folder:
    def __init__(self, path):
        self.path = path
        self.write("roads.osm", "<osm/>")
        self.write("farms.csv", CLEAN)
        self.write("sites.csv", SITES)

    def write(self, name, content):
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.path / name

    def scenario_file(self, toml=""):
        usual = {"date": "2026-03-02", "roads": '"roads.osm"', "farms": '"farms.csv"', "sites": '"sites.csv"'}
        given = {line.strip("[").partition("]")[0].partition(" ")[0] for line in toml.splitlines()}
        top = "".join(f"{key} = {value}\n" for key, value in usual.items() if key not in given)
        return self.write("scenario.toml", top + toml)

    def load(self, toml="", **tables):
        for name, content in tables.items():
            self.write(f"{name}.csv", content)
        return load_scenario(self.scenario_file(toml))

    def refusal(self, toml="", **tables):
        with pytest.raises(InputError) as raised:
            self.load(toml, **tables)
        return str(raised.value)
