// Taking positions from the map, by a click or by keyboard.

import { h } from "../map/dom.js";
import { _ } from "../map/text.js";
import { Refusal } from "./api.js";

export const badInput = (problem) => new Refusal({ code: "bad-input", problems: [problem] });

export const degreesText = (position) => position.map((degrees) => degrees.toFixed(6)).join(", ");

// "4,35; 50,85", "4,35, 50,85" or "4,35 50,85". In any other text, a comma parts the numbers.
const DEGREES = String.raw`([-+]?\d+(?:[.,]\d+)?)`;
const TWO_NUMBERS = new RegExp(String.raw`^${DEGREES}(?:\s*;\s*|\s*,\s+|\s+)${DEGREES}$`);

export function readPosition(text) {
  const parts = TWO_NUMBERS.exec(text.trim())?.slice(1) ?? text.split(/[\s,;]+/).filter(Boolean);
  const position = parts.map((part) => Number(part.replace(",", ".")));
  if (position.length === 2 && Math.abs(position[0]) <= 180 && Math.abs(position[1]) <= 90) return position;
  throw badInput(
    _("Give longitude and latitude in degrees, such as 4.35, 50.85. “{text}” is not a position.", { text }),
  );
}

/** While a form is open, Enter on the map counts as a click on its middle. */
export class Placing {
  constructor(shell, onPick) {
    const { leaflet } = shell.map;
    this.container = leaflet.getContainer();
    this.pickMiddle = () => {
      const { lng, lat } = leaflet.getCenter();
      onPick(null, [lng, lat]);
    };
    this.onKey = ({ key, target }) => key === "Enter" && target === this.container && this.pickMiddle();
    this.container.addEventListener("keydown", this.onKey);
    this.container.classList.add("placing");
    shell.foldMap(false);
  }

  close() {
    this.container.removeEventListener("keydown", this.onKey);
    this.container.classList.remove("placing");
  }

  help(label) {
    return h(
      "small",
      h("button.link", { type: "button", onclick: this.pickMiddle }, label),
      ". ",
      _("By keyboard, move the map with the arrow keys, and press Enter on it."),
    );
  }
}
