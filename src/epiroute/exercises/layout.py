"""The bones of the demo's countryside. Places are km east and north of its south-west corner."""

from typing import NamedTuple

Km = tuple[float, float]

SIZE_KM = (42.0, 32.0)
# In the North Sea, so that no real farm can be taken for an infected one.
CORNER_LON_LAT = (2.0, 54.6)


class Settlement(NamedTuple):
    centre: Km
    radius_km: float

    @property
    def is_town(self) -> bool:
        return self.radius_km > 0.7


SETTLEMENTS = {
    "Market Wendle": Settlement((9.5, 17.2), 1.1),
    "Ouzelbridge": Settlement((31.5, 14.4), 1.25),
    "Saltings Cross": Settlement((19.5, 4.8), 0.95),
    "High Thornmere": Settlement((28.5, 27.5), 0.85),
    "Nether Sedge": Settlement((3.6, 23.2), 0.6),
    "Cold Fenwell": Settlement((11.0, 27.6), 0.65),
    "Yarrowby": Settlement((19.6, 29.4), 0.55),
    "Larkstow": Settlement((19.4, 21.2), 0.7),
    "Teasel Green": Settlement((25.6, 18.4), 0.6),
    "Withy End": Settlement((20.4, 15.6), 0.55),
    "Marlpit": Settlement((20.0, 10.2), 0.55),
    "Great Haverly": Settlement((37.6, 22.4), 0.7),
    "Little Haverly": Settlement((38.4, 28.6), 0.5),
    "Oxmead": Settlement((8.4, 8.2), 0.7),
    "Dunnock": Settlement((3.2, 3.4), 0.5),
    "Reedham Staithe": Settlement((38.6, 12.6), 0.55),
    "Barleythorn": Settlement((31.2, 6.2), 0.65),
    "Elder Stoke": Settlement((38.2, 3.0), 0.5),
    "Upper Sedge": Settlement((4.4, 29.2), 0.5),
    "Pipit Hill": Settlement((14.4, 23.6), 0.5),
    "Quince Norton": Settlement((24.2, 24.0), 0.5),
    "Otterford": Settlement((2.8, 10.6), 0.5),
    "Hollin Cote": Settlement((13.4, 2.4), 0.5),
    "Sorrel Magna": Settlement((25.6, 2.2), 0.55),
    "Ling Common": Settlement((32.6, 21.2), 0.5),
    "Cress Mill": Settlement((14.2, 9.4), 0.5),
}


class Highway(NamedTuple):
    """A numbered road. Two of them meet only in a settlement that both name."""

    road_class: str
    number: str
    name: str
    through: tuple[str | Km, ...]


HIGHWAYS = (
    Highway("trunk", "A71", "Great Salt Road", ((0, 7.4), "Oxmead", (14, 5.8), "Saltings Cross", (25.5, 6.2),
                                                "Barleythorn", (37, 6.6), (42, 5.6))),
    Highway("primary", "A714", "Wendle Road", ((7, 0), (8.6, 4), "Oxmead", (8.2, 12.6), "Market Wendle",
                                               (9.2, 22.4), "Cold Fenwell", (10.4, 32))),
    Highway("primary", "A719", "Thornmere Road", ((32.4, 0), "Barleythorn", (31.9, 10.4), "Ouzelbridge",
                                                  (29.8, 21), "High Thornmere", (29.4, 32))),
    Highway("primary", "A722", "Ridge Road", ("Cold Fenwell", (15, 29.2), "Yarrowby", (24.2, 28.6),
                                              "High Thornmere", (33.6, 25.4), "Great Haverly", (42, 21.6))),
    Highway("secondary", "B7101", "Larkstow Road", ((0, 24.6), "Nether Sedge", (6, 19.4), "Market Wendle",
                                                    (14.6, 19.8), "Larkstow", "Teasel Green", "Ouzelbridge")),
    Highway("secondary", "B7104", "Pack Horse Road", ("Saltings Cross", "Marlpit", (20.6, 13), "Withy End",
                                                      "Larkstow", (20.4, 25.4), "Yarrowby")),
    Highway("secondary", "B7108", "Staithe Road", ("Ouzelbridge", (35, 14.4), "Reedham Staithe", (39, 17.6),
                                                   "Great Haverly", "Little Haverly")),
    Highway("tertiary", "", "Valley Road", ("Market Wendle", (14.6, 15.4), "Withy End", (25.8, 14.6),
                                            "Ouzelbridge")),
    Highway("tertiary", "", "Cress Mill Road", ("Otterford", "Oxmead", "Cress Mill", "Marlpit", (25.6, 8.6),
                                                "Barleythorn")),
    Highway("tertiary", "", "Pipit Road", ("Upper Sedge", "Cold Fenwell", "Pipit Hill", "Larkstow",
                                           "Quince Norton", "High Thornmere")),
    Highway("tertiary", "", "Sorrel Road", ("Hollin Cote", "Saltings Cross", "Sorrel Magna")),
)  # fmt: skip

RIVER_NAME = "River Ouzel"
RIVER = (
    (0, 13.4),
    (5, 14.2),
    (9, 13.2),
    (14, 12.2),
    (20, 13),
    (25.5, 11.6),
    (31, 11.9),
    (36, 9.8),
    (42, 9.6),
)
# Only numbered roads cross the river. This one's bridge is too weak for a truck.
WEAK_BRIDGE_ROAD = "B7104"
WEAK_BRIDGE_T = 7.5
