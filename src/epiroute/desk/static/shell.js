// The frame of the desk: the bar on top, the list of views, the panel and the map.
import { fill, h } from "../map/dom.js";
import { OutbreakMap } from "../map/map.js";
import { _, pgettext } from "../map/text.js";
import { dotted, setUnits } from "../map/words.js";
import { addressOf, readAddress } from "./addresses.js";
import { forgetToken, get, Refusal } from "./api.js";
import { BackupView } from "./backup-view.js";
import { CallsView } from "./calls-view.js";
import { CasesView } from "./cases-view.js";
import { ChangesView } from "./changes-view.js";
import { ContactsView } from "./contacts-view.js";
import { Desk } from "./desk.js";
import { attempt, toast, toasts } from "./dialogs.js";
import { DriversView } from "./drivers-view.js";
import { FarmView } from "./farm-view.js";
import { FarmsView } from "./farms-view.js";
import { HistoryView } from "./history-view.js";
import { LoadView } from "./load-view.js";
import { Menu } from "./menu.js";
import { OrdersView } from "./orders-view.js";
import { PeopleView } from "./people-view.js";
import { PlacesView } from "./places-view.js";
import { PlanView } from "./plan-view.js";
import { ReportView } from "./report-view.js";
import { RoadsView } from "./roads-view.js";
import { RouteView } from "./route-view.js";
import { SettingsView } from "./settings-view.js";
import { StationsView } from "./stations-view.js";
import { TimelineView } from "./timeline-view.js";
import { TopBar } from "./top-bar.js";
import { reloadAnyway, Trail } from "./trail.js";
import { VehiclesView } from "./vehicles-view.js";

