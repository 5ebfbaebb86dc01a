// What the page knows of the desk, kept in step with the server.

import { h, note } from "../map/dom.js";
import { _ } from "../map/text.js";
import { localLook } from "../map/words.js";
import { get, post, Refusal } from "./api.js";
import { ask, confirmLift } from "./dialogs.js";
import { reloadAnyway } from "./trail.js";

const POLL_MS = 2000;
const BUSY_POLL_MS = 400;
const REPORTS_MS = 10_000; // Drivers report all the time, and the views need not follow each entry.
const TASK_WAIT_S = 0.3;
const RESTORED_KEY = "epiroute-restored";

function tellOfRestore() {
  sessionStorage.removeItem(RESTORED_KEY);
  ask({
    title: _("The desk has gone back to a backup"),
    body: note(
      "warning",
      h(
        "p",
        _(
          "Enter again the cases, calls, loads and people that were added after the backup, and check which plan each site holds.",
        ),
      ),
    ),
    dismiss: _("Close"),
  });
}

/** Events: "status" at each poll, "news" when what the views show has changed, and "signed-out". */
export class Desk extends EventTarget {
  /** The record of the earlier plan that is being looked back at. */
  past = null;
  /** The latest plan's trips that are no longer allowed. Until `isChecked`, those of the situation before. */
  withdrawn = [];
  isChecked = false;
  handouts = {};
  /** The ids of the pinned trips of the plan on show. */
  pins = new Set();
  /** The operator's own, if it can be undone. */
  lastChange = null;
  overview = null;
  offline = false;
  #held = {};
  #farmsLogged = null;
  #reportsShown = 0;
  #needsCheck = false;
  #isChecking = false;
  #syncing = Promise.resolve();

  constructor(map, status) {
    super();
    Object.assign(this, { map, status });
    if (sessionStorage.getItem(RESTORED_KEY)) tellOfRestore();
  }

  get isOperator() {
    return this.status.you.role === "operator";
  }

  get canEdit() {
    return this.isOperator && !this.past;
  }

  /** The record of the plan on show. */
  get plan() {
    return this.past ?? this.status.plan;
  }

  /** Its warnings of vehicles that have been at a farm that is now infected. */
  get exposures() {
    return this.overview.warnings.filter(({ code }) => code === "exposed" || code === "exposed-unknown");
  }

  async poll() {
    await this.sync();
    setTimeout(() => this.poll(), this.status.jobs.length ? BUSY_POLL_MS : POLL_MS);
  }

  /** Fetch whatever has changed. Calls take turns, so that an old answer never lands on a newer one. */
  sync() {
    this.#syncing = this.#syncing.then(() => this.#fetchNews()).catch((error) => this.lose(error));
    return this.#syncing;
  }

  /** Take note of a request that failed in the background. */
  lose(error) {
    if (!(error instanceof Refusal)) return reportError(error);
    this.offline = true;
    this.dispatchEvent(new Event(error.needsSignIn ? "signed-out" : "status"));
  }

