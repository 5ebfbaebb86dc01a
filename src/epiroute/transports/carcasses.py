"""Carcass transport: one sealed truck from each farm to its plant, disinfected once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from epiroute.errors import counted, listed
from epiroute.plan import Event, Leg
from epiroute.routing.costs import Costs
from epiroute.routing.legs import draw_legs
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.routing.places import Places
from epiroute.routing.router import Path, Router
from epiroute.routing.two_level import TwoLevel
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.transports.carcass_stations import StationFinder, plants_with_stations_elsewhere
from epiroute.transports.jobs import Outcome, Roster, by_site, refuse_too_many, titled
from epiroute.transports.reach import join_roster
from epiroute.transports.terrain import Terrain
from epiroute.transports.timetable import Clock, make_schedule, make_trip, starting, stop_at

_PHASE = "Carcasses: finding the routes"


@dataclass(frozen=True)
class _Haul:
    """A truck's task. It is disinfected at the place `sealed_at`: its farm, or the end of `to_station`."""

    plant: Site
    farm: Farm
    to_station: Path | None
    sealed_at: int
    plant_place: int


def carcass_roster(scenario: Scenario, outcome: Outcome) -> Roster:
    for farm in scenario.farms:
        if farm.rendering and farm.position is None:
            outcome.fail_unplaced(farm)
    if unserved := [farm.id for farm in scenario.farms if farm.status == "infected" and not farm.rendering]:
        outcome.warn(
            "no-plant",
            "Fill in the rendering column where carcasses wait. No rendering plant is named for "
            f"{counted(len(unserved), 'infected farm')}, so no truck goes to {listed(unserved)}.",
            unserved,
        )
    roster = by_site(scenario, ((farm.rendering, farm) for farm in scenario.farms if farm.position))
    refuse_too_many(roster)
    return roster


def plan_carcasses(terrain: Terrain, roster: Roster, outcome: Outcome) -> None:
    terrain.progress(_PHASE, 0, 0)
    settings, sealed = terrain.scenario.settings, _sealed_costs(terrain)
    leaving = plants_with_stations_elsewhere(terrain.scenario, sealed.permits, roster)
    places, calls = join_roster(sealed, settings.max_snap_m, roster, outcome, leaving)
    stations = StationFinder.among(terrain.scenario, sealed, places, calls)
    hauls = []
    for plant, farms, (plant_place, *farm_places) in calls:
        for farm, place in zip(farms, farm_places, strict=True):
            if not stations.is_needed_by(farm):
                hauls.append(_Haul(plant, farm, None, place, plant_place))
            elif way := stations.way_from(farm, place, outcome):
                hauls.append(_Haul(plant, farm, way, way.destination, plant_place))
    trips_of: dict[Site, list[tuple[Farm, list[Leg]]]] = {}
    for haul, legs in zip(hauls, _legs_of(terrain, sealed, stations.router, hauls, outcome), strict=True):
        trips_of.setdefault(haul.plant, []).append((haul.farm, legs))
        if haul.to_station:
            _warn_of_early_exit(haul.farm, legs[0], outcome)
    start, clock = starting(settings.date, settings.carcasses.start), Clock.of(settings, 0)
    for plant, hauled in trips_of.items():
        trips = [
            make_trip(plant, number, start, [stop_at(farm, start)], legs, clock.totals(legs), team=number)
            for number, (farm, legs) in enumerate(hauled, 1)
        ]
        is_exact = settings.carcasses.method == "weighted"
        outcome.schedules.append(make_schedule("carcass", plant, trips, optimal=is_exact))


def _sealed_costs(terrain: Terrain) -> Costs:
    scenario, truck = terrain.scenario, terrain.truck_costs()
    at_risk = {
        farm.id: farm.position
        for farm in scenario.farms
        if farm.position and scenario.susceptible(farm) and not farm.infected
    }
    overlay = replace(
        truck.overlay, farms_to_avoid=at_risk, farm_radius_m=scenario.settings.costs.farm_pass_radius_m
    )
    tariff = replace(truck.tariff, sealed=True, avoids_farms="off-main-roads", infected_pass=0)
    return Costs(truck.driving, overlay, tariff)


