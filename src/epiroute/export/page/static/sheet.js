// A canvas laid over the map. It is wider than the window, so panning only slides it; it is painted at rest.
import { latAt, lonAt } from "./geometry.js";

const SHEET_MARGIN = 0.25;

export class Sheet {
  /** paint(context, view): a point x, y of the world lies at (x - view.box[0]) * view.scale, and so for y. */
  constructor(map, zIndex, paint) {
    Object.assign(this, { map, paint, canvas: document.createElement("canvas") });
    // Leaflet's overlay for a ready-made element places and zooms a canvas as well as an SVG.
    this.overlay = L.svgOverlay(
      this.canvas,
      [
        [0, 0],
        [0, 0],
      ],
      { zIndex },
    ).addTo(map);
    map.on("moveend", () => this.coversView() || this.repaint());
  }

  coversView() {
    return this.zoom === this.map.getZoom() && this.painted.contains(this.map.getPixelBounds());
  }

  repaint() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paintNow();
    });
  }

  paintNow() {
    const { map, canvas } = this;
    const shown = map.getPixelBounds();
    const margin = shown.getSize().multiplyBy(SHEET_MARGIN).round();
    const from = shown.min.subtract(margin);
    const to = shown.max.add(margin);
    Object.assign(this, { zoom: map.getZoom(), painted: L.bounds(from, to) });
    const scale = map.options.crs.scale(map.getZoom());
    const box = [from.x, from.y, to.x, to.y].map((pixels) => pixels / scale);
    const width = to.x - from.x;
    const height = to.y - from.y;
    const sharpness = Math.min(devicePixelRatio, 2);
    canvas.width = width * sharpness;
    canvas.height = height * sharpness;
    const context = canvas.getContext("2d");
    context.scale(sharpness, sharpness);
    context.lineJoin = "round";
    const metresPerPixel = (40_075_000 * Math.cos((map.getCenter().lat * Math.PI) / 180)) / scale;
    this.paint(context, { box, scale, width, height, metresPerPixel });
    this.overlay.setBounds(L.latLngBounds([latAt(box[3]), lonAt(box[0])], [latAt(box[1]), lonAt(box[2])]));
  }
}

/** Add a line to the context's path, without the points that the eye could not tell apart. */
export function traceLine(context, { box, scale }, line, first = 0, end = line.length) {
  let lastX = (line[first] - box[0]) * scale;
  let lastY = (line[first + 1] - box[1]) * scale;
  context.moveTo(lastX, lastY);
  for (let i = first + 2; i < end; i += 2) {
    const x = (line[i] - box[0]) * scale;
    const y = (line[i + 1] - box[1]) * scale;
    if (i + 2 < end && Math.abs(x - lastX) + Math.abs(y - lastY) < 2) continue;
    context.lineTo(x, y);
    lastX = x;
    lastY = y;
  }
}
