// Paints the zones and the roads.
import { decodeLine, overlaps, worldX, worldY } from "./geometry.js";
import { traceLine } from "./sheet.js";

const ROAD_PRECISION = 5;
// By rank: line width in pixels, opacity, and the metres a pixel beyond which it is left off.
const ROAD_STYLES = [
  [1.7, 1, Infinity],
  [1, 0.95, 400],
  [0.8, 0.7, 90],
  [0.7, 0.5, 14],
];
const HATCH_PX = 9;
const COARSE_FROM_M = 70;
// Lesser roads are left off once the view holds this many characters of packed lines.
const ROAD_BUDGET = 600_000;

export class Ground {
  constructor({ roads, look }, orders) {
    this.orders = orders;
    this.look = look;
    this.zones = [];
    this.ranks = ROAD_STYLES.map(() => []);
    for (const patch of roads) {
      const [west, south, east, north] = patch.bounds;
      const box = [worldX(west), worldY(north), worldX(east), worldY(south)];
      const lines = { text: patch.lines, grain: patch.grain };
      this.ranks[patch.rank].push({
        box,
        lines,
        coarse: patch.coarse ? { ...lines, text: patch.coarse } : lines,
      });
    }
  }

  setZones(zones) {
    this.zones = ["surveillance", "quarantine"].map((zone) => [
      zone,
      zones[zone].map((ring) => decodeLine(ring)),
    ]);
  }

  paint(context, view) {
    for (const [zone, rings] of this.zones) {
      context.beginPath();
      for (const ring of rings) traceLine(context, view, ring);
      context.fillStyle = zone === "quarantine" ? hatching(context, this.look) : this.look.zone_fills[zone];
      Object.assign(context, { strokeStyle: this.look.zone_inks[zone], lineWidth: 1.5 });
      context.fill("evenodd");
      context.setLineDash(zone === "surveillance" ? [5, 4] : []);
      context.stroke();
    }
    context.setLineDash([]);
    this.orders.paintDesignated(context, view);
    for (const [rank, drawings] of this.inView(view).reverse()) {
      const [width, opacity] = ROAD_STYLES[rank];
      const closeness = Math.min(
        2,
        Math.max(0.2, (30 / view.metresPerPixel) ** (view.metresPerPixel > COARSE_FROM_M ? 0.8 : 0.4)),
      );
      context.lineWidth = width * closeness;
      context.globalAlpha = opacity;
      context.strokeStyle = rank ? this.look.minor_road : this.look.main_road;
      for (const drawing of drawings) strokeRoads(context, view, drawing);
    }
  }

  inView(view) {
    const chosen = [];
    let size = 0;
    for (const [rank, patches] of this.ranks.entries()) {
      if (size && view.metresPerPixel > ROAD_STYLES[rank][2]) break;
      const seen = patches.filter((patch) => overlaps(patch.box, view.box));
      const drawings = seen.map((patch) =>
        view.metresPerPixel > COARSE_FROM_M ? patch.coarse : patch.lines,
      );
      const more = drawings.reduce(
        (sum, { text }, index) => sum + text.length * shareIn(seen[index].box, view.box),
        0,
      );
      if (size && size + more > ROAD_BUDGET && view.metresPerPixel > ROAD_STYLES.at(-1)[2]) break;
      size += more;
      chosen.push([rank, drawings]);
    }
    return chosen;
  }
}

/** The quarantine zone is told by its stripes too, for those who do not see its colour. */
function hatching(context, look) {
  const tile = Object.assign(document.createElement("canvas"), { width: HATCH_PX, height: HATCH_PX });
  const pen = tile.getContext("2d");
  pen.fillStyle = look.zone_fills.quarantine;
  pen.fillRect(0, 0, HATCH_PX, HATCH_PX);
  pen.fillStyle = `${look.zone_inks.quarantine}59`;
  for (let x = 0; x < HATCH_PX; x++) pen.fillRect(x, HATCH_PX - 1 - x, 1, 1);
  return context.createPattern(tile, "repeat");
}

function shareIn(box, view) {
  const share = (low, high) =>
    (Math.min(box[high], view[high]) - Math.max(box[low], view[low])) / (box[high] - box[low]) || 1;
  return share(0, 2) * share(1, 3);
}

function strokeRoads(context, view, drawing) {
  drawing.points ??= decodeLine(drawing.text, ROAD_PRECISION, drawing.grain);
  const { points } = drawing;
  const [x0, y0, x1, y1] = view.box;
  let first = 0;
  let beyond = 15;
  context.beginPath();
  for (let i = 0; i < points.length; i += 2) {
    const x = points[i];
    const y = points[i + 1];
    // The sides of the view beyond which the whole line lies so far.
    beyond &= (x < x0) | ((x > x1) << 1) | ((y < y0) << 2) | ((y > y1) << 3);
    if (x !== points[i + 2] || y !== points[i + 3]) continue;
    if (!beyond) traceLine(context, view, points, first, i + 2);
    i += 2;
    first = i + 2;
    beyond = 15;
  }
  context.stroke();
}
