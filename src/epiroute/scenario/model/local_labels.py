"""A job's labels in the reader's language.

The catalogues hold those of the presets. A word that the user has chosen stays as it is.
"""

from dataclasses import astuple, replace

from epiroute.scenario.model.job import Job, Labels
from epiroute.text import current_locale, pgettext
from epiroute.text.catalogue import catalogue_of
from epiroute.text.locales import ENGLISH
from epiroute.text.po_files import key_for


def local_labels(job: Job) -> Labels:
    """They are in their dictionary form, so a sentence must not need them declined."""
    english = job.labels
    if current_locale().language == ENGLISH:
        return english
    labels = Labels(*(pgettext("job", label) for label in astuple(english)))
    # What `jobs.py` has built from the user's words by English grammar is in no catalogue.
    work = labels.work if _is_known(english.work) else _work(job, labels.title)
    return replace(
        labels,
        work=work,
        call=labels.call if _is_known(english.call) else work,
        trip=labels.trip if _is_known(english.trip) else work,
        vehicle=labels.vehicle if _is_known(english.vehicle) else labels.team,
        sites=labels.sites if _is_known(english.sites) else labels.site,
    )


def _is_known(label: str) -> bool:
    return key_for(label, "job") in catalogue_of(current_locale().language).forms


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
