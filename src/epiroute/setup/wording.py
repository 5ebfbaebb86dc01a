"""Fields and reading settings in plain words."""

from epiroute.scenario.read.layouts import ROW_NUMBERS
from epiroute.setup.draft import Edit
from epiroute.text import N_, _
from epiroute.text.measures import listing
from epiroute.text.worded import term, told

# Those that bear the name of an OpenStreetMap tag keep it.
_FIELDS = {
    # Translators: These say what a column of the user's table holds. This one: who may use a road.
    "access": term("field", "access"),
    "address": term("field", "address"),
    "amount": term("field", "amount"),
    "animals": term("field", "number of animals"),
    "approximate": term("field", "approximate"),
    # Translators: The time of arrival.
    "arrive": term("field", "arrive"),
    "axle_t": term("field", "axle (tonnes)"),
    "bridge": term("field", "bridge"),
    "capacity": term("field", "capacity"),
    "capacity_l": term("field", "capacity (litres)"),
    "confirmed": term("field", "date confirmed"),
    "dairy": term("field", "dairy"),
    "date": term("field", "date"),
    "designated": term("field", "designated"),
    "disease": term("field", "disease"),
    "disinfect": term("field", "place to disinfect"),
    "disinfected": term("field", "date disinfected"),
    "due": term("field", "due"),
    "farm": term("field", "farm"),
    "ford": term("field", "ford"),
    # Translators: The start of a period, or the farm that animals came from.
    "from": term("field", "from"),
    "geometry": term("field", "geometry"),
    "grid_ref": term("field", "grid reference"),
    "height_m": term("field", "height (metres)"),
    "highway": term("field", "class of road"),
    "hours": term("field", "hours"),
    # Translators: The start of the working hours.
    "hours_from": term("field", "hours from"),
    "hours_to": term("field", "hours to"),
    "id": term("field", "id"),
    "job": term("field", "job"),
    "jobs": term("field", "jobs"),
    "kind": term("field", "kind"),
    "language": term("field", "language"),
    "last_visit": term("field", "last visit"),
    "lat": term("field", "latitude"),
    # Translators: The time of departure.
    "leave": term("field", "leave"),
    "length_m": term("field", "length (metres)"),
    # Translators: A road's level, as on a flyover.
    "level": term("field", "level"),
    "lon": term("field", "longitude"),
    "max_length_m": term("field", "max length (metres)"),
    "max_weight_t": term("field", "max weight (tonnes)"),
    "milk_l": term("field", "milk (litres)"),
    "milk_trip": term("field", "milk trip"),
    "milk_window": term("field", "milk window"),
    "milk_window_from": term("field", "milk window from"),
    "milk_window_to": term("field", "milk window to"),
    "minutes": term("field", "minutes"),
    "name": term("field", "name"),
    "notes": term("field", "notes"),
    "off": term("field", "off"),
    # Translators: The first day off.
    "off_from": term("field", "off from"),
    "off_to": term("field", "off to"),
    "outcome": term("field", "outcome"),
    "phone": term("field", "phone"),
    "quarantine_lifted": term("field", "quarantine lifted"),
    "reference": term("field", "reference"),
    "rendering": term("field", "rendering plant"),
    # Translators: Whether a case is closed.
    "resolved": term("field", "resolved"),
    "result": term("field", "result"),
    "rounding_m": term("field", "rounding (metres)"),
    "serotype": term("field", "serotype"),
    "site": term("field", "site"),
    "species": term("field", "species"),
    "speed_kmh": term("field", "speed (km/h)"),
    "status": term("field", "status"),
    "surface": term("field", "surface"),
    "surveillance_lifted": term("field", "surveillance lifted"),
    "teams": term("field", "teams"),
    "time": term("field", "time"),
    # Translators: The end of a period, or the farm that animals went to.
    "to": term("field", "to"),
    "trip": term("field", "trip"),
    "tunnel": term("field", "tunnel"),
    # Translators: The kind of place of a case.
    "unit": term("field", "unit"),
    "until": term("field", "until"),
    "vehicle": term("field", "vehicle"),
    "vehicles": term("field", "vehicles"),
    "vet": term("field", "vet"),
    "visit_window": term("field", "visit window"),
    "visit_window_from": term("field", "visit window from"),
    "visit_window_to": term("field", "visit window to"),
    # Translators: A road's id in OpenStreetMap.
    "way": term("field", "way"),
    "weight_t": term("field", "weight (tonnes)"),
    "width_m": term("field", "width (metres)"),
    "wildlife": term("field", "wildlife"),
    "window": term("field", "window"),
    "window_from": term("field", "window from"),
    "window_to": term("field", "window to"),
    "x": term("field", "x (easting)"),
    "y": term("field", "y (northing)"),
    "zone": term("field", "zone"),
    "zones": term("field", "zones"),
}
SETTINGS = {
    "layer": N_("Sheet or layer"),
    "crs": N_("Coordinate system"),
    "encoding": N_("Text encoding"),
    "dates": N_("Order of dates"),
    "decimal": N_("Decimal mark"),
    "join_m": N_("Gap to join (metres)"),
}
_LONGEST_SHOWN = 60


def field_label(field: str) -> str:
    """It is in its dictionary form."""
    return told(_FIELDS.get(field, field.replace("_", " ")))


def cell_label(cell: object) -> str:
    # Translators: Use your language's quotation marks.
    return _("“{text}”", text=str(cell)[:_LONGEST_SHOWN]) if cell != "" else _("an empty cell")


def edit_label(edit: Edit) -> str:
    """Return what an edit does, as an order: it serves for a button and for the list of choices made."""
    setting, *rest = edit.key
    value = edit.value
    if value is None:
        return _("Remove the setting {setting}", setting=".".join(edit.key))
    if isinstance(value, list):
        cells = listing([*map(cell_label, value)], 5)
        if setting == "where":
            return _("Keep only the rows with {cells} under “{column}”", cells=cells, column=rest[0])
        return _("Leave out the rows with {cells} under “{column}”", cells=cells, column=rest[0])
    if setting == "several_places":
        return _("Make a stop of each place")
    if not rest:
        return f"{_(SETTINGS[setting])}: {cell_label(value)}"
    field = field_label(rest[0])
    if setting == "fixed":
        # Translators: In the set-up, {field} is a noun such as "status". Put it after a colon or in quotes.
        return _("Give every row the {field} {cell}", field=field, cell=cell_label(value))
    if setting == "values":
        return _(
            "Under {field}, read {cell} as {meaning}",
            field=field,
            cell=cell_label(rest[1]),
            meaning=cell_label(value),
        )
    if value == ROW_NUMBERS:
        return _("Number the rows")
    if value:
        return _("Read the {field} from {column}", field=field, column=cell_label(value))
    return _("Read no {field}", field=field)
