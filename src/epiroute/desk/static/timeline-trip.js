// A trip of the timeline, opened: its calls, and what an operator can do with it.
import { h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _ } from "../map/text.js";
import { clockTime, dotted, placeTitle, roadDistance, timeOn } from "../map/words.js";
import { ask } from "./dialogs.js";
import { moveButton } from "./moves.js";
import { dayAndTime } from "./parts.js";
import { pinButton, pinFlag } from "./pins.js";
import { callMark, stateTitle, zoneTitle } from "./timeline-marks.js";

/** Return the call as `askMove` takes it, or nothing if it lies behind. */
export function movable(row, trip, { farm, state }) {
  const { site, vehicle } = row;
  return (
    state === "planned" && {
      kind: trip.kind,
      farm,
      trip: trip.id,
      site,
      vehicle,
      day: trip.start.slice(0, 10),
    }
  );
}

export const withdrawalOf = (desk, trip) =>
  trip.in_plan && desk.plan && desk.withdrawal({ kind: trip.kind, trip });

export async function showTrip(shell, row, trip) {
  const { desk, map } = shell;
  const day = trip.start.slice(0, 10);
  const body = h("div.stack.timeline-trip");
  const close = () => body.closest("dialog")?.close();
  const callRow = (call) => {
    const wanted = movable(row, trip, call);
    const times = `${timeOn(day, call.arrive)}–${clockTime(call.leave)}`;
    return h(
      "div.row",
      h("span", { "aria-hidden": true }, callMark(call)),
      h(
        "div.grow",
        h("strong", placeTitle(map.farms.get(call.farm) ?? { id: call.farm })),
        h("small", dotted(times, zoneTitle(call), stateTitle(call))),
      ),
      wanted && moveButton(shell, wanted, close),
    );
  };
  const withdrawal = withdrawalOf(desk, trip);
  const headlines = new Set(withdrawal ? withdrawal.reasons.map(({ headline }) => `${headline}.`) : []);
  const parts = [
    h(
      "p",
      dotted(
        map.look.jobs[trip.kind]?.title ?? trip.kind,
        _("Vehicle {vehicle}", { vehicle: row.vehicle }),
        `${dayAndTime(trip.start)}–${timeOn(day, trip.end)}`,
        trip.km !== null && roadDistance(trip.km),
      ),
    ),
    withdrawal && note("danger", h("strong", _("No longer allowed"), ". "), [...headlines].join(" ")),
    !trip.in_plan && note("plain", _("Only these calls are known. The current plan has no such trip.")),
    trip.in_plan && h("div.spread", pinButton(desk, trip, close), pinFlag(desk, trip.id)),
    longList(trip.calls, callRow),
  ];
  body.append(...parts.filter(Boolean));
  const title = trip.id ? _("Trip {trip}", { trip: trip.id }) : _("A call on no trip");
  if (await ask({ title, body, action: trip.in_plan && _("Show on the map"), dismiss: _("Close") }))
    await shell.show("plan", { trip: { trip: { id: trip.id } } });
}
