"""A drawn world that also has a table of vehicles."""

import csv

from tests.maps import World


class FleetWorld(World):
    def __init__(self, folder):
        super().__init__(folder)
        self.vehicles = []

    def vehicle(self, name, site, **cells):
        self.vehicles.append({"id": name, "site": site, **cells})

    def change(self, name, **cells):
        """Change the row of a farm, a site or a vehicle."""
        (row,) = (row for row in (*self.farms, *self.sites, *self.vehicles) if row["id"] == name)
        row.update(cells)

    def write(self, osm=None, **settings):
        if self.vehicles:
            with (self.folder / "vehicles.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(
                    file, list(dict.fromkeys(key for row in self.vehicles for key in row))
                )
                writer.writeheader()
                writer.writerows(self.vehicles)
            settings["vehicles"] = "vehicles.csv"
        # Else the practices would take on the dairy's farms, where no farm names a vet.
        settings["vets"] = {"assign": "own"} | settings.get("vets", {})
        return super().write(osm, **settings)

    def milk(self, km, milk_l=6000, **cells):
        self.farm(f"F{km}", (1000 * km, 0), dairy="D", milk_l=milk_l, **cells)

    def client(self, km, **cells):
        self.farm(f"F{km}", (1000 * km, 0), **{"vet": "V"} | cells)


def valley_in(folder, *bridges):
    """One road east from a case: quarantine to 3 km, surveillance to 10 km, and free to 20 km.

    The practice V and the dairy D stand at its end. Each bridge is the tags of a road from 16 to 17 km.
    """
    world = FleetWorld(folder)
    world.road(*((1000 * km, 0) for km in range(17)), highway="secondary")
    for tags in bridges or [{}]:
        world.road((16_000, 0), (17_000, 0), highway="secondary", **tags)
    world.road(*((1000 * km, 0) for km in range(17, 21)), highway="secondary")
    world.case((0, 0))
    world.site("V", (20_000, 0))
    world.site("D", (20_000, 0), "dairy")
    return world


def add_detour(world):
    """Round the bridge, and 4 km longer."""
    world.road((16_000, 0), (16_000, 2000), (17_000, 2000), (17_000, 0), highway="secondary")
