// The page of a tracing, read from the page itself.
import { field, fill, h, note, options } from "./dom.js";
import { pageData, pageHeader } from "./page-frame.js";
import { _, ngettext, pgettext } from "./text.js";
import { ChainMap } from "./trace-map.js";
import { contactMark, timeline } from "./trace-timeline.js";
import { carrier, contactDetails, DIRECTIONS, dayAndTime } from "./trace-words.js";
import { warningNote } from "./warnings.js";
import { calendarDate, either, longDate, number, placeTitle, shortDate } from "./words.js";

const STEP_CHOICES = [
  [Infinity, pgettext("number of steps", "Any")],
  [1, _("Direct only")],
  [2, _("Up to {number}", { number: 2 })],
  [3, _("Up to {number}", { number: 3 })],
];
const MARK_MEANINGS = [
  [{ by: "movement" }, _("Animals")],
  [{ by: "vehicle" }, _("Vehicle")],
  [{ by: "vehicle", presumed: true }, _("Presumed call")],
];

function startTracePage(data) {
  const names = new Map(data.names);
  const titleOf = (id) => placeTitle({ id, name: names.get(id) });
  const mapElement = document.getElementById("map");
  const lanes = h("section.timeline", { "aria-label": _("Timeline") });
  const stage = h("div.stage");
  const header = pageHeader(
    _("Contacts up to {date}", { date: calendarDate(data.until) }),
    h("h1", _("Contacts")),
    h("p", _("From {since} to {until}", { since: shortDate(data.since), until: longDate(data.until) })),
  );
  mapElement.replaceWith(stage);
  fill(stage, data.basemap && mapElement, lanes);
  const map = data.basemap && new ChainMap(mapElement, data.basemap, data.situation);

  const farms = data.traces.map((trace, index) => [index, titleOf(trace.farm)]);
  const farmChoice = h("select", { onchange: draw }, options(farms));
  const stepChoice = h("select", { onchange: draw }, options(STEP_CHOICES));
  const search = h("input", { type: "search", oninput: draw });
  const tabs = h("div.tabs");
  const summary = h("div.stack", { "aria-live": "polite" });
  const details = h("section.stack", { "aria-live": "polite" });
  let direction = data.traces[0].forward.total ? "forward" : "back";
  let chains = [];

  function tab(key, trace) {
    function onclick() {
      direction = key;
      draw();
    }
    const attributes = { "aria-pressed": key === direction, "data-key": key, onclick };
    return h("button", attributes, DIRECTIONS[key].title, h("span.count", number(trace[key].total)));
  }

  function draw() {
    const trace = data.traces[farmChoice.value];
    const { total, chains: listed } = trace[direction];
    const { meaning, colour } = DIRECTIONS[direction];
    const wanted = search.value.trim().toLowerCase();
    const maxSteps = Number(stepChoice.value);
    chains = listed
      .filter(([farm, path]) => path.length <= maxSteps && titleOf(farm).toLowerCase().includes(wanted))
      .map(([farm, path]) => {
        const contacts = path.map((place) => data.contacts[place]);
        return { farm, title: titleOf(farm), contacts, own: contacts.at(direction === "back" ? 0 : -1) };
      });
    const unplaced = map ? chains.filter((chain) => !map.positionOf(chain.farm)).length : 0;
    document.body.style.setProperty("--chain", colour);
    fill(
      tabs,
      Object.keys(DIRECTIONS).map((key) => tab(key, trace)),
    );
    fill(
      summary,
      h("p", total ? meaning : _("No contact is known.")),
      unplaced > 0 &&
        note(
          "plain",
          ngettext(
            "With no position, and so not on the map: {count} holding.",
            "With no position, and so not on the map: {count} holdings.",
            unplaced,
          ),
        ),
      total > listed.length &&
        note(
          "warning",
          ngettext(
            "This page holds only the {count} shortest chain. For all, use {options}.",
            "This page holds only the {count} shortest chains. For all, use {options}.",
            listed.length,
            { options: either(["--all", "--json"]) },
          ),
        ),
    );
    fill(lanes, timeline(data, chains, choose));
    fill(details, chains.length > 0 && h("p.muted", _("Choose a holding to see its chain.")));
    map?.showChains(trace.farm, chains, colour);
  }

  function choose(chain) {
    for (const row of lanes.querySelectorAll("[data-farm]")) {
      row.setAttribute("aria-current", row.dataset.farm === chain.farm);
    }
    const steps = chain.contacts.map((contact) =>
      h(
        "li.row",
        contactMark(contact),
        h(
          "span.grow",
          h("strong", `${titleOf(contact.from)} → ${titleOf(contact.to)}`),
          h("div", `${dayAndTime(contact.date, contact.time)} · ${carrier(contact)}`),
          contactDetails(contact).map((text) => h("small", text)),
        ),
      ),
    );
    const farm = map?.farms.get(chain.farm);
    const facts = farm ? [map.caption(farm), farm.address, farm.phone] : [];
    fill(
      details,
      h(
        "div",
        h("h2", chain.title),
        facts.map((text) => h("p.muted", text)),
      ),
      h("ol.rows", steps),
    );
    map?.chooseChain(chain);
  }

  fill(
    document.getElementById("panel"),
    header,
    field(_("Traced farm"), farmChoice),
    tabs,
    h(
      "div.pair",
      field(_("Find a holding"), search),
      field(pgettext("of a chain of contacts", "Steps"), stepChoice),
    ),
    summary,
    details,
    h(
      "ul.links",
      MARK_MEANINGS.map(([contact, text]) => h("li", h("small.with-swatch", contactMark(contact), text))),
    ),
    data.warnings.map(warningNote),
  );
  if (map) {
    map.onPick = (place) => {
      const chain = chains.find((each) => each.farm === place?.id);
      if (chain) choose(chain);
    };
  }
  draw();
}

startTracePage(await pageData());
