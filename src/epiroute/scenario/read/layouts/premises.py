"""The tables of places: farms, sites, cases and official zones."""

from epiroute.scenario.read.layouts.layout import Layout
from epiroute.scenario.read.layouts.shared_headers import CONTACT, FARM_ID, LANGUAGE, POSITION, range_headers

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
_NOTIFIED = ("reference", "approximate", "resolved", "disease", "serotype", "wildlife", "unit", "species")

FARMS = Layout(
    "farms",
    {
        "id": f"id, {FARM_ID}, identifier",
        "name": "name, farm name, holding name, premises name, operation name, naam, nom, nombre",
        **POSITION,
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
        **range_headers(
            "visit_window", "visit window, visit windows, visiting window, vet window, visiting hours"
        ),
        **range_headers(
            "milk_window",
            "milk window, milk windows, milk collection window, collection window, pickup window",
        ),
        "max_weight_t": "max weight t, max weight, maximum weight, max vehicle weight, weight limit, "
        "yard weight limit",
        "max_length_m": "max length m, max length, maximum length, max vehicle length, length limit, "
        "yard length limit",
        **CONTACT,
    },
    "farm|holding|register|herd|premises",
    (*CONTACT, "confirmed", "animals"),
    ("milk_l", "max_weight_t", "max_length_m"),
)
SITES = Layout(
    "sites",
    {
        "id": "id, site id, site code, site number, identifier, code",
        "name": "name, site name, naam, nom, nombre, facility name, facility",
        "kind": "kind, site kind, site type, facility type, type, category, soort",
        **POSITION,
        "teams": "teams, number of teams, tankers, crews",
        "capacity_l": "capacity l, capacity litres, capacity liters, capacity",
        "designated": "designated, is designated, aangewezen, désigné, benannt",
        "language": LANGUAGE,
        **CONTACT,
    },
    "site|practice|depot",
    (*CONTACT,),
)

# In a case list a plain `id` may be the case's own, so a farm's id goes first.
CASES = Layout(
    "outbreaks",
    {
        "id": f"{FARM_ID}, id, farm",
        "reference": "reference, event id, outbreak id, outbreak reference, case id, case reference, "
        "case number, case no, national reference, ref",
        **POSITION,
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
    {"zone": "zone, zone type, type", "name": "name, naam, nom", "geometry": POSITION["geometry"]},
    "zone",
)
