// Positions on the Mercator square, where the world runs from 0 to 1 in x and y. A box is [x0, y0, x1, y1].

export const worldX = (lon) => lon / 360 + 0.5;
export const worldY = (lat) => 0.5 - Math.atanh(Math.sin((lat * Math.PI) / 180)) / (2 * Math.PI);
export const lonAt = (x) => (x - 0.5) * 360;
export const latAt = (y) => (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI;
export const worldPoint = ([lon, lat]) => [worldX(lon), worldY(lat)];
export const overlaps = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** Return the steps that an encoded polyline holds. */
export function decodeIntegers(text) {
  const values = new Int32Array(text.length);
  let size = 0;
  let value = 0;
  let shift = 0;
  for (let at = 0; at < text.length; at++) {
    const chunk = text.charCodeAt(at) - 63;
    value |= (chunk & 31) << shift;
    shift += 5;
    if (chunk >= 32) continue;
    values[size++] = value & 1 ? ~(value >>> 1) : value >>> 1;
    value = shift = 0;
  }
  return values.subarray(0, size);
}

/** Return an encoded polyline as x, y, x, y, … Each of its steps stands for `grain` of them. */
export function decodeLine(text, precision = 6, grain = 1) {
  const steps = decodeIntegers(text);
  const points = new Float64Array(steps.length);
  const unit = 10 ** precision / grain;
  let lat = 0;
  let lon = 0;
  for (let i = 0; i < steps.length; i += 2) {
    lat += steps[i];
    lon += steps[i + 1];
    points[i] = worldX(lon / unit);
    points[i + 1] = worldY(lat / unit);
  }
  return points;
}

/** Return the box round some lines, or null if they have no point. */
export function boxAround(lines) {
  let x0 = Infinity;
  let y0 = Infinity;
  let x1 = -Infinity;
  let y1 = -Infinity;
  for (const line of lines) {
    for (let i = 0; i < line.length; i += 2) {
      x0 = Math.min(x0, line[i]);
      x1 = Math.max(x1, line[i]);
      y0 = Math.min(y0, line[i + 1]);
      y1 = Math.max(y1, line[i + 1]);
    }
  }
  return x0 <= x1 ? [x0, y0, x1, y1] : null;
}
