// One call: its row in a list, and the dialog that records or corrects it.

import { field, fill, h, icon, note, options } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { dotted, placeTitle, shortDate, timeOn } from "../map/words.js";
import { get } from "./api.js";
import { ask, attemptOnce, toast } from "./dialogs.js";
import {
  dayAndTime,
  noteField,
  noteInput,
  plantChoice,
  siteField,
  tripTitle,
  vehicleTitle,
} from "./parts.js";

export const RESULTS = [
  ["", _("No samples taken")],
  ["pending", pgettext("result", "Pending")],
  ["negative", pgettext("result", "Negative")],
  ["positive", pgettext("result", "Positive")],
];
export const isInfected = (farm) => ["infected", "culled"].includes(farm.status);
/** Whether disease that was found on this day is a new infection. */
const isAfterTheEnd = (earlier, day) =>
  day > earlier?.disinfected || day >= earlier?.quarantine_lifted || day >= earlier?.surveillance_lifted;
const asUtc = (localTime) => new Date(`${localTime}Z`).getTime();

/** A call of the file is not changed. One at the desk takes its place. */
const callChange = (shown, to) =>
  shown?.source === "desk"
    ? { kind: "call", id: shown.id, was: shown.call, to }
    : { kind: "call", was: null, to };

/** Return a stop as a call. With the real time known, it holds no time that is still to come. */
export function plannedCall(desk, { kind, vehicle, trip }, { farm, arrive, leave = null }) {
  const { live, now } = desk.status;
  const times = { arrive, leave };
  if (live && leave > now) times.leave = null;
  if (live && arrive > now) times.arrive = now;
  return { farm, kind, vehicle, trip: trip.id, outcome: "done", result: "", ...times };
}

/** Samples are what a vet goes to a suspected farm for. */
function usualResult(map, { farm, kind }) {
  return map.look.jobs[kind]?.inspects && map.farms.get(farm)?.status === "suspected" ? "pending" : "";
}

export function callState({ source, call, result, stage }) {
  if (source === "plan") return h("small.doubt", pgettext("call", "Unconfirmed"));
  if (stage === "arrived") return h("small.doubt", _("Arrived, not done yet"));
  if (stage === "turned-back") return h("small.alarm", _("Arrived, then missed"));
  if (result === "pending") return h("small.doubt", _("Result pending"));
  if (result === "positive") return h("small.alarm", pgettext("result", "Positive"));
  if (call.outcome === "missed") return h("small.alarm", _("Missed"));
  return h("small.done.with-swatch", icon("check"), result ? pgettext("result", "Negative") : _("Done"));
}

/** Record unconfirmed calls as made, at their planned times. */
export async function confirmCalls({ desk, map }, unconfirmed) {
  const done = unconfirmed.map(({ call }) => callChange(null, { ...call, result: usualResult(map, call) }));
  await desk.change(done);
  toast(ngettext("{count} call confirmed.", "{count} calls confirmed.", done.length));
}

export function callRow(shell, shown, { withFarm = true, withTrip = true } = {}) {
  const { map, desk } = shell;
  const { call, source, who, day_only: isDayOnly } = shown;
  const farm = map.farms.get(call.farm);
  const day = call.arrive.slice(0, 10);
  const when = isDayOnly
    ? shortDate(day)
    : `${dayAndTime(call.arrive)}${call.leave ? `–${timeOn(day, call.leave)}` : ""}`;
  const job = map.look.jobs[call.kind]?.title ?? call.kind;
  const place = farm
    ? h("button.link", { onclick: () => shell.goToPlace(farm) }, placeTitle(farm))
    : call.farm;
  return h(
    "div.row.call",
    h(
      "div.grow",
      h("div.spread", withFarm ? place : h("strong", job), callState(shown)),
      h("small", when),
      withTrip && h("small", dotted(withFarm && job, vehicleTitle(call.vehicle), tripTitle(call.trip))),
      source !== "plan" &&
        h("small", who ? _("Recorded by {who}", { who }) : _("From the scenario’s file of calls")),
      desk.canEdit && h("div.row-tools", callTools(shell, shown, farm)),
    ),
  );
}

