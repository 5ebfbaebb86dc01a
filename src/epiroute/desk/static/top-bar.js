// What is always in sight: the date, the search, whether the plan still holds, and who is signed in.

import { fill, h, icon } from "../map/dom.js";
import { withElements } from "../map/gettext.js";
import { searchBox } from "../map/search.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { english } from "../map/warnings.js";
import { DISEASE_TITLES, longDate, timeOn } from "../map/words.js";
import { remove } from "./api.js";
import { ask, attempt } from "./dialogs.js";
import { compactLanguageSwitch } from "./languages.js";
import { askNewCase } from "./new-case.js";
import { dayAndTime, moment } from "./parts.js";
import { askPlanOptions, askTime } from "./timing.js";
import { undoButton } from "./undo.js";

const TASK_TITLES = {
  plan: _("Planning"),
  stations: _("Finding stations"),
  preview: _("Trying a move"),
  move: _("Moving a farm"),
};
const MORE = "m6 9.5 6 6 6-6";
const CLOCK = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5V12l3 2";
const SIGN_OUT = "M14 4h6v16h-6M10 8l-4 4 4 4M6 12h9";

export class TopBar {
  title = h("div.title");
  standing = h("div.standing", { role: "status" });
  meter = h("progress", { "aria-label": _("Progress") });
  phase = h("small.phase");
  button = h("button", { onclick: (event) => (this.task ? this.cancel(event) : this.shell.replan()) });
  clock = h("div.clock");
  banner = h("div");
  #drawn = new Map();

  constructor(shell, element) {
    this.shell = shell;
    const { you } = shell.desk.status;
    const out = { title: _("Sign out"), "aria-label": _("Sign out"), onclick: () => this.askSignOut() };
    const others = _("Other ways to plan");
    const more = { title: others, "aria-label": others, onclick: attempt(() => askPlanOptions(shell)) };
    const newCase = attempt(() =>
      shell.go(async () => {
        if (shell.desk.past) await shell.show("cases"); // That ends the looking back.
        await askNewCase(shell);
      }),
    );
    fill(
      element,
      h(
        "header.bar",
        this.title,
        this.clock,
        searchBox(shell.map, {
          label: _("Find a farm or site"),
          onChoose: (place) => shell.go(() => shell.goToPlace(place)),
        }),
        shell.desk.isOperator && h("button.new", { "data-key": "new case", onclick: newCase }, _("New case")),
        h(
          "div.plan-state",
          h("div.grow", this.standing, this.phase, this.meter),
          shell.desk.isOperator && h("div.split", this.button, h("button", more, icon(MORE))),
        ),
        shell.desk.isOperator && undoButton(shell.desk),
        h(
          "div.you",
          h("div", h("strong", you.name), h("small", you.role === "operator" ? _("Operator") : _("Viewer"))),
          compactLanguageSwitch(() => shell.holdsWork),
          h("button.quiet", out, icon(SIGN_OUT)),
        ),
      ),
      this.banner,
    );
  }

  cancel = attempt(() => remove(`jobs/${this.task.number}`));

  askSignOut() {
    const body = h("p", _("You will need your link to sign in again."));
    return ask({ title: _("Sign out?"), body, action: _("Sign out"), act: () => this.shell.signOut() });
  }

  draw() {
    const { status, past, offline } = this.shell.desk;
    const { plan, outdated, untold, jobs: tasks } = status;
    const task = tasks.find(({ state }) => state === "running") ?? tasks[0];
    this.task = task;
    this.#update(this.title, [status.date, status.disease], () => [
      h("h1", longDate(status.date)),
      h("small", DISEASE_TITLES[status.disease]),
    ]);
    this.#update(this.clock, [status.now, status.live], () => this.clockFace());
    const [tone, shape, words] = task
      ? ["plain", null, `${TASK_TITLES[task.kind]} …`]
      : !plan
        ? ["warning", "alert", _("No plan yet")]
        : outdated
          ? ["warning", "alert", _("Plan {plan} is outdated", { plan: plan.number })]
          : untold
            ? [
                "warning",
                "alert",
                ngettext(
                  "Plan {plan}: {count} change to tell",
                  "Plan {plan}: {count} changes to tell",
                  untold,
                  { plan: plan.number },
                ),
              ]
            : ["good", "check", _("Plan {plan} is up to date", { plan: plan.number })];
    this.standing.className = `standing ${tone}`;
    this.#update(this.standing, words, () => [shape && icon(shape), h("strong", words)]);
    this.phase.textContent = task
      ? task.phase
      : plan
        ? _("Made {time} by {who}", { time: moment(plan.at), who: plan.who })
        : "";
    this.meter.hidden = !task;
    if (task?.total) this.meter.value = task.done / task.total;
    else this.meter.removeAttribute("value");
    this.button.className = !task && (outdated || !plan) ? "primary" : "";
    this.#update(this.button, Boolean(task), () => (task ? pgettext("cancel", "Stop") : _("Re-plan")));
    this.#update(
      this.banner,
      [offline, past?.number, status.files_problems, status.now.startsWith(status.date)],
      () => this.banners(),
    );
  }

  clockFace() {
    const { desk } = this.shell;
    const { now, live, date } = desk.status;
    const time = h("strong", timeOn(date, now));
    if (live || !desk.isOperator) return [icon(CLOCK), time];
    const attributes = { "data-key": "clock", title: _("Set the time"), onclick: () => askTime(desk) };
    return h("button", attributes, icon(CLOCK), time, h("span.set", _("Set the time")));
  }

  banners() {
    const { desk } = this.shell;
    const { past, offline, status } = desk;
    const banner = (tone, shape, ...content) =>
      h(`div.banner.${tone}`, { role: "alert" }, icon(shape), content);
    const back = attempt(() => this.shell.showPlanOf(null));
    return [
      offline &&
        banner(
          "danger",
          "stop",
          h(
            "span",
            h("strong", _("No connection to the desk’s server."), " "),
            _("What you see may be out of date. Trying again …"),
          ),
        ),
      status.files_problems.length > 0 &&
        banner(
          "danger",
          "stop",
          h(
            "span",
            h("strong", _("The scenario’s files have changed, and were not taken in."), " "),
            withElements(_("With them: {problem} An operator can look at them under Load."), {
              problem: english(status.files_problems[0]),
            }),
          ),
        ),
      !status.now.startsWith(status.date) &&
        banner(
          "warning",
          "alert",
          h(
            "span",
            h("strong", _("The date has been set back."), " "),
            _(
              "Re-plan goes on from {time} all the same. To plan an earlier time, choose “Go back in time” under the arrow beside it.",
              { time: dayAndTime(status.now) },
            ),
          ),
        ),
      past &&
        banner(
          "warning",
          "info",
          h(
            "strong",
            _("You are looking back at plan {plan}, with the farms and zones of {time}.", {
              plan: past.number,
              time: moment(past.at),
            }),
          ),
          h("button", { onclick: back }, _("Back to today")),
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
