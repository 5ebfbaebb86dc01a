// Paints farms, sites and what happens on the way, each with its symbol. A mark is {symbol, point, …}.
import { svg } from "./dom.js";

const NAMES_WITHIN_M = 9;
const SPRITE_SHARPNESS = 2;
// With more than this in view, ordinary farms are specks, so that the zones show through.
const MAX_WITH_SYMBOLS = 3000;
const ORDINARY = ["other", "visit"];
const URGENT = ["infected", "culled", "station", "closure", "hazard", "unattended-crossing"];

export class Marks {
  constructor(symbols) {
    this.symbols = symbols;
    this.order = Object.keys(symbols);
    this.sprites = new Map();
    this.marks = [];
  }

  set(marks) {
    const rank = Object.fromEntries(this.order.map((symbol, index) => [symbol, index]));
    this.marks = marks.toSorted((a, b) => rank[a.symbol] - rank[b.symbol]);
  }

  /** Labels, and the marks that nothing may cover, take `room`. Other marks take their room in `places`. */
  paint(context, view, room, places) {
    const [x0, y0, x1, y1] = view.box;
    const shown = this.marks.filter(({ point: [x, y] }) => x > x0 && x < x1 && y > y0 && y < y1);
    const unit = Math.round(2 * Math.min(8.5, Math.max(2, 6 * (40 / view.metresPerPixel) ** 0.45))) / 2;
    const placeOf = ({ point }) => [(point[0] - x0) * view.scale, (point[1] - y0) * view.scale];
    const isCrowded = shown.length > MAX_WITH_SYMBOLS && view.metresPerPixel > NAMES_WITHIN_M;
    context.fillStyle = `${this.symbols.visit.fill}80`;
    for (const mark of shown) {
      const [x, y] = placeOf(mark);
      if (isCrowded && ORDINARY.includes(mark.symbol)) {
        const side = unit > 2.5 ? 3 : 1;
        context.fillRect(Math.round(x - side / 2), Math.round(y - side / 2), side, side);
        continue;
      }
      // The symbols that matter most stay readable from any height.
      const { size } = this.symbols[mark.symbol];
      const sprite = this.sprite(
        mark.symbol,
        size * (mark.scale ?? 1) * (size > 1.3 ? Math.max(unit, 4) : unit),
      );
      const reach = unit * Math.min(size, 1);
      (URGENT.includes(mark.symbol) ? room : places).take([x - reach, y - reach, x + reach, y + reach]);
      const side = sprite.width / SPRITE_SHARPNESS;
      context.drawImage(sprite, x - side / 2, y - side / 2, side, side);
    }
    Object.assign(context, {
      font: "11px sans-serif",
      textAlign: "center",
      textBaseline: "top",
      lineWidth: 3,
    });
    Object.assign(context, { fillStyle: "#17212b", strokeStyle: "#fff" });
    for (const mark of shown.reverse()) {
      const named = mark.place && view.metresPerPixel < (mark.symbol === "infected" ? 45 : NAMES_WITHIN_M);
      if (!named) continue;
      const [x, y] = placeOf(mark);
      const below = y + unit * Math.max(this.symbols[mark.symbol].size, 1) + 2;
      const across = context.measureText(mark.place.id).width / 2 + 1;
      const box = [x - across, below, x + across, below + 11];
      if (!room.isFree(box)) continue;
      room.take(box);
      context.strokeText(mark.place.id, x, below);
      context.fillText(mark.place.id, x, below);
    }
  }

  /** Stamping a ready picture is many times quicker than filling each of 20,000 outlines. */
  sprite(key, radius) {
    const name = `${key} ${radius}`;
    if (!this.sprites.has(name)) {
      const { outline, fill, edge } = this.symbols[key];
      const canvas = document.createElement("canvas");
      canvas.width = canvas.height = Math.ceil(2.4 * radius + 3) * SPRITE_SHARPNESS;
      const context = canvas.getContext("2d");
      context.setTransform(SPRITE_SHARPNESS, 0, 0, -SPRITE_SHARPNESS, canvas.width / 2, canvas.height / 2);
      for (const [x, y] of outline) context.lineTo(x * radius, y * radius);
      context.closePath();
      Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineJoin: "round" });
      context.lineWidth = Math.min(2, radius / 3);
      context.stroke();
      context.fill();
      this.sprites.set(name, canvas);
    }
    return this.sprites.get(name);
  }

  /** Return the mark nearest to a point, if within `reach`; of two in one place, the one on top. */
  nearest([x, y], reach) {
    let best = null;
    for (const mark of this.marks) {
      const distance = Math.hypot(mark.point[0] - x, mark.point[1] - y);
      if (distance <= reach) [best, reach] = [mark, distance];
    }
    return best;
  }
}

/** Return the key of a kind of site. It has a prefix if another symbol goes by the same word. */
export const siteSymbol = (look, kind) => (`site:${kind}` in look.symbols ? `site:${kind}` : kind);

/** Return a symbol as an element, for legends and lists. */
export function symbolIcon({ outline, fill, edge, size }) {
  const radius = Math.min(8, 2.5 + 4.5 * size);
  const points = outline.map(([x, y]) => `${x * radius},${-y * radius}`).join(" ");
  const shape = svg("polygon", { points, fill, stroke: edge === "#ffffff" ? "none" : edge });
  return svg("svg", { class: "symbol", viewBox: "-10 -10 20 20", "aria-hidden": "true" }, shape);
}
