"""What time it is at the desk. All times are local, and to the minute."""

import datetime

from epiroute.desk.outbreak.state import State


def present(state: State) -> datetime.datetime:
    return state.scenario.settings.present().replace(second=0, microsecond=0)


def is_live(state: State) -> bool:
    """Whether the desk's date is today. On any other, as in an exercise, time moves only when it is set."""
    return state.scenario.settings.date == present(state).date()


def time_at(state: State, not_before: datetime.datetime | None) -> datetime.datetime:
    """`not_before` is the start of the current plan, since what lies before that has happened."""
    midnight = datetime.datetime.combine(state.scenario.settings.date, datetime.time())
    return max(filter(None, (present(state) if is_live(state) else midnight, state.clock, not_before)))
