// What is known of one farm or site.
import { h, note } from "./dom.js";
import { _ } from "./text.js";
import { tripRoute, tripSummary } from "./trips.js";
import { english } from "./warnings.js";
import {
  callWindows,
  dateAndTime,
  dotted,
  inUnit,
  lengthLimit,
  placeTitle,
  reasonTitle,
  STATUS_TITLES,
  shortDate,
  siteLabel,
  speciesName,
  weightLimit,
} from "./words.js";

/** It has decimal points in every language, so that it can be pasted into other programs. */
export const positionText = (position) => position.map((degrees) => degrees.toFixed(5)).join(", ");

/** Whether a farm is handled as suspected only because of another in its yard. */
export const isSuspectedByYard = (farm) =>
  farm.yard_shared_with?.length > 0 && !["suspected", "infected", "culled"].includes(farm.status);

export function placeHeading(map, place) {
  return h(
    "div.place",
    map.symbol(place),
    h("div.grow", h("h2", { tabindex: -1 }, placeTitle(place)), h("small", map.caption(place))),
  );
}

const orderWords = (job, { amount, site, due }) =>
  [
    amount && inUnit(job, amount),
    site ? `${job.site ?? ""} ${site}` : _("any site"),
    due && _("due {time}", { time: dateAndTime(due) }),
  ]
    .filter(Boolean)
    .join(", ");

export function placeFacts(map, place) {
  const site = (id) => id && placeTitle(map.sites.get(id) ?? { id });
  const facts = [
    [
      _("Status"),
      place.zones_lifted &&
        _("{status}, until it is cleared for new animals", { status: STATUS_TITLES[place.status] }),
    ],
    [_("Same yard as"), !isSuspectedByYard(place) && place.yard_shared_with?.join(", ")],
    [_("Address"), place.address],
    [_("Phone"), place.phone],
    [_("Notes"), place.notes],
    [_("Species"), place.species?.map(speciesName).join(", ")],
    ...Object.values(map.look.jobs)
      .filter((job) => job.in_register)
      .map((job) => [siteLabel(job), site(place[job.site_kind])]),
    ...Object.entries(place.order_facts ?? {}).map(([kind, order]) => [
      map.look.jobs[kind]?.title ?? kind,
      orderWords(map.look.jobs[kind] ?? { unit: "" }, order),
    ]),
    ...Object.keys(place.window_times ?? {}).map((kind) => [
      _("{job}: calls begin", { job: map.look.jobs[kind].title }),
      callWindows(place, kind),
    ]),
    [
      // Translators: Stands before the heaviest and longest vehicle that fits into the farm's yard.
      _("Yard takes"),
      dotted(
        place.max_weight_t && weightLimit(place.max_weight_t),
        place.max_length_m && _("{length} long", { length: lengthLimit(place.max_length_m) }),
      ),
    ],
    [_("Last visit"), place.last_visit && shortDate(place.last_visit)],
    [_("Lon, lat"), place.position && positionText(place.position)],
  ];
  return [
    isSuspectedByYard(place) &&
      note(
        "warning",
        h("strong", _("Same yard as {farms}.", { farms: place.yard_shared_with.join(", ") })),
        " ",
        _("So this farm is handled as suspected."),
      ),
    h(
      "dl.facts",
      facts.filter(([, value]) => value).map(([name, value]) => [h("dt", name), h("dd", value)]),
    ),
  ];
}

/** Ring a place, and draw the trips that call there. */
export function drawPlace(map, overview, place, trips) {
  map.setPins([place]);
  map.showRoutes(trips.map((shown) => tripRoute(map, overview.date, shown, true)));
}

/** Return the trips that call at a farm, and why others do not. `flag(trip)` may add an element to a trip. */
export function farmInPlan(map, overview, farm, trips, onTrip, flag) {
  const reasons = (entries, tone) =>
    entries
      .filter((entry) => entry.farm === farm.id)
      .map((entry) =>
        note(
          tone,
          h("strong", dotted(map.look.jobs[entry.kind].title, reasonTitle(entry.reason))),
          english(entry.message, "div"),
        ),
      );
  const notes = [...reasons(overview.failed, "danger"), ...reasons(overview.left_out, "plain")];
  const rows = trips.map((shown) =>
    h(
      "li",
      h(
        "button.row",
        { onclick: () => onTrip(shown) },
        tripSummary(map, overview.date, shown, flag?.(shown)),
      ),
    ),
  );
  if (!notes.length && !rows.length) return h("p.muted", _("No trip calls here."));
  return h("div.stack", notes, rows.length > 0 && h("ul.rows", rows));
}
