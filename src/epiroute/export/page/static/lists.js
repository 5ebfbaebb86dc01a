// Lists that unfold on request. `fill` keeps how far they were unfolded.
import { h } from "./dom.js";
import { ngettext } from "./text.js";
import { number } from "./words.js";

/** A list that shows its first items, and more on request. */
export function longList(items, render, step = 60, name = null) {
  const list = h("ul.rows");
  const more = h("button.quiet.wide", { type: "button", onclick: showMore });
  function showMore() {
    const shown = list.children.length;
    extend(step * 4);
    list.children[shown].querySelector("button")?.focus({ preventScroll: true });
  }
  function extend(count) {
    const shown = list.children.length;
    list.append(...items.slice(shown, shown + count).map((item) => h("li", render(item))));
    const left = items.length - list.children.length;
    more.hidden = !left;
    more.textContent = ngettext("Show more ({count} left)", "Show more ({count} left)", left);
  }
  extend(step);
  return Object.assign(h("div", { "data-list": name }, items.length > 0 && list, more), {
    unfolded: () => list.children.length,
    unfold: (count) => count > list.children.length && extend(count - list.children.length),
  });
}

/** A heading that unfolds; its content is made when it first does. */
export function folder(title, count, open, content, name = title) {
  const element = h(
    "details.folder",
    { open, "data-list": name },
    h("summary", title, h("span.count", number(count))),
  );
  if (open) element.append(content());
  else element.addEventListener("toggle", () => element.append(content()), { once: true });
  return Object.assign(element, {
    unfolded: () => element.open,
    unfold: (wasOpen) => (element.open = wasOpen),
  });
}
