"""Published road layers whose codes are understood with no setting."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from epiroute.network.graph.rules import Access


class Product(NamedTuple):
    """`classify` is given a row's cells under `headers`; a `|` parts the names of one column."""

    name: str
    credit: str
    known_by: tuple[str, ...]
    headers: tuple[str, ...] = ()  # The first holds the class codes, which `values` may override.
    classify: Callable[..., tuple[str, Access]] | None = None
    is_noded: bool = False  # Cut at every junction, so that lines join at their ends only.


def _table(**codes: str) -> dict[str, str]:
    return {code: meaning for meaning, listed in codes.items() for code in listed.split()}


_FLEMISH_FORMS = _table(
    motorway="101", motorway_link="107", service="111 112 120", track="125", closed="113 114 116 130"
)
_FLEMISH_CATEGORIES = _table(
    trunk="H EHW VHW PI",
    primary="PII PII-1 PII-2 PII-3 PII-4 RW",
    secondary="S S1 S2 S3 S4 IW",
    tertiary="L1 L2 OW",
)
_FLEMISH_ACCESS = {"2": Access.CLOSED, "3": Access.CLOSED, "4": Access.RESTRICTED, "5": Access.RESTRICTED}
_FLEMISH_NOT_IN_USE = ("1", "2", "3", "5")


def _wegenregister(form: str, category: str, access: str, status: str) -> tuple[str, Access]:
    road_class = _FLEMISH_FORMS.get(form) or _FLEMISH_CATEGORIES.get(category, "unclassified")
    if status in _FLEMISH_NOT_IN_USE:
        return road_class, Access.CLOSED
    return road_class, _FLEMISH_ACCESS.get(access, Access.PUBLIC)


_DUTCH_KINDS = _table(
    closed="FP VP VZ RP BU BUS OVB CADO VV VD VDF VDV", service="PKP PKB BST PP PC PR", living_street="ERF"
)
_DUTCH_LINKS = ("OPR", "AFR", "PST", "TN", "VBD", "VBI", "VBS", "VBR", "VBK", "VBW")


def _nwb(kind: str, keeper: str, number: str, route_letter: str) -> tuple[str, Access]:
    """The layer has no class, so it follows from who keeps the road: the state (R) or a province (P)."""
    road_class = {"R": "motorway", "P": "primary"}.get(keeper, "unclassified")
    if road_class == "motorway" and "N" in (route_letter, number[:1]):
        road_class = "trunk"
    if kind in ("PAR", "VWG"):  # A lane beside the main road.
        road_class = "unclassified"
    if kind in _DUTCH_LINKS and road_class != "unclassified":
        road_class += "_link"
    return _DUTCH_KINDS.get(kind, road_class), Access.PUBLIC


PRODUCTS = (
    Product("an OpenStreetMap extract", "© OpenStreetMap contributors, ODbL", ("osm_id",)),
    Product(
        "the Flemish Wegenregister",
        "Wegenregister, Digitaal Vlaanderen",
        ("ws_oidn", "morf"),
        ("morf", "wegcat", "tgbep", "status"),
        _wegenregister,
        is_noded=True,
    ),
    Product(
        "the Dutch Nationaal Wegenbestand",
        "Nationaal Wegenbestand",
        ("wvk_id", "wegbehsrt"),
        ("bst_code|baansubsrt", "wegbehsrt", "wegnummer", "routeltr"),
        _nwb,
        is_noded=True,
    ),
)


def recognise(headers: Sequence[str]) -> Product | None:
    present = {header.lower() for header in headers}
    return next((product for product in PRODUCTS if present >= set(product.known_by)), None)
