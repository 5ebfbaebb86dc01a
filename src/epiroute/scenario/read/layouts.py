"""The columns of each kind of table, and the headers under which they are found with no setting."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from epiroute.scenario.cells.amounts import split_header
from epiroute.scenario.cells.text import tidy, word_key
from epiroute.scenario.cells.units import FIELDS_WITH_UNITS, split_unit
from epiroute.scenario.read.ledger import Advice, note_advice

POSITION_FORMS = (("lon", "lat"), ("x", "y"), ("grid_ref",), ("geometry",))
ROW_NUMBERS = "#"  # In place of the header of the ids.
_ANNOTATION = re.compile(r"[(\[].*?[)\]]|\bwgs ?_?84\b|_wgs_?84", re.IGNORECASE)
_LONGEST_HEADER = 200
_BARE_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True, eq=False)
class Layout:
    """`headers` gives for each field its usual headers, the surest first.

    It is no error if the header of a `dispensable` field stands twice: the first column is read.
    A `converted` field is also found under a usual header with another unit, as "Weight (kg)".
    The field `in_job_unit` is found with any unit, since only its rows' jobs say which would fit.
    """

    title: str
    headers: Mapping[str, str]
    layer_names: str
    dispensable: tuple[str, ...] = ()
    converted: tuple[str, ...] = ()
    in_job_unit: str = ""

    @cached_property
    def _ranked(self) -> dict[str, tuple[str, int]]:
        return {
            word_key(header): (field, rank)
            for field, headers in self.headers.items()
            for rank, header in enumerate(headers.split(","))
        }

    @cached_property
    def _converted_stems(self) -> dict[str, re.Pattern[str]]:
        """Every cell near the top of a file is tried as a header, and looking for its unit is slow."""
        return {
            field: re.compile("|".join(map(word_key, self.headers[field].split(","))))
            for field in self.converted
        }

    def match(self, headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
        """Return the places of each field's best headers. `chosen` is the user's `columns`."""
        found = {
            field: places for field, header in chosen.items() if (places := find_header(headers, header))
        }
        taken = {place for places in found.values() for place in places}
        best: dict[str, int] = {}
        for place, header in enumerate(headers):
            field, rank = self._recognise(header) if place not in taken else ("", 0)
            if field and field not in chosen and rank <= best.get(field, rank):
                found[field] = [*found[field], place] if rank == best.get(field) else [place]
                best[field] = rank
        return found

    def _recognise(self, header: str) -> tuple[str, int]:
        if not header or len(header) > _LONGEST_HEADER:
            return "", 0
        key = word_key(header)
        if known := self._ranked.get(key):
            return known
        for converted, stems in self._converted_stems.items():
            if stems.search(key):
                bare, worth = split_unit(converted, header)
                field, rank = self._ranked.get(word_key(bare), ("", 0))
                # A doubtful unit is refused when the column is read, and a register may not need its milk.
                if field == converted and not (field == "milk_l" and isinstance(worth, str)):
                    return field, rank + len(self._ranked) * (1 if worth == 1 else 2)
        if self.in_job_unit:
            field, rank = self._ranked.get(word_key(split_header(header)[0]), ("", 0))
            if field == self.in_job_unit:
                return field, rank + 3 * len(self._ranked)
        field, rank = self._ranked.get(word_key(_ANNOTATION.sub("", header)), ("", 0))
        # What stands in brackets may change the amount, as in "Milk (a year)".
        return ("", 0) if field in FIELDS_WITH_UNITS else (field, rank + len(self._ranked))

    def advise(self, phrase: str, value: Any, *key: str) -> str:
        """Return `phrase`, which asks for this value under a key of this table's section."""
        note_advice(Advice(self.title, phrase, key, value))
        return phrase

    def set_key(self, key: str, value: Any) -> str:
        """Return the advice to add a line to this table's section of the scenario."""
        return self.advise(f"set {key} = {toml_value(value)} under [{self.title}]", value, *key.split("."))

    def set_columns(self, **headers: str) -> str:
        return self.set_key("columns", headers)

    def set_value(self, field: str, word: str, meaning: str) -> str:
        return self.set_values(field, [word], meaning)

    def set_values(self, field: str, words: Sequence[str], meaning: str) -> str:
        meanings = {word[:_LONGEST_HEADER]: meaning for word in words}
        return self.set_key(f"values.{field}", meanings)

    def set_fixed(self, field: str, value: str) -> str:
        return self.set_key("fixed", {field: value})

    def set_except(self, header: str, cells: Sequence[str]) -> str:
        return self.set_key("except", {header: list(cells)})

    def drill_option(self, option: str) -> str:
        """A drill reads its roads before there is a scenario in which to set anything."""
        return f" (for `epiroute drill`, with {option})" if self is ROADS else ""

    def names_layer(self, name: str) -> bool:
        return bool(re.search(self.layer_names, name, re.IGNORECASE))


