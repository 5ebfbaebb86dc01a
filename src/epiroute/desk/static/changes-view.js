// First the trips that may no longer be driven, then whom to tell, then what changed against the plan before.

import { h, icon, note } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { makeRoute } from "../map/routes.js";
import { _, LANGUAGE, ngettext } from "../map/text.js";
import { english, warningTitle } from "../map/warnings.js";
import { retold } from "../map/wording.js";
import { dotted, groupBy, number, roadDistance } from "../map/words.js";
import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import {
  dayAndTime,
  differenceList,
  heading,
  outdatedNote,
  phoneLine,
  section,
  siteTitle,
  tripCount,
  vehicleTitle,
} from "./parts.js";
import { pinNotes } from "./pins.js";
import { tellCards, toldFolder } from "./tells.js";
import { View } from "./view.js";

const WITHDRAWN_COLOUR = "#a81822";
const MAX_TRIPS_OF_A_SITE = 3;
const CHANGES = {
  // Translators: Trips that a new plan leaves as they were.
  kept: (count) => ngettext("{count} kept", "{count} kept", count),
  // Translators: Trips that take other roads in a new plan.
  rerouted: (count) => ngettext("{count} rerouted", "{count} rerouted", count),
  // Translators: Trips that have another time in a new plan.
  moved: (count) => ngettext("{count} moved", "{count} moved", count),
  // Translators: Trips that have other farms in a new plan.
  changed: (count) => ngettext("{count} changed", "{count} changed", count),
  // Translators: Trips that the plan before did not have.
  new: (count) => ngettext("{count} new", "{count} new", count),
};
const keyOf = ({ plan, kind, trip }) => `${plan} ${kind} ${trip}`;

/** Which farm is closed matters most. The message says so, but only in English. */
function briefReason({ rule, headline, message, farm }) {
  if (rule !== "excluded-farm") return headline;
  return LANGUAGE === "en" ? message : dotted(headline, farm);
}

export class ChangesView extends View {
  async enter() {
    this.opened = null;
    await this.refresh();
  }

  async fetch() {
    const { desk } = this;
    this.compare(desk.plan?.number);
    const lists = desk.past ? [{ plan: desk.past.number }] : [{}, { told: true }];
    const entries = await Promise.all(lists.map((query) => get("tells", query)));
    const vehicles = desk.status.outdated ? await get("vehicles") : [];
    this.phones = new Map(vehicles.map(({ id, phone }) => [id, phone]));
    return entries.flat();
  }

  /** On a whole country this takes seconds, and the telephone calls must not wait for it. */
  async compare(number) {
    if (number === this.compared) return;
    Object.assign(this, { compared: number, comparison: null });
    if (!(number > 1)) return;
    try {
      const comparison = await get(`plans/${number}/changes`);
      if (number !== this.compared) return;
      this.comparison = comparison;
      if (this.shell.view === this) await this.refresh();
    } catch (error) {
      this.compared = null;
      this.desk.lose(error);
    }
  }

  /** `newCase` is the id of the farm that this operator has last entered as a case. */
  newCaseNote() {
    const farm = this.map.farms.get(this.newCase);
    if (farm?.status !== "infected" || this.desk.past) return null;
    const onclick = () => this.shell.goToPlace(farm);
    return note(
      "plain",
      _("{farm} is a new case.", { farm: farm.id }),
      " ",
      h("button.link", { onclick }, _("See its contacts")),
    );
  }

  content(entries) {
    const { desk, shell, comparison } = this;
    if (!desk.plan) return [heading(_("Changes")), h("p.muted", _("There is no plan yet."))];
    const { number } = desk.plan;
    const isOutdated = !desk.past && desk.status.outdated;
    const untold = entries.filter((entry) => !entry.told_at);
    const told = entries.filter((entry) => entry.told_at);
    const failed = desk.overview.failed.length;
    const isAllClear = !desk.past && !isOutdated && !untold.length && !desk.status.untold;
    this.changedFarms = (isOutdated ? [] : (comparison?.situation ?? []))
      .filter(({ topic, id }) => topic === "status" && this.map.farms.has(id))
      .map(({ id }) => this.map.farms.get(id));
    if (!isOutdated || !desk.withdrawn.some((trip) => keyOf(trip) === this.opened)) this.showNoTrip();
    return [
      heading(
        _("Changes"),
        number > 1 && _("Plan {plan} against plan {earlier}", { plan: number, earlier: number - 1 }),
      ),
      outdatedNote(shell),
      this.newCaseNote(),
      isOutdated && this.withdrawnPart(desk.withdrawn),
      failed > 0 &&
        note(
          "danger",
          h(
            "strong",
            ngettext("{count} call could not be planned.", "{count} calls could not be planned.", failed),
          ),
          " ",
          h("button.link", { onclick: attempt(() => shell.show("plan", { tab: "left" })) }, _("See why")),
        ),
      pinNotes(desk),
      this.exposurePart(!untold.length),
      untold.length > 0 &&
        section(
          ngettext("To tell: {count} change", "To tell: {count} changes", untold.length),
          tellCards(shell, untold),
        ),
      isAllClear && note(failed ? "plain" : "good", _("Nobody has to be told anything.")),
      toldFolder(shell, told),
      comparison && this.comparisonParts(comparison),
      number === 1 && h("p.muted", _("This is the first plan, so there is none to compare it with.")),
    ];
  }

