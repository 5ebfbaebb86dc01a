"""Finds the vehicle, and the job, that an id in a record or a GPS log stands for."""

from collections.abc import Sequence

from epiroute.scenario.model.jobs import job_keys, known_jobs
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Vehicle, split_numbered_id
from epiroute.scenario.read.lookup import Lookup


class Fleet:
    """Whose vehicle or trip an id is."""

    def __init__(
        self,
        sites: Sequence[Site],
        vehicles: Sequence[Vehicle],
        settings: Settings,
        orders: Sequence[OrderRow],
    ) -> None:
        self.jobs = tuple(known_jobs(settings).values())
        planned = job_keys(settings, {row.job for row in orders})
        self.planned = [job for job in self.jobs if job.name in planned]
        self.inspecting = next(job for job in self.jobs if job.inspects)
        by_kind = {
            job.site_kind: [each for each in self.planned if each.site_kind == job.site_kind] or [job]
            for job in reversed(self.jobs)
        }
        self._jobs_at = {site.id: by_kind[site.kind] for site in sites if site.kind in by_kind}
        self._jobs_of = {vehicle.id: vehicle.jobs for vehicle in vehicles}
        self._ordered = {(row.job, row.farm) for row in orders}
        self._site_of = {vehicle.id: vehicle.site for vehicle in vehicles}
        self._listing = set(self._site_of.values())
        for site in sites:
            if site.id in self._jobs_at and site.id not in self._listing:
                self._site_of |= {f"{site.id}/{team}": site.id for team in range(1, site.teams + 1)}
        self.ids = list(self._site_of)
        self.lookup = Lookup(self.ids)

    def find(self, text: str) -> str | None:
        """A site of hauls that lists no vehicles has any number of them."""
        site, _ = split_numbered_id(text)
        if site not in self._listing and any(job.shape == "haul" for job in self._jobs_at.get(site, ())):
            return text
        index = self.lookup.find(text)
        return None if index is None else self.ids[index]

    def jobs_of(self, result: str, vehicle: str, trip: str, farm: str) -> list[str]:
        """Return the jobs that a call with no kind may be of, the likeliest first."""
        if result:
            return [self.inspecting.name]
        if own := self._jobs_of.get(vehicle):
            names = [job.name for job in self.jobs if job.name in own]
        else:
            sites = (self._site_of.get(vehicle) or split_numbered_id(vehicle)[0], trip.rpartition("-")[0])
            jobs = next((self._jobs_at[site] for site in sites if site in self._jobs_at), [])
            names = [job.name for job in jobs]
        if self.inspecting.name in names:  # It calls at farms that have no order.
            return names
        return [name for name in names if (name, farm) in self._ordered] or names
