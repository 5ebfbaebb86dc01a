// Every word that the page itself says to a driver. Stops, cautions and directions come from the desk.
import { NO_TRANSLATIONS, translator } from "../map/gettext.js";

const METRES_PER_MILE = 1609.344;
const METRES_PER_FOOT = 0.3048;

export const clockTime = (localTime) => localTime.slice(11, 16);

/** It changes with the vehicle, so no module keeps a word of it in a constant. */
export let WORDS = wordsIn(NO_TRANSLATIONS, "metric");

export function useLocale(catalogue, units) {
  WORDS = wordsIn(catalogue, units);
  document.documentElement.lang = catalogue.language;
  document.title = WORDS.title;
}

/** Return the greatest of 1, 2, 5, 10, 20 and so on that is not above `most`. */
function roundDown(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return [5, 2, 1].map((step) => step * power).find((length) => length <= most);
}

function wordsIn(catalogue, units) {
  const { _, ngettext, pgettext, INTL_LOCALE } = translator(catalogue);
  const dates = (options) => new Intl.DateTimeFormat(INTL_LOCALE, { weekday: "short", ...options });
  const days = dates({ day: "numeric", month: "short" });
  const moments = dates({ hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const tenths = new Intl.NumberFormat(INTL_LOCALE, { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  const day = (date) => days.format(new Date(`${date}T12:00`));

  /** Return the length in metres and the label of the longest round bar that fits. */
  function scale(mostMetres) {
    const bar = (unitMetres, label) => {
      const count = roundDown(mostMetres / unitMetres);
      return [count * unitMetres, label(count.toLocaleString(INTL_LOCALE))];
    };
    if (units !== "imperial") {
      if (mostMetres < 1000) return bar(1, (number) => pgettext("unit", "{number} m", { number }));
      return bar(1000, (number) => pgettext("unit", "{number} km", { number }));
    }
    if (mostMetres < METRES_PER_MILE) {
      return bar(METRES_PER_FOOT, (number) => pgettext("unit", "{number} ft", { number }));
    }
    return bar(METRES_PER_MILE, (number) => pgettext("unit", "{number} mi", { number }));
  }

  function milepost(km) {
    if (units !== "imperial") return _("km {number}", { number: tenths.format(km) });
    return _("mile {number}", { number: tenths.format((1000 * km) / METRES_PER_MILE) });
  }

  function times(arrive, leave) {
    const [start, end] = [arrive, leave].filter(Boolean).map(clockTime);
    return end ? _("{start} to {end}", { start, end }) : start;
  }

  return {
    day,
    title: _("Your trips"),
    vehicle: (vehicle) => _("Vehicle {vehicle}", { vehicle }),
    ring: (phone) => _("Crisis centre: {phone}", { phone }),

    states: {
      // Translators: The phone is asking the crisis centre's computer for changes.
      connecting: _("Asking for news…"),
      online: _("Up to date"),
      offline: _("No signal"),
      ended: _("Link ended"),
    },
    // Translators: A report is one tap of a driver, such as "Arrived".
    waiting: (count) => ngettext("{count} report not sent yet", "{count} reports not sent yet", count),
    noLink: _("Scan the QR code on your sheet, or open the link that the crisis centre gave you."),
    noNews: (since) =>
      _(
        "No news since {time}. A change or a stop order cannot reach you. " +
          "Go on reporting: your reports are sent when the signal is back.",
        { time: moments.format(new Date(since)) },
      ),
    keepOpen: _("Keep this page open. Without a signal it cannot be opened again."),
    notStored: _("This browser cannot store your reports. Keep the page open until they are sent."),
    ended: _(
      "Your link has ended, so you get no more news. Ask the crisis centre for a new link or sheet. " +
        "Your reports are kept, and are sent when you open it.",
    ),
    linkWaits: _("The link that you have just opened needs a signal. It opens when there is one."),
    linkRefused: _("The link that you have just opened has ended. Ask the crisis centre for a new one."),
    otherVehicle: (count, vehicle) =>
      ngettext(
        "{count} report for vehicle {vehicle} could not be sent yet. " +
          "If this stays, open a new link for that vehicle.",
        "{count} reports for vehicle {vehicle} could not be sent yet. " +
          "If this stays, open a new link for that vehicle.",
        count,
        { vehicle },
      ),
    refused: (deed, place, reason) =>
      // Translators: {deed} is a button's label, such as "Arrived". {reason} is a whole sentence.
      _("Not recorded: {deed}, at {place}. {reason}", { deed, place, reason }),
    // Translators: A button. The driver has rung the crisis centre.
    dismiss: _("I have told them"),
    checking: _("The outbreak has changed, and your trips are being checked. Wait before you enter a farm."),
    notToday: (date) =>
      _("The desk’s date is {date}. In an exercise, reports get the times of the timetable.", {
        date: day(date),
      }),

    stop: pgettext("order to a driver", "Stop"),
    change: _("Your work has changed"),
    awaitOrders: _("Stop in a safe place, and ring the crisis centre. New work will appear on this page."),
    acknowledge: _("I have read this"),
    lastMessage: _("Last message"),
    earlierMessages: _("Earlier messages"),

    noTrips: _("This vehicle has no trip in the plan."),
    trip: (trip) => _("Trip {trip}", { trip }),
    progress: (reported, count) =>
      // Translators: Of a trip's calls. {count} is how many it has.
      ngettext("{reported} of {count} reported", "{reported} of {count} reported", count, { reported }),
    standings: {
      // Translators: These three are short badges on a trip.
      forbidden: _("Do not drive"),
      gone: _("No longer yours"),
      over: _("Time has passed"),
    },
    standingHelp: {
      forbidden: _("Do not drive this trip. Report only the calls that you have made already."),
      gone: _(
        "This trip is no longer in your plan. Do not drive it. Report only the calls that you have made.",
      ),
      over: _(
        "By the timetable this trip is over. Report its calls. If you still have one to make, ring the " +
          "crisis centre first.",
      ),
    },
    noWay: _(
      "The map and the directions are not on this phone yet. Use your sheet, if it has the same version.",
    ),
    closed: {
      infected: _("Infected. Do not call here."),
      suspected: _("Under suspicion. Do not call here."),
    },
    zones: { surveillance: _("Surveillance zone"), quarantine: _("Quarantine zone") },
    mustClean: _("Clean and disinfect before you leave."),
    times,
    // Translators: {title} is as in "To F62".
    directions: (title) => _("Directions: {title}", { title }),
    milepost,
    // Translators: How far to drive on after a turn.
    follow: (distance) => _("then {distance}", { distance }),
    deeds: {
      // Translators: Four buttons, each half as wide as a phone, with which a driver reports at a stop.
      arrived: pgettext("driver's report", "Arrived"),
      done: pgettext("driver's report", "Done"),
      missed: pgettext("driver's report", "Missed"),
      disinfected: pgettext("driver's report", "Disinfected"),
    },
    notSent: pgettext("driver's report", "not sent yet"),
    sent: pgettext("driver's report", "sent"),
    undo: (deed) => _("Undo “{deed}”", { deed }),

    map: (title) => _("Map: {title}", { title }),
    north: `${pgettext("north", "N")} ↑`,
    scale,
    legend: {
      closed: _("Closed road"),
      designated: _("Designated route"),
      infected: `★ ${_("Infected place")}`,
    },
  };
}
