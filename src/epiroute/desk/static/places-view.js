// Adding and moving farms, sites and cases.

import { h } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { positionText } from "../map/place.js";
import { _ } from "../map/text.js";
import { dotted, placeTitle } from "../map/words.js";
import { get } from "./api.js";
import { heading, outdatedNote, section } from "./parts.js";
import { CaseForm, FarmForm, SiteForm, siteKindTitle } from "./place-forms.js";
import { RowsView } from "./row-form.js";

export class PlacesView extends RowsView {
  forms = { farm: FarmForm, site: SiteForm, case: CaseForm };

  fetch() {
    return Promise.all([
      get("rows", { kind: "farm", edited: true }),
      get("rows", { kind: "case", edited: true }),
      get("rows", { kind: "site" }),
      get("row-choices"),
      this.fetchConflicts(),
    ]);
  }

  content([farms, cases, sites, choices, conflicts]) {
    const { map } = this;
    const titleOf = (row) => placeTitle({ id: row.id, name: row.value.name });
    const kindOf = (row) => siteKindTitle(choices, row.value.kind);
    const symbolOf = (places, { id }) => places.has(id) && map.symbol(places.get(id));
    const farmLine = (row) => this.line("farm", row, titleOf(row), null, symbolOf(map.farms, row));
    const caseLine = (row) =>
      this.line(
        "case",
        row,
        row.id,
        dotted(row.value.wildlife && _("In wildlife"), positionText(row.value.position)),
        map.symbol("infected"),
      );
    return [
      heading(_("Places"), _("To change or move a farm of the register, open it on the map.")),
      outdatedNote(this.shell),
      this.desk.canEdit &&
        h(
          "div.choices",
          this.addButton("farm", _("Add a farm")),
          this.addButton("site", _("Add a site")),
          this.addButton("case", _("Add a case")),
        ),
      this.conflicts(conflicts),
      farms.length > 0 && section(_("Farms edited here"), longList(farms, farmLine, 10, "farms")),
      cases.length > 0 && section(_("Cases edited here"), longList(cases, caseLine, 10, "cases")),
      section(
        _("Sites"),
        this.filtered(
          _("Find a site"),
          sites,
          (row) => `${titleOf(row)} ${kindOf(row)}`,
          (row) => this.line("site", row, titleOf(row), kindOf(row), symbolOf(map.sites, row)),
        ),
      ),
    ];
  }
}
