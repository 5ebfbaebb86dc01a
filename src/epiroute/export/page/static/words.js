// Numbers, dates, measures and codes in an operator's language and units. Every argument is metric.
// The measures are worded as in `text/measures.py`.
import { _, INTL_LOCALE, ngettext, pgettext } from "./text.js";

export const ZONE_TITLES = {
  // Translators: The protection zone of Regulation (EU) 2020/687, as short as it can be named.
  quarantine: pgettext("zone", "Quarantine"),
  // Translators: The surveillance zone of Regulation (EU) 2020/687, as short as it can be named.
  surveillance: pgettext("zone", "Surveillance"),
  free: _("Free zone"),
};
export const STATUS_TITLES = {
  "": pgettext("farm's status", "Not examined"),
  cleared: pgettext("farm's status", "Cleared"),
  contact: pgettext("farm's status", "Contact"),
  suspected: pgettext("farm's status", "Suspected"),
  infected: pgettext("farm's status", "Infected"),
  culled: pgettext("farm's status", "Culled"),
};
const REASON_TITLES = {
  infected: STATUS_TITLES.infected,
  suspected: STATUS_TITLES.suspected,
  "same-yard": _("Same yard"),
  "not-susceptible": _("Not susceptible"),
  "not-due": _("Not due"),
  "movement-ban": _("Movement ban"),
  "not-infected": _("Not infected"),
  disinfected: _("Emptied and disinfected"),
  "other-zone": _("In a zone with no visits"),
  "not-sampled": _("Not in the sample"),
  "no-position": _("No position"),
  // Translators: A farm that lies too far from every road.
  "off-network": _("Off network"),
  unreachable: _("Unreachable"),
  "too-heavy": _("Too heavy"),
  // Translators: The trip to this farm would take too many hours.
  "too-long": _("Too long"),
  "no-station": _("No station"),
  "no-vehicle": _("No vehicle"),
  "not-ready": _("Not ready"),
};
export const DISEASE_TITLES = {
  "classical-swine-fever": _("Classical swine fever"),
  "african-swine-fever": _("African swine fever"),
  "foot-and-mouth": _("Foot and mouth"),
  "avian-influenza": _("Avian influenza"),
  newcastle: pgettext("disease", "Newcastle"),
  "lumpy-skin": _("Lumpy skin"),
  "sheep-pox": _("Sheep pox"),
  "peste-des-petits-ruminants": _("Peste des petits ruminants"),
  "rift-valley-fever": _("Rift valley fever"),
};
const SPECIES_NAMES = new Map([
  ["pigs", pgettext("species", "pigs")],
  ["cattle", pgettext("species", "cattle")],
  ["sheep", pgettext("species", "sheep")],
  ["goats", pgettext("species", "goats")],
  ["poultry", pgettext("species", "poultry")],
  ["horses", pgettext("species", "horses")],
  ["deer", pgettext("species", "deer")],
  ["camelids", pgettext("species", "camelids")],
  ["rabbits", pgettext("species", "rabbits")],
  ["other", pgettext("species", "other")],
]);
const DAY_MS = 86_400_000;
export const KM_PER_MILE = 1.609344;
export const M_PER_FOOT = 0.3048;
const KG_PER_POUND = 0.45359237;
const L_PER_US_GALLON = 3.785411784;
const LITRES = ["l", "litre", "litres", "liter", "liters"];
const COUNTED_UNITS = new Map([
  ["animals", (whole, count) => ngettext("{count} animal", "{count} animals", whole, { count })],
  ["eggs", (whole, count) => ngettext("{count} egg", "{count} eggs", whole, { count })],
]);
const KG_IN = new Map(Object.entries({ kg: 1, t: 1000, tonne: 1000, tonnes: 1000 }));

let shownUnits = "metric";
/** "metric" or "imperial". A map sets them from its `look`. */
export function setUnits(units) {
  shownUnits = units;
}
export const isImperial = () => shownUnits === "imperial";

