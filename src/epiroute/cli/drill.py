"""`epiroute drill`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import shown_progress
from epiroute.errors import counted

_BY_MAP = "to suit the map"


def command(
    roads: Annotated[Path, typer.Argument(metavar="ROADS", help="OpenStreetMap or a GIS line layer.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the scenario.")],
    farms: Annotated[
        int | None, typer.Option(metavar="N", help="How many farms.", show_default=_BY_MAP)
    ] = None,
    infected: Annotated[
        int | None, typer.Option(metavar="N", help="How many of them are infected.", show_default=_BY_MAP)
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another number gives another outbreak.")] = 0,
    layer: Annotated[str | None, typer.Option(metavar="NAME", help="Which layer of a GIS file.")] = None,
    crs: Annotated[
        str | None, typer.Option(metavar="EPSG:N", help="The coordinate system of a layer that states none.")
    ] = None,
    fleet: Annotated[
        bool, typer.Option("--fleet", help="Also invent vehicles that differ, windows and small yards.")
    ] = False,
    disease: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Such as avian-influenza. Also invents trade, vaccination and culling."
        ),
    ] = None,
) -> None:
    """Invent an outbreak on your own map, to practise with. It needs no farm register."""
    from epiroute.exercises.drill import write_drill
    from epiroute.scenario import load_scenario

    with shown_progress() as progress:
        path = write_drill(
            roads,
            folder,
            farms=farms,
            infected=infected,
            seed=seed,
            layer=layer,
            crs=crs,
            fleet=fleet,
            disease=disease,
            progress=progress,
        )
        scenario = load_scenario(path)
    cases = sum(farm.infected for farm in scenario.farms)
    labels = {job.site_kind: job.labels for job in scenario.jobs.values()}
    sites = [
        counted(count, words.site, words.sites)
        for kind, words in labels.items()
        if (count := len(scenario.sites_of(kind)))
    ]
    sites.append(counted(len(scenario.sites_of("station")), "station"))
    if fleet:
        sites.append(counted(len(scenario.vehicles), "vehicle"))
    if scenario.orders:
        sites.append(counted(len(scenario.orders), "order"))
    print(f"Invented {counted(len(scenario.farms), 'farm')} ({cases:,} infected), {', '.join(sites)}.")
    print(f'To plan it: epiroute plan "{path}"')
