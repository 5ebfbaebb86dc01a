// What a continued plan has changed: whom to tell, the trips called off, and how each trip stands.

import { LANGUAGE_NAMES } from "./catalogues.js";
import { h, note } from "./dom.js";
import { longList } from "./lists.js";
import { _, LANGUAGE, ngettext, pgettext } from "./text.js";
import { retoldLines } from "./wording.js";
import { dateAndTime, dotted, placeTitle } from "./words.js";

const CHANGE_TITLES = {
  kept: pgettext("trip", "Kept"),
  rerouted: pgettext("trip", "Rerouted"),
  moved: pgettext("trip", "Moved"),
  changed: pgettext("trip", "Changed"),
  new: pgettext("trip", "New"),
};

export function standingFlags(changes, { trip }) {
  const change = changes.is_continued && CHANGE_TITLES[trip.change];
  return [
    h(
      "small",
      change && trip.change !== "kept" && [h("span.changed", change), " · "],
      dotted(
        trip.change === "kept" && change,
        trip.state === "under-way" && _("Under way"),
        _("Version {version} ({code})", { version: trip.version ?? 1, code: changes.codes[trip.id] }),
      ),
    ),
    !trip.stops.length && h("small.alarm", _("Turned back before its first call")),
    trip.flagged &&
      h("small.alarm", _("Load flagged: it comes in part from {farms}", { farms: trip.flagged.join(", ") })),
  ];
}

export function behindFlag(changes, stop, { trip }) {
  if (stop.arrive >= changes.now) return null;
  const isMissed = changes.missed.some(([id, farm]) => id === trip.id && farm === stop.farm);
  return h("small.count", isMissed ? _("Missed") : pgettext("a call whose time has passed", "Behind"));
}

export function tellNote({ is_continued: isContinued, to_tell: tells }, onclick) {
  if (!tells.length) return isContinued && note("good", _("Nobody needs to be told of this plan."));
  const urgent = tells.filter((tell) => tell.urgent).length;
  const words = urgent
    ? ngettext(
        "Tell {count} driver, {urgent} of them at once.",
        "Tell {count} drivers, {urgent} of them at once.",
        tells.length,
        { urgent },
      )
    : ngettext("Tell {count} driver.", "Tell {count} drivers.", tells.length);
  return note(
    urgent ? "danger" : "warning",
    h("strong", words),
    " ",
    h("button.link", { onclick }, _("See whom")),
  );
}

/** `language` is the driver's. A message that was stored with no wording is English. */
function inReadersLanguage({ wording, message, language }) {
  const lines = retoldLines(wording);
  return lines ? h("p.lines", lines.join("\n")) : h("p", { lang: wording ? language : "en" }, message);
}

function inDriversLanguage({ wording, for_driver: text, language }) {
  if (language === LANGUAGE || !retoldLines(wording)) return null;
  return h("p.lines.for-driver", { lang: language }, h("small", LANGUAGE_NAMES[language]), "\n", text);
}

/** `onTrip(id)` returns what opens a trip, or nothing if the plan no longer has it. */
export function changesList(map, { to_tell: tells, withdrawn, phones }, onTrip) {
  const site = (id) => placeTitle(map.sites.get(id) ?? { id });
  const tripLinks = (ids = []) =>
    ids
      .filter(onTrip)
      .slice(0, 8)
      .map((id) => h("button.link", { onclick: onTrip(id) }, _("Show {trip}", { trip: id })));
  const tellRow = ({ vehicle, urgent, ...tell }) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", vehicle), urgent && h("small.alarm", _("Urgent"))),
        h(
          "small",
          dotted(
            site(tell.site),
            Object.hasOwn(phones, vehicle) && _("Tel. {phone}", { phone: phones[vehicle] }),
          ),
        ),
        inReadersLanguage(tell),
        inDriversLanguage(tell),
        h("div.links", tripLinks(tell.trips)),
      ),
    );
  const withdrawnRow = (each) =>
    h(
      "div.row",
      h(
        "div.grow",
        h("strong", each.trip),
        h("small", dotted(site(each.site), _("Vehicle {vehicle}", { vehicle: each.vehicle }))),
        inReadersLanguage(each),
      ),
    );
  if (!tells.length && !withdrawn.length)
    return note("good", _("Every sheet that was handed out stays valid."));
  return [
    tells.length > 0 && h("section", h("h3", _("Whom to tell, in this order")), longList(tells, tellRow)),
    withdrawn.length > 0 && h("section", h("h3", _("Trips called off")), longList(withdrawn, withdrawnRow)),
  ];
}

export function lastCalls(map, changes, farm) {
  const rows = changes.last_calls
    .filter((call) => call.farm === farm.id)
    .map(({ kind, arrive, vehicle, presumed }) => [
      h("dt", map.look.jobs[kind]?.title ?? kind),
      h("dd", dotted(dateAndTime(arrive), vehicle, presumed ? _("presumed, not on record") : _("on record"))),
    ]);
  return rows.length > 0 && h("section", h("h3", _("Last calls")), h("dl.facts", rows));
}
