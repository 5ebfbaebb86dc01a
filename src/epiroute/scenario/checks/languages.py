"""Finds the sites and vehicles whose language there is no catalogue for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from epiroute.errors import listed
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.text.languages import find_language, language_choices


def unknown_languages(readers: Iterable[Site | Vehicle]) -> Iterator[str]:
    by_language = defaultdict(list)
    for reader in readers:
        if reader.language and not find_language(reader.language):
            by_language[reader.language].append(reader)
    for language, found in by_language.items():
        where = f"{found[0].origin}: " if found[0].origin else ""
        yield (
            f"{where}Choose from {language_choices()}, or add the language with `epiroute language`. "
            f'"{language}" is not a language that epiroute has. '
            f"It is given for {listed([each.id for each in found])}."
        )
