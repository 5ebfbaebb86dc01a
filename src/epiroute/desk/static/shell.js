// The frame of the desk: the bar on top, the list of views, the panel and the map.
import { fill, h, icon } from "../map/dom.js";
import { OutbreakMap } from "../map/map.js";
import { number } from "../map/words.js";
import { forgetToken } from "./api.js";
import { CallsView } from "./calls-view.js";
import { CasesView } from "./cases-view.js";
import { ChangesView } from "./changes-view.js";
import { ContactsView } from "./contacts-view.js";
import { Desk } from "./desk.js";
import { attempt, toast, toasts } from "./dialogs.js";
import { FarmView } from "./farm-view.js";
import { FarmsView } from "./farms-view.js";
import { HistoryView } from "./history-view.js";
import { LoadView } from "./load-view.js";
import { PeopleView } from "./people-view.js";
import { PlanView } from "./plan-view.js";
import { ReportView } from "./report-view.js";
import { RouteView } from "./route-view.js";
import { SettingsView } from "./settings-view.js";
import { StationsView } from "./stations-view.js";
import { TopBar } from "./top-bar.js";

// Name, title, view and icon.
const MENU = [
  ["plan", "Plan", PlanView, "M9 4 3 6v14l6-2 6 2 6-2V4l-6 2zM9 4v14M15 6v14"],
  ["changes", "Changes", ChangesView, "M4 8h15l-4-4M20 16H5l4 4"],
  ["calls", "Calls", CallsView, "M9 3h6v4H9zM9 5H5v16h14V5h-4M8.5 14l2.5 2.5 4.5-5"],
  [
    "cases",
    "Cases",
    CasesView,
    "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM12 11.9v.2",
  ],
  ["farms", "Farms", FarmsView, "M4 20V10l3-4.5L12 3.5l5 2L20 10v10zM9 20v-7h6v7"],
  ["report", "Report", ReportView, "M6 3h9l4 4v14H6zM9.5 17v-3M12.5 17v-6M15.5 17v-4.5"],
  [
    "stations",
    "Stations",
    StationsView,
    "M12 3.5c3 4 6 7 6 11a6 6 0 0 1-12 0c0-4 3-7 6-11zM12 12v5M9.5 14.5h5",
  ],
  [
    "route",
    "Route",
    RouteView,
    "M5 17a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM19 3a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM7 19h9a3.5 3.5 0 0 0 0-7H8a3.5 3.5 0 0 1 0-7h9",
  ],
  ["load", "Load", LoadView, "M12 15V4M7.5 8.5 12 4l4.5 4.5M4 15v5h16v-5"],
  [
    "settings",
    "Settings",
    SettingsView,
    "M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM9 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  ],
  ["history", "History", HistoryView, "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5V12l3 2"],
  ["people", "People", PeopleView, "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4.5 20c1-3.5 4-5 7.5-5s6.5 1.5 7.5 5"],
];
const FOR_OPERATORS = ["load", "people"];
const ABLE_TO_LOOK_BACK = ["plan", "changes", "farm", "history"];

export class Shell {
  panel = h("main.panel");
  menu = h("nav.menu", { "aria-label": "Views" });

  constructor(status, basemap) {
    const mapElement = h("section.map", { "aria-label": "Map" });
    const top = h("div");
    fill(document.body, top, h("div.workspace", h("div.side", this.menu, this.panel), mapElement), toasts);
    this.map = new OutbreakMap(mapElement, basemap);
    this.desk = new Desk(this.map, status);
    this.entries = MENU.filter(([name]) => this.desk.isOperator || !FOR_OPERATORS.includes(name));
    this.views = Object.fromEntries(
      [...this.entries, ["farm", "", FarmView], ["contacts", "", ContactsView]].map(([name, , View]) => [
        name,
        new View(this),
      ]),
    );
    this.bar = new TopBar(this, top);
  }

  async open() {
    const { desk, map } = this;
    desk.addEventListener("signed-out", () => this.signOut());
    await desk.poll();
    desk.addEventListener("status", () => this.drawFrame());
    desk.addEventListener("news", () => this.view.refresh().catch((error) => desk.lose(error)));
    map.onPick = (place, position) => attempt(() => this.view.pick(place, position))();
    map.leaflet.invalidateSize();
    map.frameAll();
    await this.show("plan", undefined, false);
  }

  /** `subject` is for the view's `enter`. */
  async show(name, subject, takeFocus = true) {
    if (this.desk.past && !ABLE_TO_LOOK_BACK.includes(name)) await this.desk.lookBack(null);
    this.view?.leave();
    if (this.name !== "farm") this.cameFrom = this.name;
    const view = this.views[name];
    this.view = view;
    this.name = name;
    this.map.setPins([]);
    this.map.showRoutes([]);
    this.drawFrame();
    await view.enter(subject);
    if (view !== this.view) return;
    fill(this.panel, view.element).scrollTop = 0;
    if (takeFocus) view.focus();
  }

  showPlace(place) {
    if (place.kind === "station" && !this.desk.past) return this.show("stations", place.id);
    const schedule =
      place.kind && this.desk.overview?.schedules.find(({ site, trips }) => site === place.id && trips);
    return schedule ? this.show("plan", { schedule }) : this.show("farm", place);
  }

  goToPlace = (place) =>
    attempt(() => {
      if (place.position) this.map.goTo(place.position);
      return this.showPlace(place);
    })();

  replan = attempt(() => this.makePlan());

  /** `wanted` is the body of the request. */
  async makePlan(wanted) {
    const before = this.desk.status.plan;
    const startedIn = this.view;
    const record = await this.desk.runTask("plans", wanted);
    if (!record) return;
    toast(
      record.number === before?.number
        ? `Plan ${record.number} is up to date.`
        : `Plan ${record.number} is ready.`,
    );
    // Someone who has meanwhile turned to other work is left at it.
    if (this.view !== startedIn || this.view.holdsInput || document.querySelector("dialog")) return;
    if (this.desk.past) await this.desk.lookBack(null);
    await this.show(before ? "changes" : "plan");
  }

  signOut() {
    forgetToken();
    location.reload();
  }

  drawFrame() {
    const { status, withdrawn } = this.desk;
    const counts = {
      changes: [status.untold + withdrawn.length, "to act on"],
      farms: [status.conflicts, "in conflict"],
    };
    const current = { farm: "farms", contacts: "cases" }[this.name] ?? this.name;
    this.bar.draw();
    const drawn = JSON.stringify([counts, current]);
    if (drawn === this.drawnMenu) return;
    this.drawnMenu = drawn;
    fill(
      this.menu,
      this.entries.map(([name, title, , shape]) => {
        const [count, meaning] = counts[name] ?? [];
        return h(
          "button",
          {
            "aria-current": name === current ? "page" : "false",
            "data-key": name,
            onclick: attempt(() => this.show(name)),
          },
          icon(shape),
          title,
          count > 0 && h("span.badge", { title: meaning }, number(count), h("span.unseen", ` ${meaning}`)),
        );
      }),
    );
  }
}
