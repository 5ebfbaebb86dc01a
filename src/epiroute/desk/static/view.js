// What the panel shows. A view keeps its element while another is on show.
import { fill, h } from "../map/dom.js";

const LONGEST_PRESS_MS = 1000;

/** A button that is drawn anew while it is held down loses its click, so a view waits for this. */
let release = Promise.resolve();
export const released = () => release;
function awaitRelease() {
  release = new Promise((resolve) => {
    addEventListener("pointerup", () => setTimeout(resolve), { once: true, capture: true });
    setTimeout(resolve, LONGEST_PRESS_MS);
  });
}
addEventListener("pointerdown", awaitRelease, { capture: true });

export class View {
  element = h("div.stack");
  /** Whether it takes the map's place too. */
  isWide = false;
  #turn = 0;
  #latest = null;

  constructor(shell) {
    Object.assign(this, { shell, desk: shell.desk, map: shell.map });
  }

  enter() {
    return this.refresh();
  }

  leave() {
    this.#turn++;
    this.#latest = null;
  }

  /** Called when the desk has news. An answer that a later one has overtaken is dropped, and waits for that. */
  refresh() {
    this.#latest = this.#draw(++this.#turn);
    return this.#latest;
  }

  async #draw(turn) {
    const fetched = await this.fetch();
    await released();
    if (turn === this.#turn) this.render(fetched);
    else await this.#latest;
  }

  /** Resolve to what `content` needs from the server. */
  async fetch() {}

  render(fetched) {
    fill(this.element, this.content(fetched));
  }

  /** Called once it is on the page. */
  focus() {
    this.element.querySelector("h2")?.focus({ preventScroll: true });
  }

  /** Whether leaving it would lose something that the operator has begun. */
  get holdsInput() {
    return false;
  }

  /** Called on a click on the map. */
  pick(place) {
    return place && this.shell.go(() => this.shell.showPlace(place));
  }
}
