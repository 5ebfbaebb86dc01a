"""The tables of roads: closures, corridors, and a road map in a GIS layer."""

from epiroute.scenario.read.layouts.layout import Layout
from epiroute.scenario.read.layouts.shared_headers import POSITION

CLOSURES = Layout(
    "closures",
    {
        "name": "name, closure, closure name, title, road name, road, location, description, naam, nom, "
        "nombre, Bezeichnung",
        **POSITION,
        "way": "way, ways, way id, way ids, osm way, osm ways, osm way id, osm way ids, osm id",
        "from": "from, closed from, valid from, from date, date from, since, start date, start, starts, "
        "begin, start time, van, vanaf, von, ab, du, début, desde, dal",
        "until": "until, closed until, valid until, valid to, until date, to date, date to, till, end date, "
        "end, ends, end time, to, tot, bis, au, fin, hasta, al",
        "vehicles": "vehicles, vehicle, vehicle type, closed to, closed for, applies to, voertuigen, "
        "véhicules, Fahrzeuge, vehículos, veicoli",
    },
    "(?<![a-z])closure|closed.?road|road.?(closure|block)|afsluiting|sperrung|fermeture",
    ("name",),
)
CORRIDORS = Layout(
    "corridors",
    {
        "name": "name, corridor, corridor name, route, route name, title, naam, nom, nombre",
        "ref": "ref, road number, number, road, wegnummer",
        "geometry": POSITION["geometry"],
    },
    "corridor|designated|korridor",
    ("name",),
)
ROADS = Layout(
    "roads",
    {
        "highway": "highway, fclass, road class, road classification, class",
        "oneway": "oneway, rijrichtng, rijrichting",
        "speed_kmh": "speed kmh, speed kph, kmh, kph",
        "maxspeed": "maxspeed",
        "access": "access",
        "maxweight": "maxweight",
        "maxheight": "maxheight",
        "maxwidth": "maxwidth",
        "maxlength": "maxlength",
        "maxaxleload": "maxaxleload, maxaxleloa",  # A Shapefile cuts a name to ten letters.
        "hgv": "hgv",
        "surface": "surface",
        "smoothness": "smoothness",
        "tracktype": "tracktype",
        "ford": "ford",
        "osm_id": "osm id, osm way id",
        "name": "name, road name, street name, street, name 1, stt naam, lstrnm, linkerstraatnaam, "
        "straatnaam",
        "ref": "ref, road number, road classification number, wegnummer",
        "bridge": "bridge",
        "tunnel": "tunnel",
        "level": "level, layer",
        "geometry": POSITION["geometry"],
    },
    "(?<![a-z])roads?(?![a-z])|roadlink|^wegsegment$|wegvak",
)
