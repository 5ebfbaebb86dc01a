import zlib

import numpy as np
from PIL import Image, ImageColor

from epiroute.export import symbols
from epiroute.export.orders import is_in_register
from epiroute.plan import plan_fingerprint
from epiroute.scenario import Settings
from epiroute.scenario.model.jobs import known_jobs

STYLES = {job.site_kind: job.style for job in known_jobs(Settings()).values() if is_in_register(job)}
_MAP = np.s_[185:1590, 60:1690]


def where(picture, colour):
    """Return the column and row of each pixel of the map that has this colour."""
    return np.argwhere((picture[_MAP] == ImageColor.getrgb(colour)).all(axis=2))[:, ::-1]


def test_the_picture_shows_zones_routes_and_sites_where_they_lie(written):
    with Image.open(written.folder / "overview.png") as image:
        assert plan_fingerprint(written.plan) in image.info["Title"]
        picture = np.array(image.convert("RGB"))
    for colour in (*symbols.ZONE_FILLS.values(), *(style.route_colour for style in STYLES.values())):
        assert len(where(picture, colour)) > 500
    dairy, plant, infected = (
        np.median(where(picture, colour), axis=0)
        for colour in (
            STYLES["dairy"].site_colour,
            STYLES["rendering"].site_colour,
            symbols.ZONE_FILLS["quarantine"],
        )
    )
    # The dairy is at 0 km east and 1 north, the plant at 15.5 and 0, and the outbreak at 8 and 4.
    px_per_km = (plant[0] - dairy[0]) / 15.5
    assert np.abs((infected - dairy) / px_per_km - (8, -3)).max() < 0.3


def test_the_file_is_a_whole_png_by_its_own_checksums(written):
    content = (written.folder / "overview.png").read_bytes()
    assert content[:8] == b"\x89PNG\r\n\x1a\n"
    at = 8
    kind = b""
    while at < len(content):
        end = at + 8 + int.from_bytes(content[at : at + 4])
        assert zlib.crc32(content[at + 4 : end]).to_bytes(4) == content[end : end + 4]
        at, kind = end + 4, content[at + 4 : at + 8]
    assert kind == b"IEND"
