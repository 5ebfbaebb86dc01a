// Every word that the page itself says to a driver. Stops, cautions and directions come from the desk.

const DAY = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short" });
const MOMENT = new Intl.DateTimeFormat("en-GB", { weekday: "short", hour: "2-digit", minute: "2-digit" });
const reports = (count) => (count === 1 ? "1 report" : `${count} reports`);

export const clockTime = (localTime) => localTime.slice(11, 16);
export const day = (date) => DAY.format(new Date(`${date}T12:00`));

export const NEXT_ORDER = /(?<=\.)\s(?=(?:Trips?|New trips?|Take|Do not|Call|Keep|Go|Make) )/;

export const WORDS = {
  title: "Your trips",
  vehicle: (id) => `Vehicle ${id}`,
  ring: (phone) => `Crisis centre: ${phone}`,

  connecting: "Asking for news…",
  upToDate: "Up to date",
  noSignal: "No signal",
  linkEnded: "Link ended",
  waiting: (count) => `${reports(count)} not sent yet`,
  noLink: "Scan the QR code on your sheet, or open the link that the crisis centre gave you.",
  noNews: (since) =>
    `No news since ${MOMENT.format(new Date(since))}. A change or a stop order cannot reach you. ` +
    "Go on reporting: your reports are sent when the signal is back.",
  keepOpen: "Keep this page open. Without a signal it cannot be opened again.",
  notStored: "This browser cannot store your reports. Keep the page open until they are sent.",
  ended:
    "Your link has ended, so you get no more news. Ask the crisis centre for a new link or sheet. " +
    "Your reports are kept, and are sent when you open it.",
  linkWaits: "The link that you have just opened needs a signal. It opens when there is one.",
  linkRefused: "The link that you have just opened has ended. Ask the crisis centre for a new one.",
  otherVehicle: (count, id) =>
    `${reports(count)} for vehicle ${id} could not be sent yet. If this stays, open a new link for that vehicle.`,
  refused: (deed, place, reason) => `Not recorded: ${deed}, at ${place}. ${reason}`,
  dismiss: "I have told them",
  checking: "The outbreak has changed, and your trips are being checked. Wait before you enter a farm.",
  notToday: (date) =>
    `The desk’s date is ${day(date)}. In an exercise, reports get the times of the timetable.`,

  stop: "Stop",
  change: "Your work has changed",
  awaitOrders: "Stop in a safe place, and ring the crisis centre. New work will appear on this page.",
  acknowledge: "I have read this",
  lastMessage: "Last message",
  earlierMessages: "Earlier messages",

  noTrips: "This vehicle has no trip in the plan.",
  trip: (id) => `Trip ${id}`,
  progress: (reported, count) => `${reported} of ${count} reported`,
  forbidden: "Do not drive",
  gone: "No longer yours",
  over: "Time has passed",
  forbiddenHelp: "Do not drive this trip. Report only the calls that you have made already.",
  goneHelp: "This trip is no longer in your plan. Do not drive it. Report only the calls that you have made.",
  overHelp:
    "By the timetable this trip is over. Report its calls. If you still have one to make, ring the crisis " +
    "centre first.",
  noWay: "The map and the directions are not on this phone yet. Use your sheet, if it has the same version.",
  closed: { infected: "Infected. Do not call here.", suspected: "Under suspicion. Do not call here." },
  zones: { free: "Free zone", surveillance: "Surveillance zone", quarantine: "Quarantine zone" },
  mustClean: "Clean and disinfect before you leave.",
  times: (arrive, leave) => [arrive, leave].filter(Boolean).map(clockTime).join(" to "),
  directions: (title) => `Directions: ${title}`,
  kilometres: (km) => `km ${km.toFixed(1)}`,
  follow: (length) => `then ${length}`,
  deeds: { arrived: "Arrived", done: "Done", missed: "Missed", disinfected: "Disinfected" },
  at: (deed, place) => `${deed}: ${place}`,
  notSent: "not sent yet",
  sent: "sent",
  undo: (deed) => `Undo “${deed}”`,

  map: (title) => `Map: ${title}`,
  north: "N ↑",
  scale: (metres) => (metres < 1000 ? `${metres} m` : `${metres / 1000} km`),
  legend: { closed: "Closed road", designated: "Designated route", infected: "★ Infected place" },
};
