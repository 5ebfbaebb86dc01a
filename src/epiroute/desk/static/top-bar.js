// What is always in sight: the date, the search, whether the plan still holds, and who is signed in.
import { fill, h, icon } from "../map/dom.js";
import { searchBox } from "../map/search.js";
import { longDate, sentence } from "../map/words.js";
import { remove } from "./api.js";
import { ask, attempt } from "./dialogs.js";
import { moment } from "./parts.js";

const TASK_TITLES = { plan: "Planning", stations: "Finding stations" };
const SIGN_OUT = "M14 4h6v16h-6M10 8l-4 4 4 4M6 12h9";

export class TopBar {
  title = h("div.title");
  standing = h("div.standing", { role: "status" });
  meter = h("progress", { "aria-label": "Progress" });
  phase = h("small.phase");
  button = h("button", { onclick: (event) => (this.task ? this.cancel(event) : this.shell.replan()) });
  banner = h("div");
  #drawn = new Map();

  constructor(shell, element) {
    this.shell = shell;
    const { you } = shell.desk.status;
    const out = { title: "Sign out", "aria-label": "Sign out", onclick: () => this.askSignOut() };
    fill(
      element,
      h(
        "header.bar",
        this.title,
        searchBox(shell.map, { label: "Find a farm or site", onChoose: shell.goToPlace }),
        h(
          "div.plan-state",
          h("div.grow", this.standing, this.phase, this.meter),
          shell.desk.isOperator && this.button,
        ),
        h(
          "div.you",
          h("div", h("strong", you.name), h("small", sentence(you.role))),
          h("button.quiet", out, icon(SIGN_OUT)),
        ),
      ),
      this.banner,
    );
  }

  cancel = attempt(() => remove(`jobs/${this.task.number}`));

  askSignOut() {
    const body = h("p", "You will need your link to sign in again.");
    return ask({ title: "Sign out?", body, action: "Sign out", act: () => this.shell.signOut() });
  }

  draw() {
    const { status, past, offline } = this.shell.desk;
    const { plan, outdated, jobs: tasks } = status;
    const task = tasks.find(({ state }) => state === "running") ?? tasks[0];
    this.task = task;
    this.#update(this.title, [status.date, status.disease], () => [
      h("h1", longDate(status.date)),
      h("small", sentence(status.disease)),
    ]);
    const [tone, shape, words] = task
      ? ["plain", null, `${TASK_TITLES[task.kind]} …`]
      : !plan
        ? ["warning", "alert", "No plan yet"]
        : outdated
          ? ["warning", "alert", `Plan ${plan.number} is outdated`]
          : ["good", "check", `Plan ${plan.number} is up to date`];
    this.standing.className = `standing ${tone}`;
    this.#update(this.standing, words, () => [shape && icon(shape), h("strong", words)]);
    this.phase.textContent = task ? task.phase : plan ? `Made ${moment(plan.at)} by ${plan.who}` : "";
    this.meter.hidden = !task;
    if (task?.total) this.meter.value = task.done / task.total;
    else this.meter.removeAttribute("value");
    this.button.className = !task && (outdated || !plan) ? "primary" : "";
    this.#update(this.button, Boolean(task), () => (task ? "Stop" : "Re-plan"));
    this.#update(this.banner, [offline, past?.number, status.files_problems], () => this.banners());
  }

  banners() {
    const { desk } = this.shell;
    const { past, offline, status } = desk;
    const banner = (tone, shape, ...content) =>
      h(`div.banner.${tone}`, { role: "alert" }, icon(shape), content);
    const back = attempt(async () => {
      await desk.lookBack(null);
      await this.shell.show("plan");
    });
    return [
      offline &&
        banner(
          "danger",
          "stop",
          h(
            "span",
            h("strong", "No connection to the desk’s server. "),
            "What you see may be out of date. Trying again …",
          ),
        ),
      status.files_problems.length > 0 &&
        banner(
          "danger",
          "stop",
          h(
            "span",
            h("strong", "The scenario’s files have changed, and were not taken in. "),
            `With them: ${status.files_problems[0]} An operator can look at them under Load.`,
          ),
        ),
      past &&
        banner(
          "warning",
          "info",
          h(
            "span",
            h("strong", `You are looking back at plan ${past.number}`),
            `, with the farms and zones of ${moment(past.at)}.`,
          ),
          h("button", { onclick: back }, "Back to today"),
        ),
    ];
  }

  /** Only on a change, or a screen reader would read it out at each poll. */
  #update(element, facts, content) {
    if (this.#drawn.get(element) === JSON.stringify(facts)) return;
    this.#drawn.set(element, JSON.stringify(facts));
    fill(element, content());
  }
}
