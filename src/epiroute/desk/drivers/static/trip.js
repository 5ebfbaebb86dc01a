// One trip: its cautions, its map, and its stops with the directions between them.
import { h, icon, note, svg } from "../map/dom.js";
import { mapFigure } from "./trip-map.js";
import { clockTime, WORDS } from "./words.js";

/** `standing` is empty for a trip that may be driven. Only such a trip has a `way`. */
export function tripCard(page, card) {
  const { trip, standing, calls, finished } = card;
  const summary = h(
    "div.grow",
    h(
      "div.spread",
      h("h2", WORDS.trip(trip.id)),
      standing && h(`strong.badge.${standing}`, WORDS.standings[standing]),
    ),
    h("small", [WORDS.day(trip.date), calls && WORDS.progress(finished, calls)].filter(Boolean).join(" · ")),
  );
  return page.folder("details.trip", `trip ${trip.id}`, summary, () => tripContent(page, card));
}

function tripContent(page, card) {
  const { trip, standing, way } = card;
  if (!standing && !way && !page.radio.wanted.has(trip.id)) {
    page.radio.wanted.add(trip.id);
    setTimeout(() => page.radio.sync());
  }
  const legs = [...(way?.legs ?? [])];
  const legsTo = (stop) => legs.splice(0, legs.filter(({ number }) => number <= stop.leg).length);
  return [
    standing && note(standing === "over" ? "warning" : "danger", WORDS.standingHelp[standing]),
    trip.edition &&
      h(
        "div",
        trip.facts.map((fact) => h("p", fact)),
        h("small", trip.edition),
      ),
    trip.cautions.map(({ title, text, grave }) =>
      note(grave ? "danger" : "warning", h("strong", title), h("p", text)),
    ),
    way ? mapFigure(way, WORDS.trip(trip.id)) : !standing && note("plain", WORDS.noWay),
    h(
      "ol.stack",
      trip.stops.map((stop) =>
        h(
          "li.stack",
          legsTo(stop).map((leg) => directions(page, card, leg)),
          stopCard(page, card, stop),
        ),
      ),
    ),
  ];
}

function directions(page, { trip, way }, leg) {
  const row = ({ km, text, length, turn_deg: turn, stop }) =>
    h(
      stop ? "li.halt" : length ? "li" : "li.place",
      h("span.arrow", turn !== null && arrow(turn)),
      h(
        "div.grow",
        text,
        h("small", [WORDS.milepost(km), length && WORDS.follow(length)].filter(Boolean).join(", ")),
      ),
    );
  const summary = h("span", WORDS.directions(leg.title), " ", h("small", leg.figures));
  return page.folder("details.leg", `leg ${trip.id} ${leg.number}`, summary, () => [
    mapFigure(way, leg.title, leg),
    h("ol.steps", leg.lines.map(row)),
  ]);
}

function arrow(turnDeg) {
  const path = svg("path", { d: "M12 21V4M6 10l6-6 6 6", transform: `rotate(${turnDeg} 12 12)` });
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, path);
}

function stopCard(page, card, stop) {
  const { trip, plan } = card;
  const reported = card.reported.get(stop.key);
  const closed = card.closed[stop.key];
  const report = (kind, undo) => page.report(stop.title, { kind, undo, plan, trip: trip.id, stop: stop.key });
  const key = (...parts) => JSON.stringify([trip.id, stop.key, ...parts]);

  // A button stays in its place, and a second tap does nothing. So a double tap cannot undo a report.
  function deedButton(kind) {
    const made = reported[kind];
    const attributes = {
      "aria-pressed": Boolean(made),
      "data-key": key(kind),
      onclick: () => made || report(kind, false),
    };
    const when = made && (made.entry ? WORDS[made.sent ? "sent" : "notSent"] : clockTime(made));
    return h(
      `button.${kind}`,
      attributes,
      h("span", made && icon("check"), WORDS.deeds[kind]),
      when && h("small", when),
    );
  }

  function undoButton(kind) {
    const onclick = ({ detail, target }) => {
      if (detail > 1) return;
      target.closest(".stop").querySelector(`.${kind}`).focus();
      report(kind, true);
    };
    return h("button.quiet", { onclick, "data-key": key("undo", kind) }, WORDS.undo(WORDS.deeds[kind]));
  }

  const undoable = stop.deeds.filter((kind) => reported[kind]);
  return h(
    "div.stop",
    { role: "group", "aria-label": stop.title },
    h(
      "div.spread",
      h(`span.mark.${stop.role}`, stop.mark),
      h(
        "div.grow",
        h("h3", stop.title),
        h("p", [WORDS.times(stop.arrive, stop.leave), stop.load].filter(Boolean).join(" · ")),
      ),
    ),
    closed && note("danger", h("strong", WORDS.closed[closed])),
    stop.zone && stop.zone !== "free" && h(`strong.badge.${stop.zone}`, WORDS.zones[stop.zone]),
    stop.note && h("small", stop.note),
    [...stop.before, stop.must_clean && WORDS.mustClean, ...stop.after].map(
      (text) => text && h("strong", text),
    ),
    stop.deeds.length > 0 && h("div.deeds", stop.deeds.map(deedButton)),
    undoable.length > 0 && h("div", undoable.map(undoButton)),
  );
}
