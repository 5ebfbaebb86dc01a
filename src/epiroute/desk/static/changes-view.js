// First the trips that may no longer be driven, then what changed against the plan before.
import { h, icon, longList, note } from "../map/dom.js";
import { makeRoute } from "../map/routes.js";
import { clockTime, counted, dotted, groupBy, number, shortDate } from "../map/words.js";
import { get } from "./api.js";
import { attempt, toast } from "./dialogs.js";
import { downloadButton, handOut } from "./downloads.js";
import { differenceList, heading, outdatedNote, section, siteTitle } from "./parts.js";
import { View } from "./view.js";

const WITHDRAWN_COLOUR = "#a81822";
const MAX_TRIPS_OF_A_SITE = 3;
const keyOf = ({ plan, kind, trip }) => `${plan} ${kind} ${trip}`;

export class ChangesView extends View {
  async enter() {
    this.opened = null;
    await this.refresh();
  }

  async fetch() {
    const number = this.desk.plan?.number;
    if (number === this.compared) return;
    const comparison = number > 1 ? await get(`plans/${number}/changes`) : null;
    Object.assign(this, { comparison, compared: number });
  }

  content() {
    const { desk, comparison } = this;
    if (!desk.plan) return [heading("Changes"), h("p.muted", "There is no plan yet.")];
    const withdrawn = desk.past ? (comparison?.withdrawn ?? []) : desk.toCallBack;
    const news = !desk.past && desk.status.outdated ? [] : (comparison?.situation ?? []);
    this.changedFarms = news
      .filter(({ topic, id }) => topic === "status" && this.map.farms.has(id))
      .map(({ id }) => this.map.farms.get(id));
    if (!withdrawn.some((trip) => keyOf(trip) === this.opened)) this.showNoTrip();
    return [
      heading("Changes", comparison && `Plan ${desk.plan.number} against plan ${comparison.against}`),
      outdatedNote(this.shell),
      this.withdrawnPart(withdrawn),
      comparison
        ? this.comparisonParts(comparison)
        : h("p.muted", "This is the first plan, so there is none to compare it with."),
    ];
  }

  withdrawnPart(withdrawn) {
    const isChecking = !this.desk.past && !this.desk.isChecked;
    const checking =
      isChecking &&
      note("plain", h("span", { role: "status" }, "Checking the trips against the new situation …"));
    if (!withdrawn.length) return checking || note("good", "No trip has to be called back.");
    const bySite = [...groupBy(withdrawn, ({ site }) => site)];
    return section(
      "No longer allowed",
      checking,
      note(
        "danger",
        h(
          "strong",
          `${counted(withdrawn.length, "trip")} of ${counted(bySite.length, "site")} must not be driven.`,
        ),
        !this.desk.past && h("p", "A site stays here until it has the new plan."),
      ),
      longList(bySite, ([site, trips]) => this.siteRow(site, trips), 20, "withdrawn"),
    );
  }

  siteRow(site, trips) {
    const { desk } = this;
    const isCurrent = !desk.past && !desk.status.outdated;
    const hasTrips = desk.overview.schedules.some((schedule) => schedule.site === site && schedule.trips);
    const told = attempt(async () => {
      await handOut(desk, desk.plan.number, site);
      toast(`${site} is recorded as working to plan ${desk.plan.number}.`);
    });
    return h(
      "div.withdrawn",
      h(
        "div.row",
        this.map.sites.has(site) && this.map.symbol(this.map.sites.get(site)),
        h(
          "div.grow",
          h("strong", siteTitle(this.map, site)),
          h(
            "small",
            dotted(
              counted(trips.length, "trip"),
              trips[0].handed_out ? `was handed plan ${trips[0].plan}` : `in plan ${trips[0].plan}`,
            ),
          ),
        ),
      ),
      longList(trips, (trip) => this.tripRow(trip), MAX_TRIPS_OF_A_SITE, `withdrawn ${site}`),
      isCurrent &&
        h(
          "div.actions",
          desk.canEdit && h("button.quiet", { "data-key": `told ${site}`, onclick: told }, "Mark as told"),
          hasTrips ? downloadButton(desk, "New pack", site) : h("small", "It has no trips now."),
        ),
    );
  }

