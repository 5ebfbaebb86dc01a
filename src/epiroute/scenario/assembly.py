"""Inputs to a scenario: the cases are applied, the tables checked against each other, and the zones drawn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from epiroute.errors import InputError, Notice
from epiroute.garbage import gc_paused
from epiroute.scenario.case_dates import dates_out_of_order, infected_places
from epiroute.scenario.checks.calls import Record, check_calls
from epiroute.scenario.checks.languages import unknown_languages
from epiroute.scenario.checks.orders import check_orders, order_warnings
from epiroute.scenario.checks.plausibility import plausibility_warnings
from epiroute.scenario.checks.references import farm_faults, link_sites
from epiroute.scenario.lifting import lifting_warnings
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.premises import Case, Farm, Site, TableReport
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.proximity import with_shared_yards, with_zone_dates
from epiroute.scenario.read.advice import fit_to_sections, worth_mending
from epiroute.scenario.read.case_lists.matching import Outbreak, apply_cases
from epiroute.scenario.read.farm_columns import set_column, with_column
from epiroute.scenario.read.inputs import Inputs
from epiroute.scenario.record import with_results, with_visits
from epiroute.scenario.tables.table import MAX_FAULTS
from epiroute.zones import Zone, Zones

_OTHER_LANGUAGE = "The language of the site or of the scenario is used instead, or else English."


@gc_paused()
def assemble(inputs: Inputs, *, reuse_farms: bool = False, sample_seed: int = 0) -> Scenario:
    """`reuse_farms` saves copying every farm, where `inputs` are not used again."""
    settings = inputs.settings
    orders = check_orders(inputs.orders, inputs.farms)
    record = check_calls(inputs.calls, inputs.farms, inputs.sites, inputs.vehicles, settings, orders.rows)
    record.problems += orders.problems
    outbreak = cross_check(settings, inputs.farms, inputs.sites, inputs.cases, inputs.reports, record)
    outbreak.problems += islice(dates_out_of_order([*inputs.farms, *outbreak.cases]), MAX_FAULTS)
    # A scenario that sets no language may be from a release in which the column was free text.
    unknown = list(unknown_languages([*inputs.sites, *inputs.vehicles]))
    outbreak.problems += unknown if settings.language else []
    if outbreak.problems:
        problems = outbreak.problems + worth_mending(inputs.warnings)
        raise InputError(*fit_to_sections(problems, inputs.sections, together=True))
    places = infected_places(outbreak, inputs.farms, record.calls, settings)
    zones = _zones_of(places, inputs)
    standing = set(zones.centres)
    infected: list[Farm | Case] = [
        *(farm for farm in outbreak.farms if farm.is_infectious),
        *(case for case in outbreak.places if case.position in standing),
    ]
    farms = with_shared_yards(
        _zoned(outbreak.farms, zones, reuse_farms), outbreak.cases, settings.biosecurity.yard_m
    )
    # Before the record's visits are added: it may run past the scenario's date, up to a plan's `now`.
    plausibility = list(plausibility_warnings(settings, farms, infected, zones))
    farms = with_zone_dates(with_visits(farms, record.calls, settings), places, zones)
    messages = fit_to_sections([each.message for each in outbreak.warnings], inputs.sections, together=False)
    about_cases = [
        replace(each, message=text) for each, text in zip(outbreak.warnings, messages, strict=True)
    ]
    plausibility += order_warnings(orders.rows, settings, farms, inputs.sites, inputs.vehicles)
    plausibility += (Notice("unknown-language", f"{each} {_OTHER_LANGUAGE}") for each in unknown)
    warnings = (*inputs.warnings, *about_cases, *orders.warnings, *record.warnings, *plausibility)
    scenario = Scenario(
        settings,
        inputs.roads,
        farms,
        inputs.sites,
        zones,
        warnings,
        outbreak.cases,
        inputs.reports,
        tuple(outbreak.rows),
        _as_read_by_release_1(inputs),
        orders=orders.rows,
        vehicles=inputs.vehicles,
        calls=record.calls,
        closures=inputs.closures,
        corridors=inputs.corridors,
        movements=inputs.movements,
        infected_places=places,
        sample_seed=sample_seed,
    )
    if not any(place.dates.liftings for place in places):
        return scenario
    return replace(
        scenario,
        warnings=(*warnings, *lifting_warnings(scenario)),
        redrawn=lambda settings, seed: assemble(replace(inputs, settings=settings), sample_seed=seed),
    )


def _zones_of(places: Sequence[InfectedPlace], inputs: Inputs) -> Zones:
    settings = inputs.settings
    centres = dict.fromkeys(centre for place in places if place.zone > Zone.FREE for centre in place.centres)
    in_quarantine = {centre for place in places if place.zone is Zone.QUARANTINE for centre in place.centres}
    past_quarantine = frozenset(centres.keys() - in_quarantine if settings.quarantine_km else ())
    radii_m = (settings.quarantine_km * 1000, settings.surveillance_km * 1000)
    return Zones(tuple(centres), *radii_m, inputs.polygons, past_quarantine)


def _as_read_by_release_1(inputs: Inputs) -> Callable[[], Scenario] | None:
    """That release took every row for an exact case, at a farm, of the scenario's own disease."""
    if not any(case.disease or case.wild or case.approximate for case in inputs.cases):
        return None
    cases = tuple(replace(case, disease="", wild=False, approximate=False) for case in inputs.cases)

    def read() -> Scenario:
        try:
            return assemble(replace(inputs, cases=cases))
        except InputError:  # Then that release made no plan of these files.
            return replace(assemble(inputs), as_read_by_release_1=None)

    return read