const numberFormats = new Map();
function withDecimals(value, least, most) {
  const key = `${least} ${most}`;
  if (!numberFormats.has(key)) {
    const digits = { minimumFractionDigits: least, maximumFractionDigits: most };
    numberFormats.set(key, new Intl.NumberFormat(INTL_LOCALE, digits));
  }
  return numberFormats.get(key).format(value);
}
export const number = (value, digits = 0) => withDecimals(value, digits, digits);

/** Return "12.3 km", or "7.6 mi". From 100 on it has no decimals, unless `digits` says so. */
export function roadDistance(km, digits) {
  const value = isImperial() ? km / KM_PER_MILE : km;
  const values = { number: number(value, digits ?? (value < 100 ? 1 : 0)) };
  return isImperial() ? pgettext("unit", "{number} mi", values) : pgettext("unit", "{number} km", values);
}

/** Return "km 12.3", or "mile 7.6". */
export const milepost = (km) =>
  isImperial()
    ? // Translators: How far into a drive something comes. Room is tight.
      _("mile {number}", { number: number(km / KM_PER_MILE, 1) })
    : // Translators: How far into a drive something comes. Room is tight.
      _("km {number}", { number: number(km, 1) });

/** Return "250 m", or "820 ft". */
export const shortDistance = (metres) =>
  isImperial()
    ? pgettext("unit", "{number} ft", { number: number(metres / M_PER_FOOT) })
    : pgettext("unit", "{number} m", { number: number(metres) });

/** Return "3.8 m", or "12 ft 5 in". Inches are rounded down, since this is always a limit. */
export function lengthLimit(metres) {
  if (!isImperial()) return pgettext("unit", "{number} m", { number: withDecimals(metres, 0, 2) });
  const inches = Math.floor((12 * metres) / M_PER_FOOT + 0.05);
  return pgettext("unit", "{feet} ft {inches} in", { feet: Math.floor(inches / 12), inches: inches % 12 });
}

/** Return "1,200 L", or "317 US gal". A unit that the user has named stays as it is. */
export function inUnit({ unit }, amount) {
  const load = (value) => withDecimals(value, 0, value >= 100 ? 0 : 2);
  const word = unit.toLowerCase();
  if (isImperial() && LITRES.includes(word))
    return pgettext("unit", "{number} US gal", { number: load(amount / L_PER_US_GALLON) });
  if (isImperial() && KG_IN.has(word))
    return pgettext("unit", "{number} lb", { number: load((amount * KG_IN.get(word)) / KG_PER_POUND) });
  const count = load(amount);
  const whole = amount >= 100 || Number.isInteger(amount) ? Math.round(amount) : 2;
  if (unit === "L") return pgettext("unit", "{number} L", { number: count });
  if (COUNTED_UNITS.has(unit)) return COUNTED_UNITS.get(unit)(whole, count);
  return `${count} ${unit}`.trim();
}

export const weightLimit = (tonnes) => inUnit({ unit: "t" }, tonnes);

/** Return "45 min", or "2 h 05 min". */
export function duration(hours) {
  const minutes = Math.round(hours * 60);
  if (minutes < 60) return pgettext("unit", "{minutes} min", { minutes });
  const values = { hours: Math.floor(minutes / 60), minutes: String(minutes % 60).padStart(2, "0") };
  return pgettext("unit", "{hours} h {minutes} min", values);
}

/** Return "a, b, c", cut short with "and 4 more". */
export function listing(names, most = 10) {
  const shown = names.slice(0, most).join(", ");
  if (names.length <= most) return shown;
  return ngettext("{names} and {count} more", "{names} and {count} more", names.length - most, {
    names: shown,
  });
}

/** Return "a or b or c". */
export const either = (names) =>
  names.length ? names.reduce((one, other) => _("{one} or {other}", { one, other })) : "";

