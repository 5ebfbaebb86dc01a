// The page of `epiroute tracks`: each vehicle's day, as it was driven and as it was planned.
import { fill, h } from "./dom.js";
import { boxAround, decodeLine } from "./geometry.js";
import { N_ } from "./gettext.js";
import { longList } from "./lists.js";
import { OutbreakMap } from "./map.js";
import { pageData, pageHeader } from "./page-frame.js";
import { _, ngettext } from "./text.js";
import { entryWords, headlineWords, strayCount } from "./tracks-words.js";
import { english, warningNote } from "./warnings.js";
import { clockTime, dotted, shortDate } from "./words.js";

const DRIVEN_LOOK = { label: _("Driven"), colour: "#0b4f9e", dashes: [] };
const PLANNED_LOOK = { label: _("Planned"), colour: "#222222", dashes: [5, 5] };
const DEPARTURE_KINDS = ["unplanned-call", "skipped-farm", "quarantine-entry", "no-disinfection"];
const MAX_OVERVIEW_PINS = 300;

const isDeparture = (entry) => DEPARTURE_KINDS.includes(entry.kind);

function lineRoute(encoded, look) {
  const lines = encoded.map((text) => decodeLine(text));
  return { ...look, lines, box: boxAround(lines), stops: [], events: [], hazards: [] };
}

function startTracksPage({ basemap, situation, counts, warnings, called, days }) {
  basemap.look.symbols.visit.label = N_("Farm with a call");
  basemap.look.lines = [DRIVEN_LOOK, PLANNED_LOOK];
  const map = new OutbreakMap(document.getElementById("map"), basemap);
  const body = h("div.stack");
  for (const day of days) {
    day.route = lineRoute(day.driven, DRIVEN_LOOK);
    day.departures = day.entries.filter(isDeparture);
  }

  function dayRow(day) {
    return h(
      "button.row",
      { onclick: () => showDay(day) },
      h(
        "span.grow",
        h("strong", dotted(day.vehicle, shortDate(day.date))),
        h("small", day.trips.join(", ")),
        day.departures.map((entry) => [
          h("small.departure", `${clockTime(entry.time)} ${entryWords(entry)}`),
          english(entry.message, "small"),
        ]),
      ),
    );
  }

  function showAll() {
    const departing = days.filter((day) => day.departures.length);
    const others = days.filter((day) => !day.departures.length);
    fill(
      body,
      headlineWords(counts).map((line) => h("p", line)),
      warnings.length > 0 &&
        h(
          "details",
          h("summary", ngettext("{count} warning", "{count} warnings", warnings.length)),
          warnings.map(warningNote),
        ),
      departing.length > 0 &&
        h("section", h("h2", _("Departures from the plan")), longList(departing, dayRow)),
      others.length > 0 &&
        h(
          "section",
          h("h2", departing.length ? _("Other days") : _("Days driven")),
          longList(others, dayRow),
        ),
    );
    map.showRoutes(days.map((day) => day.route));
    const departures = departing.flatMap((day) => day.departures).slice(0, MAX_OVERVIEW_PINS);
    map.setPins(departures.map(({ position }) => ({ position, text: "", tone: "departure" })));
    map.frameAll();
  }

  function entryRow(entry, index) {
    return h(
      "button.row",
      { onclick: () => map.leaflet.setView(entry.position.toReversed(), 15, { animate: false }) },
      h("span.count", index + 1),
      h(
        "span.grow",
        h(isDeparture(entry) ? "strong.departure" : "span", entryWords(entry)),
        entry.message && english(entry.message, "div"),
        h("small", dotted(clockTime(entry.time), entry.trip)),
      ),
    );
  }

  function showDay(day) {
    const routes = [day.route, lineRoute(day.planned, PLANNED_LOOK)];
    fill(
      body,
      h("div", h("button.link", { onclick: showAll }, `← ${_("All vehicles")}`)),
      h("h2", { tabindex: -1 }, dotted(day.vehicle, shortDate(day.date))),
      longList([...day.entries.entries()], ([index, entry]) => entryRow(entry, index)),
      day.strays > 0 && h("small", _("Not drawn: {items}.", { items: strayCount(day.strays) })),
    );
    body.querySelector("h2").focus();
    map.showRoutes(routes);
    map.setPins(
      day.entries.map((entry, index) => ({
        position: entry.position,
        text: String(index + 1),
        tone: isDeparture(entry) ? "departure" : "",
      })),
    );
    map.frameRoutes(routes);
  }

  const title = _("What was driven");
  fill(document.getElementById("panel"), pageHeader(title, h("h1", title)), body);
  map.setSituation(situation, called);
  showAll();
}

startTracksPage(await pageData());
