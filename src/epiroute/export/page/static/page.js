// map.html: one plan, read from the page itself.
import { behindFlag, changesList, lastCalls, standingFlags, tellNote } from "./changes.js";
import { fill, h } from "./dom.js";
import { OutbreakMap } from "./map.js";
import { pageData, pageHeader, unpackedText } from "./page-frame.js";
import { drawPlace, farmInPlan, placeFacts, placeHeading } from "./place.js";
import { MAX_TRIPS_SHOWN, PlanPanel } from "./plan-panel.js";
import { searchBox } from "./search.js";
import { sharedLines } from "./shared-lines.js";
import { _ } from "./text.js";
import { calendarDate, clockTime, DISEASE_TITLES, longDate } from "./words.js";

function startPage({ basemap, situation, overview, trips, changes }) {
  const map = new OutbreakMap(document.getElementById("map"), basemap);
  const body = h("div.stack");
  const tripFlag = (shown) => standingFlags(changes, shown);
  const panel = new PlanPanel(map, {
    onPlace: goToPlace,
    tripFlag,
    stopTools: (stop, shown) => behindFlag(changes, stop, shown),
    changes: changes.is_continued && {
      count: changes.to_tell.length,
      content: () => changesList(map, changes, tripOpener),
    },
  });
  const tripById = new Map(trips.map((shown) => [shown.trip.id, shown]));

  function tripOpener(id) {
    return tripById.has(id) && (() => panel.openTrip(tripById.get(id)));
  }

  function findTrips({ kind, site, date, round }) {
    const found = trips.filter(
      (each) =>
        (!kind || each.kind === kind) &&
        (!site || each.site === site) &&
        (!date || each.trip.date === date || (date === overview.date && each.trip.state === "under-way")) &&
        (!round || each.trip.round === round),
    );
    return { total: found.length, trips: found.slice(0, MAX_TRIPS_SHOWN) };
  }

  function showChanges() {
    panel.switchTo("changes");
    panel.element.querySelector(".tabs").scrollIntoView();
  }

  function showPlan() {
    map.setPins([]);
    panel.draw();
    fill(body, tellNote(changes, showChanges), panel.element);
  }

  function showPlace(place) {
    if (place.kind && overview.schedules.some(({ site, trips }) => site === place.id && trips)) {
      showPlan();
      return panel.showSite(place.id);
    }
    const calls = trips.filter(({ trip }) => trip.stops.some((stop) => stop.farm === place.id));
    const openTrip = (shown) => {
      showPlan();
      panel.openTrip(shown);
    };
    drawPlace(map, overview, place, calls);
    fill(
      body,
      h("div", h("button.link", { onclick: showPlan }, `← ${_("Back to the plan")}`)),
      placeHeading(map, place),
      placeFacts(map, place),
      !place.kind &&
        h("section", h("h3", _("In this plan")), farmInPlan(map, overview, place, calls, openTrip, tripFlag)),
      !place.kind && lastCalls(map, changes, place),
    );
    body.querySelector("h2").focus();
  }

  function goToPlace(place) {
    if (place.position) map.goTo(place.position);
    showPlace(place);
  }

  fill(
    document.getElementById("panel"),
    pageHeader(
      _("Transport plan for {date}", { date: calendarDate(overview.date) }),
      h("h1", _("Plan for {date}", { date: longDate(overview.date) })),
      (changes.is_continued || clockTime(changes.now) !== "00:00") &&
        h(
          "p",
          _("Plan number {number}, from {time}", { number: changes.number, time: clockTime(changes.now) }),
        ),
      h(
        "small",
        DISEASE_TITLES[situation.disease],
        " · ",
        h("span.mark", _("plan {mark}", { mark: overview.mark })),
      ),
    ),
    searchBox(map, { label: _("Find a farm or site"), onChoose: goToPlace }),
    body,
  );
  map.onPick = (place) => place && showPlace(place);
  map.setSituation(situation, overview.visited);
  map.frameAll();
  showPlan();
  panel.show(overview, findTrips);
}

async function planData() {
  const data = await pageData();
  const lines = sharedLines(await unpackedText("points"), await unpackedText("runs"), data.grain);
  for (const [index, leg] of data.trips.flatMap(({ trip }) => trip.legs).entries()) leg.line = lines[index];
  return data;
}

startPage(await planData());
