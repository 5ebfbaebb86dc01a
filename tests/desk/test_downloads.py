"""A download can be cut short, followed and stopped."""

from tests.desk.clients import opened_desk

TICKET = "0123456789abcdef"


def test_a_viewer_follows_and_stops_their_own_download_and_no_other(county):
    query = {"format": "gpx", "ticket": TICKET, "days": 1}
    with opened_desk(county) as operator:
        operator.plan()
        viewer = operator.colleague("Ann", "viewer")
        assert viewer.get(f"downloads/{TICKET}") == {"done": 0, "total": 0}
        viewer.send("DELETE", f"downloads/{TICKET}", 204)
        assert not viewer.send("GET", "plans/1/download", 204, params=query).content
        assert operator.send("GET", "plans/1/download", params=query).content.startswith(b"PK")
        assert operator.get(f"downloads/{TICKET}")["done"] > 0
        operator.get("plans/1/download", 422, format="gpx", days=0)
