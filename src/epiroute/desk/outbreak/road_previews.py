"""Which roads a closure or a corridor would take, before it is saved."""

from dataclasses import replace
from typing import Self

from pydantic import BaseModel, Field, model_validator

from epiroute.desk.outbreak.changes import Asked, ClosureFields, CorridorFields
from epiroute.desk.outbreak.road_orders import closure_of, corridor_of, one_number_each, refuse_if_no_road
from epiroute.export.page.situation import encoded_lines
from epiroute.export.road_orders import RoadOrders
from epiroute.network.prepare import load_network
from epiroute.scenario import Scenario
from epiroute.scenario.model.premises import Position
from epiroute.text.measures import listing

_NAME = "as it is drawn"


class RoadOrder(Asked):
    closure: ClosureFields | None = None
    corridor: CorridorFields | None = None

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if bool(self.closure) == bool(self.corridor):
            raise ValueError("give either `closure` or `corridor`")
        return self


class TakenRoads(BaseModel):
    roads: str = Field(description="The names of the longest.")
    km: float
    lines: list[str] = Field(description="Encoded like a leg's geometry.")
    signs: list[Position] = Field(description="Where a closure is marked.")


def taken_roads(scenario: Scenario, asked: RoadOrder) -> TakenRoads:
    network = load_network(scenario.roads)
    if asked.corridor:
        corridor = corridor_of(_NAME, asked.corridor.as_value())
        refuse_if_no_road(network, corridor)
        designated = RoadOrders(replace(scenario, corridors=one_number_each([corridor])), network).designated
        return TakenRoads(
            roads=listing([each.road for each in sorted(designated, key=lambda each: -each.km)], 3),
            km=round(sum(each.km for each in designated), 3),
            lines=[line for each in designated for line in encoded_lines(each.shape)],
            signs=[],
        )
    assert asked.closure
    closure = closure_of(_NAME, asked.closure.as_value())
    refuse_if_no_road(network, closure)
    (closed,) = RoadOrders(replace(scenario, closures=(closure,)), network).closed
    return TakenRoads(roads=closed.roads, km=closed.km, lines=encoded_lines(closed.shape), signs=closed.signs)
