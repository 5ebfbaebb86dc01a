// Paints closed roads and designated routes, and finds the one under the pointer.
import { h } from "./dom.js";
import { boxAround, decodeLine, overlaps, worldPoint } from "./geometry.js";
import { roadName } from "./hazards.js";
import { traceLine } from "./sheet.js";
import { _ } from "./text.js";
import { calendarDate, capitalised, clockTime, listing, roadDistance } from "./words.js";

const ONE_PLACE_KM = 0.01;
const MAX_ROADS_NAMED = 3;
export const CLOSED_DASHES = [0.1, 6];

export class RoadOrders {
  closed = [];
  designated = [];
  /** The closures' marks. */
  signs = [];

  constructor(look) {
    this.look = look;
  }

  set({ closures, corridors }) {
    const drawing = (shown, text) => {
      const lines = shown.lines.map((line) => decodeLine(line));
      return { lines, box: boxAround(lines), text };
    };
    this.closed = closures.map((closure) => drawing(closure, closureText(closure)));
    this.designated = corridors.map((corridor) =>
      drawing(corridor, [h("strong", _("Designated route for trucks")), h("br"), roadName(corridor.road)]),
    );
    this.signs = closures.flatMap(({ signs }, index) =>
      signs.map((position) => ({
        symbol: "closure",
        point: worldPoint(position),
        text: this.closed[index].text,
      })),
    );
  }

  /** A band, for the roads to lie on. */
  paintDesignated(context, view) {
    strokeOrders(
      context,
      view,
      this.designated,
      this.look.designated_road,
      view.metresPerPixel > 150 ? 4 : 10,
    );
  }

  paintClosed(context, view) {
    const width = view.metresPerPixel > 150 ? 3 : 5;
    strokeOrders(context, view, this.closed, this.look.closed_road, width);
    strokeOrders(context, view, this.closed, "#fff", width / 2, CLOSED_DASHES);
  }

  /** Return a mark on a road within `reach` of the point, or null. A closed road goes first. */
  nearest(point, reach) {
    const around = [point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach];
    const found = [...this.closed, ...this.designated].find(
      ({ box, lines }) => overlaps(box, around) && lines.some((line) => passesWithin(line, point, reach)),
    );
    return found ? { point, text: found.text } : null;
  }
}

/** Return "1.2 km of Mill Lane". */
export function stretchWords(km, roads) {
  if (km < ONE_PLACE_KM) return _("One place on {roads}", { roads });
  return _("{distance} of {roads}", { distance: roadDistance(km), roads });
}

/** Return "closed to trucks from 2026-03-02 08:00 until the end of 2026-03-05". */
export function closureTerms({ trucks_only: trucksOnly, since, until }) {
  const isMidnight = (time) => clockTime(time) === "00:00";
  const moment = (time) => calendarDate(time) + (isMidnight(time) ? "" : ` ${clockTime(time)}`);
  const terms = [trucksOnly ? _("closed to trucks") : _("closed to all vehicles")];
  if (since) terms.push(_("from {time}", { time: moment(since) }));
  if (until && isMidnight(until)) {
    const lastDay = new Date(new Date(`${until}Z`) - 1).toISOString();
    terms.push(_("until the end of {date}", { date: calendarDate(lastDay) }));
  } else if (until) terms.push(_("until {time}", { time: moment(until) }));
  return terms.join(" ");
}

export const closedStretch = ({ km, road_names: names }) =>
  stretchWords(km, listing(names.map(roadName), MAX_ROADS_NAMED));

function closureText(closure) {
  const stretch = closedStretch(closure);
  return [
    h("strong", _("Closure {name}", closure)),
    h("br"),
    stretch,
    h("br"),
    capitalised(closureTerms(closure)),
  ];
}

function strokeOrders(context, view, drawings, colour, width, dashes = []) {
  context.save();
  context.beginPath();
  for (const { box, lines } of drawings)
    if (overlaps(box, view.box)) for (const line of lines) traceLine(context, view, line);
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", globalAlpha: 1 });
  context.setLineDash(dashes);
  context.stroke();
  context.restore();
}

function passesWithin(line, [x, y], reach) {
  for (let i = 2; i < line.length; i += 2) {
    const dx = line[i] - line[i - 2];
    const dy = line[i + 1] - line[i - 1];
    const px = x - line[i - 2];
    const py = y - line[i - 1];
    const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
    if (Math.hypot(px - share * dx, py - share * dy) <= reach) return true;
  }
  return false;
}
