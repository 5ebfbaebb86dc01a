// Records a trip, a site or a whole day as done in one step, with its exceptions and results.
import { field, fill, h, note, options } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { longList } from "../map/lists.js";
import { folded } from "../map/search.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { clockTime, dotted, groupBy, number, placeTitle, shortDate } from "../map/words.js";
import { get, Refusal } from "./api.js";
import { isInfected, RESULTS } from "./calls.js";
import { ask, attempt, toast } from "./dialogs.js";
import { noteField, noteInput, plantChoice, siteField, siteTitle } from "./parts.js";

const TRIPS_AT_FIRST = 8;
const OUTCOMES = [
  ["done", _("Done")],
  ["missed", _("Missed")],
  ["open", _("Leave open")],
];
const keyOf = ({ trip, farm, planned }) => JSON.stringify([trip, farm, planned]);
const dayOf = (call) => call.planned.slice(0, 10);

/** `scope` may name a `site` or a `trip`. */
export function recordButton(shell, title, scope, tag = "button") {
  const onclick = attempt(() => new Recording(shell, scope).ask());
  return shell.desk.canEdit && h(tag, { "data-key": `${title} ${scope.trip ?? ""}`, onclick }, title);
}

class Recording {
  /** By the key of a call, what the operator has set for it. */
  entered = new Map();
  day = h("select", { onchange: () => this.draw() });
  site = h("select", { onchange: () => this.draw() });
  sought = h("input", {
    type: "search",
    oninput: () => this.drawList(),
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
  ahead = h("input", { type: "checkbox", onchange: () => this.drawList() });
  aheadNote = h("div");
  list = h("div");
  tally = h("p", { role: "status" });
  remark = noteInput();

  constructor(shell, scope) {
    Object.assign(this, { shell, desk: shell.desk, map: shell.map, scope });
  }

  async ask() {
    const { shell, map, scope } = this;
    await this.fetch();
    if (!this.calls.length) return toast(_("Every call that is due is on record."), "info");
    const days = [...groupBy(this.calls, dayOf)].toReversed();
    fill(this.day, options(days.map(([day, own]) => [day, `${shortDate(day)} (${number(own.length)})`])));
    // In the morning, it is yesterday that is to be recorded.
    this.day.value = (days.find(([, own]) => own.some((call) => !call.is_ahead)) ?? days[0])[0];
    if (days.length > 1) this.day.append(...options([["", _("All these days")]]));
    if (scope.trip && days.length > 1) this.day.value = "";
    const sites = [...new Set(this.calls.map(({ site }) => site))].filter(Boolean).sort();
    fill(this.site, options([["", _("All sites")], ...sites.map((site) => [site, siteTitle(map, site)])]));
    this.draw();
    let title = _("Record the day");
    if (scope.site) title = _("Record {site}", { site: siteTitle(map, scope.site) });
    if (scope.trip) title = _("Record trip {trip}", { trip: scope.trip });
    const isSaved = await ask({
      title,
      body: h(
        "div.stack.recording",
        h("p", _("Each call is recorded as it was planned. Change only those that went otherwise.")),
        !scope.trip && h("div.pair", field(_("Day"), this.day), !scope.site && field(_("Site"), this.site)),
        this.aheadNote,
        !scope.trip && field(_("Find an exception by farm, trip or vehicle"), this.sought),
        this.list,
        noteField(this.remark),
      ),
      summary: this.tally,
      action: pgettext("verb", "Record"),
      act: () => this.save(),
    });
    if (isSaved && this.confirmed.length) await shell.show("contacts", this.confirmed);
  }

  async fetch() {
    this.calls = (await get("open-calls", this.scope)).calls;
  }

  /** The calls of the chosen day and site. The search only helps to find some of them. */
  get chosen() {
    const day = this.day.value;
    const site = this.site.value;
    return this.calls.filter((call) => (!day || dayOf(call) === day) && (!site || call.site === site));
  }

  /** Where the clock stands still, recording all of today moves it on to the end of the last call. */
  get endOfDay() {
    const { live, date } = this.desk.status;
    if (live || this.scope.site || this.scope.trip || this.site.value) return null;
    const ends = this.chosen.map((call) => call.leave ?? call.planned);
    return [ends.sort().at(-1), `${date}T23:59`].sort()[0];
  }

  valuesOf(call) {
    const farm = this.map.farms.get(call.farm);
    return {
      outcome: call.is_ahead && !this.ahead.checked ? "open" : "done",
      time: clockTime(call.planned),
      vehicle: call.vehicle,
      result: call.result,
      clears: farm?.status === "suspected",
      ...this.entered.get(keyOf(call)),
    };
  }

  enter(call, values) {
    this.entered.set(keyOf(call), { ...this.entered.get(keyOf(call)), ...values });
  }

  draw() {
    const { now, live } = this.desk.status;
    const { length } = this.chosen.filter((call) => call.is_ahead);
    const { endOfDay } = this;
    const effect = live
      ? _("They were made early: record them at the present time")
      : endOfDay
        ? _("The day is over: record them too, and set the time to {time}", { time: clockTime(endOfDay) })
        : _("They were made: record them too");
    this.ahead.checked = false;
    fill(
      this.aheadNote,
      length > 0 &&
        note(
          "warning",
          h(
            "p",
            ngettext(
              "It is {time} at the desk. Still ahead: {count} call. It stays open, unless you tick this:",
              "It is {time} at the desk. Still ahead: {count} calls. They stay open, unless you tick this:",
              length,
              { time: clockTime(now) },
            ),
          ),
          h("label.tick", this.ahead, h("strong", effect)),
        ),
    );
    this.drawList();
  }

  drawList() {
    const words = folded(this.sought.value).split(/\s+/);
    const matches = (call) => {
      call.text ??= folded([this.titleOf(call), call.trip, call.vehicle].join(" "));
      return words.every((word) => call.text.includes(word));
    };
    const trips = [...groupBy(this.chosen.filter(matches), (call) => call.trip).values()];
    fill(
      this.list,
      trips.length
        ? longList(trips, (own) => this.tripPart(own), TRIPS_AT_FIRST)
        : h("p.muted", _("No open call matches.")),
    );
    this.drawTally();
  }

  titleOf(call) {
    return placeTitle(this.map.farms.get(call.farm) ?? { id: call.farm });
  }

  tripPart(calls) {
    const [{ trip, kind, site }] = calls;
    const part = h("div.trip-calls");
    const draw = () =>
      fill(
        part,
        h(
          "div.row",
          h("strong", _("Trip {trip}", { trip })),
          h("small", dotted(this.map.look.jobs[kind]?.title ?? kind, site)),
        ),
        calls.map((call) => this.callRow(call, draw)),
      );
    return draw();
  }

  callRow(call, redraw) {
    const { map } = this;
    const farm = map.farms.get(call.farm);
    const values = this.valuesOf(call);
    const isDone = values.outcome === "done";
    const control = (tag, name, label, more, ...content) =>
      h(
        tag,
        {
          value: values[name],
          "aria-label": _(label, { farm: call.farm }),
          "data-key": `${name} ${keyOf(call)}`,
          onchange: ({ target }) => {
            this.enter(call, { [name]: target.value });
            this.drawTally();
            if (tag === "select") redraw();
          },
          ...more,
        },
        content,
      );
    const vehicle = { maxlength: 200, onchange: ({ target }) => this.changeVehicle(call, target) };
    const result = isDone ? values.result : "";
    return h(
      `div.open-call.is-${values.outcome}`,
      h(
        "div.with-symbol",
        farm && map.symbol(farm),
        this.titleOf(call),
        call.is_ahead && h("span.count", pgettext("still in the future", "ahead")),
      ),
      control("select", "outcome", N_("Outcome at {farm}"), {}, options(OUTCOMES)),
      isDone && [
        control("input", "time", N_("Arrival at {farm}"), { type: "time", required: true }),
        control("input", "vehicle", N_("Vehicle at {farm}"), vehicle),
        map.look.jobs[call.kind]?.inspects &&
          control("select", "result", N_("Result at {farm}"), {}, options(RESULTS)),
      ],
      farm && result === "positive" && !isInfected(farm) && this.infectionPart(call, farm),
      farm && result === "negative" && canBeCleared(farm) && this.clearingPart(call, values.clears),
    );
  }

  /** A vehicle that stands in does so for the rest of the trip. */
  changeVehicle(call, input) {
    const before = this.valuesOf(call).vehicle;
    const vehicle = input.value.trim();
    const rest = this.calls.filter(({ trip, planned }) => trip === call.trip && planned >= call.planned);
    for (const later of rest.filter((each) => this.valuesOf(each).vehicle === before)) {
      this.enter(later, { vehicle });
      const shown = this.list.querySelector(`[data-key="${CSS.escape(`vehicle ${keyOf(later)}`)}"]`);
      if (shown) shown.value = vehicle;
    }
    this.drawTally();
  }

  infectionPart(call, farm) {
    const plant = plantChoice(this.map, farm, true);
    plant.value = this.valuesOf(call).plant ?? plant.value;
    plant.onchange = () => this.enter(call, { plant: plant.value });
    plant.onchange();
    return h(
      "div.part.effect",
      note("warning", _("This marks {farm} as infected, and draws its zones.", { farm: farm.id })),
      plant.length > 1 && siteField(this.map, "rendering", plant),
    );
  }

  clearingPart(call, checked) {
    const onchange = ({ target }) => this.enter(call, { clears: target.checked });
    const tick = h("input", { type: "checkbox", checked, onchange });
    return h("label.tick.effect", tick, _("Mark {farm} as cleared too", { farm: call.farm }));
  }

  /** Return the call as the API takes it: only what differs from the plan. */
  made(call) {
    const { trip, farm, planned } = call;
    const { outcome, time, vehicle, result } = this.valuesOf(call);
    if (outcome !== "done") return { trip, farm, planned, outcome };
    return {
      trip,
      farm,
      planned,
      ...(time !== clockTime(planned) && { arrive: `${dayOf(call)}T${time}` }),
      ...(vehicle !== call.vehicle && { vehicle }),
      ...(result !== call.result && { result }),
    };
  }

  drawTally() {
    const made = this.chosen.map((call) => this.made(call));
    const count = (wanted) => made.filter(({ outcome = "done" }) => outcome === wanted).length;
    const others = made.filter((each) => each.arrive || "vehicle" in each || "result" in each).length;
    const chosen = new Set(this.chosen);
    const elsewhere = this.calls.filter((call) => !chosen.has(call) && this.entered.has(keyOf(call))).length;
    fill(
      this.tally,
      h("strong", ngettext("{count} call done", "{count} calls done", count("done"))),
      others > 0 && [" (", ngettext("{count} changed", "{count} changed", others), ")"],
      count("missed") > 0 && [", ", ngettext("{count} missed", "{count} missed", count("missed"))],
      count("open") > 0 && [", ", ngettext("{count} left open", "{count} left open", count("open"))],
      elsewhere > 0 &&
        h(
          "span.doubt",
          ". ",
          ngettext(
            "Not recorded, since another day or site is chosen: {count} entry.",
            "Not recorded, since another day or site is chosen: {count} entries.",
            elsewhere,
          ),
        ),
    );
  }

  /** Return the changes to farms that the results bring, and note which farms they confirm. */
  followingChanges(calls) {
    const changes = new Map();
    const confirmed = new Set();
    for (const call of calls) {
      const { outcome, result, plant, clears } = this.valuesOf(call);
      const farm = this.map.farms.get(call.farm);
      const set = (kind, to) => changes.set(`${kind} ${farm.id}`, { kind, id: farm.id, was: farm[kind], to });
      if (outcome !== "done" || !farm) continue;
      if (result === "negative" && clears && canBeCleared(farm)) set("status", "cleared");
      if (result !== "positive" || isInfected(farm)) continue;
      confirmed.add(farm.id);
      if (plant !== undefined && plant !== farm.rendering) set("rendering", plant);
    }
    this.confirmed = [...confirmed];
    return [...changes.values()];
  }

  async save() {
    const calls = this.chosen.filter((call) => this.valuesOf(call).outcome !== "open");
    if (!calls.length) {
      const problem = _(
        "Choose Done or Missed for a call, or tick the box for those that are ahead. All are left open.",
      );
      throw new Refusal({ code: "bad-input", problems: [problem] });
    }
    const body = {
      calls: calls.map((call) => this.made(call)),
      ahead: calls.some((call) => call.is_ahead),
      now: this.ahead.checked ? this.endOfDay : null,
      changes: this.followingChanges(calls),
      note: this.remark.value,
    };
    try {
      const answer = await this.desk.commit("open-calls", body);
      if (!answer) return false;
      const skipped =
        answer.skipped > 0 &&
        _("Left alone, since others have changed them: {number}.", { number: number(answer.skipped) });
      toast(
        [ngettext("{count} call recorded.", "{count} calls recorded.", answer.recorded), skipped]
          .filter(Boolean)
          .join(" "),
      );
    } catch (error) {
      if (error.code === "changed-meanwhile") await this.fetch().then(() => this.drawList());
      throw error;
    }
  }
}

const canBeCleared = (farm) => ["suspected", "contact"].includes(farm.status);
