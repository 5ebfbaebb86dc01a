"""The words that registers use for statuses, species, kinds of site and zones."""

import re
from collections.abc import Callable, Mapping

from epiroute.errors import suggestion
from epiroute.scenario.cells.text import plain_words, word_key


class UnknownWordError(ValueError):
    """A word whose meaning the scenario can give. `example` is one that it might have."""

    def __init__(self, fault: str, example: str) -> None:
        super().__init__(fault)
        self.example = example


class Vocabulary:
    """Meanings, each with its other spellings. Letter case, accents and punctuation do not count."""

    def __init__(self, noun: str, spellings: Mapping[str, str]) -> None:
        self.noun = noun
        self.meanings = [meaning for meaning in spellings if meaning]
        self._by_key = {
            word_key(word): meaning
            for meaning, others in spellings.items()
            for word in (meaning, *others.split(","))
            if word_key(word)
        }

    def get(self, text: str) -> str | None:
        # A question mark changes the meaning: "infected?" is not "infected".
        return None if "?" in text else self._by_key.get(word_key(text))

    def __call__(self, text: str) -> str:
        if (meaning := self.get(text)) is not None:
            return meaning
        # "uninfected" is spelled much like "infected", so such a word is given no suggestion.
        is_denial = text.lower().startswith(("un", "no", "dis", "niet"))
        if is_denial or not (hint := suggestion(text, self.meanings)):
            raise self.unknown()
        example = next(meaning for meaning in self.meanings if f'"{meaning}"' in hint)
        raise UnknownWordError(f"is not {self.noun}.{hint}", example)

    def unknown(self, fault: str = "") -> UnknownWordError:
        choices = f"Use {', '.join(self.meanings[:-1])} or {self.meanings[-1]}."
        return UnknownWordError(f"{fault or f'is not {self.noun}'}. {choices}", "MEANING")


