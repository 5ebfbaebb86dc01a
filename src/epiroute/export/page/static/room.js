// Which parts of a sheet are taken, so that no label covers another. A box is [x0, y0, x1, y1] in pixels.
import { overlaps } from "./geometry.js";

const ROOM_CELL_PX = 48;

export class Room {
  #cells = new Map();

  *#keys([x0, y0, x1, y1]) {
    for (let x = Math.floor(x0 / ROOM_CELL_PX); x * ROOM_CELL_PX <= x1; x++)
      for (let y = Math.floor(y0 / ROOM_CELL_PX); y * ROOM_CELL_PX <= y1; y++) yield x * 10_000 + y;
  }

  take(box) {
    for (const key of this.#keys(box)) {
      if (!this.#cells.has(key)) this.#cells.set(key, []);
      this.#cells.get(key).push(box);
    }
  }

  isFree(box) {
    for (const key of this.#keys(box))
      if (this.#cells.get(key)?.some((other) => overlaps(box, other))) return false;
    return true;
  }
}