  /** It stays folded while there are drivers to tell, since their entries say the same. */
  exposurePart(isOpen) {
    const { desk, comparison } = this;
    const exposed = desk.exposures;
    const flagged = comparison?.flagged ?? [];
    const exposure = ({ code, message, farms = [] }) =>
      h(
        "div.row",
        h(
          "div.grow",
          LANGUAGE !== "en" && h("strong", warningTitle(code)),
          english(message, "p"),
          farms.some((farm) => !message.includes(farm)) &&
            h("small", _("All its farms: {farms}", { farms: farms.join(", ") })),
        ),
      );
    const load = ({ vehicle, trip, site, farms }) =>
      h(
        "div.row",
        h(
          "div.grow",
          h("strong", _("Vehicle {vehicle}, trip {trip}", { vehicle, trip })),
          h(
            "p",
            _("Its load comes from {farms}. It goes to {site}.", {
              farms: farms.join(", "),
              site: siteTitle(this.map, site),
            }),
          ),
          phoneLine(_("Site"), this.map.sites.get(site)?.phone),
        ),
      );
    return h(
      "div",
      exposed.length > 0 &&
        folder(_("Exposed vehicles"), exposed.length, isOpen, () => longList(exposed, exposure, 5)),
      flagged.length > 0 &&
        folder(_("Flagged loads"), flagged.length, true, () => longList(flagged, load, 5)),
    );
  }

  withdrawnPart(withdrawn) {
    const checking =
      !this.desk.isChecked &&
      note("plain", h("span", { role: "status" }, _("Checking the trips against the new situation …")));
    if (!withdrawn.length) return checking;
    const bySite = [...groupBy(withdrawn, ({ site }) => site)];
    // Translators: Part of "5 trips of 3 sites must not be driven."
    const ofSites = ngettext("of {count} site", "of {count} sites", bySite.length);
    return section(
      _("No longer allowed"),
      checking,
      note(
        "danger",
        h(
          "strong",
          // Translators: {of_sites} is "of 3 sites".
          ngettext(
            "{count} trip {of_sites} must not be driven.",
            "{count} trips {of_sites} must not be driven.",
            withdrawn.length,
            { of_sites: ofSites },
          ),
        ),
        " ",
        _("A new plan says what to tell the drivers."),
      ),
      longList(bySite, ([site, trips]) => this.siteRow(site, trips), 20, "withdrawn"),
    );
  }

  siteRow(id, trips) {
    const site = this.map.sites.get(id);
    return h(
      "div.withdrawn",
      h(
        "div.row",
        site && this.map.symbol(site),
        h(
          "div.grow",
          h("div.spread", h("strong", siteTitle(this.map, id)), h("small", tripCount(trips.length))),
          phoneLine(_("Site"), site?.phone),
        ),
      ),
      longList(trips, (trip) => this.tripRow(trip), MAX_TRIPS_OF_A_SITE, `withdrawn ${id}`),
    );
  }

  tripRow(withdrawn) {
    const [first] = withdrawn.reasons;
    const byHeadline = [...groupBy(withdrawn.reasons, ({ headline }) => headline)];
    const brief = h(
      "div",
      h("p", briefReason(first)),
      byHeadline.length > 1 &&
        h("small", ngettext("and {count} more reason", "and {count} more reasons", byHeadline.length - 1)),
    );
    const full = h(
      "div.lines",
      byHeadline.map(([headline, reasons]) =>
        h(
          "div.grow",
          h("strong", headline),
          reasons.map(({ message }) => english(message, "small")),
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
          withdrawn.start < this.desk.status.now
            ? h("small.alarm", _("Under way"))
            : h("small", dayAndTime(withdrawn.start)),
        ),
        h("small", dotted(vehicleTitle(withdrawn.vehicle), this.phones.get(withdrawn.vehicle))),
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

  comparisonParts({ against, situation, kinds, changes, called_off: calledOff }) {
    const cell = (before, after) =>
      h(
        "td",
        before === after ? h("span.muted", after) : [h("span.muted", `${before} → `), h("strong", after)],
      );
    const figures = { farms: number, trips: number, km: (km) => roadDistance(km, 0) };
    const rows = kinds
      .filter(({ before, after }) => before.trips || after.trips)
      .map(({ kind, before, after }) =>
        h(
          "tr",
          h("th", { scope: "row" }, this.map.look.jobs[kind]?.title ?? kind),
          Object.entries(figures).map(([name, words]) => cell(words(before[name]), words(after[name]))),
        ),
      );
    return [
      rows.length > 0 &&
        section(
          _("From plan {earlier} to plan {plan}", { earlier: against, plan: this.compared }),
          h(
            "table",
            h(
              "thead",
              h(
                "tr",
                h("td"),
                [_("Farms"), _("Trips"), _("Distance")].map((title) => h("th", { scope: "col" }, title)),
              ),
            ),
            h("tbody", rows),
          ),
          h(
            "small",
            _("Without the trips that had ended by {time}.", { time: dayAndTime(this.desk.plan.starts) }),
          ),
          h(
            "p",
            dotted(
              ...Object.entries(CHANGES).map(([change, words]) => changes[change] && words(changes[change])),
            ),
          ),
        ),
      calledOff.length > 0 &&
        folder(_("Trips called off"), calledOff.length, false, () =>
          longList(
            calledOff,
            ({ trip, wording, message }) =>
              h("div.row", h("div.grow", h("strong", trip), h("p", retold(wording, message)))),
            12,
          ),
        ),
      situation.length > 0 && section(_("What was new in the situation"), differenceList(situation)),
    ];
  }
}
