"""The edits as they stand once what lies beneath them has changed."""

from epiroute.desk.outbreak.base import Base
from epiroute.desk.outbreak.dates import after_news
from epiroute.desk.outbreak.edits import Edit, Target
from epiroute.desk.outbreak.state import State


def edits_after_news(old: Base, new: State) -> dict[Target, Edit]:
    """`new` has the edits as they were, over newer files or rows."""
    base = new.base
    edits = {
        target: base.caught_up(edit)
        for target, edit in new.edits.items()
        if not (edit.kind == "status" and edit.value == "contact" and _is_worse(base, edit))
    }
    return after_news(old, base, edits)


def _is_worse(base: Base, contact: Edit) -> bool:
    """A contact that turns out suspected or infected is no conflict. The mark has done its work."""
    status = base.under(contact.target)
    return status != contact.over and status in ("suspected", "infected", "culled")
