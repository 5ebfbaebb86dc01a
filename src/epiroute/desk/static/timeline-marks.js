// How the timeline shows a call: its zone by a letter and a colour, and what became of it by a sign.
import { h, icon } from "../map/dom.js";
import { _, pgettext } from "../map/text.js";
import { ZONE_TITLES } from "../map/words.js";
import { PIN } from "./pins.js";

const LETTERS = {
  // Translators: One letter, and another for each of the four.
  quarantine: pgettext("letter for the quarantine zone", "Q"),
  surveillance: pgettext("letter for the surveillance zone", "S"),
  free: pgettext("letter for the free zone", "F"),
  contact: pgettext("letter for a contact farm", "C"),
};
const STATES = {
  planned: [_("Planned"), ""],
  presumed: [_("Presumed"), "?"],
  arrived: [_("At the farm"), "•"],
  done: [_("Done"), "✓"],
  missed: [_("Missed"), "✕"],
};

export const stateTitle = ({ state }) => STATES[state][0];
export const zoneTitle = ({ zone, contact }) =>
  contact ? _("{zone}, contact farm", { zone: ZONE_TITLES[zone] }) : ZONE_TITLES[zone];

export function callMark({ zone, contact, state }, ...more) {
  return h(
    `span.call-mark.${contact ? "quarantine" : zone}.is-${state}`,
    h("b", LETTERS[contact ? "contact" : zone], STATES[state][1]),
    more,
  );
}

export function legend() {
  const item = (sample, words) => h("li", h("span", { "aria-hidden": true }, sample), words);
  const mark = (call) => callMark({ zone: "free", state: "planned", ...call });
  return h(
    "ul.timeline-legend",
    { "aria-label": _("Legend") },
    Object.entries(ZONE_TITLES).map(([zone, title]) => item(mark({ zone }), title)),
    item(mark({ contact: true }), _("Contact farm")),
    ["arrived", "done", "missed", "presumed"].map((state) => item(mark({ state }), stateTitle({ state }))),
    item(icon(PIN), _("Pinned")),
    item(h("span.alarm", icon("stop")), _("No longer allowed")),
  );
}
