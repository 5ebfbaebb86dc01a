// Draws a trip's map, or one leg of it. The desk sends the lines, so it needs no tiles and no signal.
import { h, svg } from "../map/dom.js";
import { WORDS } from "./words.js";

const WIDTH_PX = 320; // About as wide as it is shown, which gives the size of marks.
const LEAST_SIDE = 150;
const ARROW_EVERY_PX = 70;
const MARK_PX = 10;

function pointsOf(path) {
  const numbers = path.match(/-?\d+/g)?.map(Number) ?? [];
  const points = [];
  for (let at = 0; at < numbers.length; at += 2) {
    const [x, y] = points.at(-1) ?? [0, 0];
    points.push([x + numbers[at], y + numbers[at + 1]]);
  }
  return points;
}

/** Return the left, the top and the side of a square around the points, within the map of side `most`. */
function around(points, most) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const span = (values) => Math.max(...values) - Math.min(...values);
  const side = Math.min(Math.max(1.3 * span(xs), 1.3 * span(ys), LEAST_SIDE), most);
  const centred = (values) => Math.min(...values) + (span(values) - side) / 2;
  const start = (values) => Math.max(0, Math.min(centred(values), most - side));
  return [start(xs), start(ys), side];
}

function arrows(path, unit) {
  const points = pointsOf(path);
  const found = [];
  let left = 0.4 * ARROW_EVERY_PX * unit;
  points.slice(1).forEach(([toX, toY], index) => {
    const [x, y] = points[index];
    const length = Math.hypot(toX - x, toY - y);
    for (; left < length; left += ARROW_EVERY_PX * unit) {
      const place = [x + ((toX - x) * left) / length, y + ((toY - y) * left) / length];
      const turn = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
      const transform = `translate(${place}) rotate(${turn}) scale(${unit})`;
      found.push(svg("path", { class: "arrowhead", d: "M6 0-5 5v-10z", transform }));
    }
    left -= length;
  });
  return found;
}

export function mapFigure({ map, legs }, title, chosen = null) {
  const [left, top, side] = chosen?.path ? around(pointsOf(chosen.path), map.side) : [0, 0, map.side];
  const unit = side / WIDTH_PX;
  const line = (name, d) => svg("path", { class: name, d });
  const placed = (name, at, ...parts) =>
    svg("g", { class: name, transform: `translate(${at}) scale(${unit})` }, ...parts);
  const sign = (name, at, text) =>
    placed(name, at, svg("circle", { r: MARK_PX }), svg("text", { y: 4.5 }, text));
  const ahead = chosen ? [chosen] : legs;
  const [metres, scaleLabel] = WORDS.scale(80 * unit * map.metres_per_unit);
  const barPx = metres / map.metres_per_unit / unit;
  const picture = svg(
    "svg",
    { viewBox: `${left} ${top} ${side} ${side}`, role: "img", "aria-label": WORDS.map(title) },
    ...Object.entries(map.zones).map(([zone, d]) => line(`zone ${zone}`, d)),
    line("designated", map.designated),
    ...Object.entries(map.roads).map(([rank, d]) => line(`road rank-${rank}`, d)),
    line(
      "aside",
      [map.driven, ...legs.filter((leg) => !ahead.includes(leg)).map(({ path }) => path)].join(""),
    ),
    line("closed", map.closed),
    ...["casing", "route"].map((name) => line(name, ahead.map(({ path }) => path).join(""))),
    ...ahead.flatMap(({ path }) => arrows(path, unit)),
    ...map.hazards.map((at) => sign("sign hazard", at, "!")),
    ...map.infected.map((at) => sign("sign infected", at, "★")),
    ...map.marks.map(({ role, mark, at }) => sign(`sign ${role}`, at, mark)),
    placed(
      "scale",
      [left + 8 * unit, top + side - 8 * unit],
      svg("path", { d: `M0-5V0H${barPx}V-5` }),
      svg("text", { x: barPx + 6 }, `${scaleLabel}  ${WORDS.north}`),
    ),
  );
  const keys = [
    ...Object.keys(map.zones).map((zone) => map.zones[zone] && h(`span.badge.${zone}`, WORDS.zones[zone])),
    ...Object.entries(WORDS.legend).map(
      ([name, words]) => map[name].length > 0 && h(`span.badge.${name}`, words),
    ),
  ];
  return h("figure", picture, h("figcaption", keys, h("small", map.credit)));
}
