// Pinning a trip, and what a plan says of its pins.
import { h, icon, note } from "../map/dom.js";
import { attempt, toast } from "./dialogs.js";

export const PIN = "M8 3h8M9.5 3v6L6 14h12l-3.5-5V3M12 14v7";

/** `trip` has an id and an end. */
export function pinButton(desk, { id, end }, then = () => {}) {
  const pinned = !desk.pins.has(id);
  if (!desk.canEdit || end <= desk.status.now) return null;
  const { number } = desk.plan;
  const toggle = attempt(async () => {
    await desk.commit(`plans/${number}/pins`, { trip: id, pinned });
    then();
    toast(`Trip ${id} is ${pinned ? "pinned" : "no longer pinned"}.`);
  });
  const attributes = { type: "button", "data-key": `pin ${id}`, onclick: toggle };
  return h("button.small", attributes, icon(PIN), pinned ? "Pin the trip" : "Unpin the trip");
}

export const pinFlag = (desk, id) => desk.pins.has(id) && h("small.with-swatch", icon(PIN), "Pinned");

export function pinNotes({ overview }) {
  const titles = { "pin-broken": "A pin was broken. ", "pin-delays": "A pin delays urgent visits. " };
  return (overview?.warnings ?? [])
    .filter(({ code }) => Object.hasOwn(titles, code))
    .map(({ code, message }) => note("warning", h("strong", titles[code]), message));
}
