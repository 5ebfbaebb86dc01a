import { h, svg } from "./dom.js";
import { symbolIcon } from "./marks.js";
import { KIND_DASHES, tripColour } from "./routes.js";

const LEGEND_ORDER = [
  "infected", "culled", "suspected", "cleared", "visit", "other",
  "vet", "dairy", "rendering", "station", "disinfection", "unattended-crossing",
];
const TRIP_LABELS = { vet: "Vet’s trip", milk: "Milk trip", carcass: "Carcass trip" };

export function lineSample(colour, width, dashes = []) {
  const line = svg("path", { d: "M-10 0H10", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes });
  return svg("svg", { class: "symbol", viewBox: "-10 -10 20 20", "aria-hidden": "true" }, line);
}

export function zoneSwatch(look, zone) {
  return h(`span.swatch.${zone}`, { style: { background: look.zone_fills[zone] ?? "#fff" } });
}

export function legend(look, open) {
  const rows = [
    ...LEGEND_ORDER.map((key) => [symbolIcon(look.symbols[key]), look.symbols[key].label]),
    [zoneSwatch(look, "quarantine"), "Quarantine zone"],
    [zoneSwatch(look, "surveillance"), "Surveillance zone"],
    [lineSample(look.main_road, 2), "Main road"],
    ...Object.entries(TRIP_LABELS).map(([kind, label]) => [
      lineSample(tripColour(look, kind), 3, KIND_DASHES[kind]),
      label,
    ]),
  ];
  return h(
    "details.legend",
    { open },
    h("summary", "Legend"),
    h("ul", rows.map((row) => h("li", row))),
    h("p", "A vet’s trip has its day’s colour. A tag 3.2 is day 3, stop 2."),
  );
}
