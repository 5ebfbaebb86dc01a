"""Routes for the driver's page, and for the operators who hand it out and watch it."""

import datetime
import hashlib
from typing import Annotated, Any, Literal

import segno
from fastapi import APIRouter, Depends, Query
from fastapi.responses import Response
from pydantic import BaseModel, Field

from epiroute.desk.drivers.catalogues import phone_catalogue
from epiroute.desk.drivers.drivers import ShownDriver, Work
from epiroute.desk.drivers.entries import Batch, Delivery, KeptEntry, listed_entries
from epiroute.desk.drivers.links import DriverLink, PhoneAddress, link_to, phone_address
from epiroute.desk.drivers.way import DriverWay
from epiroute.desk.outbreak.changes import Asked, OneLine
from epiroute.desk.web.context import Caller, Most, PublicUrl, TheDesk, as_json

router = APIRouter(tags=["drivers"])


async def _own_vehicle(caller: Caller) -> str:
    assert caller.vehicle  # The guard lets only drivers' tokens in.
    return caller.vehicle


OwnVehicle = Annotated[str, Depends(_own_vehicle)]


class News(BaseModel):
    time: datetime.datetime = Field(description="By the server's clock, for an entry's `contact`.")
    expires: datetime.datetime | None = Field(description="When the token stops working.")
    tag: str
    work: Work | None = Field(description="Null if it is as `known` says.")
    catalogue: dict[str, Any] | None = Field(description="The page's own words. It comes with the `work`.")


class OneVehicle(Asked):
    vehicle: OneLine


@router.get("/driver/work", response_model=News)
def get_work(
    desk: TheDesk,
    caller: Caller,
    vehicle: OwnVehicle,
    known: Annotated[str, Query(description="The `tag` of the work that the phone has.")] = "",
) -> Response:
    """The vehicle's trips and notices. It is cheap: poll it."""
    work = desk.drivers.work(vehicle)
    catalogue = phone_catalogue(work.language)
    tag = hashlib.sha256((work.model_dump_json() + catalogue.code).encode()).hexdigest()[:16]
    time = datetime.datetime.now(datetime.UTC)
    if tag == known:
        return as_json(News(time=time, expires=caller.expires, tag=tag, work=None, catalogue=None))
    return as_json(News(time=time, expires=caller.expires, tag=tag, work=work, catalogue=catalogue.content))


@router.get("/driver/way", response_model=DriverWay)
def get_way(trip: str, desk: TheDesk, vehicle: OwnVehicle) -> Response:
    """The directions and the map of one of the vehicle's trips."""
    return as_json(desk.drivers.way(vehicle, trip))


@router.post("/driver/entries", response_model=Delivery)
def send_entries(batch: Batch, desk: TheDesk, caller: Caller, vehicle: OwnVehicle) -> Response:
    """Report what was done and read. It is safe to send an entry again."""
    return as_json(desk.drivers.report(vehicle, caller.name, batch))


@router.get("/drivers")
def list_drivers(desk: TheDesk) -> list[ShownDriver]:
    """Every vehicle, first those whose driver has something to read."""
    return desk.drivers.overview()


@router.get("/drivers/entries")
def list_entries(
    desk: TheDesk,
    vehicle: OneLine | None = None,
    kind: Literal["arrived", "done", "missed", "disinfected", "read"] | None = None,
    to_check: Annotated[bool, Query(description="Only those with a `remark`.")] = False,
    most: Most = 100,
) -> list[KeptEntry]:
    """What drivers have reported, the latest to arrive first."""
    with desk.database.reading() as connection:
        return listed_entries(connection, most, has_remark=to_check, vehicle=vehicle, kind=kind)


@router.get("/drivers/address")
def get_phone_address(url: PublicUrl) -> PhoneAddress:
    """The address that links and QR codes have, and whether phones can reach it."""
    return phone_address(url)


@router.post("/drivers/links", status_code=201)
def make_driver_link(asked: OneVehicle, desk: TheDesk, caller: Caller, url: PublicUrl) -> DriverLink:
    """Make a link to the driver's page for one vehicle. Its earlier links go on working."""
    token = desk.drivers.issue_one(caller.name, asked.vehicle)
    assert token.expires
    link = link_to(url, token.secret)
    return DriverLink(
        vehicle=asked.vehicle,
        url=link,
        expires=token.expires,
        qr_code=segno.make_qr(link, error="M").png_data_uri(scale=5),
        warnings=phone_address(url).warnings,
    )


@router.delete("/drivers/links", status_code=204)
def end_driver_links(vehicle: OneLine, desk: TheDesk, caller: Caller) -> None:
    """End every link and QR code of one vehicle, as when a sheet or a phone is lost."""
    desk.tokens.revoke_for_vehicle(caller.name, vehicle)
