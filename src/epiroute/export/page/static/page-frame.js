// What each page that stands alone has: its data, its title, and a header with the choice of language.
import { h } from "./dom.js";
import { _, languageSwitch } from "./text.js";

export async function pageData() {
  return JSON.parse(document.getElementById("data").textContent);
}

/** `title` is that of the browser's tab. The last of the `lines` shares its row with the switch. */
export function pageHeader(title, ...lines) {
  document.title = title;
  document.getElementById("map").setAttribute("aria-label", _("Map"));
  return h("header", lines.slice(0, -1), h("div.spread.with-language", lines.at(-1), languageSwitch()));
}
