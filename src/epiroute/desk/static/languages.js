// Choosing a language: the switch, which is small enough for a phone's bar, and the choices of a form.

import { LANGUAGE_NAMES } from "../map/catalogues.js";
import { h, icon } from "../map/dom.js";
import { LANGUAGE, languageSwitch } from "../map/text.js";
import { confirmDiscard } from "./dialogs.js";
import { allowUnload } from "./trail.js";

const GLOBE = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM3 12h18M12 3c-5 5-5 13 0 18M12 3c5 5 5 13 0 18";

/** A `stored` language that is not among them is kept, and shown as it is written. */
export function languageOptions(stored) {
  return [
    Object.entries(LANGUAGE_NAMES).map(([code, name]) => h("option", { value: code, lang: code }, name)),
    stored && !Object.hasOwn(LANGUAGE_NAMES, stored) && h("option", { value: stored }, stored),
  ];
}

/** It loads the page again. `holdsWork` says whether something would be lost. */
export function compactLanguageSwitch(holdsWork) {
  async function mayReload() {
    if (holdsWork() && !(await confirmDiscard())) return false;
    allowUnload();
    return true;
  }
  const code = LANGUAGE.split("-")[0].toUpperCase();
  return h(
    "div.language-switch",
    icon(GLOBE),
    h("span", { "aria-hidden": true, lang: LANGUAGE, translate: "no" }, code),
    languageSwitch(mayReload),
  );
}
