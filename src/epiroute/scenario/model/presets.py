"""Vets' rounds, milk collection and carcass transport, made of a scenario's settings and tables.

This is the one place that knows these three by name. To add a job, add a function and list it in `PRESETS`.
"""

from collections.abc import Sequence

from epiroute.scenario.model.job import Job, Labels, Order, Style
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.settings import Settings


def presets(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> tuple[Job, ...]:
    return tuple(make(settings, farms, sites) for make in PRESETS)


def pools_by_default(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> bool:
    """Whether the practices share the farms only because no farm names one."""
    if "assign" in settings.vets.model_fields_set:
        return False
    return any(site.kind == "vet" for site in sites) and not any(farm.vet for farm in farms)


def _vets(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> Job:
    vets = settings.vets
    pooled_by_default = pools_by_default(settings, farms, sites)
    return Job(
        name="vet",
        shape="visit",
        site_kind="vet",
        labels=Labels(
            title="Vets",
            work="Farm visits",
            site="practice",
            sites="practices",
            team="team",
            driver="Vet",
            call="a vet's visit",
            vehicle="A vet’s car",
            trip="Vet’s trip",
        ),
        orders={
            farm.id: Order(farm.vet, last_visit=farm.last_visit, windows=farm.visit_window)
            for farm in farms
            if farm.vet or farm.last_visit or farm.visit_window
        },
        style=Style(route_colour="#1546d2", site_colour="#1546d2", site_marker="cross", site_size=1.1),
        vehicle="car",
        start=vets.start,
        section="vets",
        break_after_hours=vets.break_after_hours,
        break_hours=vets.break_minutes / 60,
        main_road_factor=vets.main_road_factor,
        unserved_warning="no-vet",
        stop_hours=vets.visit_hours,
        trip_hours=vets.trip_hours,
        zone_order=vets.order,
        order_across=vets.order_across,
        inspects=True,
        rounds=vets.rounds,
        inspection_hours=vets.inspection_hours,
        repeat_days=vets.repeat_days,
        stand_down_days=vets.stand_down_days,
        pooled=vets.assign == "pooled" or pooled_by_default,
        pooled_by_default=pooled_by_default,
    )


def _milk(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> Job:
    milk = settings.milk
    return Job(
        name="milk",
        shape="collection",
        site_kind="dairy",
        labels=Labels(
            title="Milk",
            work="Milk collection",
            site="dairy",
            sites="dairies",
            cargo="milk",
            team="tanker",
            call="milk collection",
            vehicle="A milk tanker",
            trip="Milk trip",
        ),
        orders={
            farm.id: Order(farm.dairy, farm.milk_l or 0, farm.milk_trip, windows=farm.milk_window)
            for farm in farms
            if farm.dairy or farm.milk_l
        },
        style=Style(route_colour="#00b4d8", site_colour="#008b9a"),
        start=milk.start,
        section="milk",
        break_after_hours=milk.break_after_hours,
        break_hours=milk.break_minutes / 60,
        main_road_factor=milk.main_road_factor,
        stop_hours=milk.loading_minutes / 60,
        trip_hours=milk.trip_hours,
        order_across=milk.order_across,
        unit="L",
        capacity=milk.capacity_l,
        capacity_by_site={site.id: site.capacity_l for site in sites if site.capacity_l},
        turnaround_hours=milk.turnaround_minutes / 60,
        mixes_zones=milk.mixes_zones,
        keeps_usual_trips=milk.trips == "existing",
        cargo_species="cattle",
        licensed=milk.licensed,
    )


def _carcasses(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> Job:
    carcasses = settings.carcasses
    return Job(
        name="carcass",
        shape="haul",
        site_kind="rendering",
        labels=Labels(
            title="Carcasses",
            work="Carcass transport",
            site="rendering plant",
            sites="rendering plants",
            cargo="carcasses",
            team="carcass truck",
            call="carcass collection",
            trip="Carcass trip",
        ),
        orders={
            farm.id: Order(farm.rendering, via_station=(farm.disinfect or carcasses.disinfect) == "station")
            for farm in farms
            if farm.rendering
        },
        style=Style("#e000e0", "#ff8c00", site_marker="diamond", site_size=1.4, site_edge="#000000"),
        start=carcasses.start,
        section="carcasses",
        break_after_hours=carcasses.break_after_hours,
        break_hours=carcasses.break_minutes / 60,
        unserved_warning="no-plant",
        method=carcasses.method,
        main_road_factor=carcasses.main_road_factor,
    )


PRESETS = (_vets, _milk, _carcasses)
