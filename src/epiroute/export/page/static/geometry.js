// Positions on the Mercator square, where the world runs from 0 to 1 in x and y. A box is [x0, y0, x1, y1].

export const worldX = (lon) => lon / 360 + 0.5;
export const worldY = (lat) => 0.5 - Math.atanh(Math.sin((lat * Math.PI) / 180)) / (2 * Math.PI);
export const lonAt = (x) => (x - 0.5) * 360;
export const latAt = (y) => (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI;
export const worldPoint = ([lon, lat]) => [worldX(lon), worldY(lat)];
export const overlaps = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** Return an encoded polyline as x, y, x, y, … */
export function decodeLine(text, precision = 6) {
  const points = new Float64Array(text.length);
  const unit = 10 ** precision;
  let at = 0;
  let size = 0;
  let lat = 0;
  let lon = 0;
  function step() {
    let value = 0;
    let shift = 0;
    let chunk;
    do {
      chunk = text.charCodeAt(at++) - 63;
      value |= (chunk & 31) << shift;
      shift += 5;
    } while (chunk >= 32);
    return value & 1 ? ~(value >> 1) : value >> 1;
  }
  while (at < text.length) {
    lat += step();
    lon += step();
    points[size++] = worldX(lon / unit);
    points[size++] = worldY(lat / unit);
  }
  return points.slice(0, size);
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
