// The browser's Back and Forward. Neither may lose what the operator has begun to enter.
import { confirmDiscard } from "./dialogs.js";

let isForced = false;

/** The operator has been asked already, so the browser need not ask too. */
export function allowUnload() {
  isForced = true;
}

/** Reload the page without asking, since what it shows is no longer true. */
export function reloadAnyway() {
  allowUnload();
  location.reload();
}

const topDialog = () => [...document.querySelectorAll("dialog[open]")].at(-1);

export class Trail {
  /** How many of the desk's own addresses lie behind the one on show. */
  depth = history.state?.depth ?? 0;
  #onReturn = null;
  #isAllowed = false;

  /** `follow` shows what the address bar says. `holdsInput` says whether the view has unsaved input. */
  constructor({ follow, holdsInput }) {
    Object.assign(this, { follow, holdsInput });
    history.replaceState({ depth: this.depth }, "");
    addEventListener("popstate", () => this.#onTravel());
    addEventListener("beforeunload", (event) => {
      if (!isForced && (holdsInput() || document.querySelector("dialog.touched"))) event.preventDefault();
    });
  }

  push(address) {
    if (address !== location.hash) history.pushState({ depth: ++this.depth }, "", address);
  }

  replace(address) {
    history.replaceState({ depth: this.depth }, "", address);
  }

  /** Resolve to whether the view may be left. */
  async mayLeave() {
    return !this.holdsInput() || confirmDiscard();
  }

  async #onTravel() {
    if (location.hash.startsWith("#token=")) return;
    // An address that was typed in is a new entry, which has no state yet.
    const depth = history.state?.depth ?? this.depth + 1;
    if (!history.state) history.replaceState({ depth }, "");
    const steps = depth - this.depth;
    if (this.#onReturn) {
      this.#onReturn();
      this.#onReturn = null;
      return;
    }
    const dialog = topDialog();
    if (this.#isAllowed || !steps || !(dialog || this.holdsInput())) {
      this.#isAllowed = false;
      this.depth = depth;
      return this.follow();
    }
    // The move cannot be refused, so it is taken back before the question is asked.
    await new Promise((resolve) => {
      this.#onReturn = resolve;
      history.go(-steps);
    });
    if (dialog) {
      if (!dialog.classList.contains("touched") || (await confirmDiscard())) dialog.close();
    } else if (await confirmDiscard()) {
      this.#isAllowed = true;
      history.go(steps);
    }
  }
}
