// Pinning a trip, and what a plan says of its pins.
import { h, icon, note } from "../map/dom.js";
import { number } from "../map/words.js";
import { attempt, toast } from "./dialogs.js";

export const PIN = "M8 3h8M9.5 3v6L6 14h12l-3.5-5V3M12 14v7";
const WARNINGS = { "pin-broken": "A pin was broken", "pin-delays": "A pin delays urgent visits" };
const MAX_WARNINGS_SHOWN = 3;

/** `trip` has an id and an end. */
export function pinButton(desk, { id, end }, then = () => {}) {
  const pinned = !desk.pins.has(id);
  if (!desk.canEdit || end <= desk.status.now) return null;
  const path = `plans/${desk.plan.number}/pins`;
  const toggle = attempt(async () => {
    await desk.commit(path, { trip: id, pinned });
    then();
    toast(`Trip ${id} is ${pinned ? "pinned" : "no longer pinned"}.`);
  });
  const attributes = { type: "button", "data-key": `pin ${id}`, onclick: toggle };
  return h("button.small", attributes, icon(PIN), pinned ? "Pin the trip" : "Unpin the trip");
}

export const pinFlag = (desk, id) => desk.pins.has(id) && h("small.with-swatch", icon(PIN), "Pinned");

export function pinNotes({ overview }) {
  return Object.entries(WARNINGS).map(([code, title]) => {
    const own = (overview?.warnings ?? []).filter((each) => each.code === code);
    const more = own.length - MAX_WARNINGS_SHOWN;
    return (
      own.length > 0 &&
      note(
        "warning",
        h("strong", title),
        own.slice(0, MAX_WARNINGS_SHOWN).map(({ message }) => h("p", message)),
        more > 0 && h("p", `See ${number(more)} more under Plan, in Warnings.`),
      )
    );
  });
}