  tripRow(withdrawn) {
    const [first] = withdrawn.reasons;
    const byHeadline = [...groupBy(withdrawn.reasons, ({ headline }) => headline)];
    const brief = h(
      "div",
      h("p", first.rule === "excluded-farm" ? first.message : first.headline),
      byHeadline.length > 1 && h("small", `and ${counted(byHeadline.length - 1, "more reason")}`),
    );
    const full = h(
      "div.lines",
      byHeadline.map(([headline, reasons]) =>
        h(
          "div.grow",
          h("strong", headline),
          reasons.map(({ message }) => h("small", message)),
        ),
      ),
    );
    const toggle = attempt(() => this.toggle(withdrawn));
    const row = h(
      "button.row",
      { "data-key": keyOf(withdrawn), onclick: toggle },
      icon("stop"),
      h(
        "div.grow",
        h(
          "div.spread",
          h("strong", withdrawn.trip),
          h("small", `${shortDate(withdrawn.date)} · ${clockTime(withdrawn.start)}`),
        ),
        h("small", `Vehicle ${withdrawn.vehicle}`),
        brief,
        full,
      ),
    );
    row.refresh = () => {
      const isOpen = keyOf(withdrawn) === this.opened;
      row.setAttribute("aria-expanded", isOpen);
      brief.hidden = isOpen;
      full.hidden = !isOpen;
    };
    row.refresh();
    return row;
  }

  async toggle(withdrawn) {
    const { plan, kind, trip: id, reasons } = withdrawn;
    const key = this.opened === keyOf(withdrawn) ? null : keyOf(withdrawn);
    this.opened = key;
    for (const row of this.element.querySelectorAll(".withdrawn button.row")) row.refresh();
    if (!key) return this.showNoTrip();
    const {
      trips: [{ trip }],
    } = await this.desk.findTrips({ kind, id }, plan);
    if (key !== this.opened || this.shell.view !== this) return;
    const route = makeRoute(this.map.look, trip.legs, { colour: WITHDRAWN_COLOUR, kind });
    this.map.showRoutes([route]);
    this.map.frameRoutes([route]);
    this.map.setPins(reasons.map(({ position, farm }) => ({ position, text: farm })));
  }

  showNoTrip() {
    this.opened = null;
    this.map.showRoutes([]);
    this.map.setPins(this.changedFarms.slice(0, 50));
  }

  comparisonParts({ against, situation, kinds, sites }) {
    const cell = (before, after) =>
      h(
        "td",
        number(before) === number(after)
          ? h("span.muted", number(after))
          : [h("span.muted", `${number(before)} → `), h("strong", number(after))],
      );
    const rows = kinds
      .filter(({ before, after }) => before.trips || after.trips)
      .map(({ kind, before, after }) =>
        h(
          "tr",
          h("th", { scope: "row" }, this.map.look.jobs[kind].title),
          ["farms", "trips", "km"].map((name) => cell(before[name], after[name])),
        ),
      );
    return [
      rows.length > 0 &&
        section(
          `From plan ${against} to plan ${this.compared}`,
          h(
            "table",
            h(
              "thead",
              h(
                "tr",
                h("td"),
                ["Farms", "Trips", "km"].map((title) => h("th", { scope: "col" }, title)),
              ),
            ),
            h("tbody", rows),
          ),
        ),
      situation.length > 0 && section("What was new in the situation", differenceList(situation)),
      section(
        "Sites whose sheets differ",
        sites.length
          ? longList(sites, (site) => this.changedSiteRow(site), 12, "sites")
          : h("p.muted", "None."),
      ),
    ];
  }

  changedSiteRow(change) {
    const { site, same, dropped, first_date: date } = change;
    const held = this.desk.handouts[site];
    return h(
      "button.row",
      {
        disabled: !(same + change.new),
        onclick: attempt(() => this.shell.show("plan", { schedule: change })),
      },
      this.map.sites.has(site) && this.map.symbol(this.map.sites.get(site)),
      h(
        "div.grow",
        h("div.spread", h("strong", siteTitle(this.map, site)), h("small", `from ${shortDate(date)}`)),
        h(
          "small",
          dotted(
            change.new && counted(change.new, "new trip"),
            dropped && `${number(dropped)} dropped`,
            same && `${number(same)} as before`,
            held && `holds plan ${held}`,
          ),
        ),
      ),
    );
  }
}
