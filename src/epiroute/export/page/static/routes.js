// Paints trips: their lines, their direction, and the numbers of their stops.
import { boxAround, decodeLine, overlaps, worldPoint } from "./geometry.js";
import { traceLine } from "./sheet.js";

const DASHES = { visit: [], collection: [9, 4], delivery: [14, 4, 3, 4], haul: [3, 3] };
const ARROW_EVERY_PX = 120;
const MAX_ROUTES_WITH_DETAIL = 150;
const MAX_NUMBERS_OF_MIXED_KINDS = 40;

/** Inspections have their day's colour. Other trips have their job's. */
export function tripColour(look, kind, day = 1) {
  const job = look.jobs[kind];
  if (job.inspects) return look.day_colours.at((day - 1) % look.day_colours.length);
  return job.colour;
}

export const tripDashes = (look, kind) => DASHES[look.jobs[kind].shape];

/** Return what the map needs to draw some legs. A leg has a `geometry`, or a `line()`. `stops` are {position, text}. */
export function makeRoute(look, legs, { colour, kind, stops = [] }) {
  const lines = legs.map((leg) => leg.line?.() ?? decodeLine(leg.geometry));
  return {
    lines,
    colour,
    dashes: tripDashes(look, kind),
    kind,
    box: boxAround(lines),
    stops: stops.map(({ position, text }) => ({ point: worldPoint(position), text })),
    events: legs
      .flatMap((leg) => leg.events)
      .filter(({ kind }) => kind === "disinfection" || kind === "unattended-crossing"),
    hazards: legs.flatMap((leg) => leg.hazards ?? []),
  };
}

export function paintRoutes(context, view, routes, faded) {
  const inView = (route) => route.box && overlaps(route.box, view.box);
  const shown = routes.filter(inView);
  const detailed = shown.length <= MAX_ROUTES_WITH_DETAIL;
  const width = !detailed ? 1 : shown.length === 1 ? 4.5 : shown.length <= 12 ? 3.2 : 2.6;
  context.globalAlpha = 0.25;
  for (const route of faded.filter(inView)) strokeLines(context, view, route.lines, route.colour, 1);
  context.globalAlpha = 1;
  // Backwards, so that the earliest trips lie on top.
  for (const route of shown.toReversed()) {
    // Each leg on a white line of its own, or the way back would fill the gaps between the dashes.
    for (const lines of detailed ? route.lines.map((line) => [line]) : [route.lines]) {
      if (detailed) strokeLines(context, view, lines, "#fff", width + 2);
      strokeLines(context, view, lines, route.colour, width, detailed ? route.dashes : []);
    }
  }
  context.setLineDash([]);
  const taken = new Set();
  if (detailed) for (const route of shown) paintArrows(context, view, route, taken);
}

function strokeLines(context, view, lines, colour, width, dashes = []) {
  context.beginPath();
  for (const line of lines) traceLine(context, view, line);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.setLineDash(dashes);
  context.stroke();
}

function paintArrows(context, view, route, taken) {
  Object.assign(context, { fillStyle: route.colour, strokeStyle: "#fff", lineWidth: 1.2 });
  for (const line of route.lines) {
    let ahead = ARROW_EVERY_PX / 3;
    for (let i = 2; i < line.length; i += 2) {
      const dx = (line[i] - line[i - 2]) * view.scale;
      const dy = (line[i + 1] - line[i - 1]) * view.scale;
      const length = Math.hypot(dx, dy);
      for (; ahead < length; ahead += ARROW_EVERY_PX) {
        const x = (line[i - 2] - view.box[0]) * view.scale + (dx * ahead) / length;
        const y = (line[i - 1] - view.box[1]) * view.scale + (dy * ahead) / length;
        if (claimRoom(taken, view, x, y, 44, 44)) paintArrow(context, x, y, Math.atan2(dy, dx));
      }
      ahead -= length;
    }
  }
}

function paintArrow(context, x, y, angle) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.beginPath();
  for (const corner of [
    [8, 0],
    [-6, 6.5],
    [-3, 0],
    [-6, -6.5],
  ])
    context.lineTo(...corner);
  context.closePath();
  context.fill();
  context.stroke();
  context.restore();
}

/** Whether an arrow fits at x, y: on the sheet, and the first in its cell of a grid. */
function claimRoom(taken, view, x, y, width, height) {
  if (x < 0 || y < 0 || x > view.width || y > view.height) return false;
  const cell = Math.floor(x / width) * 10_000 + Math.floor(y / height);
  return !taken.has(cell) && taken.add(cell);
}

/** `taken` is the room that no tag may cover. */
export function paintStopNumbers(context, view, routes, taken) {
  const shown = routes.filter((route) => route.box && overlaps(route.box, view.box));
  const stops = shown
    .flatMap((route) => route.stops)
    .filter(({ point }) => overlaps([...point, ...point], view.box));
  const isMixed = shown.some((route) => route.kind !== shown[0].kind);
  if (shown.length > MAX_ROUTES_WITH_DETAIL || (isMixed && stops.length > MAX_NUMBERS_OF_MIXED_KINDS)) return;
  Object.assign(context, {
    font: "bold 11px sans-serif",
    textAlign: "center",
    textBaseline: "middle",
    lineWidth: 1.5,
  });
  for (const route of shown) {
    for (const { point, text } of route.stops) {
      const width = Math.max(16, context.measureText(text).width + 8);
      const x = (point[0] - view.box[0]) * view.scale;
      const y = (point[1] - view.box[1]) * view.scale;
      const room = [5, 10]
        .flatMap((gap) => [
          [x + gap, y - 15 - gap],
          [x - gap - width, y - 15 - gap],
          [x + gap, y + gap],
          [x - gap - width, y + gap],
        ])
        .map(([left, top]) => [left, top, left + width, top + 16])
        .find((box) => taken.isFree(box));
      if (!room) continue;
      taken.take(room);
      context.beginPath();
      context.roundRect(room[0], room[1], width, 16, 8);
      Object.assign(context, { fillStyle: "#fff", strokeStyle: route.colour });
      context.fill();
      context.stroke();
      context.fillStyle = "#17212b";
      context.fillText(text, room[0] + width / 2, room[1] + 8.5);
    }
  }
}
