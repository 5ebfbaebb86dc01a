// Draws the timeline's rows: one day along a scale of hours, or several days side by side.

import { h, icon } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { clockTime, dotted, groupBy, shortDate } from "../map/words.js";
import { attempt } from "./dialogs.js";
import { askMove, isPlannedDaily } from "./moves.js";
import { dayAndTime, siteTitle } from "./parts.js";
import { PIN } from "./pins.js";
import { callMark, stateTitle, zoneTitle } from "./timeline-marks.js";
import { movable, showTrip, withdrawalOf } from "./timeline-trip.js";

const HOUR_MS = 3_600_000;
const USUAL_HOURS = [6, 18];
const CALL_PX = 20;
const HOUR_PX = { least: 56, most: 180 };
const DAY_PX = 112;
const LEAST_TRIP_PX = 56;
const LANE_PX = 48;
const MAX_CALLS_NAMED = 4;

/** Local times have no zone, so a change of the clocks must not count. */
const hoursInto = (day, time) => (Date.parse(`${time}Z`) - Date.parse(`${day}T00:00Z`)) / HOUR_MS;

/** The call that is being dragged. It outlives a chart that news has replaced. */
let dragged = null;

export class Chart {
  constructor(shell, { days, now, rows }) {
    Object.assign(this, { shell, days, now, rows });
    this.scale = days.length === 1 ? hourScale(days[0], now, rows) : null;
  }

  draw() {
    const { shell, days, rows, scale } = this;
    const groups = groupBy(rows, ({ kind, site }) => JSON.stringify([kind, site]));
    const element = h(
      "table.timeline",
      { onkeydown: stepBetweenRows },
      h(
        "thead",
        h(
          "tr",
          h("th.who", { scope: "col" }, _("Vehicle")),
          scale ? this.hourHead() : days.map((day) => this.dayHead(day)),
        ),
      ),
      [...groups.values()].map((members) => {
        const [{ kind, site }] = members;
        const title = dotted(shell.map.look.jobs[kind]?.title ?? kind, site && siteTitle(shell.map, site));
        return h(
          "tbody",
          h("tr.group", h("th", { scope: "rowgroup", colspan: 1 + days.length }, h("span", title))),
          members.map((row) => this.row(row)),
        );
      }),
    );
    const width = scale ? (scale.last - scale.first) * scale.hourPx : days.length * DAY_PX;
    element.style.minWidth = `calc(var(--who) + ${Math.round(width)}px)`;
    if (scale) element.style.setProperty("--hours", scale.last - scale.first);
    return element;
  }

  hourHead() {
    const { first, last } = this.scale;
    const hours = Array.from(
      { length: last - first },
      (_hour, index) => `${String(first + index).padStart(2, "0")}:00`,
    );
    return h(
      "th.hours",
      { scope: "col" },
      h("span.unseen", shortDate(this.days[0])),
      h(
        "div",
        { "aria-hidden": true },
        hours.map((hour) => h("span", hour)),
      ),
      this.nowLine(h("span", _("Now {time}", { time: clockTime(this.now) }))),
    );
  }

  dayHead(day) {
    const isToday = this.now.startsWith(day);
    return h(
      isToday ? "th.today" : "th",
      { scope: "col" },
      shortDate(day),
      isToday && h("small", _("Now {time}", { time: clockTime(this.now) })),
    );
  }

  nowLine(label) {
    const { now, days, scale } = this;
    const share = scale.share(now);
    const side = share > 0.9 ? ".late" : "";
    return now.startsWith(days[0]) && h(`div.now${side}`, { style: { left: `${100 * share}%` } }, label);
  }

  row(row) {
    const { days, scale } = this;
    const exposure =
      row.exposed_until && h("small.alarm", _("Exposed until {day}", { day: shortDate(row.exposed_until) }));
    const firstDayOf = ({ start }) => (start < days[0] ? days[0] : start.slice(0, 10));
    const byDay = groupBy(row.trips, firstDayOf);
    return h(
      "tr",
      h("th.who", { scope: "row" }, row.vehicle, row.hours && h("small", row.hours), exposure),
      days.map((day) => {
        const trips = byDay.get(day) ?? [];
        const cell = this.cell(row, day, trips.length === 0);
        if (scale) this.alongHours(cell, row, trips);
        else cell.append(...trips.map((trip) => this.trip(row, trip)));
        return cell;
      }),
    );
  }

