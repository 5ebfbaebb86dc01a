// Numbers, dates and codes in an operator's words.

export const ZONE_TITLES = { quarantine: "Quarantine", surveillance: "Surveillance", free: "Free zone" };
const DAY_MS = 86_400_000;
const SHORT_DATE = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});
const LONG_DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeZone: "UTC" });

export const number = (value, digits = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
export const counted = (count, noun, plural = `${noun}s`) =>
  `${number(count)} ${count === 1 ? noun : plural}`;
export const kilometres = (km) => `${number(km, km < 100 ? 1 : 0)} km`;
export const shortDate = (date) => SHORT_DATE.format(new Date(date)).replace(",", "");
export const longDate = (date) => LONG_DATE.format(new Date(date)).replace(",", "");
export const clockTime = (localTime) => localTime.slice(11, 16);
/** The time of day, after the weekday if that is not `date`. */
export const timeOn = (date, localTime) =>
  localTime.startsWith(date)
    ? clockTime(localTime)
    : `${shortDate(localTime.slice(0, 10)).split(" ")[0]} ${clockTime(localTime)}`;
export const sentence = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("-", " ");
const REASON_TITLES = {
  disinfected: "Emptied and disinfected",
  "other-zone": "In a zone with no visits",
  "not-sampled": "Not in the sample",
};
export const reasonTitle = (reason) => REASON_TITLES[reason] ?? sentence(reason);
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/** The plan's own date is day 1. */
export const dayNumber = (planDate, date) => Math.round((new Date(date) - new Date(planDate)) / DAY_MS) + 1;

export function duration(hours) {
  const minutes = Math.round(hours * 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}

/** Return "1,200 L", or "12.5 t". */
export const inUnit = (job, amount) =>
  `${amount >= 100 ? number(amount) : Number(amount.toFixed(2))} ${job.unit}`.trim();

export const placeTitle = (place) => (place.name ? `${place.id} ${place.name}` : place.id);

/** Return "Ford: Mill Lane". */
export const hazardLabel = (look, { kind, road, detail }) =>
  `${look.hazard_titles[kind]}: ${road}${detail ? ` (${detail})` : ""}`;

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Return what stands before the site that a farm names for a job: "Practice", or "Carcasses go to". */
export function siteLabel(job) {
  const words = job.shape === "haul" ? `${job.cargo} go to` : job.site;
  return words.charAt(0).toUpperCase() + words.slice(1);
}
