// A contact in an operator's words.
import { counted, dotted, shortDate } from "./words.js";

export const DIRECTIONS = {
  back: { title: "Back", meaning: "Infection may have come from these holdings.", colour: "#b35400" },
  forward: { title: "Forward", meaning: "Infection may have gone to these holdings.", colour: "#14538c" },
};

export const dayAndTime = (date, time) => (time ? `${shortDate(date)}, ${time}` : shortDate(date));

export function carrier(contact) {
  if (contact.by === "vehicle") return `Vehicle ${contact.vehicle}`;
  return dotted(contact.animals == null ? "Animals" : counted(contact.animals, "animal"), contact.species);
}

export function contactDetails(contact) {
  if (contact.by !== "vehicle") return [`Row ${contact.row} of the movements.`];
  return [
    `It was at ${contact.from} on ${dayAndTime(contact.first_date, contact.first_time)}.`,
    contact.presumed && "Presumed: a call was planned, and is not in the record.",
    contact.cleaning && "A cleaning was planned in between. That is no proof that it was clean.",
  ].filter(Boolean);
}
