// Every infected place, with how far its zones are from being lifted. One at no farm is opened here too.

import { h } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { positionText } from "../map/place.js";
import { _, pgettext } from "../map/text.js";
import { dotted, shortDate, ZONE_TITLES } from "../map/words.js";
import { get } from "./api.js";
import { caseDates, caseTitle, isLifted, zoneWords } from "./case-dates.js";
import { attempt } from "./dialogs.js";
import { backLink, heading, logRow, outdatedNote, section } from "./parts.js";
import { View } from "./view.js";

export class CasesView extends View {
  /** It may be given the id of a case at no farm. */
  enter(id) {
    this.id = id;
    return this.refresh();
  }

  fetch() {
    const { id } = this;
    return Promise.all([
      get("cases", { id }),
      id ? get("log", { subject: id }) : [],
      id ? get("rows", { kind: "case" }) : [],
    ]);
  }

  content([cases, log, rows]) {
    if (this.id) return this.oneCase(cases[0], log, rows);
    const groups = [
      [_("With zones"), cases.filter((shown) => !isLifted(shown))],
      [_("Zones lifted"), cases.filter(isLifted)],
    ];
    return [
      heading(
        _("Cases"),
        _("Open one for its contacts and its dates, and to lift its zones."),
        this.desk.canEdit &&
          h(
            "button",
            { "data-key": "add", onclick: attempt(() => this.shell.show("places", ["add", "case"])) },
            pgettext("case", "Add one"),
          ),
      ),
      outdatedNote(this.shell),
      !cases.length && h("p.muted", _("There is no case yet.")),
      h(
        "div",
        groups.map(
          ([title, members]) =>
            members.length > 0 &&
            folder(title, members.length, true, () =>
              longList(members, (shown) => this.row(shown), 20, `cases ${title}`),
            ),
        ),
      ),
    ];
  }

  row(shown) {
    const { map, shell } = this;
    const farm = map.farms.get(shown.farm);
    const open = attempt(() => {
      map.goTo(shown.position);
      return farm ? shell.showPlace(farm) : shell.show("cases", shown.id);
    });
    return h(
      "button.row",
      { "data-key": `case ${shown.id}`, onclick: open },
      map.symbol(farm ?? (isLifted(shown) ? "former" : "infected")),
      h(
        "div.grow",
        h("strong", caseTitle(map, shown)),
        h(
          "small",
          dotted(
            shown.confirmed && _("Confirmed {date}", { date: shortDate(shown.confirmed) }),
            shown.disinfected && _("Disinfected {date}", { date: shortDate(shown.disinfected) }),
          ),
        ),
        shown.zones.map((zone) => h("small", `${ZONE_TITLES[zone.zone]}: ${zoneWords(shown, zone)}`)),
      ),
    );
  }

  oneCase(shown, log, rows) {
    const { map, shell } = this;
    const back = backLink(shell, "cases");
    if (!shown) return [back, h("p.muted", _("That case is no longer in the case list."))];
    map.setPins([{ position: shown.position }]);
    const kind = shown.wild ? _("In wildlife") : _("At no farm of the register");
    const row = rows.find(({ value }) => String(value.position) === String(shown.position));
    const edit = attempt(() => shell.show("places", ["edit", "case", row.id]));
    return [
      back,
      heading(caseTitle(map, shown), dotted(kind, positionText(shown.position))),
      outdatedNote(shell),
      row &&
        this.desk.canEdit &&
        h("div", h("button", { "data-key": "edit", onclick: edit }, _("Move or remove"))),
      section(_("Dates and zones"), caseDates(shell, shown)),
      log.length > 0 && section(_("Log"), longList(log, logRow, 5)),
    ];
  }
}
