"""Which vehicle may use which road, as tables. This is the place to add a road rule.

A limit on a vehicle's size is a row of `LIMITS`. The OpenStreetMap reader, the layer reader, each
vehicle's access and the message that names an obstacle all read that table. The tables after it say which
tags open, restrict or close a road or a barrier.
"""

from collections.abc import Callable
from dataclasses import dataclass

from epiroute.network import quantities
from epiroute.network.graph.rules import Access
from epiroute.plan import HazardKind
from epiroute.scenario.model.vehicle import Size


@dataclass(frozen=True)
class Limit:
    """A limit on one measure of a vehicle."""

    # The keys of each kind of sign. The lowest value holds, and an exemption lifts only its own sign.
    osm_signs: tuple[tuple[str, ...], ...]
    parse: Callable[[str], float | None]  # From a tag's value or a cell, to the unit of `measure`.
    measure: Callable[[Size], float | None]
    message: str  # It follows a road's name, and may hold {limit} and {measure}.
    condition: str  # A pattern for the measure's name in `hgv:conditional=no @ (weight>7.5)`.
    layer_field: str | None = None  # A field of `layouts.ROADS`, if a GIS layer can give this limit.
    by_direction: bool = False  # If not, a limit that is tagged for one direction binds both.
    may_exempt_callers: bool = False  # Whether "except for access" is heeded.


WEIGHT_CONDITION = "(?:max)?weight(?:rating)?"
_WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating", "maxweight:unladen")

# By the limit's main OpenStreetMap key. A node with that key is a barrier, even with no `barrier` tag.
# Where a vehicle breaks several limits, a message names the first.
LIMITS: dict[str, Limit] = {
    "maxweight": Limit(
        osm_signs=tuple((key, f"{key}:hgv", f"{key}:goods") for key in _WEIGHT_KEYS),
        parse=quantities.weight_t,
        measure=lambda size: size.weight_t,
        message="has a weight limit of {limit:.3g} t, and the vehicle weighs {measure:g} t",
        layer_field="maxweight",
        by_direction=True,
        may_exempt_callers=True,
        condition=WEIGHT_CONDITION,
    ),
    "maxheight": Limit(
        osm_signs=(("maxheight", "maxheight:physical", "maxheight:hgv"),),
        parse=quantities.height_m,
        measure=lambda size: size.height_m,
        message="has a height limit of {limit:.3g} m, and the vehicle is {measure:g} m high",
        layer_field="maxheight",
        condition="(?:max)?height",
    ),
    "maxwidth": Limit(
        osm_signs=(("maxwidth", "maxwidth:hgv"), ("maxwidth:physical",)),
        parse=quantities.length_m,
        measure=lambda size: size.width_m,
        message="has a width limit of {limit:.3g} m, and the vehicle is {measure:g} m wide",
        layer_field="maxwidth",
        may_exempt_callers=True,
        condition="(?:max)?width",
    ),
    "maxlength": Limit(
        osm_signs=(("maxlength", "maxlength:hgv"),),
        parse=quantities.length_m,
        measure=lambda size: size.length_m,
        message="has a length limit of {limit:.3g} m, and the vehicle is {measure:g} m long",
        layer_field="maxlength",
        by_direction=True,
        may_exempt_callers=True,
        condition="(?:max)?length",
    ),
    "maxaxleload": Limit(
        osm_signs=(("maxaxleload", "maxaxleload:hgv"),),
        parse=quantities.weight_t,
        measure=lambda size: size.axle_t,
        message="has an axle load limit of {limit:.3g} t, and the vehicle has {measure:g} t on an axle",
        layer_field="maxaxleload",
        by_direction=True,
        may_exempt_callers=True,
        condition="(?:max)?axleload",
    ),
}

# The width of the roadway itself is often a guess. So it keeps out only the traffic that passes through.
WIDTH_KEYS = ("width", "est_width")

# Roads of these classes serve only the start or the end of a leg, whatever their tags say.
RESTRICTED_CLASSES = ("service", "track")

# A way with one of these tags is closed to every vehicle.
CLOSING_TAGS = (("area", "yes"), ("impassable", "yes"), ("smoothness", "impassable"))

# The keys that give access, most specific first. A sign that bans cars bans trucks too.
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
TRUCK_KEYS = ("hgv", *CAR_KEYS)
# Where `hgv` is not tagged, a ban under these keys binds a truck. Permission under them does not free it.
GOODS_KEYS = ("N3", "goods")

