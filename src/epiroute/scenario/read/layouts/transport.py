"""The tables of what is driven: vehicles, orders, movements of animals, calls and GPS logs."""

from epiroute.scenario.read.layouts.layout import Layout
from epiroute.scenario.read.layouts.shared_headers import CONTACT, FARM_ID, LANGUAGE, POSITION, range_headers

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
        **range_headers(
            "hours",
            "hours, working hours, work hours, working day, shift, werktijden, werkuren, horaires, "
            "Arbeitszeit, horario, orario",
            starts="start, start time, starts, from, begin",
            ends="end, end time, ends, finish, finish time, to, until",
        ),
        **range_headers(
            "off",
            "off, days off, day off, off days, unavailable, absent, leave, holidays, verlof, congés, Urlaub",
        ),
        "zones": "zones, zone, allowed zones, zones allowed, permitted zones, Zonen, zonas",
        "phone": f"driver phone, driver's phone, driver mobile, {CONTACT['phone']}",
        "language": f"{LANGUAGE}, driver language, driver's language",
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
        "farm": f"{FARM_ID}, farm, holding, herd, premises, bedrijf, exploitation, Betrieb, explotación",
        "site": "site, site id, site code, site name, depot, supplier, mill, packer, abattoir",
        "amount": "amount, quantity, qty, load, weight, volume, hoeveelheid, quantité, Menge, cantidad",
        "unit": "unit, units, uom, unit of measure, eenheid, unité, Einheit, unidad",
        **range_headers("window", "window, windows, time window, delivery window, collection window"),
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
        "farm": f"{FARM_ID}, farm, holding, herd, premises, bedrijf, exploitation, Betrieb, explotación",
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
        **POSITION,
    },
    "track|gps|position|log",
)
