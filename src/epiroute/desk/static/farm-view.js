// One farm: what is known of it, and what an operator can record. It also shows a site that has no trips.

import { h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { drawPlace, farmInPlan, placeFacts, placeHeading } from "../map/place.js";
import { searchBox } from "../map/search.js";
import { _ } from "../map/text.js";
import { placeTitle, STATUS_TITLES } from "../map/words.js";
import { get } from "./api.js";
import { askCall, callRow, plannedCall } from "./calls.js";
import { caseDates, isLifted } from "./case-dates.js";
import { Contacts } from "./contacts.js";
import { ask, attempt, toast } from "./dialogs.js";
import { farmMoves } from "./moves.js";
import {
  backLink,
  conflictRow,
  logRow,
  noteField,
  noteInput,
  outdatedNote,
  plantChoice,
  section,
  siteChoice,
  siteField,
} from "./parts.js";
import { badInput } from "./placing.js";
import { STATUSES } from "./statuses.js";
import { tripFlags } from "./trip-flags.js";
import { View } from "./view.js";

const NOT_OF_PLACES = ["setting", "closure", "corridor", "vehicle", "case"];

const isInfected = (status) => status === "infected" || status === "culled";

export class FarmView extends View {
  contacts = null;

  enter(place) {
    this.sought = place;
    return this.refresh();
  }

  leave() {
    super.leave();
    this.dropContacts();
  }

  dropContacts() {
    this.contacts?.close();
    this.contacts = null;
  }

  async fetch() {
    const { desk } = this;
    const { id, kind } = this.sought;
    return Promise.all([
      desk.plan && !kind ? desk.findTrips({ farm: id }) : { trips: [] },
      get("log", { subject: id }),
      desk.status.conflicts && !desk.past ? get("conflicts") : [],
      kind || desk.past ? { calls: [] } : get("calls", { farm: id }),
      kind || desk.past ? [] : get("cases", { id }),
    ]);
  }

  content([{ trips }, log, conflicts, { calls }, [shownCase]]) {
    const { desk, map, shell } = this;
    const place = (this.sought.kind ? map.sites : map.farms).get(this.sought.id);
    const back = backLink(shell);
    if (!place) return [back, h("p.muted", _("{id} is not in this situation.", { id: this.sought.id }))];
    const isFarm = !place.kind;
    const own = conflicts.filter(({ id, kind }) => id === place.id && !NOT_OF_PLACES.includes(kind));
    const openTrip = (trip) => attempt(() => shell.show("plan", { trip }))();
    const flag = (shown) => tripFlags(desk, shown);
    drawPlace(map, desk.overview, place, trips);
    if (shownCase && isInfected(place.status)) this.trace(place);
    else this.dropContacts();
    const caseParts = [
      this.contacts && section(_("Contacts"), this.contacts.element),
      shownCase && section(_("Dates and zones"), caseDates(shell, shownCase)),
    ];
    return [
      back,
      placeHeading(map, place),
      outdatedNote(shell),
      own.length > 0 &&
        section(
          _("In conflict"),
          longList(own, (conflict) => conflictRow(conflict, desk)),
        ),
      isFarm && desk.canEdit && this.tools(place, trips, calls, shownCase),
      !isFarm && desk.canEdit && h("div", this.opener(_("Edit or move"), "places", "edit", "site", place.id)),
      // A new case is first traced. Once it is disinfected, its zones matter more.
      shownCase?.disinfected ? caseParts.toReversed() : caseParts,
      placeFacts(map, place),
      isFarm &&
        desk.plan &&
        section(
          _("In plan {plan}", { plan: desk.plan.number }),
          farmInPlan(map, desk.overview, place, trips, openTrip, flag),
        ),
      isFarm && desk.plan && farmMoves(shell, place, trips),
      calls.length > 0 &&
        section(
          _("Calls"),
          longList(calls, (shown) => callRow(shell, shown, { withFarm: false }), 5, "calls"),
        ),
      log.length > 0 && section(_("Log"), longList(log, logRow, 5)),
    ];
  }

  /** Its contacts take the place of its trips on the map, which stay as faint lines. */
  trace(farm) {
    const { map } = this;
    const trips = map.routes;
    const draw = (isFirst) => {
      const { routes } = this.contacts;
      if (routes.length) map.showRoutes(routes, trips);
      else map.showRoutes(trips);
      if (isFirst) map.frameRoutes(routes);
    };
    this.contacts ??= new Contacts(this.shell, farm.id);
    this.contacts.onRoutes = draw;
    draw(false);
    this.contacts.refresh();
  }

  tools(farm, trips, calls, shownCase) {
    const hasZones = shownCase && !isLifted(shownCase);
    const canBeReinfected = shownCase && !hasZones;
    const isAboveContact = farm.status === "suspected" || isInfected(farm.status);
    const statusButton = (status) =>
      h(
        "button",
        {
          "aria-pressed": status === farm.status,
          "data-key": `status ${status}`,
          disabled: status === "contact" && isAboveContact,
          onclick: () => {
            const isAgain = status === "infected" && canBeReinfected;
            if (status === farm.status && !isAgain) return;
            const warning = isAgain
              ? _(
                  "This is a new infection. Its dates begin again, and those of the earlier one stay in the log.",
                )
              : hasZones &&
                !isInfected(status) &&
                _(
                  "Do this only if the case was a mistake. To lift the zones of a true case, enter its dates under “Dates and zones”.",
                );
            this.askStatus(farm, status, warning);
          },
        },
        this.map.symbol(status || "other"),
        STATUS_TITLES[status],
      );
    return [
      section(
        _("Status"),
        h(
          "div.choices",
          { role: "group", "aria-label": _("Status") },
          [...STATUSES.keys()].map(statusButton),
        ),
      ),
      h(
        "div.pair",
        h(
          "button",
          { "data-key": "call", onclick: attempt(() => this.recordCall(farm, trips, calls)) },
          _("Record a call"),
        ),
        h("button", { "data-key": "sites", onclick: () => this.askSites(farm) }, _("Practice and plant")),
        this.opener(_("Edit or move"), "places", "edit", "farm", farm.id),
        hasZones
          ? h("button", { "data-key": "wrong", onclick: () => this.askMoveCase(farm) }, _("Move the case"))
          : this.opener(_("Add an order"), "orders", "add", "order", farm.id),
      ),
    ];
  }

  opener(label, view, ...subject) {
    return h("button", { "data-key": label, onclick: attempt(() => this.shell.show(view, subject)) }, label);
  }

  /** For a case that was entered at the wrong farm. */
  askMoveCase(farm) {
    const { desk, map, shell } = this;
    const box = searchBox(map, { label: _("The right farm"), keep: true, onChoose: () => {} });
    return ask({
      title: _("Move the case from {farm}?", { farm: placeTitle(farm) }),
      body: [
        h(
          "p",
          _(
            "Do this if it was entered at the wrong farm. {farm} then counts as not examined. Check the dates of the case afterwards.",
            { farm: farm.id },
          ),
        ),
        h("div.with-suggestions", box),
      ],
      action: _("Move the case"),
      act: async () => {
        const right = map.farms.get(box.querySelector("input").value.trim());
        if (!right || isInfected(right.status)) throw badInput(_("Choose a farm that is not infected yet."));
        const moved = (kind) => [
          { kind, id: farm.id, was: farm[kind], to: "" },
          { kind, id: right.id, was: right[kind], to: farm[kind] },
        ];
        if (!(await desk.change([...moved("status"), ...(farm.rendering ? moved("rendering") : [])])))
          return false;
        toast(_("The case is now at {farm}.", { farm: right.id }));
        await shell.goToPlace(map.farms.get(right.id));
      },
    });
  }

  /** Save those of the values that differ from the farm as it was shown. The same status is a new infection. */
  async save(farm, values, remark, message) {
    const changes = Object.entries(values)
      .filter(([kind, to]) => to !== farm[kind] || kind === "status")
      .map(([kind, to]) => ({ kind, id: farm.id, was: farm[kind], to }));
    const done = !changes.length || (await this.desk.change(changes, remark.value));
    if (done) toast(message);
    return done;
  }

  askStatus(farm, status, warning) {
    const { effect, question, action, done } = STATUSES.get(status);
    const remark = noteInput();
    const hasCarcasses = farm.rendering || status === "infected" || status === "culled";
    const plant = plantChoice(this.map, farm, status === "infected");
    return ask({
      title: _(question, { farm: placeTitle(farm) }),
      body: [
        h("p", effect),
        warning && note("warning", warning),
        hasCarcasses && plant.length > 1 && siteField(this.map, "rendering", plant),
        noteField(remark),
      ],
      action,
      act: () => this.save(farm, { status, rendering: plant.value }, remark, _(done, { farm: farm.id })),
    });
  }

  /** It is most likely a call that the plan has today, or has had of late. */
  recordCall(farm, trips, calls) {
    const { desk } = this;
    const recorded = new Set(calls.map((shown) => shown.planned_trip));
    const today = trips
      .filter(({ trip }) => trip.date === desk.status.date && !recorded.has(trip.id))
      .map((shown) =>
        plannedCall(
          desk,
          shown,
          shown.trip.stops.find((stop) => stop.farm === farm.id),
        ),
      );
    const unconfirmed = calls.filter(({ source }) => source === "plan").map(({ call }) => call);
    return askCall(this.shell, farm.id, { likely: [...unconfirmed, ...today] });
  }

  askSites(farm) {
    const remark = noteInput();
    const practice = siteChoice(this.map, "vet", farm.vet, _("None"));
    const plant = plantChoice(this.map, farm, false);
    return ask({
      title: _("Who serves {farm}?", { farm: placeTitle(farm) }),
      body: [
        siteField(this.map, "vet", practice),
        siteField(this.map, "rendering", plant),
        noteField(remark),
      ],
      action: _("Save"),
      act: () =>
        this.save(
          farm,
          { vet: practice.value, rendering: plant.value },
          remark,
          _("{id} is saved.", { id: farm.id }),
        ),
    });
  }
}
