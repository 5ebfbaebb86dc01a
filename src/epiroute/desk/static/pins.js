// Pinning a trip, and what a plan says of its pins.

import { h, icon, note } from "../map/dom.js";
import { _, ngettext } from "../map/text.js";
import { english } from "../map/warnings.js";
import { attempt, toast } from "./dialogs.js";

export const PIN = "M8 3h8M9.5 3v6L6 14h12l-3.5-5V3M12 14v7";
const WARNINGS = { "pin-broken": _("A pin was broken"), "pin-delays": _("A pin delays urgent visits") };
const MAX_WARNINGS_SHOWN = 3;

/** `trip` has an id and an end. */
export function pinButton(desk, { id, end }, then = () => {}) {
  const pinned = !desk.pins.has(id);
  if (!desk.canEdit || end <= desk.status.now) return null;
  const path = `plans/${desk.plan.number}/pins`;
  const toggle = attempt(async () => {
    await desk.commit(path, { trip: id, pinned });
    then();
    toast(
      pinned
        ? _("Trip {trip} is pinned.", { trip: id })
        : _("Trip {trip} is no longer pinned.", { trip: id }),
    );
  });
  const attributes = { type: "button", "data-key": `pin ${id}`, onclick: toggle };
  return h("button.small", attributes, icon(PIN), pinned ? _("Pin the trip") : _("Unpin the trip"));
}

export const pinFlag = (desk, id) => desk.pins.has(id) && h("small.with-swatch", icon(PIN), _("Pinned"));

export function pinNotes({ overview }) {
  return Object.entries(WARNINGS).map(([code, title]) => {
    const own = (overview?.warnings ?? []).filter((each) => each.code === code);
    const more = own.length - MAX_WARNINGS_SHOWN;
    return (
      own.length > 0 &&
      note(
        "warning",
        h("strong", title),
        own.slice(0, MAX_WARNINGS_SHOWN).map(({ message }) => english(message, "p")),
        more > 0 &&
          h(
            "p",
            ngettext(
              "See {count} more under Plan, in Warnings.",
              "See {count} more under Plan, in Warnings.",
              more,
            ),
          ),
      )
    );
  });
}
