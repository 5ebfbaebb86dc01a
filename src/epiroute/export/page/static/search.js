// Finds a farm or a site by id or name, whatever the letter case and accents.
import { fill, h, icon } from "./dom.js";
import { _ } from "./text.js";
import { placeTitle } from "./words.js";

const MAX_FOUND = 8;
const foldedNames = new WeakMap();
// Letters that Unicode does not split into a plain letter and an accent. folding.py has the same table.
const PLAIN_LETTERS = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  þ: "th",
  ð: "d",
  đ: "d",
  ħ: "h",
  ı: "i",
  ĸ: "k",
  ł: "l",
  ŋ: "n",
  ø: "o",
  ŧ: "t",
  ə: "e",
  ς: "σ",
  "’": "'",
  "‘": "'",
  ʼ: "'",
  "–": "-",
  "·": "",
};
export const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/gu, (sign) => PLAIN_LETTERS[sign] ?? sign);
let searchBoxes = 0;

function findPlaces(places, query) {
  const sought = folded(query.trim());
  const words = sought.split(/\s+/);
  const found = [];
  for (const place of sought ? places : []) {
    if (!foldedNames.has(place)) foldedNames.set(place, [folded(place.id), folded(placeTitle(place))]);
    const [id, title] = foldedNames.get(place);
    if (id === sought) found.unshift(place);
    else if (found.length < MAX_FOUND && words.every((word) => title.includes(word))) found.push(place);
  }
  return found.slice(0, MAX_FOUND);
}

/** Return a box that suggests places as one types. With `keep`, the chosen id stays in it. */
export function searchBox(
  map,
  {
    label,
    onChoose,
    placeholder = label,
    keep = false,
    places = () => [...map.farms.values(), ...map.sites.values()],
  },
) {
  const id = `found-${++searchBoxes}`;
  const list = h("ul.found", { id, role: "listbox", "aria-label": label, hidden: true });
  let found = [];
  let active = 0;

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && found.length ? `${id}-${active}` : "");
    const rows = found.map((place, index) =>
      h(
        "li",
        {
          id: `${id}-${index}`,
          role: "option",
          "aria-selected": index === active,
          onclick: () => choose(place),
        },
        map.symbol(place),
        h("div", h("strong", placeTitle(place)), h("small", map.caption(place))),
      ),
    );
    fill(list, rows.length ? rows : !keep && h("li.muted", _("No farm or site has that id or name.")));
    if (open) rows[active]?.scrollIntoView({ block: "nearest" });
  }

  function choose(place) {
    input.value = keep ? place.id : "";
    show(false);
    onChoose(place);
  }

  const input = h("input", {
    type: "search",
    role: "combobox",
    placeholder,
    autocomplete: "off",
    "aria-label": label,
    "aria-controls": id,
    "aria-expanded": false,
    oninput() {
      found = findPlaces(places(), input.value);
      active = 0;
      show(Boolean(input.value.trim()));
    },
    onblur: () => show(false),
    onkeydown(event) {
      if (list.hidden || !found.length) return;
      const step = { ArrowDown: 1, ArrowUp: found.length - 1 }[event.key];
      if (step !== undefined) active = (active + step) % found.length;
      else if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Enter") choose(found[active]);
      else show(event.key !== "Escape");
    },
  });
  // The box must keep the focus until the click lands, or the list closes under the pointer.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  return h("div.search", icon("search"), input, list);
}
