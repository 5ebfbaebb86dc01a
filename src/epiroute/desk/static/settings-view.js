// The main settings, as one form.

import { LANGUAGE_NAMES } from "../map/catalogues.js";
import { field, fill, h, note, options } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { DISEASE_TITLES, ZONE_TITLES } from "../map/words.js";
import { get, Refusal } from "./api.js";
import { attempt, toast } from "./dialogs.js";
import { languageOptions } from "./languages.js";
import { heading, outdatedNote } from "./parts.js";
import { numberText, readNumber } from "./typed-numbers.js";
import { View } from "./view.js";

// The vehicles' table cannot be seen here, and a change that it overrides would seem to be ignored.
const GROUPS = [
  { title: _("Outbreak"), prefixes: ["date", "disease", "zones", "disinfection", "costs"] },
  { title: _("Biosecurity"), prefixes: ["biosecurity"] },
  {
    title: _("Vets"),
    prefixes: ["vets"],
    overrides: _("A team with hours in the vehicles’ table keeps its own hours."),
  },
  {
    title: _("Milk"),
    prefixes: ["milk"],
    overrides: _("A tanker in the vehicles’ table keeps its own capacity and hours."),
  },
  {
    title: _("Trucks"),
    prefixes: ["carcasses", "truck"],
    overrides: _("The size is that of carcass trucks, and of tankers that have no size of their own."),
  },
  {
    title: _("Language, paper and units"),
    prefixes: ["language", "paper", "units"],
    overrides: _(
      "A site or a vehicle with a language of its own keeps it. The desk’s own language is chosen at the top of the page.",
    ),
  },
];
const CHOICE_WORDS = {
  mobile: _("Mobile: anywhere"),
  fixed: _("Fixed: at stations"),
  own: _("Its own practice"),
  pooled: _("Any practice (pooled)"),
  new: _("Make new trips"),
  existing: _("Reorder existing trips"),
  farm: _("The farm"),
  station: _("The nearest station"),
  time: pgettext("choose routes by", "Time"),
  distance: _("Distance"),
  "high-risk-first": _("High risk first"),
  "low-risk-first": _("Low risk first"),
  "outermost-first": _("Outermost first"),
  a4: "A4",
  letter: pgettext("paper size", "US Letter"),
  metric: _("Metric (km, L, t)"),
  imperial: _("Imperial (mi, US gal, lb)"),
  "foot-and-mouth": _("Foot-and-mouth disease"),
  newcastle: _("Newcastle disease"),
  "lumpy-skin": _("Lumpy skin disease"),
};
export const choiceWord = (choice) =>
  CHOICE_WORDS[choice] ?? DISEASE_TITLES[choice] ?? ZONE_TITLES[choice] ?? LANGUAGE_NAMES[choice] ?? choice;
// What an empty box means.
const BLANKS = {
  "zones.quarantine_km": _("As for the disease"),
  "zones.surveillance_km": _("As for the disease"),
  "vets.inspection_hours": _("As the first visit"),
  "vets.break_after_hours": _("No breaks"),
  "milk.break_after_hours": _("No breaks"),
  "carcasses.break_after_hours": _("No breaks"),
  "truck.width_m": _("Not given"),
  "truck.length_m": _("Not given"),
  "truck.axle_t": _("Not given"),
};

// Settings that are yes, no, or left to follow another one, with the words for that.
const UNSET_WORDS = { "milk.mix_zones": _("Yes, unless under licence") };
const WIDE = [
  "disease",
  "date",
  "milk.trips",
  "milk.licensed",
  "milk.mix_zones",
  "carcasses.disinfect",
  "vets.zones",
  "language",
  "paper",
  "units",
];
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export class SettingsView extends View {
  /** Each is {setting, control, read}. */
  rows = [];
  notice = h("div");
  count = h("small.grow", { role: "status" });

  /** It may be given the id of the setting to start at. */
  async enter(soughtId) {
    this.rows = [];
    this.soughtId = soughtId;
    await this.refresh();
  }

  focus() {
    const sought = this.rows.find(({ setting }) => setting.id === this.soughtId);
    if (sought) sought.control.focus();
    else super.focus();
  }

  get holdsInput() {
    return this.rows.some(isChanged);
  }

  fetch() {
    return get("settings");
  }

  changes() {
    return this.rows
      .filter(isChanged)
      .map(({ setting, read }) => ({ kind: "setting", id: setting.id, was: setting.value, to: read() }));
  }

  render(settings) {
    fill(this.notice, outdatedNote(this.shell));
    // What is being typed stays. It then still carries the old `was`, so the server sees any clash.
    if (this.holdsInput) return;
    const { canEdit } = this.desk;
    this.rows = settings.map((setting) => ({ setting, ...controlFor(setting) }));
    const groups = GROUPS.map(({ title, prefixes, overrides }) =>
      h(
        "fieldset",
        { disabled: !canEdit },
        h("legend", title),
        overrides && h("small.overrides", overrides),
        h(
          "div.pair",
          this.rows.filter(({ setting }) => prefixes.includes(setting.id.split(".")[0])).map(labelled),
        ),
      ),
    );
    const reset = attempt(() => this.enter());
    fill(
      this.element,
      heading(pgettext("menu", "Settings"), _("They lie over scenario.toml, which is never written.")),
      this.notice,
      !canEdit && note("plain", _("Only an operator can change these.")),
      h(
        "form.stack",
        { onsubmit: attempt(() => this.save()), oninput: () => this.tally() },
        groups,
        canEdit &&
          h(
            "div.actions.footer",
            this.count,
            h("button", { type: "button", "data-key": "undo", onclick: reset }, _("Undo")),
            h("button.primary", { "data-key": "save" }, _("Save")),
          ),
      ),
    );
    this.tally();
  }

  tally() {
    const { length } = this.rows.filter(isChanged);
    this.count.textContent = length
      ? ngettext("{count} change not saved", "{count} changes not saved", length)
      : "";
  }

  async save() {
    const changes = this.changes();
    if (!changes.length) return toast(_("Nothing has changed."));
    try {
      if (!(await this.desk.change(changes))) return;
    } catch (error) {
      if (error.code === "changed-meanwhile") await this.enter();
      throw error;
    }
    toast(_("The settings are saved."));
    await this.enter();
  }
}

