// A contact in an operator's words.
import { _, ngettext, pgettext } from "./text.js";
import { dotted, shortDate, speciesName } from "./words.js";

export const DIRECTIONS = {
  back: {
    title: pgettext("tracing", "Back"),
    meaning: _("Infection may have come from these holdings."),
    colour: "#b35400",
  },
  forward: {
    title: pgettext("tracing", "Forward"),
    meaning: _("Infection may have gone to these holdings."),
    colour: "#14538c",
  },
};

export const dayAndTime = (date, time) => (time ? `${shortDate(date)}, ${time}` : shortDate(date));

export function carrier(contact) {
  if (contact.by === "vehicle") return _("Vehicle {vehicle}", contact);
  return dotted(
    contact.animals == null ? _("Animals") : ngettext("{count} animal", "{count} animals", contact.animals),
    speciesName(contact.species),
  );
}

export function contactDetails(contact) {
  if (contact.by !== "vehicle") return [_("Row {row} of the movements.", contact)];
  return [
    // Translators: "It" is a vehicle, here and in the next two.
    _("It was at {farm} on {time}.", {
      farm: contact.from,
      time: dayAndTime(contact.first_date, contact.first_time),
    }),
    contact.presumed && _("Presumed: a call was planned, and is not in the record."),
    contact.cleaning && _("A cleaning was planned in between. That is no proof that it was clean."),
  ].filter(Boolean);
}
