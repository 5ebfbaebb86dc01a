"""A checksum of a plan's lines together with all that the rules of the road read.

No new case changes those rules. So while the seal holds, a re-plan need not match the old lines to the map.
"""

import hashlib
from collections.abc import Iterable, Iterator

from epiroute.plan import RULES_VERSION, Schedule
from epiroute.scenario.model import fingerprint
from epiroute.scenario.model.scenario import Scenario


def road_seal(scenario: Scenario, schedules: Iterable[Schedule]) -> str:
    basis = [
        str(RULES_VERSION),
        scenario.roads.digest,
        *fingerprint.setting_lines(scenario.settings),
        *fingerprint.road_order_lines(scenario.closures, scenario.corridors),
        scenario.zones_digest if scenario.corridors else "",  # Corridors bind only inside the zones.
    ]
    seal = hashlib.sha256("\n".join(basis).encode())
    for schedule in schedules:
        seal.update("\n".join(_drives(scenario, schedule)).encode(errors="surrogatepass"))
    return seal.hexdigest()[:16]


def _drives(scenario: Scenario, schedule: Schedule) -> Iterator[str]:
    """Yield which size of vehicle drives each line, and when."""
    if (job := scenario.jobs.get(schedule.kind)) is None:
        return
    usual = scenario.usual_size(job)
    site = scenario.site_by_id.get(schedule.site)
    sizes = {each.id: each.size for each in scenario.vehicles_of(job, site)} if site else {}
    yield f"{job.vehicle} {usual}"
    for trip in schedule.trips:
        start = trip.start
        yield f"{start.toordinal()} {start.hour} {start.minute}"
        if (size := sizes.get(trip.vehicle or "", usual)) != usual:
            yield str(size)
        for leg in trip.legs:
            yield leg.geometry
            if leg.off_corridor_km:
                yield str(leg.off_corridor_km)
            for hazard in leg.hazards:
                yield hazard.model_dump_json()
