// The plan on show, as in map.html, with what an operator does to it.

import { fill, h, note } from "../map/dom.js";
import { PlanPanel } from "../map/plan-panel.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { get } from "./api.js";
import { askCall, callState, plannedCall } from "./calls.js";
import { attempt, toast } from "./dialogs.js";
import { downloadButton } from "./downloads.js";
import { stopMoveButton } from "./moves.js";
import { dayAndTime, heading, outdatedNote } from "./parts.js";
import { pinButton, pinNotes } from "./pins.js";
import { recordButton } from "./record-many.js";
import { tripFlags } from "./trip-flags.js";
import { View } from "./view.js";

export class PlanView extends View {
  top = h("div.stack");
  /** By the id of a trip that has been opened, the promise of its calls. */
  callsOfTrips = new Map();
  panel = new PlanPanel(this.map, {
    onPlace: (place) => this.shell.goToPlace(place),
    onOpen: (trip) => this.isEntered && this.shell.setSubject({ trip }, Boolean(trip)),
    poolingHint: () => [
      _("Practices that share the farms may finish the quarantine zone sooner."),
      " ",
      h(
        "button.link",
        { onclick: attempt(() => this.shell.show("settings", "vets.assign")) },
        _("Pool them"),
      ),
    ],
    tools: (filter) => filter.site && this.packTools(filter.site),
    tripFlag: (shown) => tripFlags(this.desk, shown),
    tripTools: (shown) => h("div.tools.trip-tools", this.tripTools(shown)),
    stopTools: (stop, shown) => !this.desk.past && this.stopTools(stop, shown),
  });

  /** It may be given a `schedule` to choose, a `trip` to open, or a `tab`. */
  async enter({ schedule, trip, tab } = {}) {
    if (tab) this.panel.tab = tab;
    this.panel.drawing = true;
    this.isEntered = false;
    await this.refresh();
    if (!this.desk.plan) return;
    if (trip) await this.openTrip(trip);
    else if (schedule) await this.panel.showSite(schedule.site);
    else if (this.panel.opened) this.panel.open(null);
    this.isEntered = this.shell.view === this;
  }

  /** An address gives only the trip's id. */
  async openTrip(wanted) {
    const { id } = wanted.trip;
    const [shown] = wanted.site ? [wanted] : (await this.desk.findTrips({ id })).trips;
    if (shown) await this.panel.openTrip(shown);
    else toast(_("Plan {plan} has no trip {trip}.", { plan: this.desk.plan.number, trip: id }), "info");
  }

  focus() {
    const opened = this.element.querySelector(".row[aria-expanded=true]");
    if (opened) opened.focus();
    else super.focus();
  }

  leave() {
    super.leave();
    this.isEntered = false;
    this.panel.drawing = false;
  }

  async fetch() {
    const { desk, panel } = this;
    if (!desk.plan) return;
    const { number } = desk.plan;
    this.callsOfTrips.clear();
    await panel.show(desk.overview, (filter) => desk.findTrips(filter, number));
  }

  render() {
    const { desk } = this;
    const { plan } = desk;
    if (!plan)
      return fill(
        this.element,
        heading(_("Plan")),
        note("plain", _("There is no plan yet. It will show here as soon as it is made.")),
      );
    fill(
      this.top,
      heading(
        _("Plan {plan}", { plan: plan.number }),
        [_("From {time}", { time: dayAndTime(plan.starts) }), h("br"), plan.mark],
        downloadButton(desk, pgettext("verb", "Download")),
      ),
      !desk.past && this.notes(),
      pinNotes(desk),
      desk.exposures.length > 0 &&
        note("warning", h("strong", _("Vehicles have been exposed.")), " ", this.seeChanges(_("See which"))),
    );
    if (!this.element.contains(this.top)) fill(this.element, this.top, this.panel.element);
  }

  notes() {
    const { withdrawn, status } = this.desk;
    return [
      withdrawn.length
        ? note(
            "danger",
            _("The situation has changed."),
            " ",
            h(
              "strong",
              ngettext(
                "{count} trip must not be driven.",
                "{count} trips must not be driven.",
                withdrawn.length,
              ),
            ),
            " ",
            this.seeChanges(_("See which")),
          )
        : outdatedNote(this.shell),
      status.untold > 0 &&
        note(
          "danger",
          h(
            "strong",
            ngettext(
              "Drivers have yet to be told of {count} change.",
              "Drivers have yet to be told of {count} changes.",
              status.untold,
            ),
          ),
          " ",
          this.seeChanges(_("See whom to call")),
        ),
    ];
  }

  seeChanges(words) {
    return h("button.link", { onclick: attempt(() => this.shell.show("changes")) }, words);
  }

  packTools(site) {
    const held = this.desk.handouts[site];
    return h(
      "div.tools",
      // Translators: The plan whose sheets a site was last given.
      held && h("small", _("Holds plan {plan}", { plan: held })),
      recordButton(this.shell, _("Record the site"), { site }),
      downloadButton(this.desk, pgettext("a site's sheets", "Pack"), site),
    );
  }

  tripTools({ trip, end }) {
    const isDue = trip.date <= this.desk.status.date;
    return [
      isDue && recordButton(this.shell, _("Record the trip"), { trip: trip.id }, "button.small"),
      pinButton(this.desk, { id: trip.id, end }),
    ];
  }

  stopTools(stop, shown) {
    const { desk, shell, callsOfTrips } = this;
    const { id } = shown.trip;
    if (!callsOfTrips.has(id)) callsOfTrips.set(id, get("calls", { trip: id }));
    const element = h("div.stop-tools");
    const draw = ({ calls }) => {
      const known = calls.find(({ call }) => call.farm === stop.farm);
      const recorded = known?.source === "plan" ? undefined : known;
      const likely = [plannedCall(desk, shown, stop)];
      const word = recorded ? pgettext("verb", "Correct") : pgettext("verb", "Record");
      const attributes = {
        "aria-label": recorded ? _("Correct the call at {farm}", stop) : _("Record the call at {farm}", stop),
        "data-key": `call ${id} ${stop.farm}`,
        onclick: attempt(() => askCall(shell, stop.farm, { recorded, likely })),
      };
      const isDue = stop.arrive.slice(0, 10) <= desk.status.date && this.map.farms.has(stop.farm);
      fill(
        element,
        known && callState(known),
        desk.canEdit && isDue && h("button.small", attributes, word),
        !known && stopMoveButton(shell, shown, stop),
      );
    };
    callsOfTrips.get(id).then(draw, (error) => desk.lose(error));
    return element;
  }
}
