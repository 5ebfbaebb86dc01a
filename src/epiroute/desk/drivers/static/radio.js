// Keeps the phone in step with the desk: sends the entries, then asks for news, then fetches maps.
import { drop, forget, forgetWork, keep, keepWork, queue, read, write } from "./store.js";

const POLL_MS = 5000;
const PATIENCE_MS = 20_000;
const MAX_AT_ONCE = 100;
const TRIPS_KEPT_READY = 4;

/** `code` is the API's, or "offline". */
class Refusal extends Error {
  constructor(code, reason = "") {
    super(reason);
    this.code = code;
  }

  get endsLink() {
    return ["no-token", "token-expired", "wrong-role"].includes(this.code);
  }
}

async function ask(token, path, body) {
  const stopper = new AbortController();
  const timer = setTimeout(() => stopper.abort(), PATIENCE_MS);
  let response;
  let answer;
  try {
    response = await fetch(`../api/v1/driver/${path}`, {
      method: body ? "POST" : "GET",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      signal: stopper.signal,
    });
    answer = await response.json();
  } catch {
    throw new Refusal("offline");
  } finally {
    clearTimeout(timer);
  }
  if (!response.ok) throw new Refusal(answer.code ?? "offline", answer.problems?.join(" "));
  return answer;
}

/** Resolve to the refusal, if there is one. */
const refusalOf = (work) =>
  work.then(
    () => null,
    (error) => (error instanceof Refusal ? error : Promise.reject(error)),
  );

/** `state` is connecting, online, offline or ended. `onchange` is called whenever there may be news. */
export class Radio {
  state = "connecting";
  isLinkRefused = false;
  /** Trips whose map the driver has asked for. */
  wanted = new Set();
  vehicle = read("vehicle");
  #ended = new Set();
  #timer;
  #isBusy = false;
  #isAskedAgain = false;
  #isFetchingWays = false;

  constructor(onchange) {
    this.onchange = onchange;
  }

  /** The link in use stays until the new one has proved to work. */
  open(token) {
    write(["link"], token);
    this.isLinkRefused = false;
  }

  async sync() {
    this.#isAskedAgain = true;
    if (this.#isBusy) return;
    this.#isBusy = true;
    clearTimeout(this.#timer);
    try {
      while (this.#isAskedAgain) {
        this.#isAskedAgain = false;
        await this.#tryLink();
        await this.#exchange();
        this.onchange();
      }
    } finally {
      this.#isBusy = false;
      this.#timer = setTimeout(() => this.sync(), POLL_MS);
    }
    if (this.state === "online") await this.#fetchWays();
  }

  async #tryLink() {
    const token = read("link");
    if (!token) return;
    const use = (news) => {
      this.vehicle = news.work.vehicle;
      write(["vehicle"], this.vehicle);
      write(["token", this.vehicle], token);
      this.#hear(news);
    };
    const refusal = await refusalOf(ask(token, "work").then(use));
    if (refusal && !refusal.endsLink) this.state = "offline";
    else if (read("link") === token) forget("link");
    this.isLinkRefused = Boolean(refusal?.endsLink);
  }

  async #exchange() {
    this.vehicle ??= read("vehicle");
    // A phone may have changed vehicles, with entries for the last one still waiting.
    for (const vehicle of new Set([this.vehicle, ...queue().map((item) => item.vehicle)])) {
      const token = read("token", vehicle);
      if (!token || this.#ended.has(token)) continue;
      // A desk that cannot store an entry may still have a stop order to give.
      const unsent = await refusalOf(this.#send(vehicle, token));
      const isCurrent = vehicle === this.vehicle;
      const refusal = isCurrent && !unsent?.endsLink ? await refusalOf(this.#fetchWork(token)) : unsent;
      if (refusal?.endsLink) this.#ended.add(token);
      if (refusal?.code === "no-token") forgetWork(vehicle);
      if (isCurrent) this.state = refusal ? (refusal.endsLink ? "ended" : "offline") : "online";
    }
  }

  async #send(vehicle, token) {
    const waiting = () => queue().filter((item) => item.vehicle === vehicle && !item.sent && !item.refused);
    for (let items = waiting(); items.length; items = waiting()) {
      const batch = items.slice(0, MAX_AT_ONCE);
      const body = { sent: new Date().toISOString(), entries: batch.map(({ entry }) => entry) };
      const { refused } = await ask(token, "entries", body);
      for (const item of batch.filter(({ entry }) => read("entry", entry.id))) {
        const reason = refused[item.entry.id];
        if (reason) keep({ ...item, refused: reason });
        else if (vehicle === this.vehicle) keep({ ...item, sent: true });
        else drop(item);
      }
    }
  }

  /** An entry leaves the phone only when the work on show has it. */
  async #fetchWork(token) {
    const { vehicle } = this;
    const sent = queue().filter((item) => item.sent);
    this.#hear(await ask(token, `work?known=${read("work", vehicle)?.tag ?? ""}`));
    for (const item of sent) drop(item);
  }

  #hear(news) {
    const { vehicle } = this;
    const last = read("contact", vehicle);
    const lead = last ? Date.parse(last.desk) - Date.parse(news.time) : 0;
    if (lead > 0 && lead < PATIENCE_MS) return; // Another tab has had a later answer.
    if (news.work) keepWork(news);
    write(["contact", vehicle], { phone: new Date().toISOString(), desk: news.time });
  }

  /** It runs beside the polls, so that a large map never holds up a stop order. */
  async #fetchWays() {
    if (this.#isFetchingWays) return;
    this.#isFetchingWays = true;
    try {
      const { vehicle } = this;
      const trips = read("work", vehicle)?.work.trips.filter((trip) => trip.way) ?? [];
      for (const { id, way } of trips.filter(
        (trip, at) => at < TRIPS_KEPT_READY || this.wanted.has(trip.id),
      )) {
        const kept = read("way", vehicle, id);
        if (kept?.code === way) continue;
        const fetched = ask(read("token", vehicle), `way?${new URLSearchParams({ trip: id })}`);
        if (await refusalOf(fetched.then((found) => write(["way", vehicle, id], found)))) return;
        this.onchange();
        // After a new plan, every phone wants all its maps again. They take one at each poll.
        if (kept) return;
      }
    } finally {
      this.#isFetchingWays = false;
    }
  }
}
