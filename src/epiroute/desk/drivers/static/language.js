// The page's language: the vehicle's, or the browser's until a link has been opened.
import { LANGUAGE_CODES } from "../map/catalogues.js";
import { bestLanguage, NO_TRANSLATIONS } from "../map/gettext.js";
import { read, write } from "./store.js";

const BROWSER_LANGUAGE = bestLanguage(navigator.languages, LANGUAGE_CODES);

export function catalogueFor(vehicle) {
  const browsers = read("browser-catalogue");
  return read("catalogue", vehicle) ?? (browsers?.language === BROWSER_LANGUAGE ? browsers : NO_TRANSLATIONS);
}

/** Without a signal, the one that is kept serves, or else English. */
export async function fetchBrowserCatalogue() {
  if (BROWSER_LANGUAGE === NO_TRANSLATIONS.language) return;
  const found = await fetch(`../static/driver/text/${BROWSER_LANGUAGE}.json`)
    .then((response) => response.json())
    .catch(() => null);
  if (found?.forms) write(["browser-catalogue"], found);
}