def _legs_of(
    terrain: Terrain, sealed: Costs, dirty: Router, hauls: Sequence[_Haul], outcome: Outcome
) -> Iterator[list[Leg]]:
    if not hauls:
        return
    settings = terrain.scenario.settings
    to_plants = draw_legs(
        Router(sealed, dirty.places), _sealed_paths(terrain, sealed, dirty.places, hauls, outcome)
    )
    to_stations = iter(draw_legs(dirty, [haul.to_station for haul in hauls if haul.to_station]))
    for haul, to_plant in zip(hauls, to_plants, strict=True):
        drawn = [next(to_stations), to_plant] if haul.to_station else [to_plant]
        first, *rest = (_without_own(leg, haul.farm, settings) for leg in drawn)
        yield [_disinfected(first, settings, at_station=bool(rest)), *rest]


def _warn_of_early_exit(farm: Farm, to_station: Leg, outcome: Outcome) -> None:
    for event in to_station.events:
        if (
            event.kind == "leave-quarantine"
            and (to_go_km := to_station.km - event.km) > STATION_REACH_M / 1000
        ):
            outcome.warn(
                "unsealed-exit",
                f'{titled(farm)}: Set its disinfect to "farm". Its carcass truck leaves quarantine '
                f"{to_go_km:.1f} km before it is disinfected at {to_station.destination}.",
                [farm.id],
            )
            return


def _sealed_paths(
    terrain: Terrain, costs: Costs, places: Places, hauls: Sequence[_Haul], outcome: Outcome
) -> list[Path]:
    carcasses = terrain.scenario.settings.carcasses
    if carcasses.method == "weighted":
        weighted = replace(costs, tariff=replace(costs.tariff, main_road_factor=carcasses.main_road_factor))
        pairs = [(haul.sealed_at, haul.plant_place) for haul in hauls]
        return Router(weighted, places).paths(terrain.hierarchy(weighted), pairs)
    search, paths = TwoLevel(Router(costs, places)), []
    for done, haul in enumerate(hauls):
        terrain.progress(_PHASE, done, len(hauls))
        path, is_joined = search.path(haul.sealed_at, haul.plant_place)
        if not is_joined:
            outcome.warn(
                "main-road-gap",
                f"Main roads do not join {titled(haul.farm)} to {titled(haul.plant)}, so its carcass truck "
                "bridges the gap on other roads.",
            )
        paths.append(path)
    return paths


def _without_own(leg: Leg, farm: Farm, settings: Settings) -> Leg:
    """Name each farm passed once, and refund the truck's own farm, which it need not avoid."""
    entered = leg.farms_passed or ()
    refund = entered.count(farm.id) * settings.costs.farm_pass.amount(settings.costs.by)
    others = tuple(other for other in dict.fromkeys(entered) if other != farm.id)
    return leg.model_copy(update={"cost": round(leg.cost - refund, 4), "farms_passed": others})


def _disinfected(leg: Leg, settings: Settings, *, at_station: bool) -> Leg:
    """Add the one disinfection: at the leg's end if that is a station, or else at its start."""
    lon, lat = leg.line()[-1 if at_station else 0].tolist()
    if at_station:
        events = (
            *leg.events,
            Event(kind="disinfection", km=leg.km, lon=lon, lat=lat, station=leg.destination),
        )
    else:
        events = (Event(kind="disinfection", km=0, lon=lon, lat=lat), *leg.events)
    cost = round(leg.cost + settings.costs.disinfection.amount(settings.costs.by), 4)
    return leg.model_copy(update={"cost": cost, "disinfections": 1, "events": events})
