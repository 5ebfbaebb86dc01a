// Pieces that several views show.

import { field, h, note, options } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { _, INTL_LOCALE, ngettext } from "../map/text.js";
import { clockTime, dotted, groupBy, placeTitle, shortDate, siteLabel } from "../map/words.js";
import { attempt, toast } from "./dialogs.js";

const MOMENT = new Intl.DateTimeFormat(INTL_LOCALE, {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
  hourCycle: "h23",
});
const TOPIC_TITLES = {
  status: _("Changes of status"),
  case: _("Infected places"),
  dates: _("Dates of cases"),
  "removed-farm": _("Farms that are gone"),
  "new-farm": _("New farms"),
  zone: _("Farms in another zone"),
  farm: _("Other changes to farms"),
  site: _("Sites"),
  vehicle: _("Vehicles"),
  order: _("Orders"),
  call: _("The record of calls"),
  closure: _("Closed roads"),
  corridor: _("Designated routes"),
  setting: _("Settings"),
  map: _("Road map"),
};
const MAX_OPEN_AT_ONCE = 5;

export const moment = (time) => MOMENT.format(new Date(time));

/** For a plan's or a call's own time, which is that of the server and has no zone. */
export const dayAndTime = (localTime) => `${shortDate(localTime.slice(0, 10))} ${clockTime(localTime)}`;

export const noteInput = () => h("input", { maxlength: 200, autocomplete: "off" });
export const noteField = (input) => field(_("Note for the log (optional)"), input);

/** The id and title of each site of one kind. */
export const siteOptions = (map, kind) =>
  [...map.sites.values()].filter((site) => site.kind === kind).map((site) => [site.id, placeTitle(site)]);

export function siteChoice(map, kind, value, none) {
  return h("select", { value }, options([["", none], ...siteOptions(map, kind)]));
}

export function siteField(map, kind, choice) {
  return field(siteLabel(Object.values(map.look.jobs).find((job) => job.site_kind === kind)), choice);
}

export function plantChoice(map, farm, isNewCase) {
  const plant = siteChoice(map, "rendering", farm.rendering, _("No carcasses wait here"));
  // With one plant there is nothing to choose, and a forgotten truck is worse than a spare one.
  if (isNewCase && plant.length === 2) plant.selectedIndex = 1;
  return plant;
}

export function phoneLine(label, phone) {
  return phone && h("small", `${label} `, h("strong.phone", phone));
}

/** Return "Vehicle V-1", and "Trip V-1-2". With no id there is nothing to say. */
export const vehicleTitle = (vehicle) => vehicle && _("Vehicle {vehicle}", { vehicle });
export const tripTitle = (trip) => trip && _("Trip {trip}", { trip });

// Translators: A call is one stop of a vehicle at a farm, and never a telephone call.
export const callCount = (count) => ngettext("{count} call", "{count} calls", count);
export const farmCount = (count) => ngettext("{count} farm", "{count} farms", count);
export const tripCount = (count) => ngettext("{count} trip", "{count} trips", count);

export function tabs(titles, chosen, choose) {
  return h(
    "div.tabs",
    Object.entries(titles).map(([tab, title]) =>
      h(
        "button",
        { "aria-pressed": tab === chosen, "data-key": tab, onclick: attempt(() => choose(tab)) },
        title,
      ),
    ),
  );
}

export function heading(title, subtitle, ...tools) {
  return h(
    "header.spread",
    h("div.grow", h("h2", { tabindex: -1 }, title), subtitle && h("small", subtitle)),
    tools,
  );
}

/** It leads to where the operator came from, or else to `view`. */
export function backLink(shell, view = "plan") {
  return h(
    "div",
    h("button.link", { "data-key": "back", onclick: attempt(() => shell.back(view)) }, `← ${_("Back")}`),
  );
}

export const section = (title, ...content) => h("section.part", h("h3", title), content);

export const siteTitle = (map, id) => placeTitle(map.sites.get(id) ?? { id });

export function placeRow(shell, place, detail = shell.map.caption(place)) {
  return h(
    "button.row",
    { "data-key": `place ${place.id}`, onclick: () => shell.goToPlace(place) },
    shell.map.symbol(place),
    h("div.grow", h("strong", placeTitle(place)), h("small", detail)),
  );
}

/** The plan no longer fits: say so, with the remedy at hand. */
export function outdatedNote(shell) {
  const { desk } = shell;
  if (!desk.status.outdated || desk.past) return null;
  return note(
    "warning",
    h("strong", _("The situation has changed since plan {plan}.", { plan: desk.plan.number })),
    " ",
    desk.isOperator
      ? h("button.link", { onclick: shell.replan }, _("Make a new plan"))
      : _("An operator must make a new one."),
  );
}

export function differenceList(differences) {
  const byTopic = groupBy(differences, ({ topic }) => topic);
  return h(
    "div",
    Object.entries(TOPIC_TITLES)
      .filter(([topic]) => byTopic.has(topic))
      .map(([topic, title]) => {
        const members = byTopic.get(topic);
        const open =
          topic === "status" || topic === "dates" || (topic !== "zone" && members.length <= MAX_OPEN_AT_ONCE);
        return folder(title, members.length, open, () =>
          longList(members, ({ message }) => h("p.row", message), 12),
        );
      }),
  );
}

export function logRow({ at, who, message, language, note: remark }) {
  return h(
    "div.row",
    h(
      "div.grow",
      h("p", { lang: language }, message),
      remark && h("p.remark", { dir: "auto" }, _("“{text}”", { text: remark })),
      h("small", dotted(moment(at), who)),
    ),
  );
}

/** With `desk`, an operator can settle it. */
export function conflictRow(conflict, desk) {
  const { kind, id, holds } = conflict;
  const settle = (side) =>
    attempt(async () => {
      const to = conflict[`${side}_value`] ?? (kind === "status" ? "" : null);
      if (await desk.change([{ kind, id, was: conflict[`${holds}_value`], to }]))
        toast(_("The conflict is settled."));
    });
  const value = (side, label) => [
    h("dt", label),
    h("dd", conflict[`${side}_words`], side === holds && h("span.count", _("in use"))),
  ];
  return h(
    "div.row",
    h(
      "div.grow.part",
      h("strong", conflict.subject),
      h("dl.facts", value("desk", _("The desk")), value("register", _("The register"))),
      h("small", _("Set at the desk by {who}, {time}", { who: conflict.who, time: moment(conflict.at) })),
      desk?.canEdit &&
        h(
          "div.pair",
          h("button", { onclick: settle("desk") }, _("Keep the desk’s")),
          h("button", { onclick: settle("register") }, _("Take the register’s")),
        ),
    ),
  );
}
