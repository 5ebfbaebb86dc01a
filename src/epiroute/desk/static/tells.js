// What to say on the telephone: one card for each vehicle, with its entries in the order to be said in.

import { h } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { _, LANGUAGE } from "../map/text.js";
import { dotted, groupBy } from "../map/words.js";
import { post } from "./api.js";
import { attemptOnce, toast } from "./dialogs.js";
import { downloadButton } from "./downloads.js";
import { moment, phoneLine, siteTitle } from "./parts.js";

const whom = ({ vehicle, site }) =>
  vehicle ? _("Vehicle {vehicle}", { vehicle }) : _("All of {site}", { site });

/** The operator's own language comes first, and then the driver's words where they are in another. */
function wordsOf({
  translated_paragraphs: own,
  paragraphs,
  language,
  language_name: name,
  message,
  translation,
}) {
  const isSame = message === translation;
  const shown = (parts, lang) => parts.map((part) => h("p", { lang }, part));
  return [
    shown(own, isSame && language),
    language !== LANGUAGE &&
      !isSame &&
      h(
        "div.drivers-words",
        h("small", _("In the driver’s language: {language}", { language: name })),
        shown(paragraphs, language),
      ),
  ];
}

function markedWords({ vehicle, site }, told) {
  if (vehicle)
    return told
      ? _("Vehicle {vehicle} is marked as told.", { vehicle })
      : _("Vehicle {vehicle} is back on the list.", { vehicle });
  return told
    ? _("All of {site} is marked as told.", { site })
    : _("All of {site} is back on the list.", { site });
}

/** Only the entries on show are marked, so one that has come in since stays on the list. */
function markButton(desk, entries, told) {
  const words = told ? _("Mark as told") : _("Not told after all");
  const mark = attemptOnce(async () => {
    await post("tells", { numbers: entries.map(({ number }) => number), told });
    await desk.sync();
    toast(markedWords(entries[0], told));
  });
  const attributes = { "aria-label": `${words}: ${whom(entries[0])}`, onclick: mark };
  return desk.canEdit && h(told ? "button" : "button.small", attributes, words);
}

export function tellCards(shell, untold) {
  const byVehicle = groupBy(untold, ({ site, vehicle }) => JSON.stringify([site, vehicle]));
  return longList([...byVehicle.values()], (entries) => tellCard(shell, entries), 20, "untold");
}

const fromPlan = ({ plan }, index) =>
  index ? _("Then, from plan {plan}", { plan }) : _("From plan {plan}", { plan });

function tellCard({ desk, map }, entries) {
  const [first] = entries;
  const { site } = first;
  const isUrgent = entries.some(({ urgent }) => urgent);
  const hasPack =
    !desk.past &&
    !desk.status.outdated &&
    desk.overview.schedules.some((each) => each.site === site && each.trips);
  const isDated = entries.some(({ plan }) => plan !== desk.plan.number);
  return h(
    isUrgent ? "div.tell.urgent" : "div.tell",
    h(
      "div.row",
      map.sites.has(site) && map.symbol(map.sites.get(site)),
      h(
        "div.grow",
        h(
          "div.spread",
          h("strong", whom(first)),
          isUrgent &&
            h("small.alarm", entries.some(({ exposed }) => exposed) ? _("Urgent: exposed") : _("Urgent")),
        ),
        h("small", siteTitle(map, site)),
        phoneLine(_("Driver"), first.vehicle_phone),
        phoneLine(_("Site"), first.site_phone),
      ),
    ),
    h(
      "ol",
      entries.map((entry, index) => h("li", isDated && h("small", fromPlan(entry, index)), wordsOf(entry))),
    ),
    h(
      "div.actions",
      hasPack && downloadButton(desk, _("Site’s pack"), site),
      markButton(desk, entries, true),
    ),
  );
}

export function toldFolder({ desk }, told) {
  const row = (entry) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("strong", whom(entry)),
        h("p", entry.translation),
        h(
          "small",
          dotted(
            _("Plan {plan}", { plan: entry.plan }),
            _("told by {who}", { who: entry.told_by }),
            moment(entry.told_at),
          ),
        ),
        h("div.row-tools", markButton(desk, [entry], false)),
      ),
    );
  return told.length > 0 && folder(_("Told"), told.length, false, () => longList(told, row, 10));
}
