// One farm: what is known of it, and what an operator can record. It also shows a site that has no trips.
import { field, h, longList, options } from "../map/dom.js";
import { drawPlace, farmInPlan, placeFacts, placeHeading } from "../map/place.js";
import { placeTitle, siteLabel } from "../map/words.js";
import { get } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import { conflictRow, logRow, outdatedNote, section } from "./parts.js";
import { View } from "./view.js";

// Status, its name, and what follows from it.
const STATUSES = [
  ["suspected", "Suspected", "It gets a vet’s trip of its own, ahead of all others, and no tanker calls."],
  ["infected", "Infected", "It gets a quarantine and a surveillance zone, and no vet or tanker calls."],
  ["culled", "Culled", "It has its zones, as an infected farm does, and no vet or tanker calls."],
  ["cleared", "Cleared", "It was examined and found negative. It is still visited when due."],
  ["", "Not examined", "It is planned like any other farm of its zone."],
];
const noteInput = () => h("input", { maxlength: 200, autocomplete: "off" });
const noteField = (input) => field("Note for the log (optional)", input);

export class FarmView extends View {
  enter(place) {
    this.sought = place;
    return this.refresh();
  }

  async fetch() {
    const { desk } = this;
    const { id, kind } = this.sought;
    return Promise.all([
      desk.plan && !kind ? desk.findTrips({ farm: id }) : { trips: [] },
      get("log", { subject: id }),
      desk.status.conflicts && !desk.past ? get("conflicts") : [],
    ]);
  }

  content([{ trips }, log, conflicts]) {
    const { desk, map, shell } = this;
    const place = (this.sought.kind ? map.sites : map.farms).get(this.sought.id);
    const back = h(
      "div",
      h(
        "button.link",
        { "data-key": "back", onclick: attempt(() => shell.show(shell.cameFrom ?? "plan")) },
        "← Back",
      ),
    );
    if (!place) return [back, h("p.muted", `${this.sought.id} is not in this situation.`)];
    const isFarm = !place.kind;
    const own = conflicts.filter(({ id, kind }) => id === place.id && kind !== "setting");
    const openTrip = (trip) => attempt(() => shell.show("plan", { trip }))();
    const flag = (shown) => desk.withdrawal(shown) && h("small.alarm", "No longer allowed");
    drawPlace(map, desk.overview, place, trips);
    return [
      back,
      placeHeading(map, place),
      outdatedNote(shell),
      own.length > 0 &&
        section(
          "In conflict",
          longList(own, (conflict) => conflictRow(conflict, desk)),
        ),
      isFarm && desk.canEdit && this.tools(place),
      placeFacts(map, place),
      isFarm &&
        desk.plan &&
        section(`In plan ${desk.plan.number}`, farmInPlan(map, desk.overview, place, trips, openTrip, flag)),
      log.length > 0 && section("Log", longList(log, logRow, 5)),
    ];
  }

  tools(farm) {
    const statusButton = ([status, title, effect]) =>
      h(
        "button",
        {
          "aria-pressed": status === farm.status,
          "data-key": `status ${status}`,
          onclick: () => status !== farm.status && this.askStatus(farm, status, title.toLowerCase(), effect),
        },
        this.map.symbol(status || "other"),
        title,
      );
    return [
      section(
        "Status",
        h("div.choices", { role: "group", "aria-label": "Status" }, STATUSES.map(statusButton)),
      ),
      h(
        "div.pair",
        h("button", { "data-key": "visit", onclick: () => this.askVisit(farm) }, "Record a visit"),
        h("button", { "data-key": "sites", onclick: () => this.askSites(farm) }, "Practice and plant"),
      ),
    ];
  }

  siteLabel(siteKind) {
    return siteLabel(Object.values(this.map.look.jobs).find((job) => job.site_kind === siteKind));
  }

  siteChoice(kind, value, none) {
    const sites = [...this.map.sites.values()].filter((site) => site.kind === kind);
    return h("select", { value }, options([["", none], ...sites.map((site) => [site.id, placeTitle(site)])]));
  }

  /** Save those of the values that differ from the farm as it was shown. */
  async save(farm, values, remark, message) {
    const changes = Object.entries(values)
      .filter(([kind, to]) => to !== farm[kind])
      .map(([kind, to]) => ({ kind, id: farm.id, was: farm[kind], to }));
    const done = !changes.length || (await this.desk.change(changes, remark.value));
    if (done) toast(message);
    return done;
  }

  askStatus(farm, status, title, effect) {
    const remark = noteInput();
    const hasCarcasses = farm.rendering || status === "infected" || status === "culled";
    const plant = this.siteChoice("rendering", farm.rendering, "No carcasses wait here");
    // With one plant there is nothing to choose, and a forgotten truck is worse than a spare one.
    if (status === "infected" && plant.length === 2) plant.selectedIndex = 1;
    return ask({
      title: `Mark ${placeTitle(farm)} as ${title}?`,
      body: [
        h("p", effect),
        hasCarcasses && plant.length > 1 && field(this.siteLabel("rendering"), plant),
        noteField(remark),
      ],
      action: `Mark as ${title}`,
      act: () =>
        this.save(farm, { status, rendering: plant.value }, remark, `${farm.id} is marked as ${title}.`),
    });
  }

  askVisit(farm) {
    const remark = noteInput();
    const date = h("input", { type: "date", value: this.desk.status.date });
    const effect =
      farm.status === "suspected"
        ? "A suspected farm is planned again all the same, until it is cleared."
        : "It is not planned again until it is due.";
    return ask({
      title: `Record a visit to ${placeTitle(farm)}`,
      body: [
        h("p", effect, farm.last_visit && " Empty the date to take a visit back."),
        field("A vet was there on", date),
        noteField(remark),
      ],
      action: "Record",
      act: () =>
        this.save(
          farm,
          { last_visit: date.value || null },
          remark,
          date.value ? `The visit to ${farm.id} is recorded.` : `${farm.id} has no visit on record.`,
        ),
    });
  }

  askSites(farm) {
    const remark = noteInput();
    const practice = this.siteChoice("vet", farm.vet, "None");
    const plant = this.siteChoice("rendering", farm.rendering, "No carcasses wait here");
    return ask({
      title: `Who serves ${placeTitle(farm)}?`,
      body: [
        field(this.siteLabel("vet"), practice),
        field(this.siteLabel("rendering"), plant),
        noteField(remark),
      ],
      action: "Save",
      act: () =>
        this.save(farm, { vet: practice.value, rendering: plant.value }, remark, `${farm.id} is saved.`),
    });
  }
}
