// What to say on the telephone: one card for each vehicle, with its entries in the order to be said in.
import { h, longList } from "../map/dom.js";
import { folder } from "../map/plan-panel.js";
import { dotted, groupBy } from "../map/words.js";
import { post } from "./api.js";
import { attemptOnce, toast } from "./dialogs.js";
import { downloadButton } from "./downloads.js";
import { moment, phoneLine, siteTitle } from "./parts.js";

const whom = ({ vehicle, site }) => (vehicle ? `Vehicle ${vehicle}` : `All of ${site}`);

/** One for each trip, so that a reader on the telephone keeps their place. */
const paragraphs = (message) =>
  message.split(/(?<=\.)\s(?=(?:Trips?|New trips?|Take|Do not drive) )/).map((part) => h("p", part));

/** Only the entries on show are marked, so one that has come in since stays on the list. */
function markButton(desk, entries, told) {
  const words = told ? "Mark as told" : "Not told after all";
  const mark = attemptOnce(async () => {
    await post("tells", { numbers: entries.map(({ number }) => number), told });
    await desk.sync();
    toast(`${whom(entries[0])} is ${told ? "marked as told" : "back on the list"}.`);
  });
  const attributes = { "aria-label": `${words}: ${whom(entries[0])}`, onclick: mark };
  return desk.canEdit && h(told ? "button" : "button.small", attributes, words);
}

export function tellCards(shell, untold) {
  const byVehicle = groupBy(untold, ({ site, vehicle }) => JSON.stringify([site, vehicle]));
  return longList([...byVehicle.values()], (entries) => tellCard(shell, entries), 20, "untold");
}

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
          isUrgent && h("small.alarm", entries.some(({ exposed }) => exposed) ? "Urgent: exposed" : "Urgent"),
        ),
        h("small", siteTitle(map, site)),
        phoneLine("Driver", first.vehicle_phone),
        phoneLine("Site", first.site_phone),
      ),
    ),
    h(
      "ol",
      entries.map(({ plan, message }, index) =>
        h("li", isDated && h("small", `${index ? "Then, from" : "From"} plan ${plan}`), paragraphs(message)),
      ),
    ),
    h("div.actions", hasPack && downloadButton(desk, "Site’s pack", site), markButton(desk, entries, true)),
  );
}

export function toldFolder({ desk }, told) {
  const row = (entry) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("strong", whom(entry)),
        h("p", entry.message),
        h("small", dotted(`Plan ${entry.plan}`, `told by ${entry.told_by}`, moment(entry.told_at))),
        h("div.row-tools", markButton(desk, [entry], false)),
      ),
    );
  return told.length > 0 && folder("Told", told.length, false, () => longList(told, row, 10));
}
