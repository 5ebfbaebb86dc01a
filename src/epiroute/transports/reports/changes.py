"""How a plan differs from the one that it continues, in words for the operator."""

import textwrap
from collections import Counter
from typing import get_args

from epiroute.errors import counted
from epiroute.plan import Change, Plan
from epiroute.text.wording import retold

_MAX_TELLS_SHOWN = 12
_MUCH = 0.1  # Of the km of the trips that have not started.
_LEAST_KM = 20


def change_lines(plan: Plan) -> list[str]:
    """Return what has become of the trips, and whom to tell."""
    lines = []
    if plan.follows:
        changes = Counter(trip.change for _, trip in plan.trips())
        parts = [f"{changes[change]:,} {change}" for change in get_args(Change) if changes[change]]
        parts += [f"{len(plan.withdrawn):,} withdrawn"] * bool(plan.withdrawn)
        under_way = sum(trip.state == "under-way" for _, trip in plan.trips())
        lines.append(
            f"Trips against plan {plan.follows}: {', '.join(parts) or 'none is left'}. Under way: "
            f"{under_way:,}."
        )
        if not plan.to_tell:
            lines.append("Nobody has to be told anything: every sheet stays valid.")
    if plan.to_tell:
        urgent = sum(tell.urgent for tell in plan.to_tell)
        lines.append(f"TELL {counted(len(plan.to_tell), 'driver')}, {urgent:,} of them at once:")
    for tell in plan.to_tell[:_MAX_TELLS_SHOWN]:
        whom = tell.vehicle if tell.vehicle.startswith(f"{tell.site}/") else f"{tell.vehicle} of {tell.site}"
        english = retold(tell.wording, tell.message)
        lines += _wrapped(f"{whom}{' (URGENT)' * tell.urgent}: {english}", "  ")
        if tell.message != english:
            lines += _wrapped(f"In the driver's language: {tell.message}", "    ")
    if rest := plan.to_tell[_MAX_TELLS_SHOWN:]:
        lines.append(f"  And {len(rest):,} more: see the map page, or to_tell in plan.json.")
    return lines


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, 108, initial_indent=indent, subsequent_indent="    ", break_on_hyphens=False)


def km_to_start(plan: Plan) -> float:
    return sum(trip.km for _, trip in plan.trips() if trip.state != "under-way")


def afresh_hint(plan: Plan, afresh: Plan) -> str | None:
    """Return what planning afresh would save, if that is much."""
    saved_km = km_to_start(plan) - km_to_start(afresh)
    if saved_km < max(_LEAST_KM, _MUCH * km_to_start(plan)):
        return None
    return (
        f"With --afresh, the trips that have not started would be about {saved_km:,.0f} km shorter "
        f"({saved_km / km_to_start(plan):.0%}). You would then have to tell "
        f"{counted(len(afresh.to_tell), 'driver')}, "
        f"and not {len(plan.to_tell):,}."
    )