# What the values of those keys mean.
ACCESS_VALUES = {
    **dict.fromkeys(("yes", "permissive", "designated", "official", "public"), Access.PUBLIC),
    **dict.fromkeys(("discouraged", "unsuitable"), Access.PUBLIC),
    **dict.fromkeys(("private", "destination", "agricultural", "forestry", "delivery"), Access.RESTRICTED),
    **dict.fromkeys(("customers", "customer", "permit", "residents", "restricted"), Access.RESTRICTED),
    **dict.fromkeys(("permits", "permit_holder", "residential", "local", "employees"), Access.RESTRICTED),
    **dict.fromkeys(("no", "emergency", "psv", "bus", "taxi", "military"), Access.CLOSED),
}
UNFIT_VALUES = {"discouraged", "unsuitable"}
# Words in a condition. Those who call on a road are CALLERS. No vehicle here is of the OTHER_TRAFFIC.
CALLERS = {
    "destination",
    "delivery",
    "agricultural",
    "forestry",
    "customers",
    "private",
    "residents",
    "permit",
}
OTHER_TRAFFIC = {
    "hazmat",
    "trailer",
    "caravan",
    "disabled",
    "emergency",
    "psv",
    "bus",
    "taxi",
    "doctor",
    "hov",
}

# Tags that make a road or a node a last resort, for all vehicles. The first that fits is named.
HAZARD_TAGS: tuple[tuple[HazardKind, str, set[str]], ...] = (
    ("ford", "ford", {"yes", "seasonal", "intermittent", "tidal"}),
    ("ford", "highway", {"ford"}),
    ("emergency-access", "service", {"emergency_access"}),
    ("rough-road", "smoothness", {"horrible", "very_horrible"}),
    ("rough-road", "4wd_only", {"yes"}),
    ("rough-road", "surface", {"mud"}),
    ("rough-road", "tracktype", {"grade5"}),
)
# Any other value of `construction` on a road that is open means that it is being built.
MINOR_WORKS = {"no", "minor", "widening"}
# These roads exist only in winter.
WINTER_KEYS = ("ice_road", "winter_road")

# The most km/h that can be kept up, by key and value.
SURFACE_KMH = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel"), 40),
        **dict.fromkeys(("gravel", "unpaved", "pebblestone", "sett", "cobblestone", "ice", "snow"), 30),
        **dict.fromkeys(("unhewn_cobblestone", "grass_paver", "rock"), 20),
        **dict.fromkeys(("ground", "dirt", "earth", "grass"), 12),
        **dict.fromkeys(("sand", "mud"), 8),
    },
    "tracktype": {"grade2": 30, "grade3": 12, "grade4": 10, "grade5": 8},
    "smoothness": {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}

# What the values mean in the access column of a GIS layer.
LAYER_ACCESS_VALUES = {
    "public": "yes, permissive, designated, official, unknown",
    "restricted": "private, destination, agricultural, forestry, delivery, customers, permit, residents",
    "closed": "no, emergency, psv, bus, military",
}

# By the value of `oneway`, whether a way is open along its drawn direction, and against it.
ONEWAY_VALUES = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # Its direction changes by the hour.
}

# The values of `barrier` that let vehicles pass unless a tag forbids it. Any other needs a tag to open it.
OPEN_BARRIERS = {
    *("no", "cattle_grid", "entrance", "arch", "sally_port", "coupure", "height_restrictor", "kerb"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sliding_beam"),
    *("toll_booth", "border_control", "checkpoint"),
}
# By a node's `highway`: where any vehicle can turn round, and the mean wait in seconds.
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
WAIT_S = {"traffic_signals": 10}
# A kerb is open unless it is one of these. At a crossing it lies beside the road, not across it.
HIGH_KERBS = {"raised", "regular", "yes"}
# On a node with one of these keys and no `barrier`, access tags are about that thing and not the road.
OTHER_THINGS = ("crossing", "amenity", "railway", "public_transport", "leisure", "tourism", "emergency")
# These close a node that is also tagged as an open barrier, such as `entrance;bollard`.
BLOCKING_BARRIERS = {"bollard", "block", "jersey_barrier", "chain"}
# No vehicle fits past these, so their plain `access` tag is meant for people on foot.
FIXED_BARRIERS = {
    *("stile", "horse_stile", "kissing_gate", "turnstile", "full-height_turnstile"),
    *("cycle_barrier", "motorcycle_barrier", "block", "jersey_barrier"),
}

# The ways that the link between a stop and its road should not cross, each with its kind. A stream, a ditch
# and a tramway are none: farms have their own small bridges, and trams run in the street.
DIVIDE_TAGS = {
    **{("highway", value): "motorway" for value in ("motorway", "motorway_link")},
    **{("railway", value): "railway" for value in ("rail", "light_rail", "narrow_gauge", "subway")},
    **{("railway", value): "railway" for value in ("funicular", "monorail", "preserved")},
    **{("waterway", value): "river" for value in ("river", "tidal_channel")},
    ("waterway", "canal"): "canal",
}
# The values of `bridge` under which nobody can pass.
LOW_BRIDGES = ("low_water_crossing", "boardwalk")