def cross_check(
    settings: Settings,
    farms: Sequence[Farm] | None,
    sites: Sequence[Site] | None,
    cases: Sequence[Case],
    reports: Sequence[TableReport],
    record: Record,
) -> Outbreak:
    """Return the farms as the other tables make them, with every fault. A table is None if unread."""
    if farms is None:
        outbreak = apply_cases(None, cases, settings)
        outbreak.problems += record.problems
        return outbreak
    headers = next((report.columns for report in reports if report.title == "farms"), {})
    linked, problems = (farms, []) if sites is None else link_sites(farms, sites, headers)
    outbreak = apply_cases(linked, cases, settings)
    outbreak.farms = with_results(outbreak.farms, record)
    problems += record.problems
    notified = {farm for row in outbreak.rows for farm in row.farms}
    if notified:
        notified -= {farm.id for farm in farms if farm.position is None and farm.infected}
    outbreak.problems += problems + farm_faults(outbreak.farms, sites or (), settings, headers, notified)
    return outbreak


def _zoned(farms: list[Farm], zones: Zones, in_place: bool) -> tuple[Farm, ...]:
    placed = [index for index, farm in enumerate(farms) if farm.position]
    levels = np.zeros(len(farms), np.int8)
    levels[placed] = zones.at(*np.array([farms[index].position for index in placed]).reshape(-1, 2).T)
    fill = set_column if in_place else with_column
    farms = fill(farms, "zone", map(tuple(Zone).__getitem__, levels.tolist()))
    if landed := [index for index, farm in enumerate(farms) if farm.land]:
        for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
            _move_into(zone, zones, farms, [index for index in landed if farms[index].zone < zone])
    return tuple(farms)


def _move_into(zone: Zone, zones: Zones, farms: list[Farm], indexes: list[int]) -> None:
    """Where a farm's land touches the zone, put its stop in that part, so that leaving it is an exit."""
    outline = zones.outline(zone)
    for touching in shapely.STRtree([farms[index].land for index in indexes]).query(outline, "intersects"):
        farm = farms[indexes[touching]]
        position = shapely.intersection(farm.land, outline).representative_point().coords[0]
        farms[indexes[touching]] = replace(farm, position=position, zone=zone)
