"""Links that open the driver's page."""

import datetime
import ipaddress
from urllib.parse import urlsplit

from pydantic import BaseModel, Field

from epiroute.text import N_, _

_SPARE = datetime.timedelta(days=1)  # For a late trip, and for entries that wait for a signal.
_LONGEST = datetime.timedelta(days=14)
_UNREACHABLE = N_(
    "No phone can reach the desk at {address}, which works only on the desk's own computer. Start the desk "
    "with --host 0.0.0.0, or behind a proxy, and give the address that phones use to --public-url."
)
_LOCAL = N_("Phones reach {address} only while they are on the desk's own network, and not by mobile data.")
_PLAIN = N_("Without HTTPS, links can be overheard, and a phone with no signal cannot open the page again.")


class PhoneAddress(BaseModel):
    url: str
    reachable: bool = Field(description="False if it is certain that no phone can reach it.")
    warnings: list[str]


class DriverLink(BaseModel):
    vehicle: str
    url: str = Field(description="It holds the token, and is shown only once.")
    expires: datetime.datetime
    qr_code: str = Field(description="The link as a picture, in a data: URL.")
    warnings: list[str]


def phone_address(desk_url: str) -> PhoneAddress:
    parts = urlsplit(desk_url)
    host = parts.hostname or ""
    try:
        address = ipaddress.ip_address(host)
        is_own = address.is_loopback or address.is_unspecified
        is_local = not address.is_global
    except ValueError:
        is_own = host.rpartition(".")[2] == "localhost"
        is_local = "." not in host or host.endswith((".local", ".lan", ".internal", ".home.arpa"))
    if is_own:
        return PhoneAddress(url=desk_url, reachable=False, warnings=[_(_UNREACHABLE, address=desk_url)])
    warnings = [_(_LOCAL, address=desk_url)] if is_local else []
    if parts.scheme != "https":
        warnings.append(_(_PLAIN))
    return PhoneAddress(url=desk_url, reachable=True, warnings=warnings)


def link_to(desk_url: str, secret: str) -> str:
    """What follows the # is never sent, so it is in no proxy's log."""
    return f"{desk_url}driver/#token={secret}"


def lifetime(work_left: datetime.timedelta) -> datetime.timedelta:
    return min(max(work_left, datetime.timedelta()) + _SPARE, _LONGEST)
