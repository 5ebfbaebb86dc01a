"""Which disease a case list's cell names, as ADIS, EMPRES-i, WAHIS and national lists write it."""

import re
from functools import lru_cache

from epiroute.scenario.cells.text import plain_words

_AVIAN = "avian-influenza"
_LOW_PATHOGENIC = "low-pathogenic-avian-influenza"
_SWINE_FEVERS = frozenset({"classical-swine-fever", "african-swine-fever"})
_NAMES = {
    "african-swine-fever": r"african swine|\b(asfv?|asp|avp|ppa)\b|peste \w+ africa|afrikaanse varkenspest"
    r"|afrikanische schweinepest|afrykanski pomor",
    "classical-swine-fever": r"classical swine|\b(csfv?|ksp|kvp|ppc)\b|hog cholera|peste \w+ clas+i"
    r"|klassieke varkenspest|klassische schweinepest|klasyczny pomor",
    "foot-and-mouth": r"foot (and )?mouth|\b(fmdv?|mks|mkz)\b|aphteuse|aftosa|afta epizoo|maul und klauen"
    r"|mond en klauw|pryszczyc",
    _AVIAN: r"\b[hl]pai|avian (influenza|flu)|influenza (avia|a vir)|bird flu|\bh\d+n(\d+|x)\b|vogelgri"
    r"|geflugelpest|aviai?re influenza|grip+e avia|grypa ptak",
    "newcastle": r"newcastle|^ndv?\b",
    "lumpy-skin": r"lumpy skin|\blsdv?\b|dermat\w+ nodul",
    "sheep-pox": r"(sheep|goat) ?pox|\b(sgp|spgp)\b|clavelee|viruela ovina|vaiolo ovi",
    "peste-des-petits-ruminants": r"petits ruminants|\bpprv?\b|pequenos rumiantes|piccoli ruminanti",
    "rift-valley-fever": r"rift valley|\brvfv?\b|val+ee? d\w+ rift",
    # The rest cannot be a scenario's `disease`. They are here to be told from a name that is not known.
    "rabies": r"rabies|\brabv\b|lyssavirus|tollwut|^rage\b|\brabb?ia\b",
    "bluetongue": r"blue ?tongue|\bbtv|blauwtong|blauzungen|catarrhale|lengua azul",
    "tuberculosis": r"tubercul|tuberkul|^b?tb\b",
    "brucellosis": "brucell?[ao]",
    "anthrax": "anthrax|milzbrand",
    "west-nile": r"west nile|\bwn[fv]\b",
    "epizootic-haemorrhagic": r"epizootic ha?emorrhagic|\behdv?\b",
    "leukosis": r"leu[ck]osis|\bebl\b",
    "bovine-herpes": r"rhinotracheitis|\bibr\b",
    "bovine-diarrhoea": r"viral diarrho?ea|\bbvd\b",
    "spongiform": r"spongiform|\b(bse|tse|cwd)\b|scrapie|chronic wasting",
    "pleuropneumonia": r"pleuropneumonia|\bc[bc]pp\b",
    "rinderpest": "rinderpest",
    "aujeszky": "aujeszky",
    "prrs": r"reproductive and respiratory|\bprrs",
    "vesicular": r"vesicular (disease|stomatitis)|\bsvd\b",
    "other-influenza": r"(swine|equine) influenza|influenza (swine|equine)",
    "of-horses": r"horse sickness|equine|glanders|dourine|\bsurra\b",
    "of-bees": r"aethina|hive beetle|foulbrood|varroa|tropilaelaps",
    "of-fish": r"ha?emorrhagic septica?emia|ha?ematopoietic necrosis|salmon ana?emia|koi herpes|bonamia"
    r"|marteilia|white spot|\b(vhs|ihn|khv)\b",
    "other": r"^(an)?other( disease)?$|q fever|salmonell|schmallenberg|trichinell|echinococc|tulara?emia"
    r"|myxomatosis|rabbit ha?emorrhagic|crimean congo|screwworm|sars cov|mers cov|leptospir|chlamyd",
}
_HIGH = r"\bhpai|\bhigh|hoog|\bhoch|hautement|\balta\b"
_LOW = r"\blpai|\blow\b|\blaag|gering|niedrig|faiblement|\bbaja\b|\bbassa\b"


@lru_cache(maxsize=1024)
def diseases_named(text: str) -> frozenset[str]:
    """Return every disease that the text may mean; none if it is not known."""
    words = plain_words(re.sub(r"\b(\w)\.(\w)\.(\w)\b\.?", r"\1\2\3", text[:300]))  # A.S.F.
    found = {name for name, pattern in _NAMES.items() if re.search(pattern, words)}
    if "other-influenza" in found and "avian" not in words:
        found.discard(_AVIAN)
    if _AVIAN in found and re.search(_LOW, words) and not re.search(_HIGH, words):
        found = found - {_AVIAN} | {_LOW_PATHOGENIC}
    if not found and re.search("swine fever|varkenspest|schweinepest|peste (porcin|suina)", words):
        return _SWINE_FEVERS
    return frozenset(found)