function callTools(shell, shown, farm) {
  const { call, source } = shown;
  const tool = (word, work) =>
    h(
      "button.small",
      {
        "aria-label": `${word}: ${call.farm}, ${dayAndTime(call.arrive)}`,
        "data-key": `${word} ${call.farm} ${call.kind} ${call.arrive}`,
        onclick: attemptOnce(work),
      },
      word,
    );
  const edit = (values) => () =>
    askCall(shell, call.farm, source === "plan" ? { likely: [call], values } : { recorded: shown, values });
  const remove = source === "desk" && tool(_("Remove"), () => askRemove(shell, shown));
  if (!farm) return remove;
  if (source === "plan")
    return [
      tool(_("Confirm"), () => confirmCalls(shell, [shown])),
      tool(_("Missed"), edit({ outcome: "missed" })),
      tool(_("Details"), edit()),
    ];
  return [
    shown.result === "pending" && [
      tool(pgettext("result", "Negative"), edit({ result: "negative" })),
      tool(pgettext("result", "Positive"), edit({ result: "positive" })),
    ],
    tool(pgettext("verb", "Correct"), edit()),
    remove,
  ];
}

function askRemove({ desk }, shown) {
  const { farm, arrive, outcome, result } = shown.call;
  const remark = noteInput();
  return ask({
    title: _("Remove the call at {farm} on {time}?", { farm, time: dayAndTime(arrive) }),
    body: [
      outcome === "done" &&
        h(
          "p",
          _(
            "If a plan knows of this call, it stays as unconfirmed. If it was never made, correct it to missed.",
          ),
        ),
      result === "positive" && h("p", _("The farm stays infected until you change its status.")),
      noteField(remark),
    ],
    action: _("Remove"),
    danger: true,
    async act() {
      const done = await desk.change([callChange(shown, null)], remark.value);
      if (done) toast(_("The call at {farm} is removed.", { farm }));
      return done;
    },
  });
}

/**
 * Ask about a call at a farm: the one that is `recorded`, or a new one. `likely` are planned calls, the first
 * of each kind to fill the form with. `values` are set from the start.
 */
