// Orders: what a farm asks of a job, beyond what the register and the outbreak give it.

import { fill, h, note, options } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { _, pgettext } from "../map/text.js";
import { dotted, inUnit, jobLabel, placeTitle } from "../map/words.js";
import { get } from "./api.js";
import { dayAndTime, heading, outdatedNote, siteTitle } from "./parts.js";
import { HOURS_HINT, siteKindTitle, siteOptions } from "./place-forms.js";
import { RowForm, RowsView } from "./row-form.js";

const END_OF_DAY = "23:59";
const COUNTED_UNITS = new Map([
  ["eggs", pgettext("unit", "eggs")],
  ["animals", pgettext("unit", "animals")],
]);
const unitName = (unit) => COUNTED_UNITS.get(unit) ?? unit;

class OrderForm extends RowForm {
  static kind = "order";
  words = {
    add: _("Add an order"),
    title: N_("Order for {job} at {farm}"),
    saved: N_("The order for {job} at {farm} is saved."),
    removed: N_("The order for {job} at {farm} is removed."),
    ask: N_("Remove order for {job} at {farm}?"),
  };
  removal = _(
    "Its call is dropped at the next re-plan, unless the register or the outbreak asks for it too.",
  );
  lack = h("div");

  placeholders({ job, farm }) {
    return { job: jobLabel(this.choices.jobs.find(({ name }) => name === job)?.title ?? job), farm };
  }

  fields() {
    const jobs = this.choices.jobs.map((job) => [job.name, jobLabel(job.title)]);
    this.job = this.select("job", [["", _("Choose one")], ...jobs]);
    this.job.required = true;
    this.farm = h("input", {
      required: true,
      value: this.was.farm ?? this.preset ?? "",
      autocomplete: "off",
    });
    this.farmField = this.cell("farm", _("Farm’s id"), this.farm, { hint: " " });
    this.site = h("select");
    this.amount = this.text("amount", _("Amount"), null, { inputmode: "decimal" });
    const [day, time] = this.was.due?.split(" ") ?? [];
    return [
      !this.row && [this.cell("job", _("Job"), this.job), this.lack, this.farmField],
      this.cell("site", _("Site"), this.site),
      this.amount,
      this.text("window", _("Hours for the call"), HOURS_HINT),
      this.moment("due", _("Due by"), [day, time === END_OF_DAY ? "" : time], (...parts) => parts.join(" ")),
      this.more(
        _("Time at the farm, and usual trip"),
        this.text("minutes", _("Minutes at the farm"), _("Empty means as the job’s settings say."), {
          inputmode: "decimal",
        }),
        this.text("trip", _("Usual trip")),
      ),
    ];
  }

  /** A job's first order makes the page load again, and it must then show the list. */
  async send(...parts) {
    const { shell } = this;
    shell.setSubject(undefined);
    try {
      return await super.send(...parts);
    } finally {
      if (this.view.form === this) shell.setSubject(this.row ? ["edit", "order", this.id] : ["add", "order"]);
    }
  }

  value() {
    return { ...super.value(), job: this.job.value, farm: this.farm.value.trim() };
  }

  update() {
    const job = this.choices.jobs.find(({ name }) => name === this.job.value);
    const farm = this.map.farms.get(this.farm.value.trim());
    this.farmField.querySelector("small").textContent = farm
      ? placeTitle(farm)
      : _("Type it, or click the farm on the map.");
    this.map.setPins(farm ? [{ position: farm.position }] : []);
    this.amount.querySelector("span").textContent = job?.unit
      ? _("Amount ({unit})", { unit: unitName(job.unit) })
      : _("Amount");
    if (this.site.length && job === this.shownJob) return;
    this.shownJob = job;
    const sites = siteOptions(this.map, [job?.site_kind], _("Let the planner choose"));
    fill(this.site, options(sites)).value = this.was.site ?? "";
    const kind = job && siteKindTitle(this.choices, job.site_kind);
    fill(
      this.lack,
      job &&
        sites.length < 2 &&
        note(
          "warning",
          _(
            "There is no site of the kind “{kind}” yet. Add one under Places, or this order cannot be planned.",
            { kind },
          ),
        ),
    );
    this.lack.hidden = !this.lack.children.length;
  }

  pick(place) {
    if (this.row || !place || place.kind) return;
    this.farm.value = place.id;
    this.touch();
  }
}

export class OrdersView extends RowsView {
  forms = { order: OrderForm };

  fetch() {
    return Promise.all([get("rows", { kind: "order" }), get("row-choices"), this.fetchConflicts()]);
  }

  content([rows, { jobs }, conflicts]) {
    const { map } = this;
    const byName = new Map(jobs.map((job) => [job.name, job]));
    const titleOf = ({ value }) =>
      dotted(
        jobLabel(byName.get(value.job)?.title ?? value.job),
        placeTitle(map.farms.get(value.farm) ?? { id: value.farm }),
      );
    const detailOf = ({ value: { job, amount, site, window: hours, due } }) =>
      dotted(
        amount && inUnit(byName.get(job) ?? { unit: "" }, Number(amount)),
        site && siteTitle(map, site),
        hours,
        due && _("Due {time}", { time: dayAndTime(due) }),
      );
    return [
      heading(
        _("Orders"),
        _("Feed, culling and other work that a farm needs"),
        this.addButton("order", pgettext("order", "Add one")),
      ),
      outdatedNote(this.shell),
      this.conflicts(conflicts),
      !rows.length && h("p.muted", _("There is no order. Vets’ visits, milk and carcasses need none.")),
      this.filtered(_("Find a farm or job"), rows, titleOf, (row) =>
        this.line("order", row, titleOf(row), detailOf(row)),
      ),
    ];
  }
}
