// All farms as a table that sorts, filters and selects. It draws one page of rows at a time.
import { field, fill, h, options } from "../map/dom.js";
import { zoneSwatch } from "../map/legend.js";
import { isSuspectedByYard } from "../map/place.js";
import { folded } from "../map/search.js";
import { counted, dotted, number, sentence, shortDate, ZONE_TITLES } from "../map/words.js";
import { siteOptions } from "./parts.js";

const PAGE_ROWS = 50;
const SAME_YARD = "same yard";
const STATUSES = ["infected", "suspected", SAME_YARD, "contact", "culled", "cleared", "not examined"];
const ZONES = { ...ZONE_TITLES, nowhere: "No position" };
const NO_PRACTICE = "\n"; // No id holds one.
const { compare } = new Intl.Collator("en", { numeric: true });

const statusOf = (farm) => (isSuspectedByYard(farm) ? SAME_YARD : farm.status || "not examined");
const zoneOf = (farm) => (farm.position ? farm.zone : "nowhere");
const byText = (textOf) => (a, b) => compare(textOf(a), textOf(b));
const byRank = (ranks, keyOf) => (a, b) => ranks.indexOf(keyOf(a)) - ranks.indexOf(keyOf(b));

// Title and order. Ties stay in the order of their ids.
const COLUMNS = {
  id: ["Id", byText((farm) => farm.id)],
  name: ["Name", byText((farm) => farm.name)],
  status: ["Status", byRank(STATUSES, statusOf)],
  zone: ["Zone", byRank(Object.keys(ZONES), zoneOf)],
  species: ["Species", byText((farm) => farm.species.join())],
  vet: ["Practice", byText((farm) => farm.vet)],
  last_visit: ["Last visit", (a, b) => compare(a.last_visit ?? "", b.last_visit ?? "")],
};

export class FarmTable {
  /** The ids of the selected farms. They stay selected while a filter hides them. */
  selected = new Set();
  order = "status";
  isDescending = false;
  page = 0;
  filters = {
    text: h("input", { type: "search", placeholder: "Id, name, address or species" }),
    status: h("select", options([["", "All"], ...STATUSES.map((status) => [status, sentence(status)])])),
    zone: h("select", options([["", "All"], ...Object.entries(ZONES)])),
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
        field("Search the table", text),
        field("Status", status),
        field("Zone", zone),
        field("Practice", vet),
        field("Not visited since", before),
        field("Sort by", this.sorter),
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
    fill(vet, options([["", "All"], [NO_PRACTICE, "None"], ...practices])).value = value;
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
      this.#texts.set(farm, folded([farm.id, farm.name, farm.address, ...farm.species].join(" ")));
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
      h("caption.unseen", "Farms"),
      h("thead", this.headRow(inList)),
      h(
        "tbody",
        rows.map((farm, index) => this.row(farm, first + index)),
      ),
    );
    const range = `${number(first + 1)} to ${number(first + rows.length)} of ${counted(found.length, "farm")}`;
    fill(
      this.pager,
      h("small", { role: "status" }, rows.length ? range : "No farm matches."),
      found.length > PAGE_ROWS && h("div.tools", this.pageButton("Previous", -1), this.pageButton("Next", 1)),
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
        h("strong", `${counted(selected.size, "farm")} selected`),
        hidden > 0 && h("span.doubt", `, ${number(hidden)} of them hidden by the filters`),
        " ",
        h("button.link", { "data-key": "select none", onclick: clear }, "Select none"),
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
      "aria-label": `Select all ${counted(found.length, "farm")}`,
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
      "aria-label": `Select ${farm.id}`,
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
        h("small", dotted(farm.name, zone, farm.vet, visit)),
      ),
      h("td.name", farm.name),
      h("td.status", h("span.with-symbol", map.symbol(farm), sentence(statusOf(farm)))),
      h("td.zone", h("span.with-symbol", farm.position && zoneSwatch(map.look, farm.zone), zone)),
      h("td.species", farm.species.join(", ")),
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