/** A box that cannot be read yet holds a change all the same. */
function isChanged({ setting, read }) {
  try {
    return !isSame(setting.value, read());
  } catch (error) {
    if (error instanceof Refusal) return true;
    throw error;
  }
}

function controlFor({ id, label, value, choices }) {
  const key = { "data-key": id };
  if (id === "vets.zones") {
    const boxes = Object.keys(ZONE_TITLES).map((zone) =>
      h("input", {
        type: "checkbox",
        "data-key": `${id} ${zone}`,
        value: zone,
        checked: value.includes(zone),
      }),
    );
    const control = h(
      "div.ticks",
      boxes.map((box) => h("label.tick", box, ZONE_TITLES[box.value])),
    );
    function read() {
      const chosen = boxes.filter((box) => box.checked).map((box) => box.value);
      return isSame(chosen.toSorted(), value.toSorted()) ? value : chosen;
    }
    return { control, read };
  }
  if (id === "language") {
    const control = h("select", { ...key, value: value ?? "en" }, languageOptions(value));
    return { control, read: () => (control.value === (value ?? "en") ? value : control.value) };
  }
  if (choices.length) {
    const control = h(
      "select",
      { ...key, value },
      options(choices.map((choice) => [choice, choiceWord(choice)])),
    );
    return { control, read: () => control.value };
  }
  if (id in UNSET_WORDS) {
    const answers = [
      ["null", UNSET_WORDS[id]],
      ["true", _("Yes")],
      ["false", _("No")],
    ];
    const control = h("select", { ...key, value: JSON.stringify(value) }, options(answers));
    return { control, read: () => JSON.parse(control.value) };
  }
  if (typeof value === "boolean") {
    const control = h("input", { ...key, type: "checkbox", checked: value });
    return { control, read: () => control.checked };
  }
  if (id.endsWith(".start")) {
    const control = h("input", { ...key, type: "time", required: true, value: value.slice(0, 5) });
    return { control, read: () => (value.startsWith(control.value) ? value : control.value) };
  }
  if (id === "date") {
    const control = h("input", { ...key, type: "date", value: value ?? "" });
    return { control, read: () => control.value || null };
  }
  const shown = numberText(value ?? "");
  const control = h("input", {
    ...key,
    inputmode: "decimal",
    autocomplete: "off",
    value: shown,
    placeholder: BLANKS[id],
    required: !BLANKS[id],
  });
  return { control, read: () => (control.value === shown ? value : readNumber(control.value, label)) };
}

function valueWords(value) {
  if (value === null) return pgettext("no value", "none");
  if (typeof value === "boolean") return value ? _("Yes") : _("No");
  if (typeof value === "number") return numberText(value);
  return [value].flat().map(choiceWord).join(", ");
}

function labelled({ setting, control }) {
  const { id, label, value, in_files: inFiles } = setting;
  const hints = [
    id === "date" && h("small", _("Leave it empty to follow the calendar.")),
    !isSame(value, inFiles) &&
      h("small", _("Set at the desk; the scenario has {value}.", { value: valueWords(inFiles) })),
  ];
  let element;
  if (control.type === "checkbox") element = h("label.tick", control, label);
  else if (Array.isArray(value))
    element = h("div.field", { role: "group", "aria-label": label }, h("span", label), control);
  else element = field(label, control);
  return h(WIDE.includes(id) ? "div.setting.whole" : "div.setting", element, h("div", hints));
}
