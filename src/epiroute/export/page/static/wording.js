// Says a stored wording in the reader's language and units, as `text/wording.py` does.
import { _, INTL_LOCALE, isTranslated, LANGUAGE, ngettext, pgettext } from "./text.js";
import { calendarDate, either, inUnit, jobLabel, listing, roadDistance, shortWeekday } from "./words.js";

const WORDED_DAY = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };

const saidValues = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, said(value)]));

function known(message) {
  if (!isTranslated(message)) throw new RangeError(message);
  return message;
}

const SAYERS = {
  phrase: (message, values) => _(known(message), saidValues(values)),
  plural: (singular, plural, count, values) => ngettext(known(singular), plural, count, saidValues(values)),
  sentences: (...parts) => parts.map(said).filter(Boolean).join(" "),
  term: (context, message) => pgettext(context, message),
  joined: (separator, ...parts) => parts.map(said).join(separator),
  date: calendarDate,
  number: (value) => value.toLocaleString(INTL_LOCALE, { maximumFractionDigits: 6 }),
  listing: (most, ...names) => listing(names.map(said), most),
  either: (...names) => either(names.map(said)),
  day: (date) =>
    LANGUAGE === "en"
      ? `${shortWeekday(date)} ${date}`
      : new Date(date).toLocaleDateString(INTL_LOCALE, WORDED_DAY),
  km: (km) => roadDistance(km, 1),
  amount: (value, unit) => inUnit({ unit }, value),
  label: jobLabel,
  confidential: (whole) => said(whole),
};

const said = (wording) => (typeof wording === "string" ? wording : SAYERS[wording[0]](...wording.slice(1)));

/** Return a line for each of its parts. Null stands for no wording, or one that this release cannot say. */
export function retoldLines(wording) {
  try {
    return (wording[0] === "sentences" ? wording.slice(1) : [wording]).map(said).filter(Boolean);
  } catch {
    return null;
  }
}

/** `message` is how it was said when it was stored. */
export const retold = (wording, message) => retoldLines(wording)?.join(" ") ?? message;
