// One trip: as a line on the map, as a row in a list, and step by step.
import { h } from "./dom.js";
import { lineSample, zoneSwatch } from "./legend.js";
import { makeRoute, tripDashes } from "./routes.js";
import {
  clockTime,
  counted,
  dayNumber,
  dotted,
  duration,
  kilometres,
  number,
  placeTitle,
  ZONE_TITLES,
} from "./words.js";

const EVENT_WORDS = {
  "enter-surveillance": "Enter the surveillance zone",
  "leave-surveillance": "Leave the surveillance zone",
  "enter-quarantine": "Enter the quarantine zone",
  "leave-quarantine": "Leave the quarantine zone",
  disinfection: "Disinfect",
  "unattended-crossing": "Unattended crossing: no station here",
};
const sumOver = (legs, name) => legs.reduce((sum, leg) => sum + leg[name], 0);
const infectedNear = (leg) => [...new Set([...(leg.infected_drives ?? []), ...(leg.infected_passed ?? [])])];

export function tripRoute(map, planDate, { kind, trip }, withDay) {
  const day = dayNumber(planDate, trip.date);
  const stops = trip.stops
    .map((stop, index) => ({
      position: map.farms.get(stop.farm)?.position,
      text: `${withDay ? `${day}.` : ""}${index + 1}`,
    }))
    .filter((stop) => stop.position);
  return makeRoute(map.look, trip.legs, { colour: map.tripColour(kind, day), kind, stops });
}

export function tripSummary(map, planDate, { kind, trip }, flag) {
  const day = dayNumber(planDate, trip.date);
  const farms = trip.stops.map((stop) => stop.farm);
  const unattended = sumOver(trip.legs, "unattended");
  const passed = [...new Set(trip.legs.flatMap(infectedNear))];
  return [
    lineSample(map.tripColour(kind, day), 4, tripDashes(map.look, kind)),
    h(
      "div.grow",
      h("div.spread", h("strong", trip.id), h("small", `Day ${day} · ${clockTime(trip.start)}`)),
      h(
        "small",
        dotted(
          farms.length > 2 ? counted(farms.length, "farm") : farms.join(" → "),
          kilometres(trip.km),
          duration(trip.hours),
          trip.load_l && `${number(trip.load_l)} ${map.look.jobs[kind].unit}`,
        ),
      ),
      unattended > 0 && h("small.alarm", counted(unattended, "unattended crossing")),
      passed.length > 0 && h("small.alarm", `Passes ${counted(passed.length, "infected farm")}`),
      flag,
    ),
  ];
}

/** Return what a driver meets on one leg, as list items. */
export function legSteps(map, leg) {
  const passed = infectedNear(leg).map((id) =>
    h(
      "li.event.marked",
      h("small.when"),
      map.symbol("infected"),
      h(
        "span",
        leg.infected_drives?.includes(id) ? "On the way, uses the private road of " : "On the way, passes ",
        placeTitle(map.farms.get(id) ?? { id }),
      ),
    ),
  );
  const events = leg.events.map((event) => {
    const marked = event.kind in map.look.symbols;
    return h(
      marked ? "li.event.marked" : "li.event",
      h("small.when", `km ${number(event.km, 1)}`),
      marked ? map.symbol(event.kind) : h("span.symbol"),
      h("span", EVENT_WORDS[event.kind], event.station && ` at ${event.station}`),
    );
  });
  return [...passed, ...events];
}

/** `extra(stop)` may add an element to each call at a farm. */
export function itinerary(map, { trip }, { onPlace, extra }) {
  const waiting = [...trip.stops];
  function call(id, time) {
    const stop = waiting[0]?.farm === id ? waiting.shift() : null;
    const place = stop ? map.farms.get(id) : map.sites.get(id);
    return h(
      "li",
      h("small.when", stop ? clockTime(stop.arrive) : time),
      place ? map.symbol(place) : h("span.symbol"),
      h(
        "div.grow",
        place ? h("button.link", { onclick: () => onPlace(place) }, placeTitle(place)) : id,
        stop &&
          h(
            "small.with-swatch",
            zoneSwatch(map.look, stop.zone),
            `${ZONE_TITLES[stop.zone]} · stop ${trip.stops.length - waiting.length}`,
          ),
      ),
      stop && extra?.(stop),
    );
  }
  const end = new Date(
    new Date(`${trip.start}Z`).getTime() + Math.round(trip.hours * 60) * 60_000,
  ).toISOString();
  return h(
    "ol.steps",
    call(trip.legs[0].from, clockTime(trip.start)),
    trip.legs.map((leg) => [
      legSteps(map, leg),
      call(leg.to, leg === trip.legs.at(-1) ? clockTime(end) : ""),
    ]),
  );
}
