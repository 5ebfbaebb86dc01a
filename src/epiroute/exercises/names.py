"""Invented names for places, roads and farms."""

from collections.abc import Iterator, Sequence
from itertools import count, product

import numpy as np

_FEATURES = (
    *("Alder", "Apple Tree", "Ash", "Badger", "Barley", "Beacon", "Beech", "Birch", "Bracken", "Bramble"),
    *("Chalk", "Chapel", "Chestnut", "Clover", "Cold Harbour", "Cuckoo", "Damson", "Dovecote", "Elm"),
    *("Fern", "Flint", "Forge", "Foxglove", "Glebe", "Gorse", "Hawthorn", "High", "Hollow", "Kiln", "Lark"),
    *("Lime", "Long", "Manor", "Marsh", "Meadow", "Mill", "Moat", "Nettle", "Oak", "Orchard", "Pear Tree"),
    *("Pond", "Poplar", "Quarry", "Rookery", "Rush", "Sandpit", "Spring", "Thistle", "Walnut", "Willow"),
)
FARM_ENDINGS = ("Farm", "House Farm", "Hill Farm", "Grange", "Lodge Farm", "Barn Farm")
LANE_ENDINGS = ("Lane", "Drove", "Road", "Hill Lane", "Field Lane", "End Lane", "Bank")
STREET_ENDINGS = ("Street", "Row", "Way", "Road", "Rise", "Gardens", "Avenue")


def invented_names(rng: np.random.Generator, endings: Sequence[str]) -> Iterator[str]:
    """Yield names without end; none comes again until all have been used."""
    names = [" ".join(parts) for parts in product(_FEATURES, endings)]
    for _ in count():
        yield from (names[index] for index in rng.permutation(len(names)))
