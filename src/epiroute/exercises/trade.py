"""What a drill's farms keep, and their orders of feed, eggs and slaughter."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epiroute.exercises.folder import Row
from epiroute.scenario.model.diseases import DISEASES, DiseaseName


class Stock(NamedTuple):
    species: str
    usual_animals: int
    animals_a_truck: int  # Alive, to slaughter.
    carcasses_a_truck: int


class Trade(NamedTuple):
    """`amounts` are the least and the most of an order, in truckloads."""

    job: str
    site_kind: str
    letter: str
    site_name: str
    share: float  # Of all orders.
    amounts: tuple[float, float]
    orders_a_site: int
    orders_a_truck: float


POULTRY = Stock("poultry", 12_000, 6000, 10_000)
PIGS = Stock("pigs", 400, 180, 200)
_STOCKS = (POULTRY, PIGS, Stock("cattle", 80, 30, 35), Stock("sheep", 250, 300, 350))

FEED = Trade("feed", "mill", "M", "Feed Mill", 0.5, (0.1, 0.45), 100, 4)
EGGS = Trade("eggs", "packer", "P", "Egg Packers", 0.4, (0.04, 0.25), 100, 5)
SLAUGHTER = Trade("slaughter", "abattoir", "A", "Abattoir", 0.1, (0.5, 1), 40, 1.5)
TRUCKLOADS = {FEED: 18_000, EGGS: 200_000}

_WINDOWS = ("06:00-12:00", "07:00-10:00;13:00-17:00", "10:00-16:00")
_SIZE_SPREAD = 0.5


def stock_of(disease: DiseaseName) -> Stock:
    return next(stock for stock in _STOCKS if stock.species in DISEASES[disease].species)


def herd_sizes(rng: np.random.Generator, stock: Stock, count: int) -> list[int]:
    sizes = stock.usual_animals * rng.lognormal(0, _SIZE_SPREAD, count)
    return [max(1, int(float(f"{size:.2g}"))) for size in sizes.tolist()]


def invented_orders(
    rng: np.random.Generator,
    trade: Trade,
    stock: Stock,
    farms: Sequence[Row],
    sites: Sequence[str],
    today: datetime.date,
) -> Iterator[Row]:
    """Yield one for each farm, with its site. The special cases come early, so a small drill has them too."""
    truckload = TRUCKLOADS.get(trade, stock.animals_a_truck)
    for number, (farm, site) in enumerate(zip(farms, sites, strict=True)):
        loads = rng.uniform(*trade.amounts)
        if trade is not EGGS and number % 15 == 0:
            loads += 1.1
        amount = max(1, int(float(f"{loads * truckload:.2g}")))
        if trade is SLAUGHTER:
            amount = min(amount, int(str(farm.get("animals", amount))))
        row: Row = {"job": trade.job, "farm": farm["id"], "amount": amount}
        if number % 8 != 1:
            row["site"] = site
        if number % 10 == 2:
            row["window"] = _WINDOWS[number // 10 % len(_WINDOWS)]
        if number % 12 == 3:
            row["minutes"] = 45
        if trade is FEED and number % 6 == 4:
            row["due"] = f"{today + datetime.timedelta(number // 6 % 2)} 16:00"
        yield row