function dateFormat(parts) {
  const format = new Intl.DateTimeFormat(INTL_LOCALE, { ...parts, timeZone: "UTC" });
  // Browsers differ on the comma after an English weekday.
  const comma = INTL_LOCALE === "en-GB" ? "," : "";
  return (date) => format.format(new Date(date.slice?.(0, 10) ?? date)).replace(comma, "");
}
export const shortDate = dateFormat({ weekday: "short", day: "numeric", month: "short" });
export const longDate = dateFormat({ dateStyle: "full" });
export const shortWeekday = dateFormat({ weekday: "short" });
/** Return "2026-03-03", or in Dutch "3 mrt 2026". */
export const calendarDate =
  INTL_LOCALE === "en-GB"
    ? (date) => date.slice(0, 10)
    : dateFormat({ day: "numeric", month: "short", year: "numeric" });
export const clockTime = (localTime) => localTime.slice(11, 16);
export const dateAndTime = (localTime) => `${shortDate(localTime)} ${clockTime(localTime)}`;
/** The time of day, after the weekday if that is not `date`. */
export const timeOn = (date, localTime) =>
  localTime.startsWith(date) ? clockTime(localTime) : `${shortWeekday(localTime)} ${clockTime(localTime)}`;

/** The plan's own date is day 1. */
export const dayNumber = (planDate, date) => Math.round((new Date(date) - new Date(planDate)) / DAY_MS) + 1;

/** For a label in its dictionary form that stands alone, as a heading does. */
export const capitalised = (label) => label.charAt(0).toLocaleUpperCase(INTL_LOCALE) + label.slice(1);
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");
export const reasonTitle = (reason) => REASON_TITLES[reason] ?? reason;
/** A species that the user has named stays as it is. */
export const speciesName = (species) => SPECIES_NAMES.get(species) ?? species;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
/** A name that is written from right to left would otherwise change places with a number that follows it. */
const isolated = (name) => (RIGHT_TO_LEFT.test(name) ? `\u2068${name}\u2069` : name);
export const placeTitle = (place) => (place.name ? `${place.id} ${isolated(place.name)}` : place.id);

/** Return when a job's call at the farm must begin, such as "06:00-08:00 or 14:00-18:00", or "". */
export const callWindows = ({ window_times: times = {} }, kind) =>
  Object.hasOwn(times, kind) ? either(times[kind]) : "";

/** Return what stands before the site that a farm names for a job: "Practice", or "Carcasses go to". */
export const siteLabel = (job) =>
  // Translators: Stands before the name of a site. The cargo is a plural such as "carcasses" or "animals".
  capitalised(job.shape === "haul" ? _("{cargo} go to", { cargo: job.cargo }) : job.site);

/** A word that the user has chosen stays as it is. */
export const jobLabel = (label) => pgettext("job", label);

/** Return the job with those labels that it has in the reader's language, as `local_labels.py` does. */
export function localJob(job) {
  const local = { ...job };
  for (const key of ["title", "trip", "site", "sites", "cargo", "driver", "vehicle", "team"])
    if (job[key]) local[key] = jobLabel(job[key]);
  if (INTL_LOCALE === "en-GB") return local;
  // What `jobs.py` has built from the user's words by English grammar is in no catalogue.
  if (local.trip === job.trip) local.trip = workTitle(local);
  if (local.vehicle === job.vehicle) local.vehicle = dotted(local.title, local.team);
  if (local.sites === job.sites) local.sites = local.site;
  return local;
}

function workTitle({ shape, title }) {
  return {
    visit: pgettext("job", "{title} visits", { title }),
    collection: pgettext("job", "{title} collection", { title }),
    delivery: pgettext("job", "{title} delivery", { title }),
    haul: pgettext("job", "{title} transport", { title }),
  }[shape];
}

/** Return a basemap's `look` with its jobs, symbols and hazards in the reader's language. */
export function localLook(look) {
  const each = (table, change) =>
    Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value)]));
  const symbolLabel = ({ label, site }) => (site ? capitalised(jobLabel(site)) : _(label));
  return {
    ...look,
    jobs: each(look.jobs, localJob),
    symbols: each(look.symbols, (symbol) => ({ ...symbol, label: symbolLabel(symbol) })),
    hazard_titles: each(look.hazard_titles, (title) => _(title)),
  };
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
