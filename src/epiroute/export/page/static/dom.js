// Builds elements. Text only ever goes in as text nodes, so no name can become markup.

/** h("button.quiet", {onclick}, "Text"). Children that are null, false or "" are skipped. */
export function h(tag, ...parts) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  const attributes = parts[0]?.constructor === Object ? parts.shift() : {};
  fill(element, ...parts);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "style") Object.assign(element.style, value);
    else if (key === "value" || key === "checked") element[key] = value;
    else if (key.startsWith("aria-")) element.setAttribute(key, value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return element;
}

/**
 * Replace an element's children, without losing the reader's place. The keyboard's focus passes to the new
 * element with the same data-key, and how far a list was unfolded to the one with the same data-list.
 */
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  const unfolded = new Map(
    [...element.querySelectorAll("[data-list]")].map((list) => [list.dataset.list, list.unfolded()]),
  );
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  for (const list of unfolded.size ? element.querySelectorAll("[data-list]") : []) {
    if (unfolded.has(list.dataset.list)) list.unfold(unfolded.get(list.dataset.list));
  }
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
  return element;
}

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

const ICONS = {
  alert: "M12 4 2.5 20h19zM12 10v4.5M12 17.3v.2",
  check: "m5 12.5 4.5 4.5L19 7.5",
  stop: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM5.7 5.7l12.6 12.6",
  info: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 11v5.5M12 7.7v.2",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5l5 5",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
};

/** A line icon: one of the names above, or a path on a 24 × 24 grid. */
export function icon(shape) {
  const path = svg("path", { d: ICONS[shape] ?? shape });
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, path);
}

const TONE_ICONS = { danger: "stop", warning: "alert", good: "check", plain: "info" };

/** A message whose tone shows in its icon as well as its colour. */
export function note(tone, ...content) {
  return h(`div.note.${tone}`, icon(TONE_ICONS[tone]), h("div", ...content));
}

export function field(label, control) {
  return h("label.field", h("span", label), control);
}

/** Options from pairs of value and label. */
export function options(pairs) {
  return pairs.map(([value, label]) => h("option", { value }, label));
}
