"""What each kind of hazard is called, and what a driver should do there.

plan.json holds a hazard's road and detail in English and metric units. They have a few fixed forms, which are
read here and worded again for the driver.
"""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from epiroute.export.times import date_and_time
from epiroute.plan import Hazard, HazardKind, Leg
from epiroute.text import N_, Locale, _, current_locale, pgettext
from epiroute.text.locales import ENGLISH
from epiroute.text.measures import road_distance


class Advice(NamedTuple):
    """With a `grave` one, the driver may break the law or an order, or must act before setting off.

    `title` and `text` are still to be translated.
    """

    title: str
    text: str
    grave: bool = False


ADVICE: dict[HazardKind, Advice] = {
    "ford": Advice(N_("Ford"), N_("Stop and check the depth. If the water is high, ring the crisis centre.")),
    "emergency-access": Advice(
        N_("Emergency access"),
        N_("It may be locked. Ask the crisis centre for permission before you set off."),
        True,
    ),
    "rough-road": Advice(N_("Rough road"), N_("Look before you drive on. If in doubt, ring the farm.")),
    "unsuitable": Advice(N_("Unsuitable road"), N_("It may be narrow or steep. Look before you drive on.")),
    "road-works": Advice(N_("Road works"), N_("If you cannot pass, ring the crisis centre.")),
    "timed-ban": Advice(
        N_("Timed ban"),
        N_("Read the sign. Do not drive it while it is closed: ring the crisis centre."),
        True,
    ),
    "tight-turn": Advice(
        N_("Tight turn"),
        N_("You may have to reverse. Slow down early, and turn only when the road is clear."),
    ),
    "off-corridor": Advice(
        N_("Off designated route"),
        N_("Ask the crisis centre for permission before you set off. Do not stop there."),
        True,
    ),
    "link-crossing": Advice(
        N_("No direct way in"),
        N_("The map shows no way across. Ring ahead, and ask how to reach the gate."),
        True,
    ),
}
_FACTS: dict[HazardKind, str] = {
    # Translators: In these, {road} is a name or a number of any gender. You may set it apart with a dash.
    "ford": N_("{road} goes through a ford"),
    "emergency-access": N_("{road} is an access for emergency vehicles"),
    "rough-road": N_("{road} is fit only for tractors or four-wheel drive"),
    "unsuitable": N_("{road} is marked as unsuitable for this vehicle"),
    "road-works": N_("{road} is marked as under construction"),
    "timed-ban": N_("{road} is closed at some times"),
    "tight-turn": N_("{road} has a turn that is very tight"),
    "off-corridor": N_("{road} is no designated route, and lies in a zone"),
}
UNNAMED_ROADS = {
    # Translators: The small letter is for a list or after a colon, and the capital starts a sentence.
    "an unnamed road": (N_("an unnamed road"), N_("An unnamed road")),
    "an unnamed track": (N_("an unnamed track"), N_("An unnamed track")),
    "an unnamed ferry": (N_("an unnamed ferry"), N_("An unnamed ferry")),
}
_TIME = r"\d{4}-\d\d-\d\d \d\d:\d\d"
_CLOSURE = re.compile(rf"the closure (.*?)(?: from ({_TIME}))?(?: until ({_TIME}))?", re.DOTALL)
_SHORT_CUT = re.compile(r"for (\d+\.\d) km")


def hazard_label(hazard: Hazard) -> str:
    """Return "Ford: Mill Lane"."""
    return f"{_(ADVICE[hazard.kind].title)}: {_with_detail(road_in_words(hazard.road), hazard)}"


def hazard_labels(legs: Iterable[Leg]) -> str:
    """Return them for one cell of a table, each once."""
    return "; ".join(dict.fromkeys(hazard_label(hazard) for leg in legs for hazard in leg.hazards))


def hazard_fact(hazard: Hazard) -> str:
    """Return "Mill Lane goes through a ford"."""
    if hazard.kind == "link-crossing":
        # Translators: {road} cannot be declined. {obstacles} is a list, such as "a railway, a river".
        return _(
            "The straight line between {road} and {place} crosses {obstacles}",
            road=road_in_words(hazard.road),
            place=hazard.stop,
            obstacles=_detail(hazard),
        )
    road = _(UNNAMED_ROADS[hazard.road][1]) if hazard.road in UNNAMED_ROADS else hazard.road
    return _with_detail(_(_FACTS[hazard.kind], road=road), hazard)


def road_in_words(name: str) -> str:
    """`name` is as `Network.road_name` gives it."""
    return _(UNNAMED_ROADS[name][0]) if name in UNNAMED_ROADS else name


def _with_detail(text: str, hazard: Hazard) -> str:
    detail = _detail(hazard)
    return f"{text} ({detail})" if detail else text


def _detail(hazard: Hazard) -> str:
    detail = hazard.detail
    if current_locale() == Locale():
        return detail
    if hazard.kind == "link-crossing":
        return ", ".join(map(_obstacle, detail.split(" and ")))
    if hazard.kind == "tight-turn":
        return detail if detail.endswith("°") or not detail else _("it turns round on the road")
    if found := _SHORT_CUT.fullmatch(detail):
        return _("for {distance}", distance=road_distance(float(found[1])))
    if found := _CLOSURE.fullmatch(detail):
        return _closure(*found.groups())
    # A ban in the map's notation has English days and metric limits. The advice is to read the sign.
    return detail if current_locale().language == ENGLISH and "max" not in detail else ""


def _obstacle(stored: str) -> str:
    names = {
        # Translators: These four stand for {obstacles}, and also alone in brackets.
        "a motorway": pgettext("obstacle", "a motorway"),
        "a railway": pgettext("obstacle", "a railway"),
        "a river": pgettext("obstacle", "a river"),
        "a canal": pgettext("obstacle", "a canal"),
    }
    return names.get(stored, stored)


def _closure(name: str, since: str | None, until: str | None) -> str:
    parts = [_("Closure {name}", name=name)]
    if since:
        parts.append(_("from {time}", time=date_and_time(datetime.datetime.fromisoformat(since))))
    if until:
        parts.append(_("until {time}", time=date_and_time(datetime.datetime.fromisoformat(until))))
    return ", ".join(parts)