// Name, title, view and icon. menu.js gives them their order.
const MENU = [
  ["plan", pgettext("menu", "Plan"), PlanView, "M9 4 3 6v14l6-2 6 2 6-2V4l-6 2zM9 4v14M15 6v14"],
  ["changes", pgettext("menu", "Changes"), ChangesView, "M4 8h15l-4-4M20 16H5l4 4"],
  ["calls", pgettext("menu", "Calls"), CallsView, "M9 3h6v4H9zM9 5H5v16h14V5h-4M8.5 14l2.5 2.5 4.5-5"],
  ["drivers", pgettext("menu", "Drivers"), DriversView, "M7 3h10v18H7zM11 18h2"],
  ["timeline", pgettext("menu", "Timeline"), TimelineView, "M4 4v16h16M8 7h6M11 11.5h9M8 16h7"],
  [
    "cases",
    pgettext("menu", "Cases"),
    CasesView,
    "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM12 11.9v.2",
  ],
  ["farms", pgettext("menu", "Farms"), FarmsView, "M4 20V10l3-4.5L12 3.5l5 2L20 10v10zM9 20v-7h6v7"],
  ["report", pgettext("menu", "Report"), ReportView, "M6 3h9l4 4v14H6zM9.5 17v-3M12.5 17v-6M15.5 17v-4.5"],
  [
    "places",
    pgettext("menu", "Places"),
    PlacesView,
    "M12 21c4-4.5 7-7.5 7-11a7 7 0 0 0-14 0c0 3.5 3 6.5 7 11zM12 7v6M9 10h6",
  ],
  [
    "vehicles",
    pgettext("menu", "Vehicles"),
    VehiclesView,
    "M5 17H3V6h11v11H9M14 9h4l3 4v4h-2M14 17h1M7 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM17 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  ],
  ["orders", pgettext("menu", "Orders"), OrdersView, "M4 8l8-4 8 4v8l-8 4-8-4zM4 8l8 4 8-4M12 12v8"],
  ["roads", pgettext("menu", "Roads"), RoadsView, "M8 4 4 20M16 4l4 16M12 5v2M12 11v2M12 17v2"],
  [
    "stations",
    pgettext("menu", "Stations"),
    StationsView,
    "M12 3.5c3 4 6 7 6 11a6 6 0 0 1-12 0c0-4 3-7 6-11zM12 12v5M9.5 14.5h5",
  ],
  [
    "route",
    pgettext("menu", "Route"),
    RouteView,
    "M5 17a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM19 3a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM7 19h9a3.5 3.5 0 0 0 0-7H8a3.5 3.5 0 0 1 0-7h9",
  ],
  // Translators: To load files into the desk. All entries of the menu should be one short word.
  ["load", pgettext("menu", "Load"), LoadView, "M12 15V4M7.5 8.5 12 4l4.5 4.5M4 15v5h16v-5"],
  [
    "settings",
    pgettext("menu", "Settings"),
    SettingsView,
    "M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM9 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  ],
  ["history", pgettext("menu", "History"), HistoryView, "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5V12l3 2"],
  [
    "people",
    pgettext("menu", "People"),
    PeopleView,
    "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4.5 20c1-3.5 4-5 7.5-5s6.5 1.5 7.5 5",
  ],
  ["backup", pgettext("menu", "Backup"), BackupView, "M3 4h18v5H3zM5 9v11h14V9M10 13h4"],
];
const FOR_OPERATORS = ["load", "people", "backup"];
const ABLE_TO_LOOK_BACK = ["plan", "changes", "farm", "history"];

export class Shell {
  panel = h("main.panel");
  mapToggle = h("button.map-toggle", { onclick: () => this.foldMap(!this.isMapFolded) }, _("Hide the map"));

  constructor(status, basemap) {
    const mapElement = h("section.map", { "aria-label": _("Map") });
    const top = h("div");
    const isOperator = status.you.role === "operator";
    this.entries = MENU.filter(([name]) => isOperator || !FOR_OPERATORS.includes(name));
    this.menu = new Menu(this.entries, (name) => this.go(() => this.show(name)));
    this.workspace = h("div.workspace", this.menu.element, this.panel, this.mapToggle, mapElement);
    fill(document.body, top, this.workspace, toasts);
    this.map = new OutbreakMap(mapElement, { ...basemap, look: { ...basemap.look, units: status.units } });
    this.desk = new Desk(this.map, status);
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
    desk.addEventListener("signed-out", () => reloadAnyway()); // Signing in again says what is wrong.
    await desk.poll();
    desk.addEventListener("status", () => this.drawFrame());
    desk.addEventListener("news", () => this.view?.refresh().catch((error) => desk.lose(error)));
    map.onPick = (place, position) => attempt(() => this.view.pick(place, position))();
    map.leaflet.invalidateSize();
    map.frameAll();
    this.trail = new Trail({
      follow: attempt(() => this.follow()),
      holdsInput: () => Boolean(this.view?.holdsInput),
    });
    if (!location.hash) this.trail.replace(addressOf("plan"));
    await this.follow(false);
  }

  /** Show what the address bar says. */
  async follow(takeFocus = true) {
    const { desk, map } = this;
    const { hash } = location;
    const { name, subject, pastPlan = null } = readAddress(hash) ?? {};
    const [earlier = null] = pastPlan ? await get("plans", { before: pastPlan + 1, most: 1 }) : [];
    if (hash !== location.hash) return;
    if (Object.hasOwn(this.views, name) && pastPlan === (earlier?.number ?? null)) {
      if (earlier?.number !== desk.past?.number) await desk.lookBack(earlier);
      if (hash !== location.hash) return;
      const place = name === "farm" && (subject.kind ? map.sites : map.farms).get(subject.id);
      if (place?.position) map.goTo(place.position);
      try {
        return await this.#enter(name, place || subject, takeFocus);
      } catch (error) {
        if (!(error instanceof Refusal && ["not-found", "bad-input"].includes(error.code))) throw error;
      }
    }
    toast(_("The desk has no such page for you. This is the plan."), "info");
    this.trail.replace(addressOf("plan"));
    if (desk.past) await desk.lookBack(null);
    await this.#enter("plan", undefined, takeFocus);
  }

  /** Do something that leaves the view. If that would lose what the operator has entered, ask first. */
  async go(leave) {
    if (await this.trail.mayLeave()) await leave();
  }

  /** Whether loading the page again would lose something. A proposal of stations can take minutes. */
  get holdsWork() {
    return Boolean(this.view?.holdsInput) || this.views.stations.proposals.waiting.length > 0;
  }

  /** As the browser's Back, but where that would leave the desk, show this view. */
  back(name) {
    return this.trail.depth ? history.back() : this.go(() => this.show(name));
  }

  /** `subject` is for the view's `enter`. */
  async show(name, subject) {
    if (this.desk.past && !ABLE_TO_LOOK_BACK.includes(name)) await this.desk.lookBack(null);
    this.trail.push(addressOf(name, subject, this.desk.past?.number));
    await this.#enter(name, subject, true);
  }

  /** Show an earlier plan, or with null the present. Someone who has meanwhile turned elsewhere is left there. */
  async showPlanOf(record) {
    const { hash } = location;
    await this.desk.lookBack(record);
    if (hash === location.hash) await this.show("plan");
  }

  /** The view on show has turned to another subject by itself. With `isStep`, Back returns to the one before. */
  setSubject(subject, isStep = false) {
    const address = addressOf(this.name, subject, this.desk.past?.number);
    if (isStep) this.trail.push(address);
    else this.trail.replace(address);
  }

  async #enter(name, subject, takeFocus) {
    if (this.desk.past && !ABLE_TO_LOOK_BACK.includes(name)) await this.desk.lookBack(null);
    this.view?.leave();
    const view = this.views[name];
    this.view = view;
    this.name = name;
    this.map.setPins([]);
    this.map.showRoutes([]);
    this.drawFrame();
    await view.enter(subject);
    if (view !== this.view) return;
    this.fitView();
    fill(this.panel, view.element).scrollTop = 0;
    const title = view.element.querySelector("h2")?.textContent;
    document.title = dotted(title, _("Crisis desk"));
    if (takeFocus) view.focus();
  }

  /** A view calls this if its `isWide` changes while it is on show. */
  fitView() {
    this.workspace.classList.toggle("wide", this.view.isWide);
  }

  /** Only a narrow screen offers this. */
  foldMap(isFolded) {
    this.isMapFolded = isFolded;
    this.workspace.classList.toggle("folded", isFolded);
    this.mapToggle.textContent = isFolded ? _("Show the map") : _("Hide the map");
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

  /** Null means the desk's time. */
  replanFrom = (now) => attempt(() => this.makePlan({ now }))();

  /** `wanted` is the body of the request. */
  async makePlan(wanted) {
    const before = this.desk.status.plan;
    const startedIn = this.view;
    const record = await this.desk.runTask("plans", wanted);
    if (!record) return;
    toast(
      record.number === before?.number
        ? _("Plan {plan} is up to date.", { plan: record.number })
        : _("Plan {plan} is ready.", { plan: record.number }),
    );
    // Someone who has meanwhile turned to other work is left at it.
    if (this.view !== startedIn || this.view.holdsInput || document.querySelector("dialog")) return;
    if (before && this.name === "changes" && !this.desk.past) return;
    if (this.desk.past) await this.desk.lookBack(null);
    await this.show(before ? "changes" : "plan");
  }

  signOut() {
    forgetToken();
    reloadAnyway();
  }

  drawFrame() {
    const { status, withdrawn } = this.desk;
    setUnits(status.units);
    const counts = {
      changes: [status.untold + withdrawn.length, pgettext("after a count of changes", "to act on")],
      farms: [status.conflicts, pgettext("after a count of farms", "in conflict")],
    };
    const current = { farm: "farms", contacts: "cases" }[this.name] ?? this.name;
    this.bar.draw();
    this.menu.draw(current, counts);
  }
}
