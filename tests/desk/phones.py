"""A driver's phone, as the API meets it."""

import datetime
import uuid

from tests.desk.clients import Caller


def utc_now():
    return datetime.datetime.now(datetime.UTC)


def morning_zone(hour):
    """Return a time zone in which it is now within this hour, so that nothing crosses midnight."""
    return f"Etc/GMT{(utc_now().hour - hour + 12) % 24 - 12:+}"


def entry(kind, made=None, **fields):
    return {"id": uuid.uuid4().hex, "kind": kind, "made": (made or utc_now()).isoformat(), **fields}


def at_stop(kind, work, trip, stop, **fields):
    return entry(kind, plan=work["plan"], trip=trip["id"], stop=stop["key"], **fields)


def farm_stops(trip):
    return [stop for stop in trip["stops"] if stop["farm"]]


class Phone(Caller):
    """`shown` is the work that it fetched last. Its entries are made from that, as without a signal."""

    def __init__(self, operator, vehicle):
        self.link = operator.post("drivers/links", {"vehicle": vehicle})
        super().__init__(operator.http, self.link["url"].partition("#token=")[2])
        self.work()

    def work(self):
        self.shown = self.get("driver/work")["work"]
        while self.shown["checking"]:
            self.shown = self.get("driver/work")["work"]
        return self.shown

    def find(self, farm):
        trips = self.shown["trips"]
        return next((trip, stop) for trip in trips for stop in trip["stops"] if stop["farm"] == farm)

    def entry(self, kind, farm, **fields):
        return at_stop(kind, self.shown, *self.find(farm), **fields)

    def deliver(self, *entries, sent=None):
        """Return those that are refused."""
        batch = {"sent": (sent or utc_now()).isoformat(), "entries": entries}
        return self.post("driver/entries", batch)["refused"]

    def report(self, kind, farm, **fields):
        assert not self.deliver(self.entry(kind, farm, **fields))

    def unread(self):
        return [notice for notice in self.work()["notices"] if not notice["read"]]

    def read_all(self):
        assert not self.deliver(*(entry("read", notice=notice["key"]) for notice in self.unread()))
