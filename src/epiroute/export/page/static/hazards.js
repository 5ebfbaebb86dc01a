// A plan holds a hazard's road and detail in a few English forms. They are worded again, as in `hazards.py`.
import { _, LANGUAGE, pgettext } from "./text.js";
import { dateAndTime, isImperial, roadDistance } from "./words.js";

const STORED_WORDS = new Map([
  ["an unnamed road", _("an unnamed road")],
  ["an unnamed track", _("an unnamed track")],
  ["an unnamed ferry", _("an unnamed ferry")],
  ["a motorway", pgettext("obstacle", "a motorway")],
  ["a railway", pgettext("obstacle", "a railway")],
  ["a river", pgettext("obstacle", "a river")],
  ["a canal", pgettext("obstacle", "a canal")],
]);
const STORED_CLOSURE = /^the closure (.*?)(?: from ([\d-]{10} [\d:]{5}))?(?: until ([\d-]{10} [\d:]{5}))?$/s;

export const roadName = (name) => STORED_WORDS.get(name) ?? name;

function hazardDetail({ kind, detail }) {
  if (!detail || (LANGUAGE === "en" && !isImperial())) return detail;
  if (kind === "link-crossing") return detail.split(" and ").map(roadName).join(", ");
  if (kind === "tight-turn") return detail.endsWith("°") ? detail : _("it turns round on the road");
  const [, km] = detail.match(/^for (\d+\.\d) km$/) ?? [];
  if (km) return _("for {distance}", { distance: roadDistance(Number(km), 1) });
  const [, name, since, until] = detail.match(STORED_CLOSURE) ?? [];
  // A ban in the map's notation has English days and metric limits. Its sign says the same.
  if (!name) return LANGUAGE === "en" && !detail.includes("max") ? detail : "";
  return [
    _("Closure {name}", { name }),
    since && _("from {time}", { time: dateAndTime(since) }),
    until && _("until {time}", { time: dateAndTime(until) }),
  ]
    .filter(Boolean)
    .join(", ");
}

/** Return "Ford: Mill Lane". */
export function hazardLabel(look, hazard) {
  const detail = hazardDetail(hazard);
  return `${look.hazard_titles[hazard.kind]}: ${roadName(hazard.road)}${detail ? ` (${detail})` : ""}`;
}
