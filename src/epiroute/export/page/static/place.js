// What is known of one farm or site.
import { h, note } from "./dom.js";
import { tripRoute, tripSummary } from "./trips.js";
import { dotted, number, placeTitle, shortDate, siteLabel } from "./words.js";

export const positionText = (position) => position.map((degrees) => number(degrees, 5)).join(", ");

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

export function placeFacts(map, place) {
  const site = (id) => id && placeTitle(map.sites.get(id) ?? { id });
  const facts = [
    ["Status", place.zones_lifted && `${place.status}, until it is cleared for new animals`],
    ["Same yard as", !isSuspectedByYard(place) && place.yard_shared_with?.join(", ")],
    ["Address", place.address],
    ["Phone", place.phone],
    ["Notes", place.notes],
    ["Species", place.species?.join(", ")],
    ...Object.values(map.look.jobs)
      .filter((job) => job.in_register)
      .map((job) => [siteLabel(job), site(place[job.site_kind])]),
    ...Object.entries(place.orders ?? {}).map(([kind, order]) => [map.look.jobs[kind]?.title ?? kind, order]),
    ...Object.entries(place.windows ?? {}).map(([kind, window]) => [
      `${map.look.jobs[kind].title}: calls begin`,
      window,
    ]),
    [
      "Yard takes",
      dotted(
        place.max_weight_t && `${place.max_weight_t} t`,
        place.max_length_m && `${place.max_length_m} m long`,
      ),
    ],
    ["Last visit", place.last_visit && shortDate(place.last_visit)],
    ["Lon, lat", place.position && positionText(place.position)],
  ];
  return [
    isSuspectedByYard(place) &&
      note(
        "warning",
        h("strong", `Same yard as ${place.yard_shared_with.join(", ")}. `),
        "So this farm is handled as suspected.",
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
      .map((entry) => note(tone, h("strong", `${map.look.jobs[entry.kind].title}: `), entry.message));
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
  if (!notes.length && !rows.length) return h("p.muted", "No trip calls here.");
  return h("div.stack", notes, rows.length > 0 && h("ul.rows", rows));
}
