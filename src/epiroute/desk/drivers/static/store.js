// What the phone keeps: links, work, maps, translations, and the entries that wait to be sent.
// Each entry has a key of its own, so that two tabs never write over each other's.

const PREFIX = "epiroute-driver ";
const CONTRADICTS = { arrived: "missed", done: "missed", missed: "done" };
const GONE_KEPT_MS = 48 * 3600_000;
/** What the browser has refused to store. It lasts only as long as the page. */
const unstored = new Map();
const storage = attempt(() => localStorage);

function attempt(work) {
  try {
    return work();
  } catch {
    return null;
  }
}

const keyOf = (name) => PREFIX + JSON.stringify(name);

function names(kind) {
  const keys = new Set([...Object.keys(storage ?? {}), ...unstored.keys()]);
  const all = [...keys]
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => JSON.parse(key.slice(PREFIX.length)));
  return all.filter((name) => name[0] === kind);
}

/** A name is a list, such as ["work", vehicle]. */
export function read(...name) {
  return JSON.parse(unstored.get(keyOf(name)) ?? storage?.getItem(keyOf(name)) ?? "null");
}

export function forget(...name) {
  unstored.delete(keyOf(name));
  storage?.removeItem(keyOf(name));
}

export function write(name, value) {
  const key = keyOf(name);
  const text = JSON.stringify(value);
  const store = () => attempt(() => storage.setItem(key, text) ?? true);
  unstored.delete(key);
  if (store()) return;
  // Maps are large, and can be fetched again.
  if (name[0] !== "way") for (const way of names("way")) storage?.removeItem(keyOf(way));
  if (!store()) unstored.set(key, text);
}

export const isAllStored = () => !names("entry").some((name) => unstored.has(keyOf(name)));

/** Every vehicle's, in the order in which they were made. The clock cannot be trusted for that. */
export function queue() {
  const items = names("entry").map((name) => read(...name));
  return items.filter(Boolean).sort((one, other) => one.order - other.order);
}

export const keep = (item) => write(["entry", item.entry.id], item);
export const drop = (item) => forget("entry", item.entry.id);

export function enqueue(vehicle, place, fields) {
  // `randomUUID` is missing on plain HTTP.
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
  const entry = { id, ...fields, made: new Date().toISOString(), contact: read("contact", vehicle) };
  keep({ vehicle, place, order: (queue().at(-1)?.order ?? 0) + 1, entry });
}

/** Keep the trips that have left the plan for a while, so that a call that was made can still be reported. */
export function keepWork({ catalogue, ...news }) {
  const { vehicle, trips } = news.work;
  const before = read("work", vehicle);
  const now = Date.parse(news.time);
  const isCurrent = (id) => trips.some((trip) => trip.id === id);
  const hadBegun = (trip) => trip.way && trip.date <= news.work.date;
  const left = before?.work.trips
    .filter(hadBegun)
    .map((trip) => ({ trip, plan: before.work.plan, since: now }));
  const gone = [...(before?.gone ?? []), ...(left ?? [])].filter(
    ({ trip, since }) => !isCurrent(trip.id) && now - since < GONE_KEPT_MS,
  );
  write(["catalogue", vehicle], catalogue ?? null); // It outlasts the work, to say that a link has ended.
  write(["work", vehicle], { ...news, gone });
  for (const name of names("way")) if (name[1] !== vehicle || !isCurrent(name[2])) forget(...name);
}

export function forgetWork(vehicle) {
  for (const name of [["work", vehicle], ...names("way")]) forget(...name);
}

/** By kind, what stands reported at a stop: its time, or the entry that is on its way. As in entries.py. */
export function reportedAt(work, items, trip, stop) {
  const reported = { ...(Object.hasOwn(work.reported, trip) && work.reported[trip][stop]) };
  for (const item of items) {
    const { entry } = item;
    if (entry.trip !== trip || entry.stop !== stop || item.refused) continue;
    delete reported[entry.undo ? entry.kind : CONTRADICTS[entry.kind]];
    if (!entry.undo) reported[entry.kind] ??= item;
  }
  return reported;
}
