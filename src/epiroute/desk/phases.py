"""The phases of a task in the reader's language. The planner reports them in English, as it prints them."""

from epiroute.text import N_, _, current_locale, pgettext
from epiroute.text.locales import ENGLISH

PHASES = {
    N_("Waiting"),
    N_("Starting"),
    N_("Reading the map"),
    N_("Joining the map's lines"),
    N_("Preparing the roads (once for each map)"),
    N_("Getting the map ready"),
    N_("Checking the earlier plan"),
    N_("Checking the move"),
    N_("Scheduling"),
    N_("Placing stations"),
    N_("Storing the plan"),
    # Translators: This and the next six follow a job and a colon. To cost is to work out times and distances.
    N_("costing the roads"),
    N_("costing the ways between farms"),
    N_("costing the ways to all sites"),
    N_("sharing the farms"),
    N_("finding the routes"),
    N_("fitting in late calls"),
    N_("going on past the day"),
}
_TO_ALL = "costing the ways to all "
_COMPILING = N_("compiling, on the first run only")


def phase_words(phase: str) -> str:
    """A phase may begin with a job's title and a colon, and end with the note on compiling."""
    if current_locale().language == ENGLISH:
        return phase
    if phase.endswith(note := f" ({_COMPILING})"):
        return f"{phase_words(phase.removesuffix(note))} ({_(_COMPILING)})"
    title, colon, step = phase.rpartition(": ")
    if step.startswith(_TO_ALL):
        step = f"{_TO_ALL}sites"
    return pgettext("job", title) + colon + _(step)
