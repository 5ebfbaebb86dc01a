// What the desk adds to a trip's row: how it stands, and whether it may still be driven.
import { standingFlags } from "../map/changes.js";
import { h, icon } from "../map/dom.js";
import { _ } from "../map/text.js";
import { pinFlag } from "./pins.js";

/** Its state follows the desk's time, which may be later than the plan's start. */
export function tripFlags(desk, shown) {
  const { trip, end, code } = shown;
  const now = desk.past ? desk.past.starts : desk.status.now;
  const state = trip.start < now && now < end ? "under-way" : "planned";
  const changes = { is_continued: desk.plan.number > 1 && "change" in trip, codes: { [trip.id]: code } };
  return [
    standingFlags(changes, { trip: { ...trip, state } }),
    pinFlag(desk, trip.id),
    end <= now && h("small", _("Ended, by the timetable")),
    desk.withdrawal(shown) && h("small.alarm.with-swatch", icon("stop"), _("No longer allowed")),
  ];
}