  cell(row, day, isIdle) {
    const isOff = row.off.includes(day);
    const isExposed = row.exposed_from?.slice(0, 10) <= day && day <= row.exposed_until;
    const isToday = !this.scale && this.now.startsWith(day);
    const words =
      dotted(isExposed && _("Exposed"), isOff && _("Day off")) || (isIdle && this.scale && _("No trip"));
    const cell = h(
      ["td", isOff && "off", isExposed && "exposed", isToday && "today"].filter(Boolean).join("."),
      words && (isIdle || !this.scale) && h("small.standing-by", words),
    );
    this.takeDrops(cell, row, day);
    return cell;
  }

  /** Trips overlap only where the record differs from the plan. They then get a lane each. */
  alongHours(cell, row, trips) {
    const { share, first, last, hourPx } = this.scale;
    const leastShare = LEAST_TRIP_PX / ((last - first) * hourPx);
    const laneEnds = [];
    for (const trip of trips) {
      const width = Math.max(leastShare, share(trip.end) - share(trip.start));
      const left = Math.min(share(trip.start), 1 - width);
      const free = laneEnds.findIndex((end) => end <= left + 1e-9);
      const lane = free < 0 ? laneEnds.length : free;
      laneEnds[lane] = left + width;
      const bar = this.trip(row, trip);
      Object.assign(bar.style, {
        left: `${100 * left}%`,
        width: `${100 * width}%`,
        top: `${3 + lane * LANE_PX}px`,
      });
      cell.append(bar);
    }
    cell.classList.add("hours");
    cell.style.height = `${laneEnds.length ? 3 + laneEnds.length * LANE_PX : 30}px`;
    cell.append(this.nowLine() || "");
  }

  trip(row, trip) {
    const { shell, scale } = this;
    const isForbidden = withdrawalOf(shell.desk, trip);
    const isOfOtherJob = trip.kind !== row.kind;
    const job = shell.map.look.jobs[trip.kind]?.title ?? trip.kind;
    const name = trip.id || pgettext("a visit to a farm", "Call");
    const states = [...groupBy(trip.calls, stateTitle)].map(([title, calls]) => `${title} ${calls.length}`);
    const words = dotted(
      _("Vehicle {vehicle}", { vehicle: row.vehicle }),
      `${dayAndTime(trip.start)}–${clockTime(trip.end)}`,
      `${ngettext("{count} call", "{count} calls", trip.calls.length)}: ${states.join(", ")}`,
      [...new Set(trip.calls.map(zoneTitle))].join(", "),
      trip.pinned && _("Pinned"),
      isForbidden && _("No longer allowed"),
    );
    const key = `timeline ${row.kind} ${trip.in_plan ? trip.id : `${row.vehicle} ${trip.start}`}`;
    const opener = h(
      "button",
      { title: dotted(name, words), "data-key": key },
      h("strong", isForbidden && icon("stop"), trip.pinned && icon(PIN), name),
      h(
        "small",
        dotted(
          isOfOtherJob && job,
          scale ? `${clockTime(trip.start)}–${clockTime(trip.end)}` : clockTime(trip.start),
        ),
      ),
      h("span.unseen", words),
    );
    const open = attempt(() => {
      opener.focus(); // The dialog gives it back.
      return showTrip(shell, row, trip);
    });
    return h(
      ["div.trip-bar", isForbidden && "forbidden", isOfOtherJob && "other-job", trip.pinned && "pinned"]
        .filter(Boolean)
        .join("."),
      { onclick: open, "data-abridged": true },
      opener,
      h(
        "div.calls",
        { "aria-hidden": true },
        scale
          ? this.callsInTime(row, trip)
          : trip.calls.map((call) => this.call(row, trip, call, trip.calls.length <= MAX_CALLS_NAMED)),
      ),
    );
  }

