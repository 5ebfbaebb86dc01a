// Earlier plans, and the log of who changed what.
import { h } from "../map/dom.js";
import { counted, dotted } from "../map/words.js";
import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { dayAndTime, heading, logRow, moment, tabs } from "./parts.js";
import { saveButton } from "./saving.js";
import { View } from "./view.js";

const PAGE = 50;
const TABS = { plans: "Plans", log: "Log" };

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
      heading("History", "Each plan is kept with the situation it was made for."),
      saveButton(),
      tabs(TABS, this.tab, (tab) => Object.assign(this, { tab, pages: 1 }).refresh()),
      rows.length
        ? h(
            "ul.rows",
            rows.map((each) => h("li", row(each))),
          )
        : h("p.muted", "There is nothing yet."),
      rows.length === this.pages * PAGE &&
        h(
          "button.quiet",
          { "data-key": "more", onclick: change({ pages: this.pages + 1 }) },
          "Show earlier ones",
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
          h("strong", `Plan ${record.number}`, isLatest && h("span.count", "latest")),
          h("small", dotted(moment(record.at), record.who)),
        ),
        h(
          "small",
          dotted(
            `From ${dayAndTime(record.starts)}`,
            `${record.infected} infected`,
            counted(record.trips, "trip"),
          ),
        ),
        h("small", `Marked ${record.mark}`),
        record.failed > 0 && h("small.alarm", `${counted(record.failed, "call")} could not be planned`),
      ),
    );
  }
}
