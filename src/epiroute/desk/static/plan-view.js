// The plan on show, as in map.html, with what an operator does to it.
import { fill, h, icon, note } from "../map/dom.js";
import { PlanPanel } from "../map/plan-panel.js";
import { counted, shortDate } from "../map/words.js";
import { attempt, toast } from "./dialogs.js";
import { downloadButton } from "./downloads.js";
import { heading, outdatedNote } from "./parts.js";
import { View } from "./view.js";

export class PlanView extends View {
  top = h("div.stack");
  panel = new PlanPanel(this.map, {
    onPlace: (place) => this.shell.goToPlace(place),
    poolingHint: () => [
      "Practices that share the farms may finish the quarantine zone sooner. ",
      h("button.link", { onclick: attempt(() => this.shell.show("settings", "vets.assign")) }, "Pool them"),
    ],
    tools: (filter) => filter.site && this.packTools(filter.site),
    tripFlag: (shown) =>
      this.desk.withdrawal(shown) && h("small.alarm.with-swatch", icon("stop"), "No longer allowed"),
    stopTools: (stop, shown) => this.map.look.jobs[shown.kind].inspects && this.visitButton(stop, shown.trip),
  });

  /** It may be given a `schedule` to choose, or a `trip` to open. */
  async enter({ schedule, trip } = {}) {
    this.panel.drawing = true;
    await this.refresh();
    if (trip) await this.panel.openTrip(trip);
    if (schedule) await this.panel.chooseSite(schedule);
  }

  focus() {
    const opened = this.element.querySelector(".row[aria-expanded=true]");
    if (opened) opened.focus();
    else super.focus();
  }

  leave() {
    super.leave();
    this.panel.drawing = false;
  }

  async fetch() {
    const { desk, panel } = this;
    if (!desk.plan) return;
    const { number } = desk.plan;
    await panel.show(desk.overview, (filter) => desk.findTrips(filter, number));
  }

  render() {
    const { desk, shell } = this;
    const { plan } = desk;
    if (!plan)
      return fill(
        this.element,
        heading("Plan"),
        note("plain", "There is no plan yet. It will show here as soon as it is made."),
      );
    const withdrawn = desk.past ? 0 : desk.toCallBack.length;
    fill(
      this.top,
      heading(
        `Plan ${plan.number}`,
        [`${shortDate(plan.date)} · `, h("span.unbroken", plan.mark)],
        downloadButton(desk, "Download"),
      ),
      withdrawn ? this.withdrawnNote(withdrawn) : outdatedNote(shell),
    );
    if (!this.element.contains(this.top)) fill(this.element, this.top, this.panel.element);
  }

  withdrawnNote(count) {
    const { outdated } = this.desk.status;
    return note(
      "danger",
      outdated && "The situation has changed. ",
      h("strong", `${counted(count, outdated ? "trip" : "earlier trip")} must not be driven. `),
      h("button.link", { onclick: attempt(() => this.shell.show("changes")) }, "See which"),
    );
  }

  packTools(site) {
    const held = this.desk.handouts[site];
    return h("div.spread", held && h("small", `Holds plan ${held}`), downloadButton(this.desk, "Pack", site));
  }

  visitButton(stop, trip) {
    const { desk } = this;
    const farm = this.map.farms.get(stop.farm);
    const today = desk.status.date;
    if (!farm || desk.past) return null;
    if (farm.last_visit >= trip.date) return h("small.done.with-swatch", icon("check"), "Visited");
    const record = attempt(async () => {
      await desk.change([{ kind: "last_visit", id: farm.id, was: farm.last_visit, to: trip.date }]);
      toast(`The visit to ${farm.id} is recorded.`);
    });
    const attributes = { "aria-label": `Record the visit to ${farm.id} as done`, onclick: record };
    return desk.canEdit && trip.date <= today && h("button.small", attributes, "Mark done");
  }
}
