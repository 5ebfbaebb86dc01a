// One trip: as a line on the map, as a row in a list, and step by step.
import { h } from "./dom.js";
import { hazardLabel } from "./hazards.js";
import { lineSample, zoneSwatch } from "./legend.js";
import { makeRoute, tripDashes } from "./routes.js";
import { _, ngettext, pgettext } from "./text.js";
import {
  callWindows,
  clockTime,
  dateAndTime,
  dayNumber,
  dotted,
  duration,
  inUnit,
  milepost,
  placeTitle,
  roadDistance,
  timeOn,
  ZONE_TITLES,
} from "./words.js";

const EVENT_WORDS = {
  "enter-surveillance": _("Enter the surveillance zone"),
  "leave-surveillance": _("Leave the surveillance zone"),
  "enter-quarantine": _("Enter the quarantine zone"),
  "leave-quarantine": _("Leave the quarantine zone"),
  disinfection: _("Disinfect"),
  "unattended-crossing": _("Unattended crossing: no station here"),
};
// Trips start on a whole minute, which can leave a shorter one.
const LEAST_WAIT_MINUTES = 2;
const LEAST_OFF_CORRIDOR_KM = 0.05;
const sumOver = (legs, name) => legs.reduce((sum, leg) => sum + leg[name], 0);
const infectedNear = (leg) => [...new Set([...(leg.infected_drives ?? []), ...(leg.infected_passed ?? [])])];
const isLate = (stop) => stop.due && (stop.leave ?? stop.arrive) > stop.due;

function workWords({ shape }, amount) {
  if (shape === "visit") return _("Work on {amount}", { amount });
  return shape === "delivery" ? _("Unload {amount}", { amount }) : _("Load {amount}", { amount });
}

function eventWords({ kind, station }) {
  if (!station) return EVENT_WORDS[kind];
  // Translators: {event} is an order such as "Disinfect", and {station} the id of a disinfection station.
  return _("{event} at {station}", { event: EVENT_WORDS[kind], station });
}

function orderDetails(job, stop) {
  const onBoard = job.shape === "delivery" || job.shape === "collection";
  const amounts = dotted(
    stop.amount && workWords(job, inUnit(job, stop.amount)),
    stop.split && _("part of the order"),
    onBoard &&
      stop.load !== undefined &&
      (stop.load ? _("then {amount} on board", { amount: inUnit(job, stop.load) }) : _("then empty")),
  );
  const due = stop.due && { time: dateAndTime(stop.due) };
  return [
    amounts && h("small", amounts),
    isLate(stop) ? h("small.alarm", _("Due {time}: LATE", due)) : due && h("small", _("Due {time}", due)),
  ];
}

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

export function tripSummary(map, planDate, { kind, vehicle, end, trip }, flag) {
  const day = dayNumber(planDate, trip.date);
  const farms = trip.stops.map((stop) => stop.farm);
  const job = map.look.jobs[kind];
  const amount = trip.load || trip.load_l || trip.stops.reduce((sum, stop) => sum + (stop.amount ?? 0), 0);
  const late = trip.stops.filter(isLate).map((stop) => stop.farm);
  const unattended = sumOver(trip.legs, "unattended");
  const passed = [...new Set(trip.legs.flatMap(infectedNear))];
  const hazards = new Set(
    trip.legs.flatMap((leg) => leg.hazards ?? []).map((each) => map.look.hazard_titles[each.kind]),
  );
  return [
    lineSample(map.tripColour(kind, day), 4, tripDashes(map.look, kind)),
    h(
      "div.grow",
      h(
        "div.spread",
        h("strong", trip.id),
        h("small", dotted(_("Day {day}", { day }), `${clockTime(trip.start)}–${timeOn(trip.date, end)}`)),
      ),
      h("small", dotted(!job.in_register && job.title, _("Vehicle {vehicle}", { vehicle }))),
      h(
        "small",
        dotted(
          farms.length > 2 ? ngettext("{count} farm", "{count} farms", farms.length) : farms.join(" → "),
          roadDistance(trip.km),
          duration(trip.hours),
          amount && inUnit(job, amount),
        ),
      ),
      late.length > 0 && h("small.alarm", _("LATE at {farms}", { farms: late.join(", ") })),
      unattended > 0 &&
        h("small.alarm", ngettext("{count} unattended crossing", "{count} unattended crossings", unattended)),
      passed.length > 0 &&
        h(
          "small.alarm",
          ngettext("Passes {count} infected farm", "Passes {count} infected farms", passed.length),
        ),
      hazards.size > 0 && h("small.alarm", dotted(...hazards)),
      flag,
    ),
  ];
}

