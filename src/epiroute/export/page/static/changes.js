// What a continued plan has changed: whom to tell, the trips called off, and how each trip stands.
import { h, longList, note } from "./dom.js";
import { clockTime, counted, dotted, placeTitle, sentence, shortDate } from "./words.js";

const NEXT_TRIP = /(?<=\.) (?=(?:Trips?|New trips?|Take|Do not drive) )/g;

export function standingFlags(changes, { trip }) {
  const change = changes.is_continued && sentence(trip.change);
  return [
    h(
      "small",
      change && trip.change !== "kept" && [h("span.changed", change), " · "],
      dotted(
        trip.change === "kept" && change,
        trip.state === "under-way" && "Under way",
        `Version ${trip.version ?? 1} (${changes.codes[trip.id]})`,
      ),
    ),
    !trip.stops.length && h("small.alarm", "Turned back before its first call"),
    trip.flagged && h("small.alarm", `Load flagged: it comes in part from ${trip.flagged.join(", ")}`),
  ];
}

export function behindFlag(changes, stop, { trip }) {
  if (stop.arrive >= changes.now) return null;
  const isMissed = changes.missed.some(([id, farm]) => id === trip.id && farm === stop.farm);
  return h("small.count", isMissed ? "Missed" : "Behind");
}

export function tellNote({ is_continued: isContinued, to_tell: tells }, onclick) {
  if (!tells.length) return isContinued && note("good", "Nobody needs to be told of this plan.");
  const urgent = tells.filter((tell) => tell.urgent).length;
  return note(
    urgent ? "danger" : "warning",
    h("strong", `Tell ${counted(tells.length, "driver")}${urgent ? `, ${urgent} of them at once` : ""}. `),
    h("button.link", { onclick }, "See whom"),
  );
}

/** `onTrip(id)` returns what opens a trip, or nothing if the plan no longer has it. */
export function changesList(map, { to_tell: tells, withdrawn, phones }, onTrip) {
  const site = (id) => placeTitle(map.sites.get(id) ?? { id });
  const tripLinks = (ids = []) =>
    ids
      .filter(onTrip)
      .slice(0, 8)
      .map((id) => h("button.link", { onclick: onTrip(id) }, `Show ${id}`));
  const tellRow = ({ vehicle, urgent, message, ...tell }) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", vehicle), urgent && h("small.alarm", "Urgent")),
        h("small", dotted(site(tell.site), Object.hasOwn(phones, vehicle) && `Tel. ${phones[vehicle]}`)),
        h("p.lines", message.replace(NEXT_TRIP, "\n")),
        h("div.links", tripLinks(tell.trips)),
      ),
    );
  const withdrawnRow = (each) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("strong", each.trip),
        h("small", dotted(site(each.site), `Vehicle ${each.vehicle}`)),
        h("p", each.message),
      ),
    );
  if (!tells.length && !withdrawn.length) return note("good", "Every sheet that was handed out stays valid.");
  return [
    tells.length > 0 && h("section", h("h3", "Whom to tell, in this order"), longList(tells, tellRow)),
    withdrawn.length > 0 && h("section", h("h3", "Trips called off"), longList(withdrawn, withdrawnRow)),
  ];
}

export function lastCalls(map, changes, farm) {
  const rows = changes.last_calls
    .filter((call) => call.farm === farm.id)
    .map(({ kind, arrive, vehicle, presumed }) => [
      h("dt", map.look.jobs[kind]?.title ?? kind),
      h(
        "dd",
        dotted(
          `${shortDate(arrive.slice(0, 10))} ${clockTime(arrive)}`,
          vehicle,
          presumed ? "presumed, not on record" : "on record",
        ),
      ),
    ]);
  return rows.length > 0 && h("section", h("h3", "Last calls"), h("dl.facts", rows));
}
