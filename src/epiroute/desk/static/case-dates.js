// The dates of one case, what blocks the lifting of its zones, and the dialogs that enter them.
import { field, h, longList, note } from "../map/dom.js";
import { folder } from "../map/plan-panel.js";
import { counted, placeTitle, sentence, shortDate, ZONE_TITLES } from "../map/words.js";
import { ask, toast } from "./dialogs.js";
import { noteField, noteInput, placeRow } from "./parts.js";

const DATES = {
  confirmed: "Confirmed",
  disinfected: "Disinfected",
  quarantine_lifted: "Quarantine lifted",
  surveillance_lifted: "Surveillance lifted",
};
const MAX_NAMED = 12;

export const caseTitle = (map, shown) =>
  shown.farm ? placeTitle(map.farms.get(shown.farm) ?? shown) : `Case ${shown.name}`;
export const isLifted = (shown) => shown.zones.length > 0 && shown.zones.every(({ stands }) => !stands);
const blockingCount = ({ blocking }) => blocking.reduce((sum, { farms }) => sum + farms.length, 0);

/** Return "earliest lifting Tue 24 Mar, 3 farms block it". */
export function zoneWords(shown, zone) {
  const lifted = shown[`${zone.zone}_lifted`];
  if (!zone.stands) return `lifted since ${shortDate(lifted)}`;
  const count = blockingCount(zone);
  return [
    lifted && `will be lifted on ${shortDate(lifted)}`,
    zone.earliest
      ? `earliest lifting ${shortDate(zone.earliest)}`
      : "no earliest day until it is disinfected",
    count ? counted(count, "farm blocks it", "farms block it") : "no farm blocks it",
  ]
    .filter(Boolean)
    .join(", ");
}

export function caseDates(shell, shown) {
  const { desk, map } = shell;
  // Quarantine must have its day of lifting first.
  const next = shown.zones.find(({ zone }) => !shown[`${zone}_lifted`]);
  const blockers = (zone) =>
    zone.blocking.map(({ words, farms }) =>
      folder(`${ZONE_TITLES[zone.zone]}: ${words}`, farms.length, false, () =>
        longList(farms.map((id) => map.farms.get(id)).filter(Boolean), (farm) => placeRow(shell, farm), 8),
      ),
    );
  return [
    h(
      "dl.facts",
      ["confirmed", "disinfected"].map((kind) => [
        h("dt", DATES[kind]),
        h("dd", shown[kind] ? shortDate(shown[kind]) : "Not given"),
      ]),
      shown.zones.map((zone) => [h("dt", ZONE_TITLES[zone.zone]), h("dd", sentence(zoneWords(shown, zone)))]),
    ),
    h("div", shown.zones.filter(({ stands }) => stands).map(blockers)),
    desk.canEdit &&
      h(
        "div.pair",
        h("button", { "data-key": "dates", onclick: () => askDates(shell, shown) }, "Enter the dates"),
        next &&
          h(
            "button",
            { "data-key": "lift", onclick: () => askLifting(shell, shown, next) },
            `Lift ${next.zone}`,
          ),
      ),
  ];
}

/** The dialog stays until the view has the new dates, or the next one would be opened with the old. */
async function save(shell, changes, remark) {
  const done = await shell.desk.change(changes, remark.value);
  if (done) await shell.view.refresh();
  return done;
}

function askDates(shell, shown) {
  const { map } = shell;
  const inputs = Object.keys(DATES).map((kind) => [
    kind,
    h("input", { type: "date", value: shown[kind] ?? "" }),
  ]);
  const remark = noteInput();
  return ask({
    title: `The dates of ${caseTitle(map, shown)}`,
    body: [
      h(
        "div.pair",
        inputs.map(([kind, input]) => field(DATES[kind], input)),
      ),
      h("p", "A zone is gone from the start of its day of lifting. To take a lifting back, empty its date."),
      noteField(remark),
    ],
    action: "Save",
    async act() {
      const changes = inputs
        .map(([kind, input]) => ({ kind, id: shown.id, was: shown[kind], to: input.value || null }))
        .filter(({ was, to }) => was !== to);
      const done = !changes.length || (await save(shell, changes, remark));
      if (done) toast(`The dates of ${shown.name} are saved.`);
      return done;
    },
  });
}

function askLifting(shell, shown, { zone, earliest, blocking }) {
  const { desk, map } = shell;
  const today = desk.status.date;
  const isEarly = earliest > today;
  const day = h("input", { type: "date", required: true, value: isEarly ? earliest : today });
  const remark = noteInput();
  const named = (farms) =>
    farms.slice(0, MAX_NAMED).join(", ") +
    (farms.length > MAX_NAMED ? ` and ${farms.length - MAX_NAMED} more` : "");
  return ask({
    title: `Lift the ${zone} zone of ${caseTitle(map, shown)}`,
    body: [
      earliest
        ? note(isEarly ? "warning" : "good", `The earliest day is ${shortDate(earliest)}.`)
        : note("warning", "Enter the day of disinfection first. Without it, the earliest day is not known."),
      blocking.map(({ words, farms }) => note("warning", h("strong", `${sentence(words)}: `), named(farms))),
      !blocking.length && note("good", "No farm blocks it."),
      field("Lifted from the start of", day),
      noteField(remark),
    ],
    action: "Continue",
    async act() {
      const change = { kind: `${zone}_lifted`, id: shown.id, was: null, to: day.value };
      const done = await save(shell, [change], remark);
      if (done) toast(`The ${zone} zone of ${shown.name} is lifted from ${shortDate(day.value)}.`);
      return done;
    },
  });
}
