// All farms as a table that sorts, filters and selects. It draws one page of rows at a time.

import { field, fill, h, options } from "../map/dom.js";
import { zoneSwatch } from "../map/legend.js";
import { isSuspectedByYard } from "../map/place.js";
import { folded } from "../map/search.js";
import { _, INTL_LOCALE, ngettext, pgettext } from "../map/text.js";
import { dotted, number, STATUS_TITLES, shortDate, speciesName, ZONE_TITLES } from "../map/words.js";
import { siteOptions } from "./parts.js";

const PAGE_ROWS = 50;
const SAME_YARD = "same yard";
const NOT_EXAMINED = "not examined";
const STATUSES = ["infected", "suspected", SAME_YARD, "contact", "culled", "cleared", NOT_EXAMINED];
const TITLES = { ...STATUS_TITLES, [SAME_YARD]: _("Same yard"), [NOT_EXAMINED]: STATUS_TITLES[""] };
const ZONES = { ...ZONE_TITLES, nowhere: _("No position") };
const NO_PRACTICE = "\n"; // No id holds one.
const { compare } = new Intl.Collator(INTL_LOCALE, { numeric: true });

const statusOf = (farm) => (isSuspectedByYard(farm) ? SAME_YARD : farm.status || NOT_EXAMINED);
const zoneOf = (farm) => (farm.position ? farm.zone : "nowhere");
const speciesOf = (farm) => farm.species.map(speciesName).join(", ");
const byText = (textOf) => (a, b) => compare(textOf(a), textOf(b));
const byRank = (ranks, keyOf) => (a, b) => ranks.indexOf(keyOf(a)) - ranks.indexOf(keyOf(b));

// Title and order. Ties stay in the order of their ids.
const COLUMNS = {
  id: [_("Id"), byText((farm) => farm.id)],
  name: [_("Name"), byText((farm) => farm.name)],
  status: [_("Status"), byRank(STATUSES, statusOf)],
  zone: [_("Zone"), byRank(Object.keys(ZONES), zoneOf)],
  species: [_("Species"), byText(speciesOf)],
  vet: [_("Practice"), byText((farm) => farm.vet)],
  last_visit: [_("Last visit"), (a, b) => compare(a.last_visit ?? "", b.last_visit ?? "")],
};

export class FarmTable {
  /** The ids of the selected farms. They stay selected while a filter hides them. */
  selected = new Set();
  order = "status";
  isDescending = false;
  page = 0;
  filters = {
    text: h("input", { type: "search", placeholder: _("Id, name, address or species") }),
    status: h("select", options([["", _("All")], ...STATUSES.map((status) => [status, TITLES[status]])])),
    zone: h("select", options([["", _("All")], ...Object.entries(ZONES)])),
    vet: h("select"),
    before: h("input", { type: "date" }),
  };
  sorter = h(
    "select",
    { onchange: () => this.sortBy(this.sorter.value, false) },
    options(Object.entries(COLUMNS).map(([name, [title]]) => [name, title])),
  );
  table = h("table.farms");
  pager = h("div.spread");
  bar = h("div.selection.footer");
  #texts = new WeakMap();

  /** `actions(farms)` returns the buttons for the selection. */
  constructor(shell, actions) {
    Object.assign(this, { shell, map: shell.map, actions });
    const { text, status, zone, vet, before } = this.filters;
    this.element = h(
      "div.stack",
      h(
        "div.filters",
        { oninput: ({ target }) => target === this.sorter || this.filter(0) },
        field(_("Search the table"), text),
        field(_("Status"), status),
        field(_("Zone"), zone),
        field(_("Practice"), vet),
        field(_("Not visited since"), before),
        field(_("Sort by"), this.sorter),
      ),
      this.table,
      this.pager,
      this.bar,
    );
  }

  show({ farms }) {
    if (farms === this.farms) return this.draw();
    this.farms = farms;
    this.byId = farms.toSorted(COLUMNS.id[1]);
    for (const id of this.selected) if (!this.map.farms.has(id)) this.selected.delete(id);
    const { vet } = this.filters;
    const { value } = vet;
    const practices = siteOptions(this.map, "vet");
    fill(vet, options([["", _("All")], [NO_PRACTICE, _("None")], ...practices])).value = value;
    if (vet.selectedIndex < 0) vet.value = "";
    this.sortBy(this.order, this.isDescending, this.page);
  }

  sortBy(order, isDescending, page = 0) {
    Object.assign(this, { order, isDescending });
    this.sorter.value = order;
    const [, ascending] = COLUMNS[order];
    this.sorted = this.byId.toSorted(isDescending ? (a, b) => ascending(b, a) : ascending);
    this.filter(page);
  }

  textOf(farm) {
    if (!this.#texts.has(farm))
      this.#texts.set(
        farm,
        folded([farm.id, farm.name, farm.address, ...farm.species, speciesOf(farm)].join(" ")),
      );
    return this.#texts.get(farm);
  }

  filter(page) {
    const [text, status, zone, vet, before] = Object.values(this.filters).map(({ value }) => value);
    const words = folded(text).split(/\s+/).filter(Boolean);
    this.found = this.sorted.filter(
      (farm) =>
        (!status || statusOf(farm) === status) &&
        (!zone || zoneOf(farm) === zone) &&
        (!vet || (farm.vet || NO_PRACTICE) === vet) &&
        (!before || (farm.last_visit ?? "") < before) &&
        words.every((word) => this.textOf(farm).includes(word)),
    );
    this.lastTicked = null;
    this.turnTo(page);
  }

