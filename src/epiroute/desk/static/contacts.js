// The contacts of one farm, back and forward: as lists to choose from, and as lines on the map.

import { fill, h } from "../map/dom.js";
import { boxAround, worldPoint } from "../map/geometry.js";
import { folder, longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { warningNote } from "../map/warnings.js";
import { dotted, number, placeTitle, shortDate, speciesName } from "../map/words.js";
import { get, Refusal } from "./api.js";
import { attempt, problemList, toast } from "./dialogs.js";
import { vehicleTitle } from "./parts.js";
import { released } from "./view.js";

const DIRECTIONS = {
  back: { title: _("Back: where it may have come from"), colour: "#0b5cad" },
  forward: { title: _("Forward: where it may have gone"), colour: "#b0126b" },
};
const VEHICLE_DASHES = [7, 5];

const when = (date, time) => [shortDate(date), time].filter(Boolean).join(" ");

function animalWords(count, species) {
  if (species) return [count && number(count), speciesName(species)].filter(Boolean).join(" ");
  return count ? ngettext("{count} animal", "{count} animals", count) : _("Animals");
}

function contactLine(contact) {
  const { from, to, by, date, time, animals, species, vehicle, presumed, cleaning } = contact;
  const how =
    by === "vehicle"
      ? `${vehicleTitle(vehicle)}: ${from} ${when(contact.first_date, contact.first_time)} → ${to} ${when(date, time)}`
      : `${animalWords(animals, species)}: ${from} → ${to}, ${when(date, time)}`;
  const flags = dotted(
    presumed && pgettext("contact", "presumed"),
    cleaning && _("cleaning planned between"),
  );
  return h("small", how, flags && [" · ", h("span.doubt", flags)]);
}

/** It fetches by itself, since a country's movements take seconds to read and the view should not wait. */
export class Contacts {
  element = h("div.part.contacts", h("p.muted", _("Tracing …")));
  chosen = new Set();
  found = null;
  #turn = 0;

  /** `onRoutes(isFirst)` is called whenever `routes` has changed. */
  constructor(shell, farmId, onRoutes) {
    Object.assign(this, { shell, desk: shell.desk, map: shell.map, farmId, onRoutes });
  }

  close() {
    this.#turn++;
  }

  async refresh() {
    const turn = ++this.#turn;
    let found;
    try {
      found = await get("contacts", { farm: this.farmId });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (turn === this.#turn) fill(this.element, problemList(error));
      return;
    }
    await released();
    if (turn !== this.#turn) return;
    const isFirst = !this.found;
    this.found = found;
    const open = new Set(this.markable().map(({ farm }) => farm));
    this.chosen = new Set([...this.chosen].filter((id) => open.has(id)));
    // What the operator saw, so that the server notices if someone else has changed a status since.
    this.statuses = new Map([...open].map((id) => [id, this.map.farms.get(id)?.status ?? ""]));
    this.draw();
    this.onRoutes(isFirst);
  }

  markable() {
    return [...this.found.back.chains, ...this.found.forward.chains].filter((chain) => chain.can_be_marked);
  }

  /** A straight line for each contact whose two ends have a position. */
  get routes() {
    const routes = new Map();
    for (const [direction, { colour }] of Object.entries(DIRECTIONS)) {
      for (const { from, to, by } of this.found?.[direction].chains.flatMap((chain) => chain.contacts) ??
        []) {
        const ends = [from, to].map((id) => this.map.farms.get(id)?.position);
        if (!ends.every(Boolean)) continue;
        const lines = [ends.flatMap(worldPoint)];
        const dashes = by === "vehicle" ? VEHICLE_DASHES : [];
        const route = { lines, colour, dashes, box: boxAround(lines), stops: [], events: [], hazards: [] };
        routes.set(JSON.stringify([from, to, by]), route);
      }
    }
    return [...routes.values()];
  }

  draw() {
    const { since, until, back, forward, warnings, problems } = this.found;
    fill(
      this.element,
      h(
        "small",
        _("From {first} to {last}.", { first: shortDate(since), last: shortDate(until) }),
        " ",
        back.total + forward.total > 0 &&
          _("On the map, a full line is animals and a dashed line is a vehicle."),
      ),
      problems.length > 0 && [
        h("strong.alarm", _("The movements were not traced.")),
        problemList({ problems }),
      ],
      warnings.map(warningNote),
      back.total + forward.total === 0
        ? h("p", _("No contact was found in what was traced."))
        : h(
            "div",
            Object.keys(DIRECTIONS).map((direction) => this.list(direction)),
          ),
      this.desk.canEdit && this.markable().length > 0 && this.tools(),
    );
  }

  list(direction) {
    const { total, chains } = this.found[direction];
    const { title, colour } = DIRECTIONS[direction];
    const element = folder(title, total, total > 0, () =>
      h(
        "div",
        longList(chains, (chain) => this.row(chain, direction), 5, `${direction} ${this.farmId}`),
        total > chains.length &&
          h(
            "small",
            ngettext(
              "Only the {count} with the fewest steps is listed and drawn.",
              "Only the {count} with the fewest steps are listed and drawn.",
              chains.length,
            ),
          ),
      ),
    );
    element.querySelector("summary").style.color = colour;
    return element;
  }

  row({ farm: id, can_be_marked: canBeMarked, steps, contacts }, direction) {
    const { map, shell } = this;
    const farm = map.farms.get(id);
    const choose = ({ target }) => {
      this.chosen[target.checked ? "add" : "delete"](id);
      this.draw();
    };
    const box = {
      type: "checkbox",
      "aria-label": _("Choose {farm}", { farm: id }),
      "data-key": `choose ${this.farmId} ${direction} ${id}`,
      checked: this.chosen.has(id),
      disabled: !canBeMarked,
      onchange: choose,
    };
    return h(
      "div.row.tick",
      this.desk.canEdit && h("input", box),
      h(
        "div.grow",
        h(
          "div.spread",
          farm
            ? h("button.link", { onclick: () => shell.goToPlace(farm) }, placeTitle(farm))
            : h("strong", id),
          // Translators: How many contacts lie between this farm and the case.
          h("span.count", ngettext("{count} step", "{count} steps", steps)),
        ),
        h("small", farm ? map.caption(farm) : _("Not in the register, so it cannot be marked")),
        contacts.map(contactLine),
      ),
    );
  }

  tools() {
    const { chosen, farmId } = this;
    const chooser = (words, chains) =>
      h(
        "button.small",
        {
          "data-key": `${words} ${farmId}`,
          onclick: () => {
            this.chosen = new Set(chains.map(({ farm }) => farm));
            this.draw();
          },
        },
        words,
      );
    const open = this.markable();
    const direct = open.filter(({ steps }) => steps === 1);
    return [
      h(
        "div.row-tools",
        chooser(_("Choose the direct ones"), direct),
        chooser(_("All"), open),
        chooser(_("None"), []),
      ),
      h(
        "button.primary",
        { "data-key": `mark ${farmId}`, disabled: !chosen.size, onclick: attempt(() => this.mark()) },
        chosen.size
          ? ngettext("Mark {count} farm as contact", "Mark {count} farms as contact", chosen.size)
          : _("Choose the farms to mark"),
      ),
    ];
  }

  async mark() {
    const changes = [...this.chosen].map((id) => ({
      kind: "status",
      id,
      was: this.statuses.get(id),
      to: "contact",
    }));
    await this.desk.change(changes, _("Traced from {farm}", { farm: this.farmId }).slice(0, 200));
    toast(ngettext("{count} farm marked as contact.", "{count} farms marked as contact.", changes.length));
  }
}
