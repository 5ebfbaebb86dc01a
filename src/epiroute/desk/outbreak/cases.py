"""Each infected place with its dates, and what stands in the way of lifting its zones."""

import datetime

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.edits import places_by_id
from epiroute.desk.texts import Told
from epiroute.plan import ZoneName
from epiroute.scenario import Scenario
from epiroute.scenario.lifting import BLOCKING, Finding, Surveillance, ZoneReview
from epiroute.scenario.model.premises import Position


class Blocking(BaseModel):
    finding: Finding
    words: Told
    farms: list[str]


class CaseZone(BaseModel):
    zone: ZoneName
    stands: bool = Field(description="On the desk's date.")
    earliest: datetime.date | None = Field(description="Its first day of lifting. Null until disinfected.")
    farms: int = Field(description="How many are at risk in it.")
    blocking: list[Blocking]


class ShownCase(BaseModel):
    id: str = Field(description="For a change to its dates: the farm's id, or else lon,lat.")
    name: str = Field(description="The farm's id, or else the case's reference or position.")
    farm: str = Field(description="Empty for a case at no farm of the register.")
    position: Position
    wild: bool
    confirmed: datetime.date | None
    disinfected: datetime.date | None
    quarantine_lifted: datetime.date | None
    surveillance_lifted: datetime.date | None
    zones: list[CaseZone] = Field(description="Those that have a radius, quarantine first.")


def shown_cases(scenario: Scenario, only: str | None) -> list[ShownCase]:
    surveillance = Surveillance(scenario)
    return [
        ShownCase(
            id=id,
            name=place.name,
            farm=place.farm,
            position=place.centres[0],
            wild=place.wild,
            zones=list(map(_shown_zone, surveillance.reviews(place))),
            **place.dates._asdict(),
        )
        for id, place in places_by_id(scenario).items()
        if only in (None, id)
    ]


def _shown_zone(review: ZoneReview) -> CaseZone:
    return CaseZone.model_validate(
        {
            "zone": review.zone.label,
            "stands": review.stands,
            "earliest": review.earliest,
            "farms": len(review.findings),
            "blocking": [
                Blocking(finding=finding, words=BLOCKING[finding], farms=farms)
                for finding, farms in review.blocking.items()
            ],
        }
    )
