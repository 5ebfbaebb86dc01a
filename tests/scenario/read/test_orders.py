"""Orders, and the columns that other tables have for further jobs."""

import datetime

import pytest

from epiroute.scenario.read import orders
from tests.scenario.folders import SITES, codes

USE = 'orders = "orders.csv"\n'
FLEET = USE + 'vehicles = "vehicles.csv"\n'
BEDDING = '[jobs.bedding]\nshape = "delivery"\nsite_kind = "mill"\nunit = "bales"\n'
FEED = "job,farm,amount\nfeed,010,500\n"


@pytest.fixture(autouse=True)
def mills(folder):
    folder.write("sites.csv", SITES + "M1,Feed mill,-0.57,52.65\nM2,mill,-0.56,52.65\n")


@pytest.mark.parametrize(
    ("header", "row", "amount"),
    [
        ("amount", "feed,010,500", 500),
        ("Amount (t)", "Feed,010,6.5", 6500),
        ("quantity_lbs", "feed,010,1000", 453.592),
        ("amount (kg),unit", "feed,010,2,tonnes", 2000),
        ("amount", "feed,010,2.5 t", 2500),
        ("amount,unit", "eggs,010,100,dozen", 1200),
        ("amount,unit", "milk,010,103,kg", 100),
        ("amount,unit", "milk,010,100,US gallons", 378.541),
        ("Amount (bales)", "bedding,010,40", 40),
    ],
)
def test_an_amount_is_converted_into_the_jobs_unit(folder, header, row, amount):
    scenario = folder.load(USE + BEDDING, orders=f"job,farm,{header}\n{row}\n")
    assert ([order.amount for order in scenario.orders], codes(scenario)) == ([amount], [])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("fed,010,,5,,", 'Did you mean "feed"?'),
        ("feed,0100,,5,,", 'Did you mean "010"?'),
        ("feed,010,M11,5,,", 'Did you mean "M1"?'),
        ("feed,010,D1,5,,", "is of the kind dairy"),
        ("feed,010,,-5,,", "is negative"),
        ("feed,010,,5,tonns,", 'Did you mean "tonnes"?'),
        ("feed,010,,5,litres,", "cannot be converted into kg"),
        ("feed,010,,5,tons,", "more than one amount"),
        ("feed,010,,1.250,t,", "may be 1.25 or 1250"),
        ("feed,010,,5,,14:00", "has no date"),
    ],
)
def test_a_fault_names_its_row(folder, row, said):
    message = folder.refusal(USE, orders=f"job,farm,site,amount,unit,due\n{row}\n")
    assert said in message and message.count("orders.csv, row 2") == 1


def test_a_fault_in_a_job_is_not_blamed_on_its_orders(folder):
    message = folder.refusal(USE + BEDDING + "capacty = 5", orders="job,farm\nbedding,010\n")
    assert 'Did you mean "capacity"?' in message and "orders.csv" not in message
    assert 'Did you mean "delivery"?' in folder.refusal(USE + BEDDING.replace("delivery", "deliver"))


def test_rows_of_one_job_and_farm_are_joined_unless_they_disagree(folder):
    rows = "job,farm,site,amount,minutes,due\nfeed,010,M1,5,10,4 March 2026 2pm\nfeed,010,,7,5,2026-03-03\n"
    scenario = folder.load(USE, orders=rows)
    [order] = scenario.orders
    assert (order.site, order.amount, order.minutes, codes(scenario)) == ("M1", 12, 15, ["repeated-row"])
    assert order.due == datetime.datetime(2026, 3, 3, 23, 59)
    assert "rows 2, 3: Give these rows the same site" in folder.refusal(
        USE, orders=rows.replace(",,", ",M2,")
    )


def test_a_load_with_no_amount_is_warned_of(folder):
    assert codes(folder.load(USE, orders="job,farm\nfeed,010\nvaccination,010\n")) == ["no-amount"]


def test_the_limit_of_rows(folder, monkeypatch):
    monkeypatch.setattr(orders, "MAX_ORDERS", 1)
    assert "the limit is 1" in folder.refusal(USE, orders=FEED + "eggs,010,5\n")


def test_a_capacity_is_in_the_unit_of_the_vehicles_job(folder):
    vehicles = "id,site,Capacity (t),unit,jobs\nA,M1,12,,feed\nB,D1,10.3,,\nC,M1,80,bales,bedding\n"
    scenario = folder.load(FLEET + BEDDING, orders=FEED, vehicles=vehicles)
    assert [each.capacity for each in scenario.vehicles] == [12_000, 10_000, 80]
    assert "both in bales and in kg" in folder.refusal(FLEET + BEDDING, vehicles=vehicles.replace("feed", ""))
    assert "site of the kind packer" in folder.refusal(FLEET, vehicles="id,site,jobs\nA,M1,feed;eggs\n")


def test_animals_and_designated_sites(folder):
    farms = "id,lon,lat,animals\nA,-0.6,52.6,12.000\nA,-0.6,52.6,50\nB,-0.61,52.6,many\n"
    sites = "id,kind,lon,lat,designated\nS1,slaughterhouse,-0.5,52.6,yes\nS2,abattoir,-0.51,52.6,\n"
    scenario = folder.load(farms=farms, sites=sites)
    assert [farm.animals for farm in scenario.farms] == [12_050, None] and "no-animals" in codes(scenario)
    assert [(site.kind, site.designated) for site in scenario.sites] == [
        ("abattoir", True),
        ("abattoir", False),
    ]


def test_a_call_from_a_shared_site_gets_the_kind_of_its_order_or_a_warning(folder):
    calls = "farm,arrive,vehicle,kind\n010,2026-03-01 08:00,M1/1,\n007,2026-03-01 09:00,,culling\n"
    toml = USE + 'calls = "calls.csv"\n' + BEDDING
    rows = "job,farm,amount\nbedding,010,5\nfeed,007,5\n"
    scenario = folder.load(toml, orders=rows, calls=calls)
    assert ([call.kind for call in scenario.calls], codes(scenario)) == (["bedding", "culling"], [])
    assert "culling" in scenario.jobs
    assert codes(folder.load(toml, orders=rows + "feed,010,5\n")) == ["call-kind"]