export async function askCall(shell, farmId, { recorded, likely = [], values = {} }) {
  const { desk, map } = shell;
  const [vehicles, [earlier]] = await Promise.all([get("vehicles"), get("cases", { id: farmId })]);
  const farm = map.farms.get(farmId);
  const { jobs } = map.look;
  const isFixed = recorded?.source === "file";
  const text = (more) => h("input", { maxlength: 200, autocomplete: "off", ...more });
  const time = (more) => h("input", { type: "datetime-local", ...more });
  const controls = {
    kind: h(
      "select",
      { disabled: isFixed },
      options(Object.entries(jobs).map(([kind, job]) => [kind, job.title])),
    ),
    outcome: h(
      "select",
      options([
        ["done", _("Done")],
        ["missed", _("Missed")],
      ]),
    ),
    arrive: time({ required: true, readonly: isFixed }),
    leave: time(),
    vehicle: text({ list: "vehicles" }),
    trip: text(),
    result: h("select", options(RESULTS)),
  };
  const known = h("datalist", { id: "vehicles" });
  const doubt = h("div");
  const effect = h("div.part");
  const resultField = field(_("Result of the samples"), controls.result);
  const plant = plantChoice(map, farm, true);
  const clear = h("input", { type: "checkbox", checked: farm.status === "suspected" });
  const remark = noteInput();
  // Where a button has said all that is needed, Enter saves it.
  (Object.keys(values).length ? remark : controls.arrive).autofocus = true;
  let arrived;

  function show(call) {
    for (const [name, control] of Object.entries(controls)) control.value = call[name] ?? "";
    arrived = call.arrive;
  }

  function suggested(kind) {
    const call = likely.find((each) => each.kind === kind) ?? { farm: farmId, kind, arrive: desk.status.now };
    return { ...call, outcome: "done", result: usualResult(map, call) };
  }

  function read() {
    const call = Object.fromEntries(
      Object.entries(controls).map(([name, { value }]) => [name, value.trim()]),
    );
    const hasResult = jobs[call.kind]?.inspects && call.outcome === "done";
    return { ...call, farm: farmId, leave: call.leave || null, result: hasResult ? call.result : "" };
  }

  const infects = (call) =>
    call.result === "positive" &&
    recorded?.call.result !== "positive" &&
    (!isInfected(farm) || isAfterTheEnd(earlier, call.arrive.slice(0, 10)));
  const canClear = (call) => call.result === "negative" && ["suspected", "contact"].includes(farm.status);

  function explain() {
    const call = read();
    const own = vehicles.filter(({ kind }) => kind === call.kind).map(({ id }) => id);
    const isStrange = ![...own, ...likely.map(({ vehicle }) => vehicle), recorded?.call.vehicle].includes(
      call.vehicle,
    );
    fill(known, options(own.map((id) => [id])));
    fill(
      doubt,
      call.outcome === "done" &&
        (!call.vehicle || isStrange) &&
        h(
          "small.doubt",
          call.vehicle
            ? _("No site has this vehicle for such calls.")
            : _("Give the vehicle if you know it."),
          " ",
          _("The desk needs it to hold that vehicle back if the farm is found infected."),
        ),
    );
    resultField.hidden = !jobs[call.kind]?.inspects || call.outcome !== "done";
    fill(
      effect,
      call.outcome === "done" &&
        !desk.status.live &&
        call.arrive > desk.status.now &&
        h(
          "small.doubt",
          _("By the desk’s clock it is only {time}. Set the time before you re-plan.", {
            time: dayAndTime(desk.status.now),
          }),
        ),
      call.outcome === "missed" && h("p", _("The next plan sends someone again, if the farm is still due.")),
      infects(call) && [
        note("warning", _("This marks {farm} as infected, and draws its zones.", { farm: farmId })),
        plant.length > 1 && siteField(map, "rendering", plant),
      ],
      canClear(call) && h("label.tick", clear, _("Mark {farm} as cleared too", { farm: farmId })),
      recorded?.call.result === "positive" &&
        call.result !== "positive" &&
        h("p", _("The farm stays infected until you change its status.")),
    );
  }

  controls.kind.addEventListener("change", () => recorded || show(suggested(controls.kind.value)));
  controls.arrive.addEventListener("change", () => {
    const { arrive, leave } = controls;
    if (!arrive.value) return;
    if (leave.value)
      leave.value = new Date(asUtc(leave.value) + asUtc(arrive.value) - asUtc(arrived))
        .toISOString()
        .slice(0, 16);
    arrived = arrive.value;
  });
  for (const name of ["kind", "outcome", "arrive", "result"])
    controls[name].addEventListener("change", explain);
  controls.vehicle.addEventListener("input", explain);
  const inspecting = Object.keys(jobs).find((kind) => jobs[kind].inspects);
  const firstKind =
    likely.length && !likely.some(({ kind }) => kind === inspecting) ? likely[0].kind : inspecting;
  show({ ...(recorded?.call ?? suggested(firstKind)), ...values });
  explain();

  function title(named) {
    if (values.result) return _("The result of the call at {farm}", named);
    return recorded ? _("Correct the call at {farm}", named) : _("Record a call at {farm}", named);
  }

  let isConfirmed = false;
  const isSaved = await ask({
    title: title({ farm: placeTitle(farm) }),
    body: [
      h("div.pair", field(_("Kind"), controls.kind), field(_("Outcome"), controls.outcome)),
      h(
        "div.pair",
        field(_("Arrived"), controls.arrive),
        // Translators: The time at which the vehicle left the farm.
        field(_("Left (optional)"), controls.leave),
      ),
      h("div.pair", field(_("Vehicle"), controls.vehicle), field(_("Trip (optional)"), controls.trip), known),
      doubt,
      resultField,
      effect,
      noteField(remark),
    ],
    action: recorded ? _("Save") : pgettext("verb", "Record"),
    async act() {
      const call = read();
      const changes = [callChange(recorded, call)];
      const set = (kind, to) => to !== farm[kind] && changes.push({ kind, id: farmId, was: farm[kind], to });
      if (infects(call)) set("rendering", plant.value);
      if (canClear(call) && clear.checked) set("status", "cleared");
      const done = await desk.change(changes, remark.value);
      if (done) toast(_("The call at {farm} is recorded.", { farm: farmId }));
      isConfirmed = infects(call);
      return done;
    },
  });
  if (isSaved && isConfirmed) await shell.goToPlace(farm); // Its contacts are there.
}
