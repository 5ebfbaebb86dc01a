// Chains on a timeline: a row for each holding, with a mark for each contact of its chain.
import { h } from "./dom.js";
import { longList } from "./lists.js";
import { _, ngettext } from "./text.js";
import { carrier, dayAndTime } from "./trace-words.js";
import { dayNumber, dotted, shortDate } from "./words.js";

const TIMELINE_LABELS = 6;
const MAX_TIMELINE_BARS = 60;
const MINUTES_A_DAY = 1440;

const holdingCount = (count) => ngettext("{count} holding", "{count} holdings", count);

export const contactMark = (contact) =>
  h(`span.contact-mark.${contact.by}${contact.presumed ? ".presumed" : ""}`);

/** A chain is {farm, title, own, contacts}. `own` is the contact that its holding had itself. */
export function timeline({ since, until }, chains, onChoose) {
  const days = dayNumber(since, until);
  const percent = (day) => `${(100 * day) / days}%`;

  function placeOf({ date, time = "12:00" }) {
    const [hours, minutes] = time.split(":").map(Number);
    return dayNumber(since, date) - 1 + (hours * 60 + minutes) / MINUTES_A_DAY;
  }

  function row(chain) {
    const places = chain.contacts.map(placeOf);
    const first = Math.min(...places);
    const marks = chain.contacts.map((contact, index) => {
      const mark = contactMark(contact);
      mark.classList.toggle("own", contact === chain.own);
      mark.style.left = percent(places[index]);
      mark.title = `${dayAndTime(contact.date, contact.time)}: ${contact.from} → ${contact.to}`;
      return mark;
    });
    const { own } = chain;
    const words = dotted(
      ngettext("{count} step", "{count} steps", places.length),
      shortDate(own.date),
      carrier(own),
    );
    return h(
      "button.row.lane",
      { "data-farm": chain.farm, onclick: () => onChoose(chain) },
      h("span.grow", h("strong", chain.title), h("small", words)),
      h(
        "span.track",
        { style: { backgroundSize: `${percent(Math.ceil(days / MAX_TIMELINE_BARS))} 100%` } },
        h("span.span", { style: { left: percent(first), width: percent(Math.max(...places) - first) } }),
        marks,
      ),
    );
  }

  const daysABar = Math.ceil(days / MAX_TIMELINE_BARS);
  const counts = new Array(Math.ceil(days / daysABar)).fill(0);
  for (const { own } of chains) counts[Math.floor(placeOf(own) / daysABar)]++;
  const highest = Math.max(...counts);
  const dateOf = (day) => shortDate(new Date(since).getTime() + day * MINUTES_A_DAY * 60_000);
  const bars = counts.map((count, index) =>
    h("span.bar", {
      title: `${dateOf(index * daysABar)}: ${holdingCount(count)}`,
      style: {
        left: percent(index * daysABar),
        width: percent(daysABar),
        height: `${count && Math.max(2, (26 * count) / highest)}px`,
      },
    }),
  );
  const daysALabel = Math.ceil(days / TIMELINE_LABELS);
  const labels = Array.from({ length: Math.floor(days / daysALabel) }, (_, index) =>
    h("small", { style: { left: percent(index * daysALabel) } }, dateOf(index * daysALabel)),
  );
  return [
    h(
      "div.lane.axis",
      h("span.grow", h("strong", holdingCount(chains.length)), h("small", _("by the day of their contact"))),
      h("span.track", bars, labels),
    ),
    longList(chains, row),
  ];
}
