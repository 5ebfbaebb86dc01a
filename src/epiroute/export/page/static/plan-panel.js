// A plan beside its map: when each zone is finished, the trips by site and day, and what was left out.
import { field, fill, h, longList, note, options } from "./dom.js";
import { zoneSwatch } from "./legend.js";
import { itinerary, tripRoute, tripSummary } from "./trips.js";
import {
  clockTime,
  counted,
  dayNumber,
  dotted,
  groupBy,
  kilometres,
  number,
  placeTitle,
  reasonTitle,
  sentence,
  shortDate,
  ZONE_TITLES,
} from "./words.js";

export const MAX_TRIPS_SHOWN = 1000;
const TRIPS_LISTED_AT_FIRST = 60;
const MAX_MISSED_SHOWN = 3;

export class PlanPanel {
  element = h("div.stack");
  filter = { kind: "", site: "", date: "", round: "" };
  tab = "trips";
  found = { total: 0, trips: [] };
  routes = [];
  opened = null;
  /** While false, it leaves the map to others. */
  drawing = true;

  /**
   * `hooks` has onPlace(place). It may have these, which return elements:
   * poolingHint(), tools(filter), tripFlag(trip), tripTools(trip) and stopTools(stop, trip).
   * onOpen(trip) is told which trip is unfolded, or null.
   * With `changes`, which is {count, content()}, there is a tab for them.
   */
  constructor(map, hooks) {
    Object.assign(this, { map, hooks });
  }

  /** `findTrips(filter)` resolves to {total, trips}. The choice of site and day stays where it can. */
  async show(overview, findTrips) {
    const first = this.overview?.date !== overview.date;
    const isLoaded = this.loaded === overview.mark;
    Object.assign(this, { overview, findTrips });
    if (isLoaded) {
      this.draw();
      return this.render();
    }
    const change = {
      ...(first && { date: overview.date, round: "" }),
      ...(!this.schedules(this.filter).length && { kind: "", site: "" }),
    };
    await this.choose(change, false);
  }

  schedules({ kind, site }) {
    return this.overview.schedules.filter(
      (each) => (!kind || each.kind === kind) && (!site || each.site === site),
    );
  }

  dates(filter) {
    return [...new Set(this.schedules(filter).flatMap((schedule) => schedule.dates))].sort();
  }

  /** The numbers of the rounds, if there are several. */
  rounds(filter) {
    const rounds = [...new Set(this.schedules(filter).flatMap((schedule) => schedule.rounds))];
    return rounds.length > 1 ? rounds.sort((a, b) => a - b) : [];
  }

  /** Later rounds drive the same roads again, so a site opens on its first. */
  chooseSite({ kind, site }) {
    this.tab = "trips";
    return this.choose({ kind, site, date: "", round: this.rounds({ kind, site })[0] });
  }

  /** Show the trips of all the site's jobs. */
  showSite(site) {
    const own = this.schedules({ site }).filter((each) => each.trips);
    return this.chooseSite({ kind: own.length === 1 ? own[0].kind : "", site });
  }

  async choose(change, frame = true) {
    const filter = { ...this.filter, ...change };
    if (!this.dates(filter).includes(filter.date)) filter.date = "";
    if (!this.rounds(filter).includes(filter.round)) filter.round = "";
    this.filter = filter;
    const found = await this.findTrips(filter);
    if (filter !== this.filter) return;
    const withDay = found.trips.some(({ trip }) => trip.date !== found.trips[0].trip.date);
    Object.assign(this, { found, opened: null, loaded: this.overview.mark });
    this.hooks.onOpen?.(null);
    // A map of only some would look as if the other farms had no trip.
    const drawn = found.total > found.trips.length ? [] : found.trips;
    this.routes = drawn.map((shown) => tripRoute(this.map, this.overview.date, shown, withDay));
    this.draw();
    if (frame) this.map.frameRoutes(this.routes);
    this.render();
  }

