"""A job's labels in the reader's language.

The catalogues hold those of the presets. A word that the user has chosen stays as it is.
"""

from dataclasses import astuple, replace

from epiroute.scenario.model.job import Job, Labels
from epiroute.text import current_locale, pgettext
from epiroute.text.locales import ENGLISH


def local_labels(job: Job) -> Labels:
    """They are in their dictionary form, so a sentence must not need them declined."""
    english = job.labels
    if current_locale().language == ENGLISH:
        return english
    labels = Labels(*(pgettext("job", label) for label in astuple(english)))
    # What `jobs.py` has built from the user's words by English grammar is in no catalogue.
    work = _work(job, labels.title) if labels.work == english.work else labels.work
    return replace(
        labels,
        work=work,
        call=work if labels.call == english.call else labels.call,
        trip=work if labels.trip == english.trip else labels.trip,
        vehicle=labels.team if labels.vehicle == english.vehicle else labels.vehicle,
        sites=labels.site if labels.site == english.site else labels.sites,
    )


def _work(job: Job, title: str) -> str:
    match job.shape:
        case "visit":
            return pgettext("job", "{title} visits", title=title)
        case "collection":
            return pgettext("job", "{title} collection", title=title)
        case "delivery":
            return pgettext("job", "{title} delivery", title=title)
        case "haul":
            return pgettext("job", "{title} transport", title=title)
