"""The way of a haul: sealed from its farm to its site and, for a truck of a fleet, empty to the farm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from epiroute.plan import Event, Leg
from epiroute.routing.costs import Costs
from epiroute.routing.legs import draw_legs
from epiroute.routing.places import Places
from epiroute.routing.router import Path, Router
from epiroute.routing.two_level import TwoLevel
from epiroute.scenario import Farm, Position, Settings, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.stations import StationFinder, dirty_costs, sites_with_stations_elsewhere
from epiroute.transports.navigator import Navigator
from epiroute.transports.outcome import Outcome, Roster, titled
from epiroute.transports.reach import heading_at, snap_roster


@dataclass(frozen=True)
class _Haul:
    """A truck's task. It is disinfected at the place `sealed_at`: its farm, or the end of `to_station`."""

    site: Site
    farm: Farm
    farm_place: int
    to_station: Path | None
    sealed_at: int
    site_place: int


def haul_routes(
    context: RoutingContext, unsealed: Costs, roster: Roster, outcome: Outcome
) -> dict[str, list[Leg]]:
    """Return by farm the legs for one size of truck. Leave out the farms that it cannot serve."""
    scenario = context.scenario
    job = outcome.job
    sealed = sealed_costs(context, unsealed)
    leaving = sites_with_stations_elsewhere(scenario, job, sealed.vehicle_access, roster)
    places, calls = snap_roster(sealed, scenario.settings.max_snap_m, roster, outcome, leaving)
    stations = StationFinder.among(scenario, job, sealed, places, calls)
    hauls = []
    for site, farms, (site_place, *farm_places) in calls:
        for farm, place in zip(farms, farm_places, strict=True):
            if not job.order_of(farm.id).via_station:
                hauls.append(_Haul(site, farm, place, None, place, site_place))
            elif way := stations.way_from(farm, place, site_place, outcome):
                hauls.append(_Haul(site, farm, place, way, way.destination, site_place))
    if not hauls:
        return {}
    loaded = _loaded_legs(context, sealed, stations.router, hauls, outcome)
    routes = {haul.farm.id: legs for haul, legs in zip(hauls, loaded, strict=True)}
    if fetched := [haul for haul in hauls if scenario.has_own_fleet(job, haul.site)]:
        context.limit_memory()
        pairs = [(haul.site_place, haul.farm_place) for haul in fetched]
        empty = Navigator.of(context, unsealed, places).draw(pairs, phase_of(job))
        for haul, leg in zip(fetched, empty, strict=True):
            routes[haul.farm.id].insert(0, leg)
    return routes


def phase_of(job: Job) -> str:
    return f"{job.labels.title}: finding the routes"


def _loaded_legs(
    context: RoutingContext, sealed: Costs, dirty: Router, hauls: Sequence[_Haul], outcome: Outcome
) -> Iterator[list[Leg]]:
    settings = context.scenario.settings
    paths = _sealed_paths(context, sealed, dirty.places, hauls, outcome)
    to_sites = draw_legs(Router(sealed, dirty.places), paths)
    to_stations = iter(draw_legs(dirty, [haul.to_station for haul in hauls if haul.to_station]))
    for haul, to_site in zip(hauls, to_sites, strict=True):
        drawn = [next(to_stations), to_site] if haul.to_station else [to_site]
        first, *rest = (_without_own(leg, haul.farm.id, settings) for leg in drawn)
        yield [disinfected(first, settings, at_station=bool(rest)), *rest]


def _sealed_paths(
    context: RoutingContext, costs: Costs, places: Places, hauls: Sequence[_Haul], outcome: Outcome
) -> list[Path]:
    job = outcome.job
    if job.method == "weighted":
        weighted = steered(costs, job)
        pairs = [(haul.sealed_at, haul.site_place) for haul in hauls]
        return Router(weighted, places).paths(context.hierarchy(weighted), pairs)
    search = TwoLevel(Router(costs, places))
    paths = []
    for done, haul in enumerate(hauls):
        context.progress(phase_of(job), done, len(hauls))
        path, is_connected = search.path(haul.sealed_at, haul.site_place)
        if not is_connected:
            outcome.warn(
                "main-road-gap",
                f"Main roads do not join {titled(haul.farm)} to {titled(haul.site)}, so its "
                f"{job.labels.team} bridges the gap on other roads.",
            )
        paths.append(path)
    return paths


def legs_onward(
    context: RoutingContext,
    job: Job,
    size: Size | None,
    site: Site,
    farm_id: str,
    places: Sequence[Farm],
    behind: Position | None,
) -> list[Leg] | None:
    """Return the way of a loaded truck: from the first place, by a station if that is given.

    In mid-drive it has just come from `behind`. None says that the map joins them no longer.
    """
    settings = context.scenario.settings
    sealed = sealed_costs(context, context.costs(job, size))
    snapped, calls = snap_roster(sealed, settings.max_snap_m, {site: list(places)}, None)
    if not calls or len(calls[0].farms) < len(places):
        return None
    if behind:
        snapped = replace(snapped, heading=heading_at(snapped, 1, behind))
    path = Router(steered(sealed, job), snapped).path_by_a_star(len(places), 0)
    legs = draw_legs(Router(sealed, snapped), [path])
    if len(places) > 1:
        finder = StationFinder(context.scenario, Router(dirty_costs(sealed), snapped), first_station=2)
        (to_station,) = draw_legs(finder.router, [finder.steering.path_by_a_star(1, 2)])
        legs.insert(0, disinfected(to_station, settings, at_station=True))
    return [_without_own(leg, farm_id, settings) for leg in legs]


def sealed_costs(context: RoutingContext, unsealed: Costs) -> Costs:
    scenario = context.scenario
    at_risk = {
        farm.id: farm.position
        for farm in scenario.farms
        if farm.position
        and scenario.susceptible(farm)
        and not farm.infected
        and farm.id not in context.called_at
    }
    radius_m = scenario.settings.costs.farm_pass_radius_m
    overlay = unsealed.overlay.avoiding(at_risk, radius_m)
    tariff = replace(unsealed.tariff, sealed=True, avoids_farms="off-main-roads", main_road_factor=1)
    return replace(unsealed, overlay=overlay, tariff=tariff)


def steered(sealed: Costs, job: Job) -> Costs:
    """Return them with the job's liking for main roads."""
    return replace(sealed, tariff=replace(sealed.tariff, main_road_factor=job.main_road_factor))


def _without_own(leg: Leg, farm_id: str, settings: Settings) -> Leg:
    """Name each farm passed once, and refund the truck's own farm, which it need not avoid."""
    entered = leg.farms_passed or ()
    refund = entered.count(farm_id) * settings.costs.farm_pass.amount(settings.costs.by)
    others = tuple(other for other in dict.fromkeys(entered) if other != farm_id)
    return leg.model_copy(update={"cost": round(leg.cost - refund, 4), "farms_passed": others})


def disinfected(leg: Leg, settings: Settings, *, at_station: bool) -> Leg:
    """Add the one disinfection: at the leg's end if that is a station, or else at its start."""
    if at_station:
        lon, lat = leg.line()[-1].tolist()
        events = (
            *leg.events,
            Event(kind="disinfection", km=leg.km, lon=lon, lat=lat, station=leg.destination),
        )
    else:
        lon, lat = leg.line()[0].tolist()
        events = (Event(kind="disinfection", km=0, lon=lon, lat=lat), *leg.events)
    cost = round(leg.cost + settings.costs.disinfection.amount(settings.costs.by), 4)
    return leg.model_copy(update={"cost": cost, "disinfections": 1, "events": events})
