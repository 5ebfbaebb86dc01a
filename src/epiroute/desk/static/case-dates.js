// The dates of one case, what blocks the lifting of its zones, and the dialogs that enter them.

import { field, h, note } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { capitalised, listing, placeTitle, shortDate, ZONE_TITLES } from "../map/words.js";
import { ask, toast } from "./dialogs.js";
import { noteField, noteInput, placeRow } from "./parts.js";

const DATES = {
  confirmed: pgettext("date of a case", "Confirmed"),
  disinfected: pgettext("date of a case", "Disinfected"),
  quarantine_lifted: _("Quarantine lifted"),
  surveillance_lifted: _("Surveillance lifted"),
};
const LIFTING = {
  quarantine: {
    action: _("Lift quarantine"),
    title: (values) => _("Lift the quarantine zone of {place}", values),
    done: (values) => _("The quarantine zone of {place} is lifted from {date}.", values),
  },
  surveillance: {
    action: _("Lift surveillance"),
    title: (values) => _("Lift the surveillance zone of {place}", values),
    done: (values) => _("The surveillance zone of {place} is lifted from {date}.", values),
  },
};
const MAX_NAMED = 12;

export const caseTitle = (map, shown) =>
  shown.farm ? placeTitle(map.farms.get(shown.farm) ?? shown) : _("Case {id}", { id: shown.name });
export const isLifted = (shown) => shown.zones.length > 0 && shown.zones.every(({ stands }) => !stands);
const blockingCount = ({ blocking }) => blocking.reduce((sum, { farms }) => sum + farms.length, 0);

/** Return "earliest lifting Tue 24 Mar, 3 farms block it". */
export function zoneWords(shown, zone) {
  const lifted = shown[`${zone.zone}_lifted`];
  if (!zone.stands) return _("lifted since {date}", { date: shortDate(lifted) });
  const count = blockingCount(zone);
  return [
    lifted && _("will be lifted on {date}", { date: shortDate(lifted) }),
    zone.earliest
      ? _("earliest lifting {date}", { date: shortDate(zone.earliest) })
      : _("no earliest day until it is disinfected"),
    // Translators: "It" is the lifting of a zone.
    count ? ngettext("{count} farm blocks it", "{count} farms block it", count) : _("no farm blocks it"),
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
        h("dd", shown[kind] ? shortDate(shown[kind]) : _("Not given")),
      ]),
      shown.zones.map((zone) => [
        h("dt", ZONE_TITLES[zone.zone]),
        h("dd", capitalised(zoneWords(shown, zone))),
      ]),
    ),
    h("div", shown.zones.filter(({ stands }) => stands).map(blockers)),
    desk.canEdit &&
      h(
        "div.pair",
        h("button", { "data-key": "dates", onclick: () => askDates(shell, shown) }, _("Enter the dates")),
        next &&
          h(
            "button",
            { "data-key": "lift", onclick: () => askLifting(shell, shown, next) },
            LIFTING[next.zone].action,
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
    title: _("The dates of {place}", { place: caseTitle(map, shown) }),
    body: [
      h(
        "div.pair",
        inputs.map(([kind, input]) => field(DATES[kind], input)),
      ),
      h(
        "p",
        _("A zone is gone from the start of its day of lifting. To take a lifting back, empty its date."),
      ),
      noteField(remark),
    ],
    action: _("Save"),
    async act() {
      const changes = inputs
        .map(([kind, input]) => ({ kind, id: shown.id, was: shown[kind], to: input.value || null }))
        .filter(({ was, to }) => was !== to);
      const done = !changes.length || (await save(shell, changes, remark));
      if (done) toast(_("The dates of {place} are saved.", { place: shown.name }));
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

  return ask({
    title: LIFTING[zone].title({ place: caseTitle(map, shown) }),
    body: [
      earliest
        ? note(isEarly ? "warning" : "good", _("The earliest day is {date}.", { date: shortDate(earliest) }))
        : note(
            "warning",
            _("Enter the day of disinfection first. Without it, the earliest day is not known."),
          ),
      blocking.map(({ words, farms }) =>
        note("warning", h("strong", `${capitalised(words)}: `), listing(farms, MAX_NAMED)),
      ),
      !blocking.length && note("good", _("No farm blocks it.")),
      field(_("Lifted from the start of"), day),
      noteField(remark),
    ],
    action: _("Continue"),
    async act() {
      const change = { kind: `${zone}_lifted`, id: shown.id, was: null, to: day.value };
      const done = await save(shell, [change], remark);
      if (done) toast(LIFTING[zone].done({ place: shown.name, date: shortDate(day.value) }));
      return done;
    },
  });
}
