"""How a scenario was understood: what `epiroute check` prints."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, get_args

import numpy as np

from epiroute.errors import Notice, counted, listed
from epiroute.network.access import CAR, NOWHERE, VehicleAccess, access_for
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASSES
from epiroute.network.links import clear_of_divides, link_crossings
from epiroute.network.prepare import load_network
from epiroute.network.snapping import snap_to_nearest
from epiroute.progress import Progress
from epiroute.scenario import Farm, Scenario, Site, Status, account_for_cases, check_against_map
from epiroute.scenario.loading import load_movements
from epiroute.scenario.model.job import Job, Order
from epiroute.scenario.model.movements import Movements
from epiroute.scenario.model.premises import TableReport
from epiroute.scenario.model.presets import PRESETS
from epiroute.scenario.read.layouts import FARMS
from epiroute.transports.reach import reach_of
from epiroute.transports.reports.lifted_zones import lifted_zones
from epiroute.transports.reports.road_orders import road_orders_report
from epiroute.zones import Zone

_FAR_M = 300
_MAX_NAMED = 10
_FIELD_WIDTH = 11


class CheckReport(NamedTuple):
    text: str
    warnings: tuple[Notice, ...]


def check_report(scenario: Scenario, progress: Progress) -> CheckReport:
    network = load_network(scenario.roads, progress)
    movements = scenario.movements and load_movements(scenario.movements, scenario.farms)
    warnings = (
        *scenario.warnings,
        *(movements.warnings if movements else ()),
        *network.warnings,
        *check_against_map(scenario, network.bounds),
        *no_work(scenario),
    )
    vehicle_access = access_for(network, CAR)
    sections = [
        _heading(scenario),
        *map(_table, scenario.reports),
        *([_movements(scenario, movements)] if movements else []),
        *([f"Cases: {each.summary}", *each.lines] for each in account_for_cases(scenario, network.bounds)),
        _census(scenario),
        _jobs(scenario),
        _roads(scenario, network),
        *road_orders_report(scenario, network),
        _pieces(vehicle_access),
        _joins(scenario, vehicle_access),
        [f"No errors, and {counted(len(warnings), 'warning')}."],
    ]
    return CheckReport("\n\n".join("\n  ".join(section) for section in sections), warnings)


def no_work(scenario: Scenario) -> Iterator[Notice]:
    """Planning says this for each kind of transport."""
    farms = scenario.farms
    jobs = scenario.jobs.values()
    if farms and not any(job.pooled or _ordered(job) for job in jobs):
        yield Notice(
            "no-site-named",
            f"If a column that was not read has the practices, {FARMS.set_columns(vet='HEADER')}. "
            "No farm names a vet, a dairy or a rendering plant, so there is no transport to plan.",
        )


def _clients(job: Job) -> list[Order]:
    return [order for order in job.orders.values() if order.site]


def _ordered(job: Job) -> list[Order]:
    return [order for order in job.orders.values() if order.site or order.any_site]


def _jobs(scenario: Scenario) -> Iterator[str]:
    yield "Jobs, in the order in which they are planned"
    rows = Counter(row.job for row in scenario.orders)
    for job in scenario.jobs.values():
        orders = _ordered(job)
        sites = scenario.sites_of(job.site_kind)
        work = counted(len(orders), "order")
        if rows[job.name]:
            work += f" ({rows[job.name]:,} from their table)"
        if job.unit and orders:
            work += f", {job.in_unit(sum(order.amount for order in orders))}"
        if dues := [order.due for order in orders if order.due]:
            work += f", the first due {min(dues):%Y-%m-%d %H:%M}"
        bases = counted(len(sites), job.labels.site, job.labels.sites)
        if job.designated:
            bases += f", {sum(site.designated for site in sites):,} designated"
        yield f"{job.name}: a {job.shape}; {work}; {bases}."


def _heading(scenario: Scenario) -> Iterator[str]:
    settings = scenario.settings
    zones = scenario.zones
    yield f"Scenario for {settings.date:%A} {settings.date}, {settings.disease.replace('-', ' ')}"
    yield f"Susceptible: {listed(sorted(settings.susceptible_species))}."
    yield (
        f"{counted(len(zones.centres), 'infected place')}, with quarantine to {settings.quarantine_km:g} km "
        f"and surveillance to {settings.surveillance_km:g} km."
    )
    yield from lifted_zones(scenario)
    if zones.polygons:
        yield f"Official zones: {_tally(Counter(zone.label for zone, _ in zones.polygons))}."


def _table(report: TableReport) -> Iterator[str]:
    yield f"{report.title.partition('.')[0].capitalize()}: {report.name}, {counted(report.rows, 'row')}"
    width = max([_FIELD_WIDTH, *map(len, report.columns)])
    yield from (f'{field:<{width}} from "{header}"' for field, header in report.columns.items())
    if report.unused:
        yield f"""Not read: {listed([f'"{header}"' for header in report.unused], 30)}."""
    yield from report.notes


def _movements(scenario: Scenario, movements: Movements) -> Iterator[str]:
    yield from _table(movements.report)
    registered = len(scenario.farm_by_id.keys() & movements.ids)
    yield f"{counted(len(movements.ids), 'holding')}, {registered:,} of them in the register."
    if span := movements.span:
        yield f"From {span[0]} to {span[1]}."


def _census(scenario: Scenario) -> Iterator[str]:
    farms = scenario.farms
    counts = Counter((farm.zone.label if farm.position else "no position", farm.status) for farm in farms)
    has_contacts = any(farm.is_contact for farm in farms)
    statuses = [status for status in get_args(Status) if has_contacts or status != "contact"]
    titles = [status or "unexamined" for status in statuses]
    yield f"{counted(len(farms), 'farm'):<16}{''.join(f'{title:>11}' for title in titles)}{'all':>9}"
    for place in (*(zone.label for zone in reversed(Zone)), "no position"):
        row = [counts[place, status] for status in statuses]
        if any(row) or place != "no position":
            yield f"{place:<14}{''.join(f'{count:>11,}' for count in row)}{sum(row):>9,}"
    if infected := [farm.id for farm in farms if farm.infected]:
        yield f"Infected or culled: {listed(infected, _MAX_NAMED)}."
    species = Counter(kind for farm in farms for kind in sorted(farm.species) or ["not given"])
    yield (
        f"Species: {_tally(species)}. Susceptible: {counted(sum(map(scenario.susceptible, farms)), 'farm')}."
    )
    in_register = [scenario.jobs[name] for name, preset in PRESETS.items() if preset.in_register]
    yield f"Farms that name {'; '.join(map(_naming, in_register))}."
    for job in scenario.jobs.values():
        if job.pooled_by_default:
            yield f"No farm names a {job.site_kind}, so the farms are pooled among the {job.labels.sites}."
    yield f"Sites: {_tally(Counter({kind: len(scenario.sites_of(kind)) for kind in scenario.site_kinds}))}."
    yield from _farm_limits(scenario)
    yield from _fleets(scenario)


def _farm_limits(scenario: Scenario) -> Iterator[str]:
    for job in scenario.jobs.values():
        if count := sum(bool(order.windows) for order in job.orders.values()):
            yield f"Farms with a window for {job.labels.call}: {count:,}."
    if count := sum(bool(farm.max_weight_t or farm.max_length_m) for farm in scenario.farms):
        yield f"Farms whose yard limits a vehicle's weight or length: {count:,}."


def _fleets(scenario: Scenario) -> Iterator[str]:
    rows = scenario.listed_vehicles
    for job in scenario.jobs.values():
        sites = scenario.sites_of(job.site_kind)
        counts = {site.id: len(scenario.vehicles_of(job, site)) for site in sites if site.id in rows}
        if listing := [f"{site} ({count})" for site, count in counts.items()]:
            is_shared = sum(each.site_kind == job.site_kind for each in scenario.jobs.values()) > 1
            vehicles = f"vehicles listed for {job.name}" if is_shared else "vehicles listed"
            yield f"{job.labels.sites.capitalize()} with {vehicles}: {listed(listing, _MAX_NAMED)}."
        if idle := [site.id for site in sites if not site.teams and site.id not in rows]:
            yield f"{job.labels.sites.capitalize()} with no {job.labels.team}: {listed(idle, _MAX_NAMED)}."


def _naming(job: Job) -> str:
    clients = _clients(job)
    amount = f" ({job.in_unit(sum(order.amount for order in clients))})" if job.shape == "collection" else ""
    return f"a {job.labels.site}: {len(clients):,}{amount}"


def _tally(counts: Counter[str]) -> str:
    return listed([f"{count:,} {name}" for name, count in counts.most_common() if count], 20) or "none"


def _roads(scenario: Scenario, network: Network) -> Iterator[str]:
    yield f"Roads: {scenario.roads.file.name}, {network.length_m.sum() / 1000:,.0f} km"
    if not scenario.roads.is_openstreetmap:
        from epiroute.network.layers.reader import describe_layer

        yield from list(_table(describe_layer(scenario.roads)))[1:]
    class_km = np.bincount(network.road_class, network.length_m, len(CLASSES)) / 1000
    yield (
        "km by class: "
        f"{', '.join(f'{name} {km:,.1f}' for name, km in zip(CLASSES, class_km, strict=True) if km)}."
    )
    access = network.roads.rules_table["car"][network.roads.rules]
    yield f"One-way: {network.length_m[(access > 0).sum(axis=1) == 1].sum() / 1000:,.1f} km."
    yield "Extent: {:.4f},{:.4f} to {:.4f},{:.4f} (lon,lat).".format(*network.bounds)


def _pieces(vehicle_access: VehicleAccess) -> Iterator[str]:
    network = vehicle_access.network
    component = vehicle_access.road_component
    joinable = np.flatnonzero(component != NOWHERE)
    _, first, piece = np.unique(component[joinable], return_index=True, return_inverse=True)
    piece_km = np.bincount(piece, network.length_m[joinable]) / 1000
    loose = np.argsort(-piece_km, kind="stable")[1:]
    yield (
        f"Pieces of road that a car cannot reach from the rest, or not return from: {len(loose):,}, "
        f"with {piece_km[loose].sum():,.1f} km"
    )
    for each in loose[: _MAX_NAMED // 2]:
        road = int(joinable[first[each]])
        lon, lat = network.lines.lon_lat_of(road)[0]
        yield f"{piece_km[each]:,.1f} km at {lon:.5f},{lat:.5f}: {network.road_name(road)}"


def _joins(scenario: Scenario, vehicle_access: VehicleAccess) -> Iterator[str]:
    most_m = scenario.settings.max_snap_m
    places: list[Farm | Site] = [*scenario.sites, *(farm for farm in scenario.farms if farm.position)]
    lon_lat = np.array([place.position for place in places], np.float64).reshape(-1, 2)
    snaps = clear_of_divides(
        vehicle_access, lon_lat, snap_to_nearest(vehicle_access, lon_lat, most_m), most_m
    )
    is_snapped = snaps.road != NOWHERE
    component = vehicle_access.road_component[snaps.road]
    usual = np.bincount(component[is_snapped], minlength=1).argmax()
    far = np.flatnonzero(is_snapped & (snaps.distance_m > _FAR_M))
    groups = {
        f"More than {_FAR_M} m from a road": [
            f"{places[n].id} ({snaps.distance_m[n]:,.0f} m)"
            for n in far[np.argsort(-snaps.distance_m[far], kind="stable")]
        ],
        "With something between them and their road": [
            f"{places[n].id} ({crossing.what})"
            for n, crossing in link_crossings(vehicle_access.network, lon_lat, snaps).items()
        ],
        "On a piece of road apart from the others": [
            places[n].id for n in np.flatnonzero(is_snapped & (component != usual))
        ],
    }
    yield f"Farms and sites on the roads: {int(is_snapped.sum()):,} of {len(places):,}"
    yield from (f"{title}: {listed(names, _MAX_NAMED)}." for title, names in groups.items() if names)
    if astray := [places[n] for n in np.flatnonzero(~is_snapped)]:
        ids = listed([place.id for place in astray], _MAX_NAMED)
        yield f"Too far from a road, so they cannot be served: {ids}."
        shown = astray[: _MAX_NAMED // 2]
        reach = reach_of(vehicle_access, most_m, [shown])
        faults = ((place, reach.off_network(row)) for row, place in enumerate(shown))
        yield from (f"  {fault.of(place)}" for place, fault in faults if fault)
