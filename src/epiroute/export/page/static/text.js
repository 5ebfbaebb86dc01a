// The operator's language: that of the browser, unless the switch has chosen another.
// catalogues.js is written by `catalogues.py`. A module may translate its constants as it loads.
import { catalogueOf, LANGUAGE_CODES, LANGUAGE_NAMES } from "./catalogues.js";
import { h } from "./dom.js";
import { bestLanguage, NO_TRANSLATIONS, translator } from "./gettext.js";

const LANGUAGE_KEY = "epiroute-language";

/** A browser may deny its storage to a page that is opened from a file. The address then holds the choice. */
function chosenLanguage() {
  const inAddress = new URLSearchParams(location.search).get("language");
  try {
    return inAddress ?? localStorage.getItem(LANGUAGE_KEY);
  } catch {
    return inAddress;
  }
}

function chooseLanguage(code) {
  const address = new URL(location.href);
  try {
    localStorage.setItem(LANGUAGE_KEY, code);
    address.searchParams.delete("language");
  } catch {
    address.searchParams.set("language", code);
  }
  if (address.href === location.href) location.reload();
  else location.assign(address);
}

const wantedLanguage = bestLanguage([chosenLanguage() ?? "", ...navigator.languages], LANGUAGE_CODES);
export const { LANGUAGE, INTL_LOCALE, _, ngettext, pgettext, isTranslated } = translator(
  wantedLanguage === "en" ? NO_TRANSLATIONS : ((await catalogueOf(wantedLanguage)) ?? NO_TRANSLATIONS),
);
document.documentElement.lang = LANGUAGE;

/** `mayReload` can ask first, and resolves to whether the page may load again. */
export function languageSwitch(mayReload = () => true) {
  const options = Object.entries(LANGUAGE_NAMES).map(([code, name]) =>
    h("option", { value: code, lang: code, selected: code === LANGUAGE }, name),
  );
  async function onchange({ target }) {
    if (await mayReload()) chooseLanguage(target.value);
    else for (const option of options) option.selected = option.defaultSelected;
  }
  return h("select", { class: "language", "aria-label": _("Language"), onchange }, options);
}
