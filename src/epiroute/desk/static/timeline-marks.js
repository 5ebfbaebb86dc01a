// How the timeline shows a call: its zone by a letter and a colour, and what became of it by a sign.
import { h, icon } from "../map/dom.js";
import { ZONE_TITLES } from "../map/words.js";
import { PIN } from "./pins.js";

const ZONE_LETTERS = { quarantine: "Q", surveillance: "S", free: "F" };
const STATES = {
  planned: ["Planned", ""],
  presumed: ["Presumed", "?"],
  arrived: ["At the farm", "•"],
  done: ["Done", "✓"],
  missed: ["Missed", "✕"],
};

export const stateTitle = ({ state }) => STATES[state][0];
export const zoneTitle = ({ zone, contact }) => `${ZONE_TITLES[zone]}${contact ? ", contact farm" : ""}`;

export function callMark({ zone, contact, state }, ...more) {
  return h(
    `span.call-mark.${contact ? "quarantine" : zone}.is-${state}`,
    h("b", contact ? "C" : ZONE_LETTERS[zone], STATES[state][1]),
    more,
  );
}

export function legend() {
  const item = (sample, words) => h("li", h("span", { "aria-hidden": true }, sample), words);
  const mark = (call) => callMark({ zone: "free", state: "planned", ...call });
  return h(
    "ul.timeline-legend",
    { "aria-label": "Legend" },
    Object.entries(ZONE_TITLES).map(([zone, title]) => item(mark({ zone }), title)),
    item(mark({ contact: true }), "Contact farm"),
    ["arrived", "done", "missed", "presumed"].map((state) => item(mark({ state }), stateTitle({ state }))),
    item(icon(PIN), "Pinned"),
    item(h("span.alarm", icon("stop")), "No longer allowed"),
  );
}
