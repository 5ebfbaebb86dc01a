// Reads the lines that `shared_lines.py` has packed. Each is put together only when it is drawn.
import { decodeIntegers, decodeLine } from "./geometry.js";

/** Return for each line a function that gives it as x, y, x, y, … */
export function sharedLines(pointsText, runsText, grain) {
  const points = decodeLine(pointsText, 5, grain);
  const runs = decodeIntegers(runsText);
  const lines = [];
  let start = 0;
  let last = 0;
  let unseen = 0;
  for (let i = 0; i < runs.length; i += 2) {
    const jump = runs[i];
    const count = runs[i + 1];
    if (!count) {
      const own = runs.subarray(start, i);
      lines.push(() => joinedRuns(points, own));
      start = i + 2;
      continue;
    }
    // From here on, the pair holds the run's first and last point.
    runs[i] = jump ? last + jump - (jump > 0) : unseen;
    last = runs[i] + count - Math.sign(count);
    runs[i + 1] = last;
    unseen = Math.max(unseen, runs[i] + 1, last + 1);
  }
  return lines;
}

function joinedRuns(points, runs) {
  const line = [];
  for (let i = 0; i < runs.length; i += 2) {
    const step = runs[i + 1] < runs[i] ? -1 : 1;
    for (let point = runs[i]; point !== runs[i + 1] + step; point += step)
      line.push(points[2 * point], points[2 * point + 1]);
  }
  return line;
}
