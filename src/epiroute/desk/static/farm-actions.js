// What an operator can do to many farms in one change.

import { field, fill, h, note, options } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { _, ngettext } from "../map/text.js";
import { number, STATUS_TITLES } from "../map/words.js";
import { Refusal } from "./api.js";
import { isInfected } from "./calls.js";
import { ask, attempt, toast } from "./dialogs.js";
import { farmCount, noteField, noteInput, siteChoice, siteField } from "./parts.js";
import { STATUSES } from "./statuses.js";

const change = (farm, kind, to) => ({ kind, id: farm.id, was: farm[kind], to });

/** `farms()` gives the selection. `onDone` is called after a change. */
export function farmActions(shell, farms, onDone) {
  const action = (title, form) => {
    const onclick = attempt(async () => (await askFor(shell, farms, title, form(shell))) && onDone());
    return h("button", { "data-key": title, onclick }, title);
  };
  return h(
    "div.tools",
    action(_("Set the status"), statusForm),
    action(_("Set the practice"), practiceForm),
    action(_("Record a visit"), visitForm),
  );
}

/**
 * A form has its `body`, `changesOf(farm)`, and `excuse(farm)`, which says why a farm is left as it is.
 * The changes carry the values that the farms had when the dialog opened.
 */
async function askFor(shell, selection, title, form) {
  let farms = selection();
  const remark = noteInput();
  const effect = h("div.lines", { role: "status" });
  const changed = () => farms.filter((farm) => !form.excuse(farm));
  function explain() {
    const excuses = new Map();
    for (const excuse of farms.map(form.excuse).filter(Boolean))
      excuses.set(excuse, (excuses.get(excuse) ?? 0) + 1);
    form.explain?.();
    fill(
      effect,
      h("strong", ngettext("This changes {count} farm.", "This changes {count} farms.", changed().length)),
      [...excuses].map(([excuse, count]) => h("p", _(excuse, { number: number(count) }))),
    );
  }
  explain();
  let confirmed = [];
  const isSaved = await ask({
    title: `${title}: ${farmCount(farms.length)}`,
    body: [h("div.stack", { oninput: explain }, form.body), note("plain", effect), noteField(remark)],
    action: _("Save"),
    async act() {
      const { length } = changed();
      if (!length)
        throw new Refusal({
          code: "bad-input",
          problems: [_("Choose something else. No farm would change.")],
        });
      const changes = changed().flatMap(form.changesOf);
      try {
        if (!(await shell.desk.change(changes, remark.value))) return false;
      } catch (error) {
        farms = selection();
        explain();
        throw error;
      }
      confirmed = changes
        .filter(({ kind, to }) => kind === "status" && to === "infected")
        .map(({ id }) => id);
      toast(ngettext("{count} farm changed.", "{count} farms changed.", length));
    },
  });
  if (confirmed.length) await shell.show("contacts", confirmed);
  return isSaved;
}

function statusForm({ map }) {
  const status = h("select", options([...STATUSES.keys()].map((each) => [each, STATUS_TITLES[each]])));
  const meaning = h("p");
  const plant = siteChoice(map, "rendering", "", _("As each farm has it"));
  const plantField = siteField(map, "rendering", plant);
  if (plant.length === 2) plant.selectedIndex = 1;
  const hasPlant = () => status.value === "infected" && plant.length > 1;
  return {
    body: [field(_("Status"), status), meaning, plantField],
    explain() {
      meaning.textContent = _("For each farm: {effect}", { effect: STATUSES.get(status.value).effect });
      plantField.hidden = !hasPlant();
    },
    excuse(farm) {
      const to = status.value;
      if (farm.status === to) return N_("Left out, since they have this status: {number}.");
      if (isInfected(farm) && to !== "culled")
        return N_("Left out, since a case is changed on its own page: {number}.");
      if (farm.status === "suspected" && to === "contact")
        return N_("Left out, since they are suspected: {number}.");
      if (!farm.position && isInfected({ status: to }))
        return N_("Left out, since they have no position: {number}.");
    },
    changesOf: (farm) => [
      change(farm, "status", status.value),
      ...(hasPlant() && plant.value ? [change(farm, "rendering", plant.value)] : []),
    ],
  };
}

function practiceForm({ map }) {
  const practice = siteChoice(map, "vet", "", _("None"));
  practice.selectedIndex = Math.min(1, practice.length - 1);
  return {
    body: siteField(map, "vet", practice),
    excuse: (farm) => farm.vet === practice.value && N_("Left out, since they have this practice: {number}."),
    changesOf: (farm) => [change(farm, "vet", practice.value)],
  };
}

function visitForm({ desk }) {
  const { date } = desk.status;
  const day = h("input", { type: "date", required: true, max: date, value: date });
  return {
    body: [
      field(_("Day of the visit"), day),
      h(
        "p",
        _(
          "If the plan has a visit on that day, its time and vehicle are recorded. To give results, use “Record the day” under Calls.",
        ),
      ),
    ],
    excuse: (farm) =>
      farm.last_visit >= day.value && N_("Left out, since they were visited on that day or later: {number}."),
    changesOf: (farm) => [change(farm, "last_visit", day.value)],
  };
}