  async #fetchNews() {
    const status = await get("status");
    // The views know plans by their numbers, which after a restore may be those of other plans.
    const isRestored =
      status.logged < this.status.logged || (status.restored && status.restored !== this.status.restored);
    if (isRestored) sessionStorage.setItem(RESTORED_KEY, "yes");
    const isRedrawn = status.map !== this.status.map || status.look !== this.status.look;
    if (isRestored || isRedrawn) return reloadAnyway();
    const { past } = this;
    const plan = past ?? status.plan;
    const wanted = {
      situation: past ? `plan ${past.number}` : `${status.drawn} ${status.situation}`,
      plan: plan?.number,
      news: `${status.changed} ${status.situation}`,
      reports: Date.now() - this.#reportsShown < REPORTS_MS ? this.#held.reports : status.logged,
      time: status.now,
    };
    const lacks = (part) => wanted[part] !== this.#held[part];
    const [situation, overview, handouts, lastChange] = await Promise.all([
      lacks("situation") ? get(past ? `plans/${past.number}/situation` : "situation") : this.situation,
      lacks("plan") ? get(`plans/${plan.number}`) : this.overview,
      lacks("news") ? get("handouts") : this.handouts,
      lacks("news") && this.isOperator ? get("undo") : this.lastChange,
    ]);
    const pins = plan && (lacks("plan") || lacks("news")) && (await get(`plans/${plan.number}/pins`));
    if (lacks("plan")) await this.#learnJobs(plan.number, overview);
    if (past !== this.past) return;
    const isNews = Object.keys(wanted).some(lacks) || this.offline;
    if (lacks("situation")) this.#farmsLogged = status.logged;
    if (lacks("situation") || lacks("plan")) this.map.setSituation(situation, overview?.visited ?? []);
    const needsCheck = lacks("news") || lacks("reports") || lacks("time") || this.offline;
    if (status.situation !== this.status.situation) this.isChecked = false;
    if (!status.outdated) Object.assign(this, { withdrawn: [], isChecked: true });
    Object.assign(this, { status, situation, overview, handouts, lastChange, offline: false });
    if (isNews) this.#reportsShown = Date.now();
    this.#held = isNews ? { ...wanted, reports: status.logged } : wanted;
    if (pins) this.pins = new Set(pins);
    if (needsCheck && status.outdated) this.#checkTrips();
    this.dispatchEvent(new Event("status"));
    if (isNews) this.dispatchEvent(new Event("news"));
  }

  /** A plan may have a job that today's scenario has not. */
  async #learnJobs(number, { schedules, failed, left_out: leftOut }) {
    const { look } = this.map;
    if ([...schedules, ...failed, ...leftOut].every(({ kind }) => Object.hasOwn(look.jobs, kind))) return;
    const earlier = localLook(await get(`plans/${number}/look`));
    for (const part of ["jobs", "symbols"]) Object.assign(look[part], { ...earlier[part], ...look[part] });
  }

  /** On a whole country this takes seconds. So nothing waits for it, and only one check runs at a time. */
  async #checkTrips() {
    this.#needsCheck = true;
    if (this.#isChecking) return;
    this.#isChecking = true;
    try {
      while (this.#needsCheck) {
        this.#needsCheck = false;
        const found = await get("not-allowed");
        const { outdated, plan } = this.status;
        this.withdrawn = found.filter((trip) => outdated && trip.plan === plan.number);
        this.isChecked = !outdated || !this.#needsCheck;
        this.dispatchEvent(new Event("status"));
        this.dispatchEvent(new Event("news"));
      }
    } catch (error) {
      this.lose(error);
    } finally {
      this.#isChecking = false;
    }
  }

  /** Drivers' reports change the farms' last visits, but a country's farms are not fetched for each of them. */
  async catchUp() {
    await this.sync();
    if (this.#farmsLogged === this.status.logged) return;
    this.#held.situation = null;
    await this.sync();
  }

  lookBack(record) {
    this.past = record;
    return this.sync();
  }

  /** Send something that may lift a zone, asking first if it does. Resolve to false, or to the answer. */
  async commit(path, body = {}) {
    let answer;
    try {
      answer = await post(path, body);
    } catch (error) {
      if (error.code === "changed-meanwhile") await this.catchUp();
      if (error.code !== "lifts-zone") throw error;
      if (!(await confirmLift(error.problems))) return false;
      answer = await post(path, { ...body, confirm: true });
    } finally {
      await this.sync();
      this.dispatchEvent(new Event("sent"));
    }
    return answer ?? true;
  }

  change(changes, note = "") {
    return this.commit("changes", { changes, note });
  }

  /** Start a task and resolve to its result, or to null if it was cancelled. */
  async runTask(path, body) {
    let task = await post(path, body);
    while (task.state === "waiting" || task.state === "running") {
      this.status.jobs = [task, ...this.status.jobs.filter(({ number }) => number !== task.number)];
      this.dispatchEvent(new Event("status"));
      task = await get(`jobs/${task.number}`, { wait: TASK_WAIT_S });
    }
    await this.sync();
    if (task.state === "failed") throw new Refusal({ code: "failed", problems: task.problems });
    return task.result;
  }

  async findTrips(filter, plan = this.plan.number) {
    const { total, trips, codes } = await get(`plans/${plan}/trips`, filter);
    return { total, trips: trips.map((shown) => ({ ...shown, code: codes[shown.trip.id] })) };
  }

  /** The withdrawal of a trip of the plan on show, if there is one. */
  withdrawal({ kind, trip }) {
    return this.withdrawn.find(
      (each) => each.plan === this.plan.number && each.kind === kind && each.trip === trip.id,
    );
  }
}
