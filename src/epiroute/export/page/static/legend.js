import { h, svg } from "./dom.js";
import { siteSymbol, symbolIcon } from "./marks.js";
import { CLOSED_DASHES } from "./road-orders.js";
import { tripColour, tripDashes } from "./routes.js";
import { _ } from "./text.js";

const LEGEND_FARMS = ["infected", "culled", "suspected", "contact", "former", "cleared", "visit", "other"];
const LEGEND_ON_THE_WAY = ["station", "disinfection", "unattended-crossing", "hazard", "closure"];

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
  const style = { backgroundColor: look.zone_fills[zone] ?? "#fff", color: look.zone_inks[zone] ?? "" };
  return h(`span.swatch.${zone}`, { style });
}

/** Return the legend's items for the closures and corridors, if there are any. */
export function roadOrderRows(look, { closures, corridors }) {
  const closed = lineSample(look.closed_road, 5);
  const dots = lineSample("#fff", 2.5, CLOSED_DASHES).firstChild;
  dots.setAttribute("stroke-linecap", "round");
  closed.append(dots);
  return [
    closures.length > 0 && h("li", closed, _("Closed road")),
    corridors.length > 0 && h("li", lineSample(look.designated_road, 10), _("Designated route")),
  ];
}

const usedSiteSymbols = (look) =>
  new Set(Object.values(look.jobs).map((job) => siteSymbol(look, job.site_kind)));

/** Return the legend's items for the kinds of site that no job uses. */
export function spareSiteRows(look, { sites }) {
  const listed = new Set([...usedSiteSymbols(look), ...LEGEND_ON_THE_WAY]);
  return [...new Set(sites.map((site) => siteSymbol(look, site.kind)))]
    .filter((key) => !listed.has(key))
    .map((key) => h("li", symbolIcon(look.symbols[key]), look.symbols[key].label));
}

/** `more` is a list that changes with the situation. A page that draws no trips sets `look.lines`. */
export function legend(look, open, more) {
  const tripLines = Object.entries(look.jobs).map(([kind, job]) => ({
    colour: tripColour(look, kind),
    dashes: tripDashes(look, kind),
    label: job.trip,
  }));
  const rows = [
    ...(look.lines ?? tripLines).map(({ colour, dashes, label }) => [lineSample(colour, 3, dashes), label]),
    ...[...LEGEND_FARMS, ...usedSiteSymbols(look), ...LEGEND_ON_THE_WAY].map((key) => [
      symbolIcon(look.symbols[key]),
      look.symbols[key].label,
    ]),
    [zoneSwatch(look, "quarantine"), _("Quarantine zone")],
    [zoneSwatch(look, "surveillance"), _("Surveillance zone")],
    [lineSample(look.main_road, 2), _("Main road")],
  ];
  return h(
    "details.legend",
    { open },
    h("summary", _("Legend")),
    h(
      "ul",
      rows.map((row) => h("li", row)),
    ),
    more,
    !look.lines && h("p", _("A vet’s trip has its day’s colour. A tag 3.2 is day 3, stop 2.")),
  );
}