  /** Show one trip among those of its site and day. */
  async openTrip({ kind, site, trip }) {
    this.tab = "trips";
    await this.choose({ kind, site, date: trip.date, round: "" }, false);
    const index = this.found.trips.findIndex((shown) => shown.trip.id === trip.id);
    this.element.querySelector("div[data-list]")?.unfold(index + 1);
    this.open(this.found.trips[index]);
    this.element.querySelector(".row[aria-expanded=true]")?.focus();
  }

  open(shown) {
    this.opened = shown;
    this.hooks.onOpen?.(shown);
    this.draw();
    if (shown) this.map.frameRoutes(this.map.routes);
    for (const row of this.element.querySelectorAll(".trip")) row.refresh();
    this.element.querySelector(".trip:has(.steps)")?.scrollIntoView({ block: "nearest" });
  }

  draw() {
    if (!this.drawing) return;
    if (this.opened)
      this.map.showRoutes([tripRoute(this.map, this.overview.date, this.opened, false)], this.routes);
    else this.map.showRoutes(this.routes);
  }

  switchTo(tab) {
    this.tab = tab;
    this.render();
  }

  render() {
    const { failed, left_out: leftOut, warnings } = this.overview;
    const tabs = {
      trips: ["Trips"],
      ...(this.hooks.changes && { changes: ["Changes", this.hooks.changes.count] }),
      left: ["Left out", failed.length + leftOut.length],
      warnings: ["Warnings", warnings.length],
    };
    const switchTo = (tab) => () => this.switchTo(tab);
    const unattended = this.overview.schedules.reduce((sum, schedule) => sum + schedule.unattended, 0);
    fill(
      this.element,
      failed.length > 0 &&
        note(
          "danger",
          h("strong", `${counted(failed.length, "call")} could not be planned. `),
          h("button.link", { onclick: switchTo("left") }, "See why"),
        ),
      unattended > 0 &&
        note(
          "warning",
          h("strong", `${counted(unattended, "unattended crossing")}. `),
          h("button.link", { onclick: switchTo("warnings") }, "See where"),
        ),
      this.overview.is_of_earlier_release &&
        note(
          "warning",
          h("strong", "Plan again. "),
          "An earlier release of epiroute made this plan, and it had fewer rules of biosecurity.",
        ),
      this.finishDays(),
      this.finishTimes(),
      h(
        "div.tabs",
        Object.entries(tabs).map(([tab, [title, count]]) =>
          h(
            "button",
            { "aria-pressed": tab === this.tab, "data-key": tab, onclick: switchTo(tab) },
            title,
            count !== undefined && h("span.count", number(count)),
          ),
        ),
      ),
      this.tab === "trips" && this.tripsTab(),
      this.tab === "changes" && this.hooks.changes?.content(),
      this.tab === "left" && this.leftOutTab(),
      this.tab === "warnings" && warningList(warnings),
    );
  }

  finishDays() {
    const { zone_coverage: coverage, vet_notes: notes, date, pooling_hint: hint } = this.overview;
    const inspecting = Object.values(this.map.look.jobs).filter((job) => job.inspects);
    const inspectors = inspecting.map((job) => job.title.toLowerCase()).join(" and ");
    const tiles = coverage.map(({ zone, farms, visited, last_day: last }) =>
      h(
        "div.tile",
        h("small.with-swatch", zoneSwatch(this.map.look, zone), ZONE_TITLES[zone]),
        visited < farms
          ? [
              h("strong.alarm", `${number(visited)} of ${number(farms)}`),
              h("small", last ? `farms by day ${dayNumber(date, last)}` : "farms"),
            ]
          : [
              h("strong", last ? `Day ${dayNumber(date, last)}` : "Visited"),
              h("small", last ? shortDate(last) : "already"),
            ],
      ),
    );
    const gaps = coverage
      .filter(({ farms, visited }) => visited < farms)
      .map(({ zone, unvisited }) =>
        h(
          "div",
          h("strong", `${ZONE_TITLES[zone]}, not visited: `),
          `${Object.entries(unvisited)
            .map(([reason, count]) => `${number(count)} ${reason}`)
            .join("; ")}.`,
        ),
      );
    return [
      tiles.length > 0 &&
        h(
          "section",
          h(
            "h3",
            gaps.length ? `The ${inspectors}’ visits in each zone` : `The ${inspectors} finish each zone on`,
          ),
          h("div.tiles", tiles),
        ),
      gaps.length > 0 && note("warning", gaps),
      notes.map((text) => note("plain", text)),
      hint && note("plain", this.hooks.poolingHint?.() ?? hint),
    ];
  }

