// Asks where stations should stand, and places those that the operator takes up.
import { field, h, note } from "../map/dom.js";
import { boxAround, worldPoint } from "../map/geometry.js";
import { longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { warningNote } from "../map/warnings.js";
import { duration, listing, roadDistance } from "../map/words.js";
import { attempt, toast } from "./dialogs.js";

const MAX_FARMS_NAMED = 12;
const positionOf = ({ lon, lat }) => [lon, lat];

function outcome(stations, unattended) {
  const crossings = ngettext("{count} unattended crossing", "{count} unattended crossings", unattended);
  if (!stations && !unattended) return _("With no new station, fixed units leave no unattended crossing.");
  // Translators: {crossings} is "3 unattended crossings".
  if (!stations) return _("With no new station, fixed units leave {crossings}.", { crossings });
  if (!unattended)
    return ngettext(
      "With {count} new station, fixed units leave no unattended crossing.",
      "With {count} new stations, fixed units leave no unattended crossing.",
      stations,
    );
  // Translators: {crossings} is "3 unattended crossings".
  return ngettext(
    "With {count} new station, fixed units leave {crossings}.",
    "With {count} new stations, fixed units leave {crossings}.",
    stations,
    { crossings },
  );
}

export class Proposals {
  count = h("input", {
    type: "number",
    min: 1,
    max: 1000,
    placeholder: _("Fewest that do"),
    "data-key": "count",
  });
  button = h("button", { "data-key": "propose" }, _("Propose"));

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
    if (!this.redraw()) return this.result && toast(_("The proposal is ready, under Stations."));
    this.map.frame(
      this.waiting.length > 1 && boxAround(this.waiting.map((station) => worldPoint(positionOf(station)))),
    );
  });

  place(stations) {
    const changes = stations.map((station) => ({
      kind: "station",
      id: station.id,
      was: null,
      to: {
        name: _("Station on {road}", { road: station.road }).slice(0, 200),
        position: positionOf(station),
      },
    }));
    return attempt(() =>
      this.desk
        .change(changes)
        .then(() => toast(ngettext("Placed {count} station.", "Placed {count} stations.", stations.length))),
    );
  }

  content() {
    const form = h("form.pair", { onsubmit: this.ask }, field(_("How many more"), this.count), this.button);
    if (!this.proposal) return form;
    const { waiting } = this;
    const { stations, unattended, beyond_help: beyondHelp, cost_unit: unit, warnings } = this.proposal;
    const named = listing(beyondHelp, MAX_FARMS_NAMED);
    const row = (station) =>
      h(
        "div.row.centred",
        h(
          "button.grow.link.plain",
          { onclick: () => this.map.goTo(positionOf(station)) },
          h("strong", _("{station} on {road}", { station: station.id, road: station.road })),
          h(
            "small",
            _("Saves {saving}, penalties included", {
              saving: unit === "km" ? roadDistance(station.saves, 1) : duration(station.saves),
            }),
          ),
        ),
        h(
          "button.small",
          { "aria-label": _("Place {station}", { station: station.id }), onclick: this.place([station]) },
          pgettext("put a station there", "Place"),
        ),
      );
    return [
      form,
      note(
        unattended ? "warning" : "good",
        h("span", { role: "status" }, outcome(stations.length, unattended)),
      ),
      beyondHelp.length > 0 &&
        note(
          "warning",
          _(
            "No station can help {farms}: every way there crosses the border off the public roads. Send a mobile unit.",
            { farms: named },
          ),
        ),
      warnings.map(warningNote),
      longList(waiting, row, 12),
      waiting.length > 1 &&
        h(
          "button.primary",
          { onclick: this.place(waiting) },
          ngettext("Place all {count}", "Place all {count}", waiting.length),
        ),
    ];
  }
}
