// Paints the names of towns and villages, and the numbers of roads, where they cover nothing else.
import { decodeLine } from "./geometry.js";

const NAME_PRECISION = 5;
// In the order in which they get room: size and weight, and the metres a pixel beyond which they are left off.
const NAME_STYLES = {
  city: [14, "bold", Infinity],
  town: [13, "bold", 350],
  "main-road": [10, "bold", 150],
  village: [11.5, "normal", 70],
  "other-road": [10, "normal", 35],
  hamlet: [10.5, "italic", 22],
};
const NAME_GAP_PX = 3;
const SAME_NUMBER_APART_PX = 260;
// Where a name is tried: in halves of its width and height from its point.
const NAME_SHIFTS = [
  [0, 0],
  [0, -1.6],
  [0, 1.6],
  [1.2, 0],
  [-1.2, 0],
  [0, -3],
  [0, 3],
];

export class Names {
  constructor(groups) {
    this.groups = Object.keys(NAME_STYLES).flatMap((name) => groups.filter(({ kind }) => kind === name));
  }

  /** `room` has what no name may cover. `places` has the other marks, which a town's name may. */
  paint(context, view, room, places) {
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    const [x0, y0, x1, y1] = view.box;
    const numbers = [];
    for (const group of this.groups) {
      const [size, weight, maxMetresPerPixel] = NAME_STYLES[group.kind];
      if (view.metresPerPixel > maxMetresPerPixel) continue;
      group.line ??= decodeLine(group.points, NAME_PRECISION);
      group.widths ??= [];
      context.font = `${weight} ${size}px sans-serif`;
      const isRoad = group.kind.endsWith("road");
      const isTown = group.kind === "city" || group.kind === "town";
      for (const [index, text] of group.texts.entries()) {
        const east = group.line[2 * index];
        const south = group.line[2 * index + 1];
        if (east < x0 || east > x1 || south < y0 || south > y1) continue;
        const x = (east - x0) * view.scale;
        const y = (south - y0) * view.scale;
        const isNear = (other) =>
          other.text === text && Math.hypot(other.x - x, other.y - y) < SAME_NUMBER_APART_PX;
        if (isRoad && numbers.some(isNear)) continue;
        group.widths[index] ??= context.measureText(text).width;
        const boxes = boxesAt(x, y, group.widths[index], size, isRoad).filter((box) => room.isFree(box));
        const box = boxes.find((each) => places.isFree(each)) ?? (isTown && (boxes[1] ?? boxes[0]));
        if (!box) continue;
        room.take(box);
        if (isRoad) numbers.push({ text, x, y });
        (isRoad ? paintRoadNumber : paintName)(context, text, box);
      }
    }
  }
}

/** A number stays on its road. */
function boxesAt(x, y, width, height, isRoad) {
  const across = width / 2 + NAME_GAP_PX;
  const up = height / 2 + NAME_GAP_PX;
  return NAME_SHIFTS.slice(0, isRoad ? 1 : undefined).map(([dx, dy]) => [
    x + (dx - 1) * across,
    y + (dy - 1) * up,
    x + (dx + 1) * across,
    y + (dy + 1) * up,
  ]);
}

function paintName(context, text, [x0, y0, x1, y1]) {
  Object.assign(context, { fillStyle: "#3a4552", strokeStyle: "#ffffffe6", lineWidth: 3 });
  context.strokeText(text, (x0 + x1) / 2, (y0 + y1) / 2);
  context.fillText(text, (x0 + x1) / 2, (y0 + y1) / 2);
}

/** Dark, so that it is not taken for the number of a stop. */
function paintRoadNumber(context, text, [x0, y0, x1, y1]) {
  context.fillStyle = "#4d5966";
  context.fillRect(x0, y0 + 1.5, x1 - x0, y1 - y0 - 3);
  context.fillStyle = "#fff";
  context.fillText(text, (x0 + x1) / 2, (y0 + y1) / 2 + 0.5);
}