  finishTimes() {
    const { finishes, date } = this.overview;
    const title = (kind) => this.map.look.jobs[kind].title;
    const tiles = finishes.map(({ kind, ends, late, unplanned }) =>
      h(
        "div.tile",
        h("small", title(kind)),
        h("strong", `Day ${dayNumber(date, ends.slice(0, 10))}`),
        h("small", shortDate(ends.slice(0, 10))),
        h("small", `at ${clockTime(ends)}`),
        late > 0 && h("small.alarm", `${counted(late, "farm")} LATE`),
        unplanned > 0 && h("small.alarm", `${counted(unplanned, "farm")} not planned`),
      ),
    );
    const missed = finishes.flatMap(({ kind, missed }) =>
      missed.slice(0, MAX_MISSED_SHOWN).map((text) => h("div", h("strong", `${title(kind)}. `), text)),
    );
    return [
      tiles.length > 0 &&
        h("section", h("h3", "The planned work is finished on"), h("div.tiles.finishes", tiles)),
      missed.length > 0 && note("warning", missed),
    ];
  }

  tripsTab() {
    const { filter, found, map, overview } = this;
    if (!overview.schedules.some((schedule) => schedule.trips))
      return h("p.muted", "There are no trips to make.");
    const groups = [
      ...groupBy(
        overview.schedules.filter((each) => each.trips),
        (each) => each.kind,
      ),
    ];
    const siteTitle = (site) => placeTitle(map.sites.get(site) ?? { id: site });
    const shared = [
      ...groupBy(
        groups.flatMap(([, schedules]) => schedules),
        (each) => each.site,
      ),
    ].filter(([, schedules]) => schedules.length > 1);
    // A closed list does not show its groups, so it must tell apart the jobs that share sites.
    const ofJob = (kind) => {
      const job = map.look.jobs[kind];
      const sharing = groups.filter(([other]) => map.look.jobs[other].site_kind === job.site_kind);
      return sharing.length > 1 ? `${job.title}: ` : "";
    };
    const sites = h(
      "select",
      {
        value: JSON.stringify([filter.kind, filter.site]),
        "data-key": "site",
        onchange: () => {
          const [kind, site] = JSON.parse(sites.value);
          return site ? this.chooseSite({ kind, site }) : this.choose({ kind, site });
        },
      },
      options([['["",""]', "All sites"]]),
      groups.map(([kind, schedules]) =>
        h(
          "optgroup",
          { label: map.look.jobs[kind].title },
          options([
            [JSON.stringify([kind, ""]), `${ofJob(kind)}All ${map.look.jobs[kind].sites}`],
            ...schedules.map(({ site, trips }) => [
              JSON.stringify([kind, site]),
              `${ofJob(kind)}${siteTitle(site)} (${counted(trips, "trip")})`,
            ]),
          ]),
        ),
      ),
      shared.length > 0 &&
        h(
          "optgroup",
          { label: "Sites with several jobs" },
          options(shared.map(([site]) => [JSON.stringify(["", site]), `${siteTitle(site)} (all jobs)`])),
        ),
    );
    const chooseDay = (day) =>
      this.choose(Number(day) ? { date: "", round: Number(day) } : { date: day, round: "" });
    const days = h(
      "select",
      { value: filter.date || filter.round, "data-key": "day", onchange: () => chooseDay(days.value) },
      options([
        ["", "All days"],
        ...this.rounds(filter).map((round) => [round, `Round ${round}`]),
        ...this.dates(filter).map((date) => [date, `${dayNumber(overview.date, date)} · ${shortDate(date)}`]),
      ]),
    );
    const km = found.trips.reduce((sum, { trip }) => sum + trip.km, 0);
    const total =
      found.total > found.trips.length
        ? `${counted(found.total, "trip")}: too many to draw. Choose a site.`
        : dotted(counted(found.total, "trip"), kilometres(km));
    return [
      h("div.pair.wide-first", field("Site", sites), field("Day", days)),
      h("div.spread", h("small", { role: "status" }, total), this.hooks.tools?.(filter)),
      longList(found.trips, (shown) => this.tripRow(shown), TRIPS_LISTED_AT_FIRST, JSON.stringify(filter)),
    ];
  }