  turnTo(page) {
    this.page = Math.max(0, Math.min(page, Math.ceil(this.found.length / PAGE_ROWS) - 1));
    this.draw();
  }

  select(farms, isSelected) {
    for (const { id } of farms) this.selected[isSelected ? "add" : "delete"](id);
    this.draw();
  }

  /** With Shift, it ticks all from the last ticked one to this. */
  tick(index, { target, shiftKey }) {
    const other = shiftKey ? (this.lastTicked ?? index) : index;
    this.lastTicked = index;
    this.select(this.found.slice(Math.min(index, other), Math.max(index, other) + 1), target.checked);
  }

  draw() {
    const { found, selected } = this;
    const first = this.page * PAGE_ROWS;
    const rows = found.slice(first, first + PAGE_ROWS);
    const inList = found.filter(({ id }) => selected.has(id)).length;
    fill(
      this.table,
      h("caption.unseen", _("Farms")),
      h("thead", this.headRow(inList)),
      h(
        "tbody",
        rows.map((farm, index) => this.row(farm, first + index)),
      ),
    );
    const range = ngettext(
      "{first} to {last} of {count} farm",
      "{first} to {last} of {count} farms",
      found.length,
      { first: number(first + 1), last: number(first + rows.length) },
    );
    fill(
      this.pager,
      h("small", { role: "status" }, rows.length ? range : _("No farm matches.")),
      found.length > PAGE_ROWS &&
        h(
          "div.tools",
          this.pageButton(pgettext("page", "Previous"), -1),
          this.pageButton(pgettext("page", "Next"), 1),
        ),
    );
    const hidden = selected.size - inList;
    const farms = () => this.byId.filter(({ id }) => selected.has(id));
    const clear = () => {
      this.select(farms(), false);
      this.table.querySelector("input").focus();
    };
    fill(
      this.bar,
      h(
        "div.grow",
        h("strong", ngettext("{count} farm selected", "{count} farms selected", selected.size)),
        hidden > 0 &&
          h(
            "span.doubt",
            ", ",
            ngettext(
              "{count} of them hidden by the filters",
              "{count} of them hidden by the filters",
              hidden,
            ),
          ),
        " ",
        h("button.link", { "data-key": "select none", onclick: clear }, _("Select none")),
      ),
      this.actions(farms),
    ).hidden = !selected.size;
  }

  pageButton(title, step) {
    const page = this.page + step;
    const onclick = () => {
      this.turnTo(page);
      this.table.querySelector("tbody button.link").focus();
    };
    return h(
      "button",
      { "data-key": title, disabled: page < 0 || page * PAGE_ROWS >= this.found.length, onclick },
      title,
    );
  }

  headRow(inList) {
    const { found, order, isDescending } = this;
    const all = h("input", {
      type: "checkbox",
      checked: inList > 0 && inList === found.length,
      "aria-label": ngettext("Select {count} farm", "Select all {count} farms", found.length),
      "data-key": "select all",
      onclick: () => this.select(found, all.checked),
    });
    all.indeterminate = inList > 0 && inList < found.length;
    const direction = isDescending ? "descending" : "ascending";
    const head = ([name, [title]]) =>
      h(
        `th.${name}`,
        { scope: "col", "aria-sort": name === order ? direction : "none" },
        h(
          "button",
          { "data-key": `sort ${name}`, onclick: () => this.sortBy(name, name === order && !isDescending) },
          title,
          h("span", { "aria-hidden": true }, name === order && (isDescending ? "▼" : "▲")),
        ),
      );
    return h(
      "tr",
      this.shell.desk.canEdit && h("th.ticked", h("label", all)),
      Object.entries(COLUMNS).map(head),
    );
  }

  row(farm, index) {
    const { map, shell } = this;
    const tick = h("input", {
      type: "checkbox",
      checked: this.selected.has(farm.id),
      "aria-label": _("Select {farm}", { farm: farm.id }),
      "data-key": `select ${farm.id}`,
      onclick: (event) => this.tick(index, event),
    });
    const open = () => {
      this.opened = farm.id;
      shell.goToPlace(farm);
    };
    const zone = ZONES[zoneOf(farm)];
    const visit = farm.last_visit && shortDate(farm.last_visit);
    return h(
      "tr",
      shell.desk.canEdit && h("td.ticked", h("label", tick)),
      h(
        "th.id",
        { scope: "row" },
        h("button.link", { "data-key": `open ${farm.id}`, onclick: open }, farm.id),
        h("small", farm.name && [h("bdi", farm.name), " · "], dotted(zone, farm.vet, visit)),
      ),
      h("td.name", h("bdi", farm.name)),
      h("td.status", h("span.with-symbol", map.symbol(farm), TITLES[statusOf(farm)])),
      h("td.zone", h("span.with-symbol", farm.position && zoneSwatch(map.look, farm.zone), zone)),
      h("td.species", speciesOf(farm)),
      h("td.vet", farm.vet),
      h("td.last_visit", visit),
    );
  }

  /** Go on at the farm that was last opened from here. Return whether it is on show. */
  resume() {
    const link = this.table.querySelector(`[data-key="${CSS.escape(`open ${this.opened}`)}"]`);
    this.opened = null;
    link?.focus();
    return Boolean(link);
  }
}