STATUS = Vocabulary(
    "a status",
    {
        "": "not examined, unexamined, untested, not tested, unknown, healthy, susceptible, "
        "vaccine immune, naturally immune",
        "cleared": "clear, negative, neg, not detected, ruled out, negatief, négatif, negativ, "
        "negativo, ujemny, negatywny, denied",
        "contact": "dangerous contact, contact farm, contact holding, contact premises, traced contact, "
        "contactbedrijf, Kontaktbetrieb",
        "suspected": "suspect, suspicion, under suspicion, verdacht, suspecté, verdächtig, sospechoso, "
        "sospetto, pending, result pending, results pending, presumptive, presumptive positive",
        "infected": "confirmed, positive, pos, confirmed positive, besmet, positief, infecté, positif, "
        "positivo, dodatni, pozytywny, "
        "infiziert, positiv, infectado, infetto, latent, incubating, "
        "infectious subclinical, infectious clinical, inapparent shedding, dead from disease",
        "culled": "depopulated, stamped out, geruimd, gekeult, dépeuplé, destroyed",
    },
)
PROGRESS = Vocabulary(
    "the state of an outbreak",
    {"continuing": "ongoing, active, open", "resolved": "closed, ended"},
)
YES_OR_NO = Vocabulary(
    "yes or no",
    {
        "yes": "y, true, t, 1, x, ja, oui, si, sim, tak, wahr, vrai",
        "no": "n, false, f, 0, nee, non, nein, nej, nie, falsch, faux",
    },
)
SITE_KIND = Vocabulary(
    "a kind of site",
    {
        "vet": "vets, veterinarian, veterinary, practice, vet practice, veterinary practice, dierenarts, "
        "vétérinaire, Tierarzt, clinic, vet clinic, veterinary clinic, vet surgery, veterinary surgery",
        "dairy": "dairies, creamery, dairy plant, milk plant, milk handler, milk processor, dairy processor, "
        "melkerij, zuivelfabriek, laiterie, Molkerei",
        "rendering": "rendering plant, renderer, destructiebedrijf, équarrissage",
        "mill": "mills, feed mill, feed plant, feed supplier, feed merchant, voederfabriek, "
        "mengvoederfabriek, Futtermühle, Mischfutterwerk, usine d'aliments",
        "packer": "packers, egg packer, packing station, egg packing station, packing centre, "
        "packing center, egg packing centre, pakstation, Packstelle, centre d'emballage",
        "abattoir": "abattoirs, slaughterhouse, slaughter plant, slachthuis, slachterij, Schlachthof, "
        "matadero, macello",
        "crew": "crews, crew base, culling crew, culling team, cull team, depopulation crew, ruimingsploeg",
        "station": "disinfection, disinfection station, disinfection unit, disinfection point, "
        "wash station, truck wash",
    },
)
OUTCOME = Vocabulary(
    "an outcome",
    {
        "done": "made, completed, complete, finished, visited, collected, picked up, delivered, attended, "
        "ok, gedaan, uitgevoerd, bezocht, opgehaald, fait, effectué, réalisé, erledigt, durchgeführt, "
        "hecho, realizado, fatto, eseguito",
        "missed": "not done, not made, not completed, not visited, not collected, no visit, no show, "
        "no access, no one home, nobody home, not home, refused, skipped, cancelled, canceled, aborted, "
        "failed, postponed, gemist, niet gedaan, niet bezocht, geannuleerd, manqué, non effectué, annulé, "
        "verpasst, ausgefallen, nicht erledigt, no realizado, cancelado, mancato, annullato",
    },
)
_RESULT = Vocabulary(
    "a result",
    {
        "": "not tested, untested, no test, no sample, no samples, not sampled, not applicable",
        "pending": "result pending, results pending, awaited, awaiting, awaiting result, awaiting results, "
        "waiting, sampled, samples taken, sent to lab, in progress, inconclusive, in afwachting, "
        "en attente, en cours, ausstehend, pendiente, in attesa",
        "negative": "neg, not detected, clear, cleared, all clear, ruled out, negatief, négatif, negativ, "
        "negativo, negativa, ujemny, negatywny",
        "positive": "pos, detected, confirmed, confirmed positive, infected, positief, positif, positiv, "
        "positivo, positiva, dodatni, pozytywny",
    },
)
_SIGNED_RESULTS = {"+": "positive", "+ve": "positive", "-ve": "negative"}
CLOSED_TO = Vocabulary(
    "a kind of traffic",
    {
        "all": "all vehicles, all traffic, any, every vehicle, everyone, both, alle, alle voertuigen, "
        "alle Fahrzeuge, tous, tous véhicules, todos, tutti",
        "trucks": "truck, trucks only, only trucks, lorry, lorries, lorries only, hgv, hgvs, hgv only, "
        "hgvs only, heavy vehicles, heavy goods vehicles, vrachtwagens, vrachtverkeer, Lkw, camions, "
        "poids lourds, camiones, camion",
    },
)
DISINFECT = Vocabulary("a place to disinfect", {"farm": "on farm, on the farm", "station": "at station"})
ZONE = Vocabulary(
    "a zone",
    {
        "quarantine": "quarantine zone, protection, protection zone, PZ, beschermingsgebied, "
        "zone de protection, Schutzzone",
        "surveillance": "surveillance zone, SZ, toezichtsgebied, bewakingsgebied, zone de surveillance, "
        "Überwachungszone",
    },
)
_ZONES = ("free", *ZONE.meanings)
_BEYOND_ZONES = Vocabulary(
    "a zone",
    {
        "free": "free zone, free area, disease free, vrij, vrij gebied, indemne, zone indemne, frei",
        "all": "all zones, any, any zone, anywhere, everywhere, alle, toutes",
    },
)
SPECIES = Vocabulary(
    "a species",
    {
        "pigs": "pig, swine, porcine, porcines, suidae, hog, hogs, sow, sows, piglet, piglets, boar, boars, "
        "wild boar, pork, varken, varkens, porc, porcs, porcin, porcins, Schwein, Schweine, cerdo, "
        "cerdos, porcino, suini",
        "cattle": "cow, cows, bovine, bovines, beef, calf, calves, bull, bulls, heifer, heifers, buffalo, "
        "bison, rund, runderen, rundvee, melkvee, koeien, bovin, bovins, vaches, Rind, Rinder, "
        "Kühe, bovino, vacuno, bovini",
        "sheep": "ovine, ovines, ewe, ewes, lamb, lambs, schaap, schapen, mouton, moutons, ovin, ovins, "
        "Schaf, Schafe, ovino, ovejas, ovini",
        "goats": "goat, caprine, caprines, geit, geiten, chèvre, chèvres, caprin, caprins, Ziege, Ziegen, "
        "caprino, cabras, caprini",
        "poultry": "chicken, chickens, hen, hens, broiler, broilers, layers, turkey, turkeys, duck, ducks, "
        "goose, geese, quail, pheasant, pheasants, fowl, guinea fowl, bird, birds, avian, "
        "pluimvee, kippen, volaille, volailles, Geflügel, Hühner, aves, pollame",
        "horses": "horse, equine, equines, pony, ponies, donkey, donkeys, paard, paarden, chevaux, équins, "
        "Pferd, Pferde",
        "deer": "cervids, herten",
        "camelids": "alpaca, alpacas, llama, llamas, camel, camels",
        "rabbits": "rabbit, konijnen, lapins, Kaninchen",
        "other": "bees, fish, mink, guinea pig, guinea pigs, dogs, cats",
    },
)
DISEASE = Vocabulary(
    "a disease",
    {
        "classical-swine-fever": "CSF, hog cholera",
        "african-swine-fever": "ASF",
        "foot-and-mouth": "FMD, foot-and-mouth disease",
        "avian-influenza": "HPAI, highly pathogenic avian influenza, bird flu",
        "newcastle": "ND, Newcastle disease",
        "lumpy-skin": "LSD, lumpy skin disease",
        "sheep-pox": "goat pox, sheep and goat pox, sheep pox and goat pox, SGP",
        "peste-des-petits-ruminants": "PPR",
        "rift-valley-fever": "RVF",
    },
)
KNOWN_SPECIES = frozenset(SPECIES.meanings)
_QUALIFIER = re.compile(
    r"dairy|milk(ing)?|breeding|fattening|finishing|laying|suckler|domestic|outdoor|and|en|et|und"
)

