// What each page that stands alone has: its data, its title, and a header with the choice of language.
import { h } from "./dom.js";
import { _, languageSwitch } from "./text.js";

/** Return one of the parts that `render.py` has put into the page. */
export function unpackedText(name) {
  const signs = atob(document.getElementById(name).textContent);
  const bytes = new Uint8Array(signs.length);
  for (let i = 0; i < signs.length; i++) bytes[i] = signs.charCodeAt(i);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).text();
}

export async function pageData() {
  const data = JSON.parse(await unpackedText("data"));
  if (data.basemap) data.basemap.roads = JSON.parse(await unpackedText("roads"));
  return data;
}

/** `title` is that of the browser's tab. The last of the `lines` shares its row with the switch. */
export function pageHeader(title, ...lines) {
  document.title = title;
  document.getElementById("map").setAttribute("aria-label", _("Map"));
  return h("header", lines.slice(0, -1), h("div.spread.with-language", lines.at(-1), languageSwitch()));
}
