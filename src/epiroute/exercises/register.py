"""A drill's farms, sites, cases and orders."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Ints
from epiroute.exercises.folder import Row, position_cells
from epiroute.exercises.herds import milk_yields_l, share_out, tanker_trips
from epiroute.exercises.names import FARM_ENDINGS, invented_names
from epiroute.exercises.roadside import Roadside
from epiroute.exercises.trade import SLAUGHTER, Stock, Trade, herd_sizes, invented_orders
from epiroute.geodesy import earth_centred
from epiroute.scenario.model.settings import Settings
from epiroute.zones import Zones

_FARMS_A_PRACTICE = 50
_FARMS_A_DAIRY = 1000
_FARMS_A_MILKED_FARM = 5
_FARMS_A_TEAM = 12
_TRIPS_A_TANKER = 2
_CASES_A_CLUSTER = 12
_SPREAD_M = 1000
FARMS_AN_ORDER = 3
_CASES_A_CREW = 1.5
_CREWS_A_BASE = 6
_BASE_BEYOND_M = 4000
_FARMS_A_VACCINATION_TEAM = 4
_VACCINATION_M = 3000


class Register:
    """The tables of farms, sites and orders, filled step by step. Every farm keeps the stock at risk."""

    def __init__(self, rng: np.random.Generator, roadside: Roadside, farm_count: int, stock: Stock) -> None:
        self.stock = stock
        self.rng = rng
        self.roadside = roadside
        self.yards = roadside.farmyards(rng, farm_count)
        self.xyz = earth_centred(*self.yards.T)
        names = invented_names(rng, FARM_ENDINGS)
        self.farms: list[Row] = [
            {"id": farm, "name": next(names), **position_cells(*yard), "species": stock.species, "status": ""}
            for farm, yard in zip(_ids("F", farm_count), self.yards.tolist(), strict=True)
        ]
        self.sites: list[Row] = []
        self.orders: list[Row] = []

    def add_practices(self) -> None:
        places = self._sites_among(self.xyz, math.ceil(len(self.farms) / _FARMS_A_PRACTICE))
        practice = share_out(self.rng, self.xyz, earth_centred(*places.T))
        teams = np.ceil(np.bincount(practice, minlength=len(places)) / _FARMS_A_TEAM)
        ids = self._add_sites("vet", "V", places, self._names(len(places), "Vets"), teams.tolist())
        for farm, site in zip(self.farms, practice.tolist(), strict=True):
            farm["vet"] = ids[site]

    def add_dairies(self) -> None:
        milked = self.rng.permutation(len(self.farms))[: math.ceil(len(self.farms) / _FARMS_A_MILKED_FARM)]
        places = self._sites_among(self.xyz[milked], math.ceil(len(self.farms) / _FARMS_A_DAIRY))
        dairy = share_out(self.rng, self.xyz[milked], earth_centred(*places.T))
        litres = milk_yields_l(self.rng, len(milked))
        trips = tanker_trips(self.yards[milked] - places[dairy], dairy, litres)
        trip_count = Counter(site for site, _ in set(zip(dairy.tolist(), trips, strict=True)))
        tankers = [trip_count[site] / _TRIPS_A_TANKER for site in range(len(places))]
        ids = self._add_sites("dairy", "D", places, self._names(len(places), "Dairy"), tankers)
        species = ";".join(sorted({"cattle", self.stock.species}))
        for farm, site, milk_l, trip in zip(milked, dairy, litres, trips, strict=True):
            self.farms[farm] |= {"species": species, "dairy": ids[site]}
            self.farms[farm] |= {"milk_l": milk_l, "milk_trip": trip}

    def add_outbreak(self, infected: int, rules: Settings) -> None:
        """Add cases, suspected and cleared farms round them, a plant for the carcasses, and stations."""
        by_exposure = self._by_exposure(max(1, math.ceil(infected / _CASES_A_CLUSTER)))
        well_away = by_exposure[len(by_exposure) * 2 // 3]
        place = self.roadside.sites_near(self.rng, self.xyz[[well_away]])
        (plant,) = self._add_sites("rendering", "R", place, self._names(1, "Rendering Works"), [1])
        if not infected:
            return
        cases = by_exposure[:infected]
        contacts = self.rng.permutation(by_exposure[infected : 5 * infected])
        for farm in cases:
            self.farms[farm] |= {"status": "infected", "rendering": plant}
        statuses = ["suspected"] * math.ceil(infected / 2) + ["cleared"] * infected
        for farm, status in zip(contacts, statuses, strict=False):
            self.farms[farm]["status"] = status

        centres = tuple(map(tuple, self.yards[cases].tolist()))
        zones = Zones(centres, 1000 * rules.quarantine_km, 1000 * rules.surveillance_km)
        places, roads = self.roadside.border_posts(zones)
        names = [f"Station on {self.roadside.network.road_name(road)}" for road in roads]
        self._add_sites("station", "S", places, names, [1] * len(places))

    def add_culling(self, today: datetime.date, rules: Settings) -> None:
        """Count the animals, date the cases, and add crews, and trucks for the carcasses."""
        for farm, animals in zip(self.farms, herd_sizes(self.rng, self.stock, len(self.farms)), strict=True):
            farm["animals"] = animals
        cases = self._cases()
        for number, case in enumerate(cases):
            self.farms[case]["confirmed"] = today - datetime.timedelta(number % 2)
        crews = max(1, math.ceil(len(cases) / _CASES_A_CREW))
        bases = math.ceil(crews / _CREWS_A_BASE)
        # Outside quarantine, so that the crews are disinfected on their way home.
        beyond_m = KDTree(self.xyz[cases]).query(self.xyz)[0] - 1000 * rules.quarantine_km
        near = np.argsort(np.abs(beyond_m - _BASE_BEYOND_M), kind="stable")[:bases]
        places = self.roadside.sites_near(self.rng, self.xyz[near])
        self._add_sites("crew", "C", places, self._names(bases, "Depot"), [crews / bases] * bases)
        self._sites_of("rendering")[0]["teams"] = crews

    def vaccination_teams(self) -> list[tuple[Row, int]]:
        """Return the practices with clients near a case, and how many teams each needs for those."""
        near = KDTree(self.xyz[self._cases()]).query(self.xyz)[0] <= _VACCINATION_M
        clients = Counter(self.farms[farm]["vet"] for farm in np.flatnonzero(near))
        return [
            (site, math.ceil(clients[site["id"]] / _FARMS_A_VACCINATION_TEAM))
            for site in self.sites
            if site["id"] in clients
        ]

    def add_trade(self, trades: Sequence[Trade], orders: int, today: datetime.date) -> None:
        for trade in trades:
            count = max(1, round(orders * trade.share / sum(each.share for each in trades)))
            clients = self.rng.permutation(len(self.farms))[:count]
            # As many sites as a region of this size has, however few of its farms order today.
            usual = max(len(clients), len(self.farms) * trade.share / FARMS_AN_ORDER)
            places = self._sites_among(
                self.xyz, min(len(self.farms), 1 + math.ceil(usual / trade.orders_a_site))
            )
            site = share_out(self.rng, self.xyz[clients], earth_centred(*places.T))
            trucks = 1 + np.bincount(site, minlength=len(places)) / trade.orders_a_truck
            names = self._names(len(places), trade.site_name)
            ids = self._add_sites(trade.site_kind, trade.letter, places, names, trucks.tolist())
            farms = [self.farms[farm] for farm in clients]
            self.orders += invented_orders(self.rng, trade, self.stock, farms, [ids[n] for n in site], today)
        for abattoir in self._sites_of(SLAUGHTER.site_kind)[::2]:
            abattoir["designated"] = "yes"

    def _cases(self) -> list[int]:
        return [index for index, farm in enumerate(self.farms) if farm["status"] == "infected"]

    def _sites_of(self, kind: str) -> list[Row]:
        return [site for site in self.sites if site["kind"] == kind]

    def _by_exposure(self, clusters: int) -> Ints:
        """Return all farms, those nearest to a few first cases first, give or take some luck."""
        off_centre_m = np.linalg.norm(self.xyz - self.xyz.mean(axis=0), axis=1)
        inland = np.argsort(off_centre_m, kind="stable")[: math.ceil(len(self.xyz) / 2)]
        away_m = KDTree(self.xyz[self.rng.choice(inland, clusters, replace=False)]).query(self.xyz)[0]
        return np.argsort(away_m - self.rng.gumbel(0, _SPREAD_M, len(away_m)), kind="stable")

    def _sites_among(self, farms: Floats, count: int) -> Floats:
        """Return places for sites, each amid its share of the farms: a few steps of Lloyd's k-means."""
        centres = farms[self.rng.choice(len(farms), count, replace=False)]
        for _ in range(5):
            nearest = KDTree(centres).query(farms)[1]
            np.add.at(centres, nearest, farms)
            centres /= np.bincount(nearest, minlength=count)[:, None] + 1
        return self.roadside.sites_near(self.rng, centres)

    def _names(self, count: int, ending: str) -> list[str]:
        names = invented_names(self.rng, [ending])
        return [next(names) for _ in range(count)]

    def _add_sites(
        self, kind: str, letter: str, places: Floats, names: Sequence[str], teams: Sequence[float]
    ) -> list[str]:
        ids = _ids(letter, len(places))
        for site, name, place, needed in zip(ids, names, places.tolist(), teams, strict=True):
            cells = {"id": site, "name": name, "kind": kind, "teams": max(1, math.ceil(needed))}
            self.sites.append(cells | position_cells(*place))
        return ids


def _ids(letter: str, count: int) -> list[str]:
    return [f"{letter}{number:0{len(str(count))}}" for number in range(1, count + 1)]
