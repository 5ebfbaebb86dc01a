// Moving a farm to another vehicle or day: where to, then what it costs, and only then the move.

import { field, fill, h, note, options } from "../map/dom.js";
import { withElements } from "../map/gettext.js";
import { longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { english, warningNote } from "../map/warnings.js";
import { retold } from "../map/wording.js";
import {
  capitalised,
  clockTime,
  dotted,
  duration,
  groupBy,
  number,
  placeTitle,
  reasonTitle,
  roadDistance,
  shortDate,
  timeOn,
} from "../map/words.js";
import { get } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import { dayAndTime, section } from "./parts.js";

const MAX_VEHICLES_LISTED = 1000;
const farmTitle = (map, id) => placeTitle(map.farms.get(id) ?? { id });
export const isPlannedDaily = ({ shape }) => shape === "collection" || shape === "delivery";

/**
 * A `call` has a kind and a farm. Unless it was left out, it has a trip, and that trip's site, vehicle and
 * day. `then` is called once it has been moved.
 */
export function moveButton(shell, call, then = () => {}) {
  const { desk, map } = shell;
  if (!desk.canEdit || !map.farms.has(call.farm)) return null;
  const words = call.trip ? pgettext("verb", "Move") : _("Choose a vehicle");
  const attributes = {
    type: "button",
    "aria-label": call.trip
      ? _("Move {farm} from trip {trip}", call)
      : _("Choose a vehicle for {farm}", call),
    "data-key": `move ${call.kind} ${call.trip} ${call.farm}`,
    onclick: attempt(async () => (await askMove(shell, call)) && then()),
  };
  return h("button.small", attributes, words);
}

/** For a stop of a trip as /trips gives it. What lies behind cannot be moved. */
export function stopMoveButton(shell, { kind, site, vehicle, trip }, { farm, arrive }) {
  const call = { kind, farm, trip: trip.id, site, vehicle, day: trip.date };
  return arrive >= shell.desk.status.now && moveButton(shell, call);
}

/** For a farm's view: each of its calls that lies ahead, or could not be planned. */
export function farmMoves(shell, farm, trips) {
  const { desk, map } = shell;
  const row = (kind, words, button) =>
    button && h("li", h("div.row", h("div.grow", map.look.jobs[kind].title, h("small", words)), button));
  const rows = [
    ...desk.overview.failed
      .filter((entry) => entry.farm === farm.id)
      .map(({ kind }) => row(kind, _("Could not be planned"), moveButton(shell, { kind, farm: farm.id }))),
    ...trips.map((shown) => {
      const stop = shown.trip.stops.find((each) => each.farm === farm.id);
      return row(
        shown.kind,
        dotted(shown.vehicle, dayAndTime(stop.arrive)),
        stopMoveButton(shell, shown, stop),
      );
    }),
  ].filter(Boolean);
  return rows.length > 0 && section(_("Another vehicle or day"), h("ul.rows", rows));
}

/** Resolve to whether it was moved. With a `target` of site, vehicle and day, the cost is shown at once. */
export async function askMove(shell, call, target = null) {
  const { desk, map } = shell;
  const choice = new Choice(shell, call, target);
  await choice.listVehicles();
  const verdict = h("div.stack", { role: "alert", hidden: true });
  choice.element.addEventListener("change", () => Object.assign(verdict, { hidden: true }));
  const title = _("Move {farm}", { farm: farmTitle(map, call.farm) });
  const from = call.trip
    ? _("It is now on trip {trip} of {vehicle}, on {date}.", { ...call, date: shortDate(call.day) })
    : _("It is now on no trip.");
  async function act() {
    verdict.hidden = true;
    await choice.listed;
    const wanted = { kind: call.kind, farm: call.farm, trip: call.trip, ...choice.value };
    const preview = await desk.runTask("moves", wanted);
    if (!preview || !verdict.isConnected) return false;
    if (preview.effects) return confirmMove(shell, wanted, preview);
    fill(verdict, refusal(preview.reasons)).hidden = false;
    verdict.scrollIntoView({ block: "nearest" });
    return false;
  }
  const body = [h("p", `${map.look.jobs[call.kind].title}. ${from}`), choice.element, verdict];
  const answer = ask({ title, body, action: _("Show the cost"), act });
  const form = verdict.closest("form");
  if (target) form.requestSubmit();
  const isMoved = await answer;
  if (isMoved) toast(_("{farm} is moved, in plan {plan}.", { farm: call.farm, plan: desk.plan.number }));
  return isMoved;
}

/** The site, the day and the vehicle. Each vehicle says what it does on that day. */
class Choice {
  #turn = 0;

  constructor({ desk, map }, call, target) {
    const job = map.look.jobs[call.kind];
    const today = desk.status.date;
    const isDaily = isPlannedDaily(job);
    const sites = [...map.sites.values()].filter((site) => site.kind === job.site_kind);
    const first = target ?? call;
    const own = first.site || map.farms.get(call.farm)[job.site_kind];
    const onchange = attempt(() => this.listVehicles());
    this.call = call;
    this.site = h(
      "select",
      { onchange, required: true, value: sites.some(({ id }) => id === own) ? own : sites[0]?.id },
      options(sites.map((site) => [site.id, placeTitle(site)])),
    );
    const day = !isDaily && first.day > today ? first.day : today;
    this.day = h("input", {
      type: "date",
      onchange,
      required: true,
      readonly: isDaily,
      min: today,
      max: "2998-12-31",
      value: day,
    });
    this.vehicle = h("select", { required: true });
    this.wanted = first.vehicle;
    this.element = h(
      "div.stack",
      field(capitalised(job.site), this.site),
      field(_("Day"), this.day),
      isDaily && h("small", _("This job is planned for one day at a time.")),
      field(_("Vehicle"), this.vehicle),
    );
  }

  get value() {
    return { vehicle: this.vehicle.value, day: this.day.value };
  }

  listVehicles() {
    this.listed = this.#list();
    return this.listed;
  }

  async #list() {
    const turn = ++this.#turn;
    const { call, site, day, vehicle } = this;
    if (!day.validity.valid) return;
    const query = { kind: call.kind, site: site.value, first: day.value, most: MAX_VEHICLES_LISTED };
    const { rows } = await get("timeline", query);
    if (turn !== this.#turn) return;
    const chosen = vehicle.value || this.wanted;
    const choices = rows[0]?.for_one_load
      ? [[query.site === call.site ? call.vehicle : rows[0].vehicle, _("A truck for this load")]]
      : rows.map((row) => [row.vehicle, `${row.vehicle}: ${workload(row)}`]);
    fill(vehicle, options(choices));
    if (choices.some(([id]) => id === chosen)) vehicle.value = chosen;
  }
}

function workload({ off, exposed_until: exposed, trips }) {
  const calls = trips.reduce((sum, trip) => sum + trip.calls.length, 0);
  const work =
    calls &&
    ngettext("{count} call, back at {time}", "{count} calls, back at {time}", calls, {
      time: clockTime(trips.at(-1).end),
    });
  return (
    [exposed && pgettext("vehicle", "exposed"), off.length && _("day off"), work]
      .filter(Boolean)
      .join(", ") || _("no trip")
  );
}

function refusal(reasons) {
  const rules = [...groupBy(reasons, ({ rule }) => rule)].map(([rule, [{ headline, message }, ...more]]) =>
    h(
      "li",
      h("strong", `${headline}. `),
      english(message),
      h(
        "small",
        withElements(_("Rule: {code}"), { code: english(rule) }),
        more.length > 0 && [" · ", ngettext("broken {count} time", "broken {count} times", more.length + 1)],
      ),
    ),
  );
  return note("danger", h("strong", _("This move is not allowed.")), h("ul.move-rules", rules));
}

function confirmMove({ desk, map }, { farm, day }, { id, effects }) {
  const { extra, trips, to_tell: tells, left_out: leftOut, warnings, other_changes: others } = effects;
  const tile = (title, value, words) => {
    const size = words(Math.abs(value));
    const isNothing = size === words(0);
    return h(
      "div.tile",
      h("small", title),
      h("strong", isNothing ? _("No change") : `${value < 0 ? "−" : "+"}${size}`),
    );
  };
  const costWords = (cost) =>
    effects.cost_unit === "km"
      ? roadDistance(cost, 2)
      : pgettext("unit", "{number} h", { number: number(cost, 2) });
  const tellRow = (tell) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", tell.vehicle), tell.urgent && h("small.alarm", _("Urgent"))),
        h("p", retold(tell.wording, tell.message)),
      ),
    );
  const { call } = effects;
  return ask({
    title: _("Move {farm} to {vehicle}, {time}?", {
      farm: farmTitle(map, farm),
      vehicle: call.vehicle,
      time: dayAndTime(call.arrive),
    }),
    body: h(
      "div.stack.move-effects",
      { tabindex: 0, role: "group", "aria-label": _("What the move changes"), autofocus: true },
      h(
        "div.tiles.finishes",
        tile(_("Distance"), extra.km, roadDistance),
        tile(_("Working time"), extra.hours, duration),
        tile(_("Cost"), extra.cost, costWords),
      ),
      h("small", _("Against going on without the move. The cost includes the penalties for zones.")),
      !call.arrive.startsWith(day) &&
        note("warning", _("The vehicle does not get there on {date}.", { date: shortDate(day) })),
      leftOut.length > 0 &&
        note(
          "danger",
          h(
            "strong",
            ngettext("{count} call would be left out.", "{count} calls would be left out.", leftOut.length),
          ),
          longList(leftOut, leftOutRow, 5),
        ),
      warnings.map(warningNote),
      others > 0 &&
        note(
          "plain",
          ngettext(
            "The move also re-plans. That changes {count} trip with or without it, and its driver is listed too.",
            "The move also re-plans. That changes {count} trips with or without it, and their drivers are listed too.",
            others,
          ),
        ),
      section(
        ngettext("{count} trip changes", "{count} trips change", trips.length),
        longList(trips, changeRow, 6),
      ),
      section(
        ngettext("{count} driver to tell", "{count} drivers to tell", tells.length),
        longList(tells, tellRow, 4),
      ),
    ),
    action: _("Move the farm"),
    dismiss: _("Back"),
    act: async () => Boolean(await desk.runTask(`moves/${id}`)),
  });
}

function leftOutRow({ reason, message }) {
  return h("div.row", h("div.grow", h("strong", reasonTitle(reason)), english(message, "p")));
}

function changeRow({ before, after }) {
  const outline = ({ vehicle, start, end, farms }) =>
    dotted(
      vehicle,
      `${dayAndTime(start)}–${timeOn(start.slice(0, 10), end)}`,
      farms.join(" → ") || _("no call"),
    );
  return h(
    "div.row",
    h(
      "div.grow",
      h("strong", (after ?? before).id, before?.pinned && h("span.count", pgettext("trip", "pinned"))),
      h(
        "dl.facts",
        before && [h("dt", _("Before")), h("dd", outline(before))],
        h("dt", before ? _("After") : pgettext("trip", "New")),
        h("dd", after ? outline(after) : _("Called off")),
      ),
    ),
  );
}
