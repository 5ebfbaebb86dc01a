// Moving a farm to another vehicle or day: where to, then what it costs, and only then the move.
import { field, fill, h, longList, note, options } from "../map/dom.js";
import {
  clockTime,
  counted,
  dotted,
  duration,
  groupBy,
  kilometres,
  number,
  placeTitle,
  sentence,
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
  const words = call.trip ? "Move" : "Choose a vehicle";
  const attributes = {
    type: "button",
    "aria-label": call.trip ? `Move ${call.farm} from trip ${call.trip}` : `${words} for ${call.farm}`,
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
      .map(({ kind }) => row(kind, "Could not be planned", moveButton(shell, { kind, farm: farm.id }))),
    ...trips.map((shown) => {
      const stop = shown.trip.stops.find((each) => each.farm === farm.id);
      return row(
        shown.kind,
        dotted(shown.vehicle, dayAndTime(stop.arrive)),
        stopMoveButton(shell, shown, stop),
      );
    }),
  ].filter(Boolean);
  return rows.length > 0 && section("Another vehicle or day", h("ul.rows", rows));
}

/** Resolve to whether it was moved. With a `target` of site, vehicle and day, the cost is shown at once. */
export async function askMove(shell, call, target = null) {
  const { desk, map } = shell;
  const choice = new Choice(shell, call, target);
  await choice.listVehicles();
  const verdict = h("div.stack", { role: "alert", hidden: true });
  choice.element.addEventListener("change", () => Object.assign(verdict, { hidden: true }));
  const title = `Move ${farmTitle(map, call.farm)}`;
  const from = call.trip
    ? `It is now on trip ${call.trip} of ${call.vehicle}, on ${shortDate(call.day)}.`
    : "It is now on no trip.";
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
  const answer = ask({ title, body, action: "Show the cost", act });
  const form = verdict.closest("form");
  if (target) form.requestSubmit();
  const isMoved = await answer;
  if (isMoved) toast(`${call.farm} is moved, in plan ${desk.plan.number}.`);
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
      field(sentence(job.site), this.site),
      field("Day", this.day),
      isDaily && h("small", `${job.title} is planned for one day at a time.`),
      field("Vehicle", this.vehicle),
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
      ? [[query.site === call.site ? call.vehicle : rows[0].vehicle, "A truck for this load"]]
      : rows.map((row) => [row.vehicle, `${row.vehicle}: ${workload(row)}`]);
    fill(vehicle, options(choices));
    if (choices.some(([id]) => id === chosen)) vehicle.value = chosen;
  }
}

function workload({ off, exposed_until: exposed, trips }) {
  const calls = trips.reduce((sum, trip) => sum + trip.calls.length, 0);
  const work = calls && `${counted(calls, "call")}, back at ${clockTime(trips.at(-1).end)}`;
  return [exposed && "exposed", off.length && "day off", work].filter(Boolean).join(", ") || "no trip";
}

function refusal(reasons) {
  const rules = [...groupBy(reasons, ({ rule }) => rule)].map(([rule, [{ headline, message }, ...more]]) =>
    h(
      "li",
      h("strong", `${headline}. `),
      message,
      h("small", dotted(`Rule: ${rule}`, more.length && `broken ${counted(more.length + 1, "time")}`)),
    ),
  );
  return note("danger", h("strong", "This move is not allowed."), h("ul.move-rules", rules));
}

function confirmMove({ desk, map }, { farm, day }, { id, effects }) {
  const { extra, trips, to_tell: tells, left_out: leftOut, warnings, other_changes: others } = effects;
  const tile = (title, value, words) => {
    const size = words(Math.abs(value));
    const isNothing = size === words(0);
    return h(
      "div.tile",
      h("small", title),
      h("strong", isNothing ? "No change" : `${value < 0 ? "−" : "+"}${size}`),
    );
  };
  const costUnit = effects.cost_unit === "km" ? "km" : "h";
  const tellRow = (tell) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", tell.vehicle), tell.urgent && h("small.alarm", "Urgent")),
        h("p", tell.message),
      ),
    );
  const { call } = effects;
  return ask({
    title: `Move ${farmTitle(map, farm)} to ${call.vehicle}, ${dayAndTime(call.arrive)}?`,
    body: h(
      "div.stack.move-effects",
      { tabindex: 0, role: "group", "aria-label": "What the move changes", autofocus: true },
      h(
        "div.tiles.finishes",
        tile("Distance", extra.km, kilometres),
        tile("Working time", extra.hours, duration),
        tile("Cost", extra.cost, (cost) => `${number(cost, 2)} ${costUnit}`),
      ),
      h("small", "Against going on without the move. The cost includes the penalties for zones."),
      !call.arrive.startsWith(day) && note("warning", `The vehicle does not get there on ${shortDate(day)}.`),
      leftOut.length > 0 &&
        note(
          "danger",
          h("strong", `${counted(leftOut.length, "call")} would be left out.`),
          longList(leftOut, ({ message }) => h("p.row", message), 5),
        ),
      warnings.length > 0 &&
        note(
          "warning",
          h(
            "div.lines",
            warnings.map(({ message }) => h("p", message)),
          ),
        ),
      others > 0 &&
        note(
          "plain",
          `The move also re-plans. That changes ${counted(others, "trip")} with or without it, and their drivers are listed too.`,
        ),
      section(`${counted(trips.length, "trip changes", "trips change")}`, longList(trips, changeRow, 6)),
      section(`${counted(tells.length, "driver")} to tell`, longList(tells, tellRow, 4)),
    ),
    action: "Move the farm",
    dismiss: "Back",
    act: async () => Boolean(await desk.runTask(`moves/${id}`)),
  });
}

function changeRow({ before, after }) {
  const outline = ({ vehicle, start, end, farms }) =>
    dotted(
      vehicle,
      `${dayAndTime(start)}–${timeOn(start.slice(0, 10), end)}`,
      farms.join(" → ") || "no call",
    );
  return h(
    "div.row",
    h(
      "div.grow",
      h("strong", (after ?? before).id, before?.pinned && h("span.count", "pinned")),
      h(
        "dl.facts",
        before && [h("dt", "Before"), h("dd", outline(before))],
        h("dt", before ? "After" : "New"),
        h("dd", after ? outline(after) : "Called off"),
      ),
    ),
  );
}
