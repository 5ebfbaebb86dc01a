// The forms for a farm, a site and a case at no farm.
import { fill, h, note } from "../map/dom.js";
import { placeTitle, sentence } from "../map/words.js";
import { attempt } from "./dialogs.js";
import { RowForm } from "./row-form.js";

export const HOURS_HINT = "Such as 08:00-12:00. Empty means at any time.";

export function siteOptions(map, kinds, none) {
  const sites = [...map.sites.values()].filter((site) => kinds.includes(site.kind));
  return [["", none], ...sites.map((site) => [site.id, placeTitle(site)])];
}

export const siteKindTitle = (choices, kind) =>
  sentence(choices.jobs.find((job) => job.site_kind === kind)?.site ?? "disinfection station");

export function freeId(map, prefix) {
  let number = 1;
  while (map.sites.has(`${prefix}${number}`) || map.farms.has(`${prefix}${number}`)) number++;
  return `${prefix}${number}`;
}

class PlaceForm extends RowForm {
  contactFields() {
    return [
      this.text("address", "Address"),
      this.text("phone", "Telephone", null, { type: "tel" }),
      this.text("notes", "Notes for the driver"),
    ];
  }
}

export class FarmForm extends PlaceForm {
  static kind = "farm";
  noun = "farm";
  removal = "It leaves the map and the next plan, with its status and its dates.";

  get canRemove() {
    return Boolean(this.row?.added);
  }

  siteField(kind, none) {
    return this.cell(
      kind,
      siteKindTitle(this.choices, kind),
      this.select(kind, siteOptions(this.map, [kind], none)),
    );
  }

  fields() {
    const species = this.choices.species.map((name) => [name, sentence(name)]);
    const disinfection = [
      ["", "As in the settings"],
      ["farm", "On the farm"],
      ["station", "At a station"],
    ];
    return [
      this.idField("Id"),
      this.text("name", "Name (optional)"),
      this.positionField(),
      this.ticks("species", "Species", species),
      this.text("animals", "Number of animals (optional)", null, { inputmode: "numeric" }),
      this.siteField("vet", "None"),
      h(
        "div.pair",
        this.siteField("dairy", "No milk"),
        this.text("milk_l", "Litres to collect", null, { inputmode: "decimal" }),
      ),
      this.more("Address, telephone and notes", this.contactFields()),
      this.more(
        "Hours, yard and carcasses",
        this.text("visit_window", "Hours for a visit", HOURS_HINT),
        this.text("milk_window", "Hours for the tanker", HOURS_HINT),
        this.text("milk_trip", "Usual milk trip"),
        h(
          "div.pair",
          this.text("max_weight_t", "Heaviest vehicle (t)"),
          this.text("max_length_m", "Longest vehicle (m)"),
        ),
        this.siteField("rendering", "No carcasses wait here"),
        this.cell("disinfect", "Carcass trucks are disinfected", this.select("disinfect", disinfection)),
      ),
    ];
  }

  /** Its status is set on its own page. */
  finish(saved) {
    return saved ? this.shell.show("farm", { id: this.id }) : super.finish();
  }
}

export class SiteForm extends PlaceForm {
  static kind = "site";
  noun = "site";
  removal = "Its trips are called off at the next re-plan.";

  fields() {
    const kinds = [...new Set(this.choices.jobs.map((job) => job.site_kind)), "station"];
    this.kindChoice = this.select(
      "kind",
      kinds.map((kind) => [kind, siteKindTitle(this.choices, kind)]),
      kinds[0],
    );
    this.teams = this.text(
      "teams",
      "Vehicles or teams",
      "It counts only until you edit them under Vehicles.",
      {
        inputmode: "numeric",
        placeholder: "1",
      },
    );
    this.capacity = this.text("capacity_l", "Capacity of a vehicle (L)", "Empty means as in the settings.");
    this.designated = this.tick("designated", "Designated", "It may take animals from the zones.");
    return [
      this.cell("kind", "Kind", this.kindChoice),
      this.idField("Id"),
      this.text("name", "Name (optional)"),
      this.positionField(),
      this.teams,
      this.capacity,
      this.designated,
      this.more("Address, telephone and notes", this.contactFields()),
    ];
  }

  update() {
    const jobs = this.choices.jobs.filter((job) => job.site_kind === this.kindChoice.value);
    this.teams.hidden = !jobs.some((job) => job.counts_teams);
    this.capacity.hidden = !jobs.some((job) => job.unit === "L");
    this.designated.hidden = !jobs.some((job) => job.shape === "haul");
  }
}

export class StationForm extends PlaceForm {
  static kind = "site";
  noun = "station";
  removal = "With fixed units, trips that cross the border there will no longer be allowed.";

  fields() {
    return [
      this.idField("Id", freeId(this.map, "S")),
      this.text("name", "Name (optional)"),
      this.positionField("Within 500 m of a place where a road crosses the quarantine border."),
    ];
  }

  value() {
    return { kind: "station", ...super.value() };
  }
}

export class CaseForm extends PlaceForm {
  static kind = "case";
  noun = "case";
  removal =
    "Do this only if the case was a mistake. To lift the zones of a true case, enter its dates under Cases.";
  atFarm = h("div", { role: "status" });

  fields() {
    const { date } = this.desk.status;
    return [
      !this.row &&
        h(
          "p",
          "This is for a case at no farm of the register. At a farm, open the farm and choose Infected.",
        ),
      this.idField("Name or reference"),
      this.positionField(),
      this.atFarm,
      this.tick("wildlife", "In wildlife", "It has zones, and infects no farm."),
      this.tick(
        "approximate",
        "The position is approximate",
        "Otherwise a farm within 100 m counts as infected.",
      ),
      !this.row &&
        this.text("confirmed", "Confirmed on", null, {
          type: "date",
          value: date,
          max: date,
          required: true,
        }),
    ];
  }

  pick(place, position) {
    super.pick(place, position);
    const open = attempt(() => this.shell.show("farm", place));
    fill(
      this.atFarm,
      place &&
        !place.kind &&
        note(
          "warning",
          `This is near ${placeTitle(place)}. If the case is at that farm, `,
          h("button.link", { type: "button", onclick: open }, "open it and mark it there"),
          ".",
        ),
    );
  }

  finish() {
    return this.shell.show("cases");
  }
}
