"""Finds the register's farms among the ids of a movements table, which may cover a whole country."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.cells.text import value_key
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.read.lookup import Lookup

_MAX_TEXT = 60


def registered_ids(
    written: Sequence[str], farms: Sequence[Farm], name: str
) -> tuple[list[str], list[Notice]]:
    """Return each different id as the register spells it, or else as it is. `name` is the table's.

    Most ids may be of other regions. So a table that has both 7 and 007 is taken to mean two holdings.
    """
    lookup = Lookup([farm.id for farm in farms], [farm.name for farm in farms])
    spellings = _alike(written)
    ids: dict[str, str] = {}
    guessed = []
    for text in written if farms else ():
        if (index := lookup.find(text)) is None:
            continue
        id = farms[index].id
        if text.casefold() == id.casefold():
            ids[text] = id
        elif value_key(text) != value_key(id) or value_key(text) not in spellings:
            ids[text] = id
            guessed.append(text)
    apart = [texts for texts in spellings.values() if len({ids.get(text, text) for text in texts}) > 1]
    registered = {farm.id for farm in farms}
    apart = [texts for texts in apart if not registered.issuperset(texts)]

    warnings = []
    if guessed:
        pairs = listed([f'"{text[:_MAX_TEXT]}" for {ids[text]}' for text in guessed])
        message = (
            f"{name}: Check that these are the same farms. The register spells "
            f"{counted(len(guessed), 'id')} in another way, and tracing takes {pairs}."
        )
        warnings.append(Notice("near-id", message, tuple(ids[text] for text in guessed)))
    if apart:
        groups = listed([" and ".join(f'"{text[:_MAX_TEXT]}"' for text in texts[:3]) for texts in apart], 5)
        message = (
            f"{name}: If these ids mean one holding, spell them in one way. They differ only in zeros or "
            f"capital letters, and are traced as different holdings: {groups}."
        )
        warnings.append(Notice("similar-ids", message))
    return [ids.get(text, text) for text in written], warnings


def _alike(written: Sequence[str]) -> dict[str, list[str]]:
    """Return the ids that share their `value_key` with another."""
    keys = list(map(value_key, written))
    shared = {key for key, count in Counter(keys).items() if count > 1}
    spellings = defaultdict(list)
    for key, text in zip(keys, written, strict=True):
        if key in shared:
            spellings[key].append(text)
    return spellings