_RADIUS = re.compile(r"\d+(?:[.,]\d+)? ?(?:km|kilomet(?:re|er)s?)\b", re.IGNORECASE)
_ZONE_IN_TITLE = {
    "quarantine": r"\b(protection|quarantine|pz|beschermings\w+|schutzzone|proteccion|protezione)\b",
    "surveillance": r"\b(surveillance|sz|toezichts\w+|bewakings\w+|uberwachungszone"
    r"|vigilancia|sorveglianza)\b",
}
_NO_ZONE_IN_FORCE = r"\b(former|formerly|lifted|revoked|expired|ex|no|not|non|outside|proposed)\b"


def find_result(text: str) -> str | None:
    return _SIGNED_RESULTS.get(text.lower()) or _RESULT.get(text)


def read_result(text: str) -> str:
    return find_result(text) or _RESULT(text)


def read_zone(text: str) -> str:
    """Read a zone's kind, also from a title such as "3km Protection Zone"."""
    if meaning := ZONE.get(_RADIUS.sub("", text)):
        return meaning
    words = plain_words(_RADIUS.sub(" ", text))
    named = [zone for zone, pattern in _ZONE_IN_TITLE.items() if re.search(pattern, words)]
    if len(named) == 1 and "?" not in text and not re.search(_NO_ZONE_IN_FORCE, words):
        return named[0]
    return ZONE(text)


def read_zones(text: str, translate: Callable[[str], str]) -> set[str]:
    """Read a list of zones. Every word must be known, since "all but quarantine" names one too."""
    found: set[str] = set()
    for part in re.split(r"[;,/|+&]|\b(?:and|or)\b", re.sub(r"(?i)\bonly\b", "", _RADIUS.sub("", text))):
        meant = translate(part.strip())
        whole = _zone_or_all(meant)
        for word in [meant] if whole else meant.replace(";", " ").split():
            if not (meaning := _zone_or_all(word)):
                raise _unknown_zone(meant)
            found.update(_ZONES if meaning == "all" else [meaning])
    if not found:
        raise _unknown_zone(text)
    return found


def _zone_or_all(text: str) -> str | None:
    return ZONE.get(text) or _BEYOND_ZONES.get(text)


def _unknown_zone(text: str) -> UnknownWordError:
    hint = suggestion(text, _ZONES) if " " not in text else ""
    choices = hint or " Use free, surveillance, quarantine or all, with ; between them."
    return UnknownWordError(f"is not a list of zones.{choices}", "MEANING")


def read_species(text: str, translate: Callable[[str], str]) -> frozenset[str]:
    """Read a list of species. A word that is not known stays as it is."""
    found = set()
    for part in re.split(r"[;,/|+&]", text):
        part = translate(part.strip())
        if meaning := SPECIES.get(part):
            found.add(meaning)
            continue
        words = [translate(word).lower() for word in re.findall(r"[^\W\d_]+", part)]
        meanings = {SPECIES.get(word) for word in words if not _QUALIFIER.fullmatch(word)}
        if words == ["dairy"]:
            meanings = {"cattle"}
        found |= {meaning or part.lower() for meaning in meanings} or ({part.lower()} - {""})
    return frozenset(found)
