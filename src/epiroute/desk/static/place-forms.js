// The forms for a farm, a site and a case at no farm.

import { fill, h, note } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { _, pgettext } from "../map/text.js";
import { capitalised, jobLabel, placeTitle, shortDistance, speciesName } from "../map/words.js";
import { attempt } from "./dialogs.js";
import { RowForm } from "./row-form.js";

export const HOURS_HINT = _("Such as 08:00-12:00. Empty means at any time.");

const DECIMAL = { inputmode: "decimal" };

export function siteOptions(map, kinds, none) {
  const sites = [...map.sites.values()].filter((site) => kinds.includes(site.kind));
  return [["", none], ...sites.map((site) => [site.id, placeTitle(site)])];
}

export function siteKindTitle(choices, kind) {
  const job = choices.jobs.find((each) => each.site_kind === kind);
  return job ? capitalised(jobLabel(job.site)) : _("Disinfection station");
}

export function freeId(map, prefix) {
  let number = 1;
  while (map.sites.has(`${prefix}${number}`) || map.farms.has(`${prefix}${number}`)) number++;
  return `${prefix}${number}`;
}

class PlaceForm extends RowForm {
  contactFields() {
    return [
      this.text("address", _("Address")),
      this.text("phone", _("Telephone"), null, { type: "tel" }),
      this.text("notes", _("Notes for the driver")),
    ];
  }
}

export class FarmForm extends PlaceForm {
  static kind = "farm";
  words = {
    add: _("Add a farm"),
    title: N_("Farm {id}"),
    saved: N_("Farm {id} is saved."),
    removed: N_("Farm {id} is removed."),
    ask: N_("Remove farm {id}?"),
  };
  removal = _("It leaves the map and the next plan, with its status and its dates.");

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
    const species = this.choices.species.map((name) => [name, capitalised(speciesName(name))]);
    const disinfection = [
      ["", _("As in the settings")],
      ["farm", _("On the farm")],
      ["station", _("At a station")],
    ];
    return [
      this.idField(_("Id")),
      this.text("name", _("Name (optional)")),
      this.positionField(),
      this.ticks("species", _("Species"), species),
      this.text("animals", _("Number of animals (optional)"), null, { inputmode: "numeric" }),
      this.siteField("vet", _("None")),
      h(
        "div.pair",
        this.siteField("dairy", _("No milk")),
        this.text("milk_l", _("Litres to collect"), null, DECIMAL),
      ),
      this.more(_("Address, telephone and notes"), this.contactFields()),
      this.more(
        _("Hours, yard and carcasses"),
        this.text("visit_window", _("Hours for a visit"), HOURS_HINT),
        this.text("milk_window", _("Hours for the tanker"), HOURS_HINT),
        this.text("milk_trip", _("Usual milk trip")),
        h(
          "div.pair",
          this.text("max_weight_t", _("Heaviest vehicle (t)"), null, DECIMAL),
          this.text("max_length_m", _("Longest vehicle (m)"), null, DECIMAL),
        ),
        this.siteField("rendering", _("No carcasses wait here")),
        this.cell("disinfect", _("Carcass trucks are disinfected"), this.select("disinfect", disinfection)),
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
  words = {
    add: _("Add a site"),
    title: N_("Site {id}"),
    saved: N_("Site {id} is saved."),
    removed: N_("Site {id} is removed."),
    ask: N_("Remove site {id}?"),
  };
  removal = _("Its trips are called off at the next re-plan.");

  fields() {
    const kinds = [...new Set(this.choices.jobs.map((job) => job.site_kind)), "station"];
    this.kindChoice = this.select(
      "kind",
      kinds.map((kind) => [kind, siteKindTitle(this.choices, kind)]),
      kinds[0],
    );
    this.teams = this.text(
      "teams",
      _("Vehicles or teams"),
      _("It counts only until you edit them under Vehicles."),
      {
        inputmode: "numeric",
        placeholder: "1",
      },
    );
    this.capacity = this.text(
      "capacity_l",
      _("Capacity of a vehicle (L)"),
      _("Empty means as in the settings."),
      DECIMAL,
    );
    this.designated = this.tick(
      "designated",
      pgettext("site", "Designated"),
      _("It may take animals from the zones."),
    );
    return [
      this.cell("kind", _("Kind"), this.kindChoice),
      this.idField(_("Id")),
      this.text("name", _("Name (optional)")),
      this.positionField(),
      this.teams,
      this.capacity,
      this.designated,
      this.language(_("Language"), _("As the scenario"), _("For its sheets and its drivers’ phones.")),
      this.more(_("Address, telephone and notes"), this.contactFields()),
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
  words = {
    add: _("Add a station"),
    title: N_("Station {id}"),
    saved: N_("Station {id} is saved."),
    removed: N_("Station {id} is removed."),
    ask: N_("Remove station {id}?"),
  };
  removal = _("With fixed units, trips that cross the border there will no longer be allowed.");

  fields() {
    return [
      this.idField(_("Id"), freeId(this.map, "S")),
      this.text("name", _("Name (optional)")),
      this.positionField(
        _("Within {distance} of a place where a road crosses the quarantine border.", {
          distance: shortDistance(500),
        }),
      ),
    ];
  }

  value() {
    return { kind: "station", ...super.value() };
  }
}

export class CaseForm extends PlaceForm {
  static kind = "case";
  words = {
    add: _("Add a case"),
    title: N_("Case {id}"),
    saved: N_("Case {id} is saved."),
    removed: N_("Case {id} is removed."),
    ask: N_("Remove case {id}?"),
  };
  removal = _(
    "Do this only if the case was a mistake. To lift the zones of a true case, enter its dates under Cases.",
  );
  atFarm = h("div", { role: "status" });

  fields() {
    const { date } = this.desk.status;
    return [
      !this.row &&
        h(
          "p",
          _("This is for a case at no farm of the register. At a farm, open the farm and choose Infected."),
        ),
      this.idField(_("Name or reference")),
      this.positionField(),
      this.atFarm,
      this.tick("wildlife", _("In wildlife"), _("It has zones, and infects no farm.")),
      this.tick(
        "approximate",
        _("The position is approximate"),
        _("Otherwise a farm within {distance} counts as infected.", { distance: shortDistance(100) }),
      ),
      !this.row &&
        this.text("confirmed", _("Confirmed on"), null, {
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
          _("This is near {farm}.", { farm: placeTitle(place) }),
          " ",
          h(
            "button.link",
            { type: "button", onclick: open },
            _("If the case is at that farm, open it and mark it there."),
          ),
        ),
    );
  }

  finish() {
    return this.shell.show("cases");
  }
}
