"""A proposal for stations in words, and as rows of a sites table."""

import csv
import io
from pathlib import Path

from epiroute.disk import cannot_write
from epiroute.errors import InputError, counted
from epiroute.files import replace_file
from epiroute.scenario import Scenario
from epiroute.stations.proposal import StationProposal

_COLUMNS = ["id", "kind", "lon", "lat", "name"]


def describe(scenario: Scenario, proposal: StationProposal) -> str:
    standing = f", beside the {len(proposal.standing)} already standing" if proposal.standing else ""
    new = counted(len(proposal.stations), "new station") if proposal.stations else "No new station"
    lines = [f"{new}{standing}."]
    lines += [
        f"  {each.id:<4} {each.lon:.6f},{each.lat:.6f}  "
        f"saves {each.saves:>7,.1f} {proposal.cost_unit}  on {each.road}"
        for each in proposal.stations
    ]
    if proposal.stations:
        lines.append(
            "A saving is beyond the stations above it. It is cost, with penalties, not time on the road."
        )
    lines.append(
        f"A plan with fixed units then has {counted(proposal.unattended, 'unattended crossing')} and drives "
        f"{proposal.km:,.0f} km, against {proposal.km_with_mobile_units:,.0f} km with mobile units."
    )
    if proposal.beyond_help:
        lines.append(
            f"No station can help {', '.join(proposal.beyond_help)}: every way there crosses the border "
            "off the public roads. Send a mobile unit."
        )
    if scenario.settings.disinfection.units != "fixed":
        lines.append('To plan with stations, set units = "fixed" under [disinfection].')
    return "\n".join(lines)


def as_rows(proposal: StationProposal) -> str:
    text = io.StringIO()
    rows = (
        [each.id, "station", f"{each.lon:.6f}", f"{each.lat:.6f}", f"Station on {each.road}"]
        for each in proposal.stations
    )
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    return text.getvalue()


def refuse_overwriting(path: Path) -> None:
    """Let only an earlier proposal be replaced, so that a slip cannot cost the sites table."""
    if not path.exists():
        return
    try:
        header, *rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")))
        is_proposal = header == _COLUMNS and all(row[1:2] == ["station"] for row in rows)
    except (OSError, ValueError, csv.Error):
        is_proposal = False
    if not is_proposal:
        raise InputError(f"{path}: Choose another name for --out. It exists, and is not an earlier proposal.")


def write_rows(proposal: StationProposal, path: Path) -> None:
    rows = as_rows(proposal)
    try:
        # Excel takes a file for UTF-8 only if it starts with the mark.
        replace_file(path, rows.encode("ascii" if rows.isascii() else "utf-8-sig"))
    except OSError as error:
        raise cannot_write(path, error, "choose another place for --out") from None