  /** Calls and the drives between them share the bar by their length in time, but no call is too thin to read. */
  callsInTime(row, trip) {
    const { share } = this.scale;
    const grown = (element, from, to) => {
      element.style.flexGrow = Math.max(0, 10_000 * (share(to) - share(from)));
      return element;
    };
    const calls = trip.calls.filter(
      ({ arrive, leave }) => leave >= this.days[0] && arrive.slice(0, 10) <= this.days[0],
    );
    return [
      calls.map((call, index) => [
        grown(h("span"), calls[index - 1]?.leave ?? trip.start, call.arrive),
        grown(this.call(row, trip, call, true), call.arrive, call.leave),
      ]),
      grown(h("span"), calls.at(-1)?.leave ?? trip.start, trip.end),
    ];
  }

  call(row, trip, call, isNamed) {
    const mark = callMark(call, isNamed && h("span", call.farm));
    mark.title = dotted(call.farm, clockTime(call.arrive), zoneTitle(call), stateTitle(call));
    const wanted = this.shell.desk.canEdit && movable(row, trip, call);
    if (!wanted) return mark;
    mark.draggable = true;
    mark.addEventListener("dragstart", ({ dataTransfer }) => {
      dragged = wanted;
      dataTransfer.setData("application/x-epiroute-call", call.farm);
      dataTransfer.effectAllowed = "move";
    });
    return mark;
  }

  takeDrops(cell, { kind, site, vehicle }, day) {
    const { shell } = this;
    const today = this.now.slice(0, 10);
    const takes = ({ dataTransfer }) => {
      if (!dataTransfer.types.includes("application/x-epiroute-call") || dragged?.kind !== kind) return false;
      const isOpen = isPlannedDaily(shell.map.look.jobs[kind]) ? day === today : day >= today;
      return isOpen && (dragged.vehicle !== vehicle || dragged.day !== day);
    };
    cell.addEventListener("dragover", (event) => {
      if (!takes(event)) return;
      event.preventDefault();
      cell.classList.add("target");
    });
    cell.addEventListener("dragleave", () => cell.classList.remove("target"));
    cell.addEventListener("drop", (event) => {
      cell.classList.remove("target");
      if (!takes(event)) return;
      event.preventDefault();
      attempt(() => askMove(shell, dragged, { site, vehicle, day }))();
    });
  }
}

/** It spans the hours in which anything happens, and is wide enough for the trip with the closest calls. */
function hourScale(day, now, rows) {
  const trips = rows.flatMap((row) => row.trips);
  const times = trips.flatMap(({ start, end }) => [start, end]);
  // A desk whose time was never set stands at midnight, which should not stretch the scale.
  if (now.startsWith(day) && clockTime(now) !== "00:00") times.push(now);
  const hours = times.map((time) => hoursInto(day, time));
  const first = Math.max(0, Math.floor(Math.min(USUAL_HOURS[0], ...hours)));
  const last = Math.min(24, Math.floor(Math.max(USUAL_HOURS[1], ...hours)) + 1);
  const needed = trips
    .filter(({ calls }) => calls.length > 1)
    .map(({ start, end, calls }) => (calls.length * CALL_PX) / (hoursInto(day, end) - hoursInto(day, start)));
  const hourPx = Math.min(HOUR_PX.most, Math.max(HOUR_PX.least, ...needed));
  const share = (time) => Math.min(1, Math.max(0, (hoursInto(day, time) - first) / (last - first)));
  return { first, last, hourPx, share };
}

/** Up and down lead to the nearest trip of the next vehicle that has one. */
function stepBetweenRows(event) {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const { target, currentTarget: table } = event;
  if (!step) return;
  const rows = [...table.querySelectorAll("tr:has(button)")];
  const buttons = rows[rows.indexOf(target.closest("tr")) + step]?.querySelectorAll("button");
  if (!buttons) return;
  const apart = (button) =>
    Math.abs(button.getBoundingClientRect().left - target.getBoundingClientRect().left);
  event.preventDefault();
  [...buttons].sort((a, b) => apart(a) - apart(b))[0].focus();
}
