// The contacts of the farms that a loaded file has just confirmed.

import { h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _, ngettext } from "../map/text.js";
import { placeTitle } from "../map/words.js";
import { Contacts } from "./contacts.js";
import { attempt } from "./dialogs.js";
import { heading, outdatedNote, section } from "./parts.js";
import { View } from "./view.js";

const TRACED_AT_ONCE = 3;

export class ContactsView extends View {
  traced = new Map();

  enter(farmIds) {
    this.farmIds = farmIds;
    return this.refresh();
  }

  leave() {
    super.leave();
    for (const contacts of this.traced.values()) contacts.close();
    this.traced.clear();
  }

  content() {
    const { desk, map, shell } = this;
    const farms = this.farmIds.map((id) => map.farms.get(id)).filter(Boolean);
    for (const contacts of this.traced.values()) contacts.refresh();
    map.setPins(farms);
    return [
      heading(
        _("Contacts"),
        ngettext(
          "Of {count} newly confirmed farm. Mark those that a vet must visit first.",
          "Of {count} newly confirmed farms. Mark those that a vet must visit first.",
          farms.length,
        ),
      ),
      outdatedNote(shell),
      desk.status.conflicts > 0 &&
        note(
          "warning",
          h(
            "button.link",
            { onclick: attempt(() => shell.show("farms")) },
            ngettext(
              "Settle {count} conflict with the register",
              "Settle {count} conflicts with the register",
              desk.status.conflicts,
            ),
          ),
        ),
      longList(
        farms,
        (farm) => section(placeTitle(farm), this.contactsOf(farm.id).element),
        TRACED_AT_ONCE,
        "confirmed",
      ),
    ];
  }

  contactsOf(id) {
    if (!this.traced.has(id)) {
      this.traced.set(id, new Contacts(this.shell, id, (isFirst) => this.drawRoutes(isFirst)));
      this.traced.get(id).refresh();
    }
    return this.traced.get(id);
  }

  drawRoutes(isFirst) {
    const routes = [...this.traced.values()].flatMap((contacts) => contacts.routes);
    this.map.showRoutes(routes);
    if (isFirst) this.map.frameRoutes(routes);
  }
}
