// The sites' vehicles: taking one off for a day, and adding, changing and removing them.
import { field, h, note } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { _, pgettext } from "../map/text.js";
import { dotted, either, shortDate, ZONE_TITLES } from "../map/words.js";
import { get } from "./api.js";
import { attempt, toast } from "./dialogs.js";
import { heading, outdatedNote, siteTitle } from "./parts.js";
import { siteOptions } from "./place-forms.js";
import { RowForm, RowsView } from "./row-form.js";

const DAY_MS = 86_400_000;
const MEASURES = {
  weight_t: _("Weight (t)"),
  axle_t: _("Axle load (t)"),
  height_m: _("Height (m)"),
  width_m: _("Width (m)"),
  length_m: _("Length (m)"),
};

const TODAY = {
  // Translators: The vehicle has the day off.
  flag: N_("Off today"),
  works: N_("{vehicle} works today."),
  isOff: N_("{vehicle} is off today."),
  putBack: N_("Put back {vehicle} today"),
  takeOff: N_("Take off {vehicle} today"),
};
const ON_A_DAY = {
  flag: N_("Off on {day}"),
  works: N_("{vehicle} works on {day}."),
  isOff: N_("{vehicle} is off on {day}."),
  putBack: N_("Put back {vehicle} on {day}"),
  takeOff: N_("Take off {vehicle} on {day}"),
};

export const dayAfter = (day, count = 1) =>
  new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

/** Return the first and the last day of each absence. */
const absences = ({ off }) =>
  (off?.split(";") ?? []).map((range) => range.split("..")).map(([first, last = first]) => [first, last]);

const isOff = (vehicle, day) => absences(vehicle).some(([first, last]) => first <= day && day <= last);

function withDayOff(vehicle, day, wanted) {
  const others = absences(vehicle).flatMap(([first, last]) =>
    day < first || last < day
      ? [[first, last]]
      : [
          [first, dayAfter(day, -1)],
          [dayAfter(day), last],
        ].filter(([from, to]) => from <= to),
  );
  return {
    ...vehicle,
    off: [...others, ...(wanted ? [[day, day]] : [])].map((ends) => ends.join("..")).join(";"),
  };
}

class VehicleForm extends RowForm {
  static kind = "vehicle";
  words = {
    add: _("Add a vehicle"),
    title: N_("Vehicle {id}"),
    saved: N_("Vehicle {id} is saved."),
    removed: N_("Vehicle {id} is removed."),
    ask: N_("Remove vehicle {id}?"),
  };
  removal = _(
    "Its trips go to other vehicles at the next re-plan. For one day only, take it off in the list.",
  );

  fields() {
    const { jobs } = this.choices;
    const kinds = jobs.map((job) => job.site_kind);
    this.site = this.select("site", siteOptions(this.map, kinds, _("Choose one")), this.preset);
    this.site.required = true;
    this.capacity = this.text("capacity", _("Capacity"), _("Empty means as in the settings."), {
      inputmode: "decimal",
    });
    this.jobs = this.text("jobs", _("Only for these jobs"), " ");
    this.limits = note(
      "warning",
      _("Once this site has a vehicle in this list, it works with the listed ones only."),
    );
    return [
      this.cell("site", _("Site"), this.site),
      this.limits,
      this.idField(_("Id or number plate")),
      this.capacity,
      this.text("hours", _("Working hours"), _("Such as 07:00-16:00. Empty means as in the settings.")),
      this.text("off", _("Days off"), _("Such as 2026-03-02; 2026-03-09..2026-03-13.")),
      this.jobs,
      this.ticks("zones", _("It may work in"), Object.entries(ZONE_TITLES), true),
      h(
        "div.pair",
        this.text("phone", _("Driver’s telephone"), null, { type: "tel" }),
        this.language(_("Driver’s language"), _("As its site")),
      ),
      this.more(
        _("Weight and size"),
        h(
          "div.pair",
          Object.entries(MEASURES).map(([column, label]) =>
            this.text(column, label, null, { inputmode: "decimal" }),
          ),
        ),
      ),
    ];
  }

  update() {
    const kind = this.map.sites.get(this.site.value)?.kind;
    const all = this.choices.jobs.filter((job) => job.site_kind === kind);
    const jobs = all.some((job) => job.planned) ? all.filter((job) => job.planned) : all;
    const units = [
      ...new Set(jobs.filter((job) => job.shape !== "visit" && job.unit).map((job) => job.unit)),
    ];
    this.capacity.hidden = !units.length && !this.was.capacity;
    this.capacity.querySelector("span").textContent = _("Capacity ({unit})", { unit: either(units) });
    this.jobs.hidden = jobs.length < 2 && !this.was.jobs;
    this.jobs.querySelector("small").textContent = _("Any of {jobs}. Empty means all.", {
      jobs: jobs.map((job) => job.name).join("; "),
    });
    this.limits.hidden = Boolean(this.row) || !jobs.length || jobs.some((job) => job.counts_teams);
  }
}

export class VehiclesView extends RowsView {
  forms = { vehicle: VehicleForm };
  /** The day that the operator has chosen, if it is not the desk's. */
  day = null;

  leave() {
    super.leave();
    this.day = null;
  }

  fetch() {
    return Promise.all([get("rows", { kind: "vehicle" }), this.fetchConflicts()]);
  }

  content([rows, conflicts]) {
    const { desk, map } = this;
    const list = h("div.stack");
    const draw = () => {
      const day = this.day ?? desk.status.date;
      const wordsOf = (row) => `${row.id} ${siteTitle(map, row.value.site)}`;
      list.replaceChildren(
        ...this.filtered(_("Find a vehicle or site"), rows, wordsOf, (row) => this.row(row, day)).filter(
          Boolean,
        ),
      );
    };
    const onchange = ({ target }) => {
      this.day = target.value || null;
      draw();
    };
    draw();
    const day = h("input", {
      type: "date",
      value: this.day ?? desk.status.date,
      "data-key": "day",
      onchange,
    });
    return [
      heading(
        pgettext("menu", "Vehicles"),
        _("Vets’ teams, tankers and trucks"),
        this.addButton("vehicle", pgettext("a vehicle", "Add one")),
      ),
      outdatedNote(this.shell),
      this.conflicts(conflicts),
      field(_("Who is off on"), day),
      list,
    ];
  }

  row(row, day) {
    const { desk, map } = this;
    const { id, value } = row;
    const off = isOff(value, day);
    const words = day === desk.status.date ? TODAY : ON_A_DAY;
    const values = { vehicle: id, day: shortDate(day) };
    const toggle = attempt(async () => {
      await desk.change([{ kind: "vehicle", id, was: value, to: withDayOff(value, day, !off) }]);
      toast(_(off ? words.works : words.isOff, values));
    });
    const label = off
      ? pgettext("a vehicle works again", "Put back")
      : pgettext("give a vehicle the day off", "Take off");
    return h(
      "div.with-tool",
      this.line(
        "vehicle",
        { id },
        [id, " ", off && h("span.count.off", _(words.flag, values))],
        dotted(siteTitle(map, value.site), value.hours, value.phone),
      ),
      desk.canEdit &&
        h(
          "button",
          {
            "data-key": `off ${id}`,
            "aria-label": _(off ? words.putBack : words.takeOff, values),
            onclick: toggle,
          },
          label,
        ),
    );
  }
}
