"""Fields and reading settings in plain words."""

from epiroute.errors import listed
from epiroute.scenario.read.layouts import ROW_NUMBERS
from epiroute.setup.draft import Edit

_FIELDS = {
    "lon": "longitude",
    "lat": "latitude",
    "x": "x (easting)",
    "y": "y (northing)",
    "grid_ref": "grid reference",
    "animals": "number of animals",
    "milk_l": "milk (litres)",
    "capacity_l": "capacity (litres)",
    "rendering": "rendering plant",
    "disinfect": "place to disinfect",
    "confirmed": "date confirmed",
    "disinfected": "date disinfected",
    "highway": "class of road",
}
_UNITS = {"t": "tonnes", "m": "metres", "kmh": "km/h"}
SETTINGS = {
    "layer": "Sheet or layer",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "dates": "Order of dates",
    "decimal": "Decimal mark",
    "join_m": "Gap to join (metres)",
}
_LONGEST_SHOWN = 60


def field_label(field: str) -> str:
    stem, _, unit = field.rpartition("_")
    return _FIELDS.get(field) or (f"{stem} ({_UNITS[unit]})" if unit in _UNITS else field).replace("_", " ")


def cell_label(cell: object) -> str:
    return f"“{str(cell)[:_LONGEST_SHOWN]}”" if cell != "" else "an empty cell"


def edit_label(edit: Edit) -> str:
    """Return what an edit does, as an order: it serves for a button and for the list of choices made."""
    setting, *rest = edit.key
    value = edit.value
    if value is None:
        return f"Remove the setting {'.'.join(edit.key)}"
    if isinstance(value, list):
        verb = "Keep only" if setting == "where" else "Leave out"
        return f"{verb} the rows with {listed([*map(cell_label, value)], 5)} under “{rest[0]}”"
    if setting == "several_places":
        return "Make a stop of each place"
    if not rest:
        return f"{SETTINGS[setting]}: {cell_label(value)}"
    field = field_label(rest[0])
    if setting == "fixed":
        return f"Give every row the {field} {cell_label(value)}"
    if setting == "values":
        return f"Under {field}, read {cell_label(rest[1])} as {cell_label(value)}"
    if value == ROW_NUMBERS:
        return "Number the rows"
    return f"Read the {field} from {cell_label(value)}" if value else f"Read no {field}"
