// The table of farms, and where the register disagrees with the desk.

import { fill, h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _, ngettext } from "../map/text.js";
import { dotted, groupBy, number, ZONE_TITLES } from "../map/words.js";
import { get } from "./api.js";
import { caseLists } from "./case-lists.js";
import { attempt } from "./dialogs.js";
import { farmActions } from "./farm-actions.js";
import { FarmTable } from "./farm-table.js";
import { conflictRow, farmCount, heading, outdatedNote, section } from "./parts.js";
import { View } from "./view.js";

export class FarmsView extends View {
  isWide = true;
  above = h("div.stack");
  below = h("div.stack");
  table = new FarmTable(this.shell, (farms) =>
    farmActions(this.shell, farms, () => {
      this.table.select(farms(), false);
      if (this.shell.view === this) this.focus();
    }),
  );

  constructor(shell) {
    super(shell);
    fill(this.element, this.above, this.table.element, this.below);
  }

  enter() {
    this.desk.catchUp();
    return this.refresh();
  }

  fetch() {
    return Promise.all([get("conflicts"), get("loads")]);
  }

  focus() {
    if (!this.table.resume()) super.focus();
  }

  render([conflicts, sources]) {
    const { situation } = this.desk;
    const { farms, cases } = situation;
    const accounts = sources.flatMap((source) => source.case_lists);
    const byZone = groupBy(farms, (farm) => farm.position && farm.zone);
    const counts = Object.entries(ZONE_TITLES).map(
      ([zone, title]) => `${title}: ${number(byZone.get(zone)?.length ?? 0)}`,
    );
    fill(
      this.above,
      heading(
        _("Farms"),
        dotted(farmCount(farms.length), ...counts),
        this.desk.canEdit &&
          h(
            "button",
            { "data-key": "add", onclick: attempt(() => this.shell.show("places", ["add", "farm"])) },
            _("Add a farm"),
          ),
      ),
      outdatedNote(this.shell),
      conflicts.length > 0 &&
        section(
          _("Conflicts"),
          note(
            "warning",
            _("The register has changed something that was set at the desk. Choose which is right."),
          ),
          longList(conflicts, (conflict) => conflictRow(conflict, this.desk), 10, "conflicts"),
        ),
    );
    this.table.show(situation);
    fill(
      this.below,
      cases.length > 0 &&
        note(
          "plain",
          ngettext(
            "The case list also has {count} infected place outside the register.",
            "The case list also has {count} infected places outside the register.",
            cases.length,
          ),
        ),
      accounts.length > 0 && section(_("Cases"), caseLists(accounts)),
    );
  }
}
