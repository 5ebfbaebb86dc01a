"""The page of a tracing: its chains on a timeline and, where the scenario has roads, on the map."""

import datetime
from collections import defaultdict
from itertools import count, islice

from pydantic import BaseModel

from epiroute.errors import Notice
from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.render import data_parts, render
from epiroute.export.page.situation import Situation, situation
from epiroute.network.graph.network import Network
from epiroute.scenario.model.scenario import Scenario
from epiroute.tracing.contacts.results import Chains, Tracing

MAX_CHAINS = 40_000


class _ShownChains(BaseModel):
    """Each of `chains` is a holding's id, and the places of its contacts. `total` is before the cut."""

    total: int
    chains: list[tuple[str, list[int]]]


class _ShownTrace(BaseModel):
    farm: str
    back: _ShownChains
    forward: _ShownChains


class _PageData(BaseModel):
    since: datetime.date
    until: datetime.date
    traces: list[_ShownTrace]
    contacts: list[dict[str, object]]
    names: list[tuple[str, str]]
    warnings: list[Notice]
    basemap: Basemap | None = None
    situation: Situation | None = None


def render_trace_page(tracing: Tracing, on_map: tuple[Scenario, Network] | None) -> str:
    """A very large tracing keeps its shortest chains, and every direct contact."""
    places: dict[int, int] = defaultdict(count().__next__)
    every = [chains for trace in tracing.traces for chains in (trace.back, trace.forward)]
    most = _share_of_each(list(map(len, every)))

    def shown(chains: Chains) -> _ShownChains:
        kept = islice(chains.numbered(), max(most, chains.direct_count))
        paths = [(farm, [places[number] for number in path]) for farm, path in kept]
        return _ShownChains(total=len(chains), chains=paths)

    traces = [
        _ShownTrace(farm=trace.farm, back=shown(trace.back), forward=shown(trace.forward))
        for trace in tracing.traces
    ]
    named = {trace.farm for trace in traces}
    named.update(farm for trace in traces for farm, _ in (*trace.back.chains, *trace.forward.chains))
    data = _PageData(
        since=tracing.since,
        until=tracing.until,
        traces=traces,
        contacts=[every[0].contact(number).to_dict() for number in places],
        names=[(id, farm.name) for id, farm in tracing.register.items() if id in named],
        warnings=list(tracing.warnings),
        basemap=basemap(*on_map, with_roads=False) if on_map else None,
        situation=situation(*on_map) if on_map else None,
    )
    parts = data_parts(data, on_map[1] if on_map else None)
    return render(f"Contacts up to {tracing.until}", "trace-page.js", parts, ["trace.css"])


def _share_of_each(lengths: list[int]) -> int:
    """Return the greatest length to which all lists can be cut, so that `MAX_CHAINS` are left."""
    room = MAX_CHAINS
    for done, length in enumerate(sorted(lengths)):
        if length > (share := room // (len(lengths) - done)):
            return share
        room -= length
    return MAX_CHAINS
