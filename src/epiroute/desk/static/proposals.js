// Asks where stations should stand, and places those that the operator takes up.
import { field, h, longList, note } from "../map/dom.js";
import { boxAround, worldPoint } from "../map/geometry.js";
import { counted, number } from "../map/words.js";
import { attempt, toast } from "./dialogs.js";

const MAX_FARMS_NAMED = 12;
const positionOf = ({ lon, lat }) => [lon, lat];

export class Proposals {
  count = h("input", {
    type: "number",
    min: 1,
    max: 1000,
    placeholder: "Fewest that do",
    "data-key": "count",
  });
  button = h("button", { "data-key": "propose" }, "Propose");

  constructor({ desk, map }, redraw) {
    Object.assign(this, { desk, map, redraw });
  }

  get border() {
    return this.desk.situation.zones.quarantine.join();
  }

  /** A proposal holds only for the border that it was made for. */
  get proposal() {
    return this.madeFor === this.border ? this.result : null;
  }

  get waiting() {
    const isPlaced = (station) =>
      String(this.map.sites.get(station.id)?.position) === String(positionOf(station));
    return this.proposal?.stations.filter((station) => !isPlaced(station)) ?? [];
  }

  pins() {
    return this.waiting.map((station) => ({ position: positionOf(station), text: station.id }));
  }

  ask = attempt(async () => {
    const { border } = this;
    this.result = await this.desk.runTask("station-proposals", { count: Number(this.count.value) || null });
    this.madeFor = border;
    if (!this.redraw()) return this.result && toast("The proposal is ready, under Stations.");
    this.map.frame(
      this.waiting.length > 1 && boxAround(this.waiting.map((station) => worldPoint(positionOf(station)))),
    );
  });

  place(stations) {
    const changes = stations.map((station) => ({
      kind: "station",
      id: station.id,
      was: null,
      to: { name: `Station on ${station.road}`.slice(0, 200), position: positionOf(station) },
    }));
    return attempt(() =>
      this.desk.change(changes).then(() => toast(`Placed ${counted(stations.length, "station")}.`)),
    );
  }

  content() {
    const form = h("form.pair", { onsubmit: this.ask }, field("How many more", this.count), this.button);
    if (!this.proposal) return form;
    const { waiting } = this;
    const { stations, unattended, beyond_help: beyondHelp, cost_unit: unit, warnings } = this.proposal;
    const named =
      beyondHelp.slice(0, MAX_FARMS_NAMED).join(", ") +
      (beyondHelp.length > MAX_FARMS_NAMED ? " and others" : "");
    const row = (station) =>
      h(
        "div.row.centred",
        h(
          "button.grow.link.plain",
          { onclick: () => this.map.goTo(positionOf(station)) },
          h("strong", `${station.id} on ${station.road}`),
          h("small", `Saves ${number(station.saves, 1)} ${unit}, penalties included`),
        ),
        h("button.small", { "aria-label": `Place ${station.id}`, onclick: this.place([station]) }, "Place"),
      );
    return [
      form,
      note(
        unattended ? "warning" : "good",
        h(
          "span",
          { role: "status" },
          stations.length ? `With ${counted(stations.length, "new station")}, ` : "With no new station, ",
          `fixed units leave ${unattended ? counted(unattended, "unattended crossing") : "no unattended crossing"}.`,
        ),
      ),
      beyondHelp.length > 0 &&
        note(
          "warning",
          `No station can help ${named}: every way there crosses the border off the public roads. Send a mobile unit.`,
        ),
      warnings.map(({ message }) => note("warning", message)),
      longList(waiting, row, 12),
      waiting.length > 1 &&
        h("button.primary", { onclick: this.place(waiting) }, `Place all ${waiting.length}`),
    ];
  }
}
