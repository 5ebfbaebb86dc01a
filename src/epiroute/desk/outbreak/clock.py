"""What time it is at the desk. All times are local, and to the minute."""

import datetime

from epiroute.desk.outbreak.state import State


def is_live(state: State) -> bool:
    """Whether the desk's date is today. On any other, as in an exercise, time moves only when it is set."""
    settings = state.scenario.settings
    return settings.date == settings.present().date()


def time_at(state: State, not_before: datetime.datetime | None) -> datetime.datetime:
    """`not_before` is the start of the current plan, since what lies before that has happened."""
    settings = state.scenario.settings
    now = settings.now_on(settings.date).replace(second=0, microsecond=0)
    return max(filter(None, (now, state.clock, not_before)))
