// The closures and the corridors.
import { h } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { closedStretch, closureTerms } from "../map/road-orders.js";
import { _, pgettext } from "../map/text.js";
import { dotted } from "../map/words.js";
import { get } from "./api.js";
import { heading, outdatedNote, section } from "./parts.js";
import { ClosureForm, CorridorForm } from "./road-forms.js";
import { RowsView } from "./row-form.js";

export class RoadsView extends RowsView {
  forms = { closure: ClosureForm, corridor: CorridorForm };

  fetch() {
    return Promise.all([
      get("rows", { kind: "closure" }),
      get("rows", { kind: "corridor" }),
      this.fetchConflicts(),
    ]);
  }

  content([closures, corridors, conflicts]) {
    const standing = new Map(this.desk.situation.closures.map((shown) => [shown.name, shown]));
    const closureLine = (row) => {
      const shown = standing.get(row.id);
      return this.line(
        "closure",
        row,
        row.id,
        shown ? dotted(closedStretch(shown), closureTerms(shown)) : _("It is over."),
      );
    };
    const corridorLine = (row) =>
      this.line("corridor", row, row.id, row.value.roads.join(", ") || _("A drawn line"));
    const list = (name, rows, line, none) =>
      rows.length ? longList(rows, line, 20, name) : h("p.muted", none);
    return [
      heading(
        pgettext("menu", "Roads"),
        _("Closed roads, and the routes that trucks must keep to in the zones"),
      ),
      outdatedNote(this.shell),
      this.desk.canEdit &&
        h(
          "div.pair",
          this.addButton("closure", _("Add a closure")),
          this.addButton("corridor", _("Add a corridor")),
        ),
      this.conflicts(conflicts),
      section(_("Closures"), list("closures", closures, closureLine, _("No road is closed."))),
      section(_("Corridors"), list("corridors", corridors, corridorLine, _("No route is designated."))),
    ];
  }
}