def quoted(text: str) -> str:
    """Return it as TOML writes text."""
    return json.dumps(text, ensure_ascii=False)


def toml_value(value: Any) -> str:
    """Return a table, a list, text or true as TOML writes it on one line."""
    if isinstance(value, Mapping):
        keys = [key if _BARE_KEY.fullmatch(key) else quoted(key) for key in value]
        pairs = (f"{key} = {toml_value(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return "true" if value is True else quoted(str(value))


def find_header(headers: Sequence[str], wanted: str) -> list[int]:
    """Return where a header stands: as written, or else but for letter case, accents and punctuation."""
    for key in (tidy, word_key):
        target = key(wanted)
        if target and (
            places := [n for n, h in enumerate(headers) if len(h) <= _LONGEST_HEADER and key(h) == target]
        ):
            return places
    return []


def end_fields(field: str) -> tuple[str, str]:
    """Return the fields of the two columns that may give a range instead."""
    return f"{field}_from", f"{field}_to"


def _range_headers(field: str, headers: str, starts: str = "", ends: str = "") -> dict[str, str]:
    """`starts` and `ends` are more headers for the two columns, beside those such as "Hours from"."""
    stems = [header.strip() for header in headers.split(",")]
    words = (("from", "start", "begin", "opens", "open"), ("to", "end", "until", "closes", "close"))
    pair = {
        name: ", ".join([*(f"{stem} {word}" for stem in stems for word in endings), *filter(None, [more])])
        for name, endings, more in zip(end_fields(field), words, (starts, ends), strict=True)
    }
    return {field: headers, **pair}


_POSITION = {
    "lon": "lon, longitude, long, lng, lon dd, longitude dd, decimal longitude, gps lon, gps long, "
    "gps lng, gps longitude, lengtegraad, Längengrad, longitud, longitudine",
    "lat": "lat, latitude, lat dd, latitude dd, decimal latitude, gps lat, gps latitude, breedtegraad, "
    "Breitengrad, latitud, latitudine",
    "x": "x, easting, eastings, x coordinate, x coord, x coördinaat, coord x, coordinate x, point x, "
    "Rechtswert, Ostwert",
    "y": "y, northing, northings, y coordinate, y coord, y coördinaat, coord y, coordinate y, point y, "
    "Hochwert, Nordwert",
    "grid_ref": "grid ref, grid reference, os grid ref, os grid reference, ngr, national grid reference, "
    "map ref, map reference",
    "geometry": "geometry, geom, the geom, wkt, wkb geometry, wkt geom",
}
_FARM_ID = (
    "farm id, holding id, herd id, premises id, farm number, farm no, farm code, holding number, holding no, "
    "holding code, herd number, herd no, cph, cph number, ubn, beslagnummer, beslag nr, Betriebsnummer"
)
_STATUS = (
    "status, disease status, infection status, health status, farm status, toestand, statut, test status"
)
_RESULT = (
    "case status, result, results, test result, lab result, laboratory result, pcr result, uitslag, Befund, "
    "diagnosis status, result type 1"
)
_CONFIRMED = (
    "confirmation date, date of confirmation, date confirmed, confirmed date, confirmed on, "
    "datum bevestiging, bevestigingsdatum, date de confirmation, Bestätigungsdatum, Feststellungsdatum, "
    "fecha de confirmación, data conferma, data di conferma, confirmed"
)
_LIFTING = {
    "disinfected": "disinfected, disinfected on, date disinfected, disinfection date, date of disinfection, "
    "preliminary disinfection, preliminary disinfection date, date of preliminary disinfection",
    "quarantine_lifted": "quarantine lifted, quarantine lifted on, quarantine zone lifted, "
    "protection lifted, protection zone lifted, pz lifted",
    "surveillance_lifted": "surveillance lifted, surveillance lifted on, surveillance zone lifted, sz lifted",
}
_LANGUAGE = "language, taal, langue, Sprache, idioma, lingua, język"
_CONTACT = {
    "address": "address, full address, farm address, holding address, site address, premises address, "
    "street address, address 1, address line 1, street, adres, adresse, Anschrift, dirección, indirizzo",
    "phone": "phone, phone number, phone no, telephone, telephone number, tel, tel no, contact phone, "
    "telefoon, telefoonnummer, téléphone, Telefon, mobile, mobile phone, gsm, teléfono",
    "notes": "notes, note, remarks, remark, comments, comment, opmerkingen, opmerking, remarques, "
    "Bemerkungen, Bemerkung, observaciones",
}
_NOTIFIED = ("reference", "approximate", "resolved", "disease", "serotype", "wildlife", "unit", "species")

FARMS = Layout(
    "farms",
    {
        "id": f"id, {_FARM_ID}, identifier",
        "name": "name, farm name, holding name, premises name, operation name, naam, nom, nombre",
        **_POSITION,
        "species": "species, animal species, animal type, livestock type, diersoort, espèce, espèces, "
        "Tierart, especie, livestock",
        "animals": "animals, number of animals, no of animals, animal count, head count, herd size, "
        "flock size, number of birds, aantal dieren, Tierzahl, nombre d'animaux",
        "status": _STATUS,
        "vet": "vet, vet id, veterinarian, practice, practice id, vet practice, veterinary practice, "
        "dierenarts, vétérinaire, Tierarzt, herd vet, herd veterinarian, vet clinic",
        "last_visit": "last visit, last visited, last visit date, date of last visit, last inspection, "
        "last inspected",
        "dairy": "dairy, dairy id, creamery, melkerij, laiterie, Molkerei, milk handler, milk buyer, "
        "milk processor",
        "milk_l": "milk l, milk litres, milk liters, litres, liters, milk, milk volume l, milk volume",
        "milk_trip": "milk trip, milk round, milk route",
        "rendering": "rendering, rendering plant, rendering id, renderer",
        "disinfect": "disinfect",
        "confirmed": _CONFIRMED,
        **_LIFTING,
        **_range_headers(
            "visit_window", "visit window, visit windows, visiting window, vet window, visiting hours"
        ),
        **_range_headers(
            "milk_window",
            "milk window, milk windows, milk collection window, collection window, pickup window",
        ),
        "max_weight_t": "max weight t, max weight, maximum weight, max vehicle weight, weight limit, "
        "yard weight limit",
        "max_length_m": "max length m, max length, maximum length, max vehicle length, length limit, "
        "yard length limit",
        **_CONTACT,
    },
    "farm|holding|register|herd|premises",
    (*_CONTACT, "confirmed", "animals"),
    ("milk_l", "max_weight_t", "max_length_m"),
)
SITES = Layout(
    "sites",
    {
        "id": "id, site id, site code, site number, identifier, code",
        "name": "name, site name, naam, nom, nombre, facility name, facility",
        "kind": "kind, site kind, site type, facility type, type, category, soort",
        **_POSITION,
        "teams": "teams, number of teams, tankers, crews",
        "capacity_l": "capacity l, capacity litres, capacity liters, capacity",
        "designated": "designated, is designated, aangewezen, désigné, benannt",
        "language": _LANGUAGE,
        **_CONTACT,
    },
    "site|practice|depot",
    (*_CONTACT,),
)
VEHICLES = Layout(
    "vehicles",
    {
        "id": "id, vehicle id, vehicle, vehicle no, vehicle number, tanker id, truck id, team id, fleet no, "
        "fleet number, registration, registration number, reg, reg no, number plate, licence plate, "
        "license plate, plate, kenteken, nummerplaat, immatriculation, Kennzeichen, matrícula, targa, "
        "tanker, truck, team, voertuig, véhicule, Fahrzeug, identifier",
        "site": "site, site id, site code, home site, depot, depot id, base, site name, practice, "
        "practice id, dairy, dairy id, standplaats, Standort",
        "capacity": "capacity, capacity l, tank capacity, tanker capacity, tank size, litres, liters, "
        "volume, capaciteit, inhoud, capacité, Kapazität, capacidad, capacità",
        "unit": "unit, capacity unit",
        "jobs": "jobs, job",
        "weight_t": "weight t, gross weight, gross vehicle weight, gvw, laden weight, max weight, "
        "maximum weight, weight, Gesamtgewicht, gewicht, ptac, poids, peso",
        "height_m": "height m, height, vehicle height, hoogte, hauteur, Höhe, altura, altezza",
        "width_m": "width m, width, vehicle width, breedte, largeur, Breite, anchura, larghezza",
        "length_m": "length m, length, vehicle length, lengte, longueur, Länge, lunghezza",
        "axle_t": "axle t, axle load, axle weight, max axle load, axle, aslast, Achslast, charge à l'essieu",
        **_range_headers(
            "hours",
            "hours, working hours, work hours, working day, shift, werktijden, werkuren, horaires, "
            "Arbeitszeit, horario, orario",
            starts="start, start time, starts, from, begin",
            ends="end, end time, ends, finish, finish time, to, until",
        ),
        **_range_headers(
            "off",
            "off, days off, day off, off days, unavailable, absent, leave, holidays, verlof, congés, Urlaub",
        ),
        "zones": "zones, zone, allowed zones, zones allowed, permitted zones, Zonen, zonas",
        "phone": f"driver phone, driver's phone, driver mobile, {_CONTACT['phone']}",
        "language": f"{_LANGUAGE}, driver language, driver's language",
    },
    "vehicle|fleet|voertuig|v[eé]hicule|fahrzeug",
    ("phone",),
    ("capacity", "weight_t", "height_m", "width_m", "length_m", "axle_t"),
    "capacity",
)
ORDERS = Layout(
    "orders",
    {
        "job": "job, job name, kind, order type, type, service",
        "farm": f"{_FARM_ID}, farm, holding, herd, premises, bedrijf, exploitation, Betrieb, explotación",
        "site": "site, site id, site code, site name, depot, supplier, mill, packer, abattoir",
        "amount": "amount, quantity, qty, load, weight, volume, hoeveelheid, quantité, Menge, cantidad",
        "unit": "unit, units, uom, unit of measure, eenheid, unité, Einheit, unidad",
        **_range_headers("window", "window, windows, time window, delivery window, collection window"),
        "minutes": "minutes, mins, duration minutes, duration min, stop minutes, minuten",
        "due": "due, due date, due by, due at, deadline, needed by, échéance, Frist",
        "trip": "trip, usual trip, trip no, trip number, route, round",
    },
    "(?<![a-z])orders?(?![a-z])|bestell|commande",
    in_job_unit="amount",
)
_END_IDS = ("id", "farm", "farm id", "holding", "holding id", "herd", "herd id", "premises", "cph", "ubn")


def _end_headers(words: str, others: str) -> str:
    """Return the headers of one end of a movement, such as "From", "From CPH" and "CPH from"."""
    stems = words.split(", ")
    pairs = (f"{stem} {id}, {id} {stem}" for stem in stems for id in _END_IDS)
    return ", ".join([stems[0], *pairs, *stems[1:], others])


MOVEMENTS = Layout(
    "movements",
    {
        "from": _end_headers(
            "from, source, origin, sending, departure, herkomst, afvoer",
            "src, off cph, off holding, sender, seller, consignor, moved from, holding of origin, "
            "van, von, Herkunft, Herkunftsbetrieb, origine, provenance, origen",
        ),
        "to": _end_headers(
            "to, destination, dest, receiving, arrival, bestemming, aanvoer",
            "dst, on cph, on holding, target, receiver, buyer, consignee, moved to, "
            "holding of destination, naar, nach, Ziel, Zielbetrieb, destino, destinazione",
        ),
        "date": "date, movement date, move date, date of movement, date moved, moved on, moved at, "
        "departure date, date of departure, transport date, shipment date, date time, date and time, "
        "timestamp, arrival date, t, day, datum, fecha, data, jour",
        "time": "time, movement time, move time, departure time, time of departure, loading time, tijd, "
        "heure, Uhrzeit, Zeit, hora, ora",
        "animals": "animals, number of animals, no of animals, animal count, head, head count, count, "
        "quantity, qty, n, aantal, Anzahl, nombre",
        "species": "species, animal type, diersoort, Tierart, espèce, especie, category",
    },
    "move|transfer|verplaats|bewegung|mouvement|movimient",
    dispensable=("animals", "species"),
)
CALLS = Layout(
    "calls",
    {
        "farm": f"{_FARM_ID}, farm, holding, herd, premises, bedrijf, exploitation, Betrieb, explotación",
        "arrive": "arrive, arrived, arrival, arrived at, arrival time, time of arrival, time arrived, "
        "arrive time, time in, date time, date and time, timestamp, visit time, call time, aankomst, "
        "aankomsttijd, arrivée, heure d'arrivée, Ankunft, Ankunftszeit, llegada, arrivo, start time, start, "
        "time, when, from, in, tijd, heure, Uhrzeit, Zeit, hora, ora",
        "date": "date, arrival date, date of arrival, visit date, date of visit, date visited, call date, "
        "date of call, collection date, start date, day, datum, fecha, data, jour",
        "leave": "leave, left, left at, departure, departed, depart, departure time, time of departure, "
        "leave time, time left, time out, vertrek, vertrektijd, départ, heure de départ, Abfahrt, salida, "
        "partenza, end time, end, finish, until, to, out",
        "vehicle": "vehicle, vehicle id, vehicle no, vehicle number, tanker id, truck id, team id, fleet no, "
        "fleet number, registration, reg, reg no, number plate, licence plate, license plate, kenteken, "
        "nummerplaat, immatriculation, Kennzeichen, matrícula, targa, tanker, truck, team, voertuig, "
        "véhicule, Fahrzeug, vehículo, veicolo",
        "trip": "trip, trip id, trip no, trip number, sheet, route, route id, rit, tournée, Tour",
        "kind": "kind, kind of call, call kind, type of call, call type, job, type, soort",
        "outcome": "outcome, call outcome, call status, visit status, status, done, completed, visited, "
        "missed",
        "result": "result, results, test result, lab result, laboratory result, pcr result, visit result, "
        "uitslag, résultat, Ergebnis, Befund, resultado, esito",
    },
    "call|visit|record|bezoek|besuch",
)
TRACKS = Layout(
    "tracks",
    {
        "vehicle": f"{CALLS.headers['vehicle']}, vehicle name, vehicle reg, vehicle registration, plate, "
        "vrn, vrm, asset, asset name, asset id, unit, unit name, unit id, object, object name, object no, "
        "device name, device, device id, tracker, tracker id, imei, trip, trip id",
        "time": "time, timestamp, date time, date and time, gps time, gps date time, gps timestamp, "
        "fix time, position time, pos time, device time, event time, event date time, recorded at, "
        "local time, time utc, utc time, timestamp utc, date time utc, utc, epoch, epoch seconds, "
        "unix time, epoch time, unix epoch, "
        "unix timestamp, ts, tijd, tijdstip, datum tijd, heure, horodatage, date heure, Uhrzeit, Zeit, "
        "Zeitpunkt, Zeitstempel, Datum Uhrzeit, hora, fecha hora, ora, data ora",
        "date": "date, gps date, event date, local date, date utc, utc date, day, datum, fecha, data, jour",
        **_POSITION,
    },
    "track|gps|position|log",
)
# In a case list a plain `id` may be the case's own, so a farm's id goes first.
CASES = Layout(
    "outbreaks",
    {
        "id": f"{_FARM_ID}, id, farm",
        "reference": "reference, event id, outbreak id, outbreak reference, case id, case reference, "
        "case number, case no, national reference, ref",
        **_POSITION,
        "approximate": "approximate, approximate location, approximate position, is location approx, "
        "locality quality, location quality, location accuracy, exact location",
        "rounding_m": "rounding m",
        "status": f"{_STATUS}, {_RESULT}",
        "confirmed": _CONFIRMED,
        **_LIFTING,
        "resolved": "resolved, status continuing resolved, outbreak status, end date, date resolved",
        "disease": "disease, disease name, ziekte, dierziekte, maladie, Krankheit, Tierseuche, Seuche, "
        "enfermedad, malattia, choroba, pathogen, causal agent",
        "serotype": "serotype, serotypes, disease type, subtype",
        "wildlife": "wildlife, wild, is wild, wildlife type 1, wildlife type, animal type, animal category",
        "unit": "epidemiological unit, epi unit",
        "species": "species, species 1, species description, animal species, host, host species, "
        "diersoort, espèce, Tierart, especie, specie, gatunek",
    },
    "outbreak|case|notif",
    (*_NOTIFIED, "confirmed"),
)
POLYGONS = Layout(
    "zones.polygons",
    {"zone": "zone, zone type, type", "name": "name, naam, nom", "geometry": _POSITION["geometry"]},
    "zone",
)
CLOSURES = Layout(
    "closures",
    {
        "name": "name, closure, closure name, title, road name, road, location, description, naam, nom, "
        "nombre, Bezeichnung",
        **_POSITION,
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
        "geometry": _POSITION["geometry"],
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
        "geometry": _POSITION["geometry"],
    },
    "(?<![a-z])roads?(?![a-z])|roadlink|^wegsegment$|wegvak",
)
