// A plan beside its map: when each zone is finished, the trips by site and day, and what was left out.
import { field, fill, h, note, options } from "./dom.js";
import { jobFinishes, zoneFinishes } from "./finishes.js";
import { folder, longList } from "./lists.js";
import { _, ngettext, pgettext } from "./text.js";
import { itinerary, tripRoute, tripSummary } from "./trips.js";
import { english, warningList } from "./warnings.js";
import {
  dayNumber,
  dotted,
  groupBy,
  number,
  placeTitle,
  reasonTitle,
  roadDistance,
  shortDate,
} from "./words.js";

export const MAX_TRIPS_SHOWN = 1000;
const TRIPS_LISTED_AT_FIRST = 60;

const tripCount = (count) => ngettext("{count} trip", "{count} trips", count);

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
      trips: [_("Trips")],
      ...(this.hooks.changes && { changes: [_("Changes"), this.hooks.changes.count] }),
      left: [_("Left out"), failed.length + leftOut.length],
      warnings: [_("Warnings"), warnings.length],
    };
    const switchTo = (tab) => () => this.switchTo(tab);
    const unattended = this.overview.schedules.reduce((sum, schedule) => sum + schedule.unattended, 0);
    fill(
      this.element,
      failed.length > 0 &&
        note(
          "danger",
          h(
            "strong",
            ngettext(
              "{count} call could not be planned.",
              "{count} calls could not be planned.",
              failed.length,
            ),
          ),
          " ",
          h("button.link", { onclick: switchTo("left") }, _("See why")),
        ),
      unattended > 0 &&
        note(
          "warning",
          h(
            "strong",
            `${ngettext("{count} unattended crossing", "{count} unattended crossings", unattended)}. `,
          ),
          h("button.link", { onclick: switchTo("warnings") }, _("See where")),
        ),
      this.overview.is_of_earlier_release &&
        note(
          "warning",
          h("strong", _("Plan again.")),
          " ",
          _("An earlier release of epiroute made this plan, and it had fewer rules of biosecurity."),
        ),
      zoneFinishes(this.map.look, this.overview, this.hooks.poolingHint),
      jobFinishes(this.map.look, this.overview),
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

  tripsTab() {
    const { filter, found, map, overview } = this;
    if (!overview.schedules.some((schedule) => schedule.trips))
      return h("p.muted", _("There are no trips to make."));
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
    // Translators: {sites} is a plural that cannot be declined, such as "dairies". "{sites} (all)" will do.
    const allOf = (sites) => _("All {sites}", { sites });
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
      options([['["",""]', _("All sites")]]),
      groups.map(([kind, schedules]) =>
        h(
          "optgroup",
          { label: map.look.jobs[kind].title },
          options([
            [JSON.stringify([kind, ""]), `${ofJob(kind)}${allOf(map.look.jobs[kind].sites)}`],
            ...schedules.map(({ site, trips }) => [
              JSON.stringify([kind, site]),
              `${ofJob(kind)}${siteTitle(site)} (${tripCount(trips)})`,
            ]),
          ]),
        ),
      ),
      shared.length > 0 &&
        h(
          "optgroup",
          { label: _("Sites with several jobs") },
          options(
            shared.map(([site]) => [
              JSON.stringify(["", site]),
              _("{site} (all jobs)", { site: siteTitle(site) }),
            ]),
          ),
        ),
    );
    const chooseDay = (day) =>
      this.choose(Number(day) ? { date: "", round: Number(day) } : { date: day, round: "" });
    const days = h(
      "select",
      { value: filter.date || filter.round, "data-key": "day", onchange: () => chooseDay(days.value) },
      options([
        ["", _("All days")],
        ...this.rounds(filter).map((round) => [
          round,
          pgettext("of repeated visits", "Round {round}", { round }),
        ]),
        ...this.dates(filter).map((date) => [date, `${dayNumber(overview.date, date)} · ${shortDate(date)}`]),
      ]),
    );
    const km = found.trips.reduce((sum, { trip }) => sum + trip.km, 0);
    const total =
      found.total > found.trips.length
        ? ngettext(
            "{count} trip: too many to draw. Choose a site.",
            "{count} trips: too many to draw. Choose a site.",
            found.total,
          )
        : dotted(tripCount(found.total), roadDistance(km));
    return [
      h("div.pair.wide-first", field(_("Site"), sites), field(_("Day"), days)),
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
    if (!failed.length && !leftOut.length) return note("good", _("No farm is left out."));
    const groups = (entries, open) =>
      [
        ...groupBy(entries, (entry) =>
          dotted(this.map.look.jobs[entry.kind].title, reasonTitle(entry.reason)),
        ),
      ].map(([title, members]) =>
        folder(title, members.length, open, () => longList(members, (entry) => this.leftOutRow(entry))),
      );
    return [
      failed.length > 0 && h("section", h("h3", _("Should be served, but cannot be")), groups(failed, true)),
      leftOut.length > 0 && h("section", h("h3", _("Left out by the rules")), groups(leftOut, false)),
    ];
  }

  leftOutRow(entry) {
    const farm = this.map.farms.get(entry.farm);
    return h(
      "button.row",
      { disabled: !farm, onclick: () => this.hooks.onPlace(farm) },
      farm && this.map.symbol(farm),
      h("div.grow", h("strong", farm ? placeTitle(farm) : entry.farm), english(entry.message, "small")),
    );
  }
}
