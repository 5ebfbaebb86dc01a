import { h, svg } from "./dom.js";
import { symbolIcon } from "./marks.js";
import { tripColour, tripDashes } from "./routes.js";

const LEGEND_FARMS = ["infected", "culled", "suspected", "cleared", "visit", "other"];
const LEGEND_BORDER = ["station", "disinfection", "unattended-crossing"];

export function lineSample(colour, width, dashes = []) {
  const line = svg("path", {
    d: "M-10 0H10",
    stroke: colour,
    "stroke-width": width,
    "stroke-dasharray": dashes,
  });
  return svg("svg", { class: "symbol", viewBox: "-10 -10 20 20", "aria-hidden": "true" }, line);
}

export function zoneSwatch(look, zone) {
  return h(`span.swatch.${zone}`, { style: { background: look.zone_fills[zone] ?? "#fff" } });
}

export function legend(look, open) {
  const siteKinds = new Set(Object.values(look.jobs).map((job) => job.site_kind));
  const visits = Object.values(look.jobs).filter((job) => job.shape === "visit");
  const visitors = new Set(visits.map((job) => `${job.driver.toLowerCase()}’s`));
  const rows = [
    ...[...LEGEND_FARMS, ...siteKinds, ...LEGEND_BORDER].map((key) => [
      symbolIcon(look.symbols[key]),
      look.symbols[key].label,
    ]),
    [zoneSwatch(look, "quarantine"), "Quarantine zone"],
    [zoneSwatch(look, "surveillance"), "Surveillance zone"],
    [lineSample(look.main_road, 2), "Main road"],
    ...Object.entries(look.jobs).map(([kind, job]) => [
      lineSample(tripColour(look, kind), 3, tripDashes(look, kind)),
      job.trip,
    ]),
  ];
  return h(
    "details.legend",
    { open },
    h("summary", "Legend"),
    h(
      "ul",
      rows.map((row) => h("li", row)),
    ),
    h("p", `A ${[...visitors].join(" or ")} trip has its day’s colour. A tag 3.2 is day 3, stop 2.`),
  );
}
