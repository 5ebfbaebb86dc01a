// The list of views. A narrow screen shows the main ones, and the rest under pgettext("menu", "More").

import { fill, h, icon } from "../map/dom.js";
import { _, pgettext } from "../map/text.js";
import { number } from "../map/words.js";
import { addressOf } from "./addresses.js";
import { attempt } from "./dialogs.js";

// A view that is not named here comes last in the last group.
const GROUPS = [
  [pgettext("menu", "Today"), ["plan", "changes", "calls", "timeline", "drivers"]],
  [pgettext("menu", "Outbreak"), ["cases", "farms", "report"]],
  [pgettext("menu", "Transport"), ["places", "vehicles", "orders", "roads", "stations", "route"]],
  [pgettext("menu", "Desk"), ["load", "settings", "history", "people", "backup"]],
];
const MAIN = ["plan", "changes", "calls", "farms"];
const MORE = "M4 6h16M4 12h16M4 18h16";
const HELP =
  "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM9.5 9.5a2.5 2.5 0 1 1 4 2c-1 .7-1.5 1.2-1.5 2.2M12 16.9v.2";

/** The manual opens in a tab of its own, so that nothing that was entered is lost. */
export function helpLink(symbol) {
  const attributes = { href: "manual/index.html", target: "_blank", hreflang: "en", "data-key": "help" };
  return h("a", attributes, symbol, pgettext("menu", "Help"));
}

export class Menu {
  element = h("nav.menu", {
    "aria-label": _("Views"),
    onkeydown: ({ key }) => key === "Escape" && this.unfold(false).focus(),
  });
  more = h(
    "button.more",
    { "aria-expanded": false, onclick: () => this.unfold(!this.isUnfolded) },
    icon(MORE),
    pgettext("menu", "More"),
  );
  list = h("div.groups");

  /** Each entry is a name, a title, a view and an icon. `go` is called with a name. */
  constructor(entries, go) {
    this.go = go;
    const named = GROUPS.flatMap(([, names]) => names);
    this.groups = GROUPS.map(([title, names]) => [
      title,
      names.flatMap((name) => entries.filter(([own]) => own === name)),
    ]);
    this.groups.at(-1)[1].push(...entries.filter(([name]) => !named.includes(name)));
    fill(this.element, this.list, this.more);
    addEventListener("click", ({ target }) => this.more.contains(target) || this.unfold(false));
  }

  get isUnfolded() {
    return this.element.classList.contains("unfolded");
  }

  unfold(isOpen) {
    this.element.classList.toggle("unfolded", isOpen);
    this.more.setAttribute("aria-expanded", isOpen);
    if (isOpen) this.list.querySelector("[aria-current=page]")?.focus();
    return this.more;
  }

  /** `counts` has, by name, a number and what it means. */
  draw(current, counts) {
    const drawn = JSON.stringify([counts, current]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.more.classList.toggle("current", !MAIN.includes(current));
    const link = ([name, title, , shape]) => {
      const [count, meaning] = counts[name] ?? [];
      return h(
        MAIN.includes(name) ? "a.main" : "a",
        {
          href: addressOf(name),
          "aria-current": name === current ? "page" : "false",
          "data-key": name,
          onclick: (event) => this.choose(event, name),
        },
        icon(shape),
        title,
        count > 0 && h("span.badge", { title: meaning }, number(count), h("span.unseen", ` ${meaning}`)),
      );
    };
    fill(
      this.list,
      this.groups.map(([title, entries], index) =>
        h(
          "div",
          { role: "group", "aria-label": title },
          h("small", { "aria-hidden": true }, title),
          entries.map(link),
          index === this.groups.length - 1 && helpLink(icon(HELP)),
        ),
      ),
    );
  }

  choose(event, name) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return; // A new tab or window.
    event.preventDefault();
    attempt(() => this.go(name))();
  }
}
