// Questions, refusals and short messages.

import { fill, h, icon, note } from "../map/dom.js";
import { _, pgettext } from "../map/text.js";
import { Refusal } from "./api.js";

const TOAST_MS = 6000;
const REFUSAL_TITLES = { "changed-meanwhile": _("Someone else was first"), offline: _("No connection") };
let dialogs = 0;

export function problemList(error) {
  return note(
    "danger",
    h(
      "div.lines",
      { role: "alert" },
      error.problems.map((problem) => h("p", problem)),
    ),
  );
}

/**
 * Ask something, and resolve to whether it was done. `act` does it; a refusal shows in the dialog, which
 * stays open. With `danger`, Enter means cancel. A long form gives a `summary`, which stays in sight.
 */
export function ask({
  title,
  body,
  summary,
  action,
  act = () => true,
  danger = false,
  dismiss = _("Cancel"),
}) {
  const id = `dialog-${++dialogs}`;
  const trouble = h("div", { hidden: true });
  const submit = action && h(danger ? "button.danger" : "button.primary", action);
  let done = false;
  async function onsubmit(event) {
    event.preventDefault();
    await whileBusy(submit, async () => {
      try {
        done = (await act()) !== false;
        if (done) dialog.close();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        fill(trouble, problemList(error)).hidden = false;
      }
    });
  }
  const cancel = h("button", { type: "button", autofocus: danger, onclick: () => dialog.close() }, dismiss);
  const ending = [trouble, h("div.actions", summary && h("div.grow", summary), cancel, submit)];
  // One slip on Escape must not lose a long form.
  async function oncancel(event) {
    if (!summary || !dialog.classList.contains("touched")) return;
    event.preventDefault();
    if (await confirmDiscard()) dialog.close();
  }
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, oncancel, oninput: () => dialog.classList.add("touched") },
    h(
      "form.stack",
      { onsubmit },
      h("h2", { id }, title),
      body,
      summary ? h("div.part.ending", ending) : ending,
    ),
  );
  const opener = document.activeElement.dataset.key;
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      // The browser cannot give the focus back to a button that has been drawn anew.
      if (opener && document.activeElement === document.body)
        document.querySelector(`[data-key="${CSS.escape(opener)}"]`)?.focus();
      resolve(done);
    }),
  );
}

export function confirmDiscard() {
  return ask({
    title: _("Leave without saving?"),
    body: h("p", _("What you have entered here is not saved.")),
    action: pgettext("unsaved form", "Leave"),
    dismiss: pgettext("unsaved form", "Stay"),
    danger: true,
  });
}

export function confirmLift(reasons) {
  return ask({
    title: _("Lift a zone?"),
    body: [
      note(
        "warning",
        h(
          "div.lines",
          reasons.map((reason) => h("p", reason)),
        ),
      ),
      h(
        "p",
        _("New routes will no longer keep out of that ground. A day of lifting needs the authority’s order."),
      ),
    ],
    action: _("Lift the zone"),
    danger: true,
  });
}

/** The button keeps the keyboard's focus meanwhile, which a disabled one would lose. */
export async function whileBusy(button, work) {
  if (button?.getAttribute("aria-busy")) return;
  button?.setAttribute("aria-busy", true);
  try {
    await work();
  } finally {
    button?.removeAttribute("aria-busy");
  }
}

/** Return an event handler that does some work, and shows a refusal in a dialog. */
export function attempt(work) {
  return (event) => {
    if (event?.type === "submit") event.preventDefault();
    const button = event?.submitter ?? event?.currentTarget?.closest?.("button");
    return whileBusy(button, () => work(event)).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      ask({
        title: REFUSAL_TITLES[error.code] ?? _("That could not be done"),
        body: problemList(error),
        dismiss: _("Close"),
      });
    });
  };
}

/** As `attempt`, for a button whose row leaves a list: a double click would also hit the row that moves up. */
export function attemptOnce(work) {
  return attempt((event) => event.detail > 1 || work(event));
}

export const toasts = h("div.toasts", { role: "status" });

/** Each may return a button for the next toast. */
export const toastTools = [];

export function toast(message, shape = "check") {
  const tools = toastTools.map((tool) => tool()).filter(Boolean);
  const element = h("div.toast", icon(shape), h("span", message), tools);
  fill(toasts, element);
  setTimeout(() => element.remove(), tools.length ? 2 * TOAST_MS : TOAST_MS);
}
