// Earlier plans, and the log of who changed what.

import { h } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { dotted } from "../map/words.js";
import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { dayAndTime, heading, logRow, moment, tabs, tripCount } from "./parts.js";
import { saveButton } from "./saving.js";
import { View } from "./view.js";

const PAGE = 50;
const TABS = { plans: _("Plans"), log: _("Log") };

export class HistoryView extends View {
  tab = "plans";
  pages = 1;

  async fetch() {
    const rows = [];
    for (let page = 0; page < this.pages && rows.length === page * PAGE; page++) {
      rows.push(...(await get(this.tab, { most: PAGE, before: rows.at(-1)?.number })));
    }
    return rows;
  }

  content(rows) {
    const change = (values) => attempt(() => Object.assign(this, values).refresh());
    const row = this.tab === "log" ? logRow : (record) => this.planRow(record);
    return [
      heading(_("History"), _("Each plan is kept with the situation it was made for.")),
      saveButton(),
      tabs(TABS, this.tab, (tab) => Object.assign(this, { tab, pages: 1 }).refresh()),
      rows.length
        ? h(
            "ul.rows",
            rows.map((each) => h("li", row(each))),
          )
        : h("p.muted", _("There is nothing yet.")),
      rows.length === this.pages * PAGE &&
        h(
          "button.quiet",
          { "data-key": "more", onclick: change({ pages: this.pages + 1 }) },
          _("Show earlier ones"),
        ),
    ];
  }

  planRow(record) {
    const { desk, shell } = this;
    const isLatest = record.number === desk.status.plan.number;
    const look = attempt(() => shell.showPlanOf(isLatest && !desk.status.outdated ? null : record));
    return h(
      "button.row",
      {
        "aria-current": record.number === desk.plan.number,
        "data-key": `plan ${record.number}`,
        onclick: look,
      },
      h(
        "div.grow",
        h(
          "div.spread",
          h(
            "strong",
            _("Plan {plan}", { plan: record.number }),
            isLatest && h("span.count", pgettext("plan", "latest")),
          ),
          h("small", dotted(moment(record.at), record.who)),
        ),
        h(
          "small",
          dotted(
            _("From {time}", { time: dayAndTime(record.starts) }),
            // Translators: A number of infected places.
            ngettext("{count} infected", "{count} infected", record.infected),
            tripCount(record.trips),
          ),
        ),
        // Translators: The code that tells one plan from another.
        h("small", _("Fingerprint {fingerprint}", { fingerprint: record.mark })),
        record.failed > 0 &&
          h(
            "small.alarm",
            ngettext(
              "{count} call could not be planned.",
              "{count} calls could not be planned.",
              record.failed,
            ),
          ),
      ),
    );
  }
}
