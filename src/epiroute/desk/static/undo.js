// Undoing the operator's last change: from the toast that tells of it, and from the bar.
import { h, icon } from "../map/dom.js";
import { _ } from "../map/text.js";
import { ask, attempt, toast, toastTools } from "./dialogs.js";
import { moment } from "./parts.js";

const ARROW = "M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3";
const FRESH_MS = 2000; // A later toast tells of something else.
const SLOWEST_ANSWER_MS = 20_000;

export function undoButton(desk) {
  const title = _("Undo my last change");
  const button = h(
    "button.quiet.undo",
    { title, "aria-label": title, onclick: () => askUndo(desk) },
    icon(ARROW),
    h("span", _("Undo")),
  );
  let known; // Undefined until the first status, which may tell of an old change.
  let seenAt = -Infinity;
  desk.addEventListener("status", () => {
    const number = desk.lastChange?.number ?? null;
    if (known !== undefined && number !== known) seenAt = performance.now();
    known = number;
  });
  // A poll may have brought the change well before a slow server answered its author.
  desk.addEventListener("sent", () => {
    if (performance.now() - seenAt < SLOWEST_ANSWER_MS) seenAt = performance.now();
  });
  toastTools.push(() => {
    const change = desk.lastChange;
    if (!change || performance.now() - seenAt > FRESH_MS) return null;
    seenAt = -Infinity;
    return h("button", { onclick: attempt(() => undo(desk, change)) }, _("Undo"));
  });
  return button;
}

async function undo(desk, { number }) {
  const isDone = await desk.commit("undo", { number });
  if (isDone) toast(_("Your last change is undone."));
  return isDone;
}

function askUndo(desk) {
  const change = desk.lastChange;
  if (!change) {
    const body = h("p", _("You have made no change, or have already undone the last one."));
    return ask({ title: _("There is nothing to undo"), body, dismiss: _("Close") });
  }
  return ask({
    title: _("Undo your last change?"),
    body: [h("p", change.words), h("small", _("You made it on {time}.", { time: moment(change.at) }))],
    action: _("Undo it"),
    act: () => undo(desk, change),
  });
}