/** Return what a driver meets on one leg, as list items. `date` is that of its trip, if it has one. */
export function legSteps(map, leg, date) {
  const titled = (id) => ({ farm: placeTitle(map.farms.get(id) ?? { id }) });
  const passed = infectedNear(leg).map((id) =>
    h(
      "li.event.marked",
      h("small.when"),
      map.symbol("infected"),
      h(
        "span",
        leg.infected_drives?.includes(id)
          ? _("On the way, uses the private road of {farm}", titled(id))
          : _("On the way, passes {farm}", titled(id)),
      ),
    ),
  );
  const events = leg.events.map((event) => {
    const marked = event.kind in map.look.symbols;
    const step = h(
      marked ? "li.event.marked" : "li.event",
      h("small.when", milepost(event.km)),
      marked ? map.symbol(event.kind) : h("span.symbol"),
      h("span", eventWords(event), event.time && `, ${timeOn(date, event.time)}`),
    );
    return [event.km, step];
  });
  const hazards = (leg.hazards ?? []).map((hazard) => [
    hazard.km,
    h(
      "li.event.marked",
      h("small.when", milepost(hazard.km)),
      map.symbol("hazard"),
      h("span", hazardLabel(map.look, hazard)),
    ),
  ]);
  const byKm = [...events, ...hazards];
  if (leg.resumed) {
    const { km, time } = leg.resumed;
    byKm.push([km, pauseStep(milepost(km), _("The new way begins, {time}", { time: timeOn(date, time) }))]);
  }
  const offCorridor =
    leg.off_corridor_km >= LEAST_OFF_CORRIDOR_KM
      ? [
          pauseStep(
            "",
            _("In the zones, {distance} off the designated route", {
              distance: roadDistance(leg.off_corridor_km),
            }),
          ),
        ]
      : [];
  return [...passed, ...offCorridor, ...byKm.sort(([a], [b]) => a - b).map(([, step]) => step)];
}

function pauseStep(time, text) {
  return h("li.event.marked", h("small.when", time), h("span.symbol"), h("span", text));
}

/** `extra(stop)` may add an element to each call at a farm. */
export function itinerary(map, { kind, trip, end }, { onPlace, extra }) {
  const job = map.look.jobs[kind];
  const waiting = [...trip.stops];
  const clock = (time) => timeOn(trip.date, time);
  const breakSteps = (isWanted) =>
    (trip.breaks ?? [])
      .filter(isWanted)
      .map(({ at, start, minutes }) =>
        pauseStep(
          clock(start),
          _("Break of {duration} at {place}", { duration: duration(minutes / 60), place: at }),
        ),
      );

  function placeStep(id, place, time, details, tools) {
    return h(
      "li",
      h("small.when", time && clock(time)),
      place ? map.symbol(place) : h("span.symbol"),
      h(
        "div.grow",
        place ? h("button.link", { onclick: () => onPlace(place) }, placeTitle(place)) : id,
        details,
      ),
      tools,
    );
  }

  function call(id, time, atSite) {
    if (waiting[0]?.farm !== id) return placeStep(id, map.sites.get(id), time, atSite && h("small", atSite));
    const stop = waiting.shift();
    const farm = map.farms.get(id);
    const window = farm && callWindows(farm, kind);
    const isHere = ({ at, start }) => at === id && start >= trip.start;
    const details = [
      h(
        "small.with-swatch",
        zoneSwatch(map.look, stop.zone),
        dotted(
          ZONE_TITLES[stop.zone],
          pgettext("call of a trip", "stop {number}", { number: trip.stops.length - waiting.length }),
        ),
      ),
      window && h("small", _("Begin within {window}", { window })),
      orderDetails(job, stop),
      stop.leave && h("small", _("Leave at {time}", { time: clock(stop.leave) })),
    ];
    return [
      breakSteps((pause) => isHere(pause) && pause.start < stop.arrive),
      stop.wait_minutes >= LEAST_WAIT_MINUTES &&
        pauseStep(
          "",
          _("Wait {duration} for {farm}. Do not call before {time}", {
            duration: duration(stop.wait_minutes / 60),
            farm: id,
            time: clockTime(stop.arrive),
          }),
        ),
      placeStep(id, farm, stop.arrive, details, extra?.(stop)),
      breakSteps((pause) => isHere(pause) && pause.start >= stop.arrive),
    ];
  }

  const onLeaving = {
    delivery: trip.load && _("Load {amount} in all", { amount: inUnit(job, trip.load) }),
    haul: _("Drive empty"),
  };
  return h(
    "ol.steps",
    breakSteps(({ start }) => start < trip.start),
    call(trip.legs[0].from, trip.start, onLeaving[job.shape]),
    trip.legs.map((leg) => [legSteps(map, leg, trip.date), call(leg.to, leg === trip.legs.at(-1) && end)]),
  );
}
