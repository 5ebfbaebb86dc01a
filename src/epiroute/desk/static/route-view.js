// One way between two places, in today's situation.
import { field, fill, h, note, options } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { makeRoute } from "../map/routes.js";
import { searchBox } from "../map/search.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { legSteps } from "../map/trips.js";
import { duration, number, roadDistance } from "../map/words.js";
import { get, Refusal } from "./api.js";
import { attempt, problemList } from "./dialogs.js";
import { heading, section } from "./parts.js";
import { View } from "./view.js";

const BARRED = {
  infected: N_("{farm} is infected."),
  culled: N_("{farm} is culled."),
  suspected: N_("{farm} is suspected."),
};

export class RouteView extends View {
  answer = h("div.stack", { "aria-live": "polite" });
  kind = h(
    "select",
    { onchange: () => this.findIfReady() },
    options(
      Object.entries(this.map.look.jobs)
        .filter(([, job]) => job.shape !== "haul")
        .map(([name, job]) => [name, job.vehicle]),
    ),
  );
  boxes = [pgettext("place", "From"), pgettext("place", "To")].map((label) =>
    searchBox(this.map, {
      label,
      keep: true,
      placeholder: _("A farm, a site, or lon, lat"),
      onChoose: () => this.findIfReady(),
    }),
  );
  inputs = this.boxes.map((box) => box.querySelector("input"));
  /** Which end the next click on the map fills in. */
  next = 0;

  constructor(shell) {
    super(shell);
    this.inputs.forEach((input, index) => {
      input.required = true;
      input.addEventListener("focus", () => (this.next = index));
    });
    fill(
      this.element,
      heading(_("One route"), _("Type the two places, or click them on the map.")),
      h(
        "form.stack",
        { onsubmit: attempt(() => this.find()) },
        this.boxes.map((box, index) => h("div.field", h("span", this.inputs[index].ariaLabel), box)),
        h(
          "div.pair",
          field(pgettext("a kind of vehicle", "For"), this.kind),
          h("button.primary", _("Find the route")),
        ),
      ),
      this.answer,
    );
  }

  pick(place, position) {
    this.inputs[this.next].value = place?.id ?? position.map((degrees) => degrees.toFixed(5)).join(", ");
    if (this.next === 0)
      this.map.setPins([{ position: place?.position ?? position, text: pgettext("place", "From") }]);
    this.next = 1 - this.next;
    if (this.next === 0) this.findIfReady();
  }

  findIfReady() {
    if (this.inputs.every((input) => input.value.trim())) attempt(() => this.find())();
  }

  async find() {
    const [origin, destination] = this.inputs.map((input) => input.value.trim());
    this.query = { origin, destination, kind: this.kind.value };
    fill(this.answer, h("p.muted", _("Finding the route …")));
    await this.refresh();
    this.map.frameRoutes(this.map.routes);
  }

  /** A route on show is found anew when the situation changes, so that it is never a forbidden one. */
  async fetch() {
    return this.query && get("route", this.query).catch((error) => error);
  }

  render(leg) {
    if (!leg) return;
    if (leg instanceof Error) {
      if (!(leg instanceof Refusal)) throw leg;
      this.map.showRoutes([]);
      this.map.setPins([]);
      return fill(this.answer, problemList(leg));
    }
    const { map } = this;
    const position = (end) =>
      (map.sites.get(end) ?? map.farms.get(end))?.position ?? end.split(",").map(Number);
    const tile = (title, value) => h("div.tile", h("small", title), h("strong", value));
    const barred = [leg.from, leg.to]
      .map((id) => map.farms.get(id))
      .filter((farm) => Object.hasOwn(BARRED, farm?.status));
    map.showRoutes([
      makeRoute(map.look, [leg], { colour: map.tripColour(this.query.kind), kind: this.query.kind }),
    ]);
    map.setPins([
      { position: position(leg.from), text: pgettext("place", "From") },
      { position: position(leg.to), text: pgettext("place", "To") },
    ]);
    fill(
      this.answer,
      h(
        "div.tiles",
        tile(_("Distance"), roadDistance(leg.km)),
        tile(pgettext("time at the wheel", "Driving"), duration(leg.drive_hours)),
        tile(_("Disinfections"), number(leg.disinfections)),
      ),
      barred.map((farm) => note("warning", h("strong", _(BARRED[farm.status], { farm: farm.id })))),
      leg.unattended > 0 &&
        note(
          "danger",
          h(
            "strong",
            ngettext("{count} unattended crossing", "{count} unattended crossings", leg.unattended),
            ". ",
          ),
          _("No way avoids that with the stations as they stand."),
        ),
      leg.events.length
        ? section(_("On the way"), h("ol.steps", legSteps(map, leg)))
        : note("good", _("It crosses no border of a zone.")),
    );
  }
}
