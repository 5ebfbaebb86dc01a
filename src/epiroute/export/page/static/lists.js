// Lists that unfold on request. `fill` keeps how far they were unfolded.
import { h } from "./dom.js";
import { ngettext } from "./text.js";
import { number } from "./words.js";

export const moreWords = (left) => ngettext("Show more ({count} left)", "Show more ({count} left)", left);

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