  tripRow(shown) {
    const row = h("div.trip");
    let drawnOpen;
    row.refresh = () => {
      const isOpen = shown === this.opened;
      if (isOpen === drawnOpen) return;
      drawnOpen = isOpen;
      const toggle = {
        "aria-expanded": isOpen,
        "data-key": `trip ${shown.trip.id}`,
        onclick: () => this.open(isOpen ? null : shown),
      };
      const extra = (stop) => this.hooks.stopTools?.(stop, shown);
      fill(
        row,
        h(
          "button.row",
          toggle,
          tripSummary(this.map, this.overview.date, shown, this.hooks.tripFlag?.(shown)),
        ),
        isOpen && this.hooks.tripTools?.(shown),
        isOpen && itinerary(this.map, shown, { onPlace: this.hooks.onPlace, extra }),
      );
    };
    row.refresh();
    return row;
  }

  leftOutTab() {
    const { failed, left_out: leftOut } = this.overview;
    if (!failed.length && !leftOut.length) return note("good", "No farm is left out.");
    const groups = (entries, open) =>
      [
        ...groupBy(entries, (entry) =>
          dotted(this.map.look.jobs[entry.kind].title, reasonTitle(entry.reason)),
        ),
      ].map(([title, members]) =>
        folder(title, members.length, open, () => longList(members, (entry) => this.leftOutRow(entry))),
      );
    return [
      failed.length > 0 && h("section", h("h3", "Should be served, but cannot be"), groups(failed, true)),
      leftOut.length > 0 && h("section", h("h3", "Left out by the rules"), groups(leftOut, false)),
    ];
  }

  leftOutRow(entry) {
    const farm = this.map.farms.get(entry.farm);
    return h(
      "button.row",
      { disabled: !farm, onclick: () => this.hooks.onPlace(farm) },
      farm && this.map.symbol(farm),
      h("div.grow", h("strong", farm ? placeTitle(farm) : entry.farm), h("small", entry.message)),
    );
  }
}

/** A heading that unfolds; its content is made when it first does. */
export function folder(title, count, open, content) {
  const element = h(
    "details.folder",
    { open, "data-list": title },
    h("summary", title, h("span.count", number(count))),
  );
  if (open) element.append(content());
  else element.addEventListener("toggle", () => element.append(content()), { once: true });
  return Object.assign(element, {
    unfolded: () => element.open,
    unfold: (wasOpen) => (element.open = wasOpen),
  });
}

export function warningList(warnings) {
  if (!warnings.length) return note("good", "There are no warnings.");
  return h(
    "div",
    [...groupBy(warnings, (warning) => warning.code)].map(([code, members]) =>
      folder(sentence(code), members.length, true, () => longList(members, warningRow, 5)),
    ),
  );
}

function warningRow({ message, farms = [] }) {
  const isCutShort = farms.some((farm) => !message.includes(farm));
  if (!isCutShort) return h("p.row", message);
  return h(
    "div",
    h("p.row", message),
    folder("All its farms", farms.length, false, () => h("p.row", farms.join(", "))),
  );
}
