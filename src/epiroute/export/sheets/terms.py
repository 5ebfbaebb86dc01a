"""What zones, diseases and species are called in the reader's language."""

from epiroute.plan import ZoneName
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.text import N_, _, pgettext

_ZONE_TITLES: dict[ZoneName, str] = {
    "free": N_("Free zone"),
    "surveillance": N_("Surveillance zone"),
    "quarantine": N_("Quarantine zone"),
}
_DISEASES: dict[DiseaseName, str] = {
    "classical-swine-fever": N_("Classical swine fever"),
    "african-swine-fever": N_("African swine fever"),
    "foot-and-mouth": N_("Foot-and-mouth disease"),
    "avian-influenza": N_("Avian influenza"),
    "newcastle": N_("Newcastle disease"),
    "lumpy-skin": N_("Lumpy skin disease"),
    "sheep-pox": N_("Sheep pox and goat pox"),
    "peste-des-petits-ruminants": N_("Peste des petits ruminants"),
    "rift-valley-fever": N_("Rift Valley fever"),
}


def zone_title(zone: ZoneName) -> str:
    return _(_ZONE_TITLES[zone])


def zone_name(zone: ZoneName) -> str:
    """Return one word, for a column that is headed "Zone"."""
    match zone:
        case "free":
            return pgettext("zone column", "Free")
        case "surveillance":
            return pgettext("zone column", "Surveillance")
        case "quarantine":
            return pgettext("zone column", "QUARANTINE")


def disease_name(disease: DiseaseName) -> str:
    return _(_DISEASES[disease])


def species_name(species: str) -> str:
    names = {
        "pigs": pgettext("species", "pigs"),
        "cattle": pgettext("species", "cattle"),
        "sheep": pgettext("species", "sheep"),
        "goats": pgettext("species", "goats"),
        "poultry": pgettext("species", "poultry"),
        "horses": pgettext("species", "horses"),
        "deer": pgettext("species", "deer"),
        "camelids": pgettext("species", "camelids"),
        "rabbits": pgettext("species", "rabbits"),
        "other": pgettext("species", "other"),
    }
    return names.get(species, species)
