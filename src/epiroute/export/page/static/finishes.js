// When a plan finishes each zone and each job, and what must be read with those figures.
import { h, note } from "./dom.js";
import { zoneSwatch } from "./legend.js";
import { _, ngettext } from "./text.js";
import {
  clockTime,
  dateAndTime,
  dayNumber,
  listing,
  number,
  reasonTitle,
  shortDate,
  ZONE_TITLES,
} from "./words.js";

const MAX_MISSED_SHOWN = 3;
const UNVISITED_REASONS = {
  presumed: _("Only presumed visited, and not on record"),
  "no-site": _("No site named"),
  "not-due": _("Last visited before this plan, and perhaps before the zone began"),
};

const dayTitle = (planDate, date) => _("Day {day}", { day: dayNumber(planDate, date.slice(0, 10)) });

function zoneTile(look, planDate, { zone, farms, visited, last_day: last }) {
  const title = h("small.with-swatch", zoneSwatch(look, zone), ZONE_TITLES[zone]);
  if (visited < farms) {
    // Translators: Stands under "12 of 40", in a small tile.
    const byDay = last && _("farms by day {day}", { day: dayNumber(planDate, last) });
    const share = _("{part} of {whole}", { part: number(visited), whole: number(farms) });
    // Translators: Stands under "12 of 40", in a small tile.
    return h("div.tile", title, h("strong.alarm", share), h("small", byDay || _("farms")));
  }
  if (last) return h("div.tile", title, h("strong", dayTitle(planDate, last)), h("small", shortDate(last)));
  // Translators: A small tile says "Visited" of a zone, and "already" below it.
  return h("div.tile", title, h("strong", _("Visited")), h("small", _("already")));
}

function unvisitedRow({ zone, unvisited_by_code: counts }) {
  const reasons = Object.entries(counts).map(
    ([code, count]) => `${UNVISITED_REASONS[code] ?? reasonTitle(code)} (${number(count)})`,
  );
  const title = _("{zone}, not visited:", { zone: ZONE_TITLES[zone] });
  return h("div", h("strong", title), ` ${reasons.join("; ")}.`);
}

/** `poolingHint()` may return what stands in place of the usual one. */
export function zoneFinishes(look, overview, poolingHint) {
  const { zone_coverage: coverage, date, unplaced, pooling } = overview;
  const tiles = coverage.map((each) => zoneTile(look, date, each));
  const gaps = coverage.filter(({ farms, visited }) => visited < farms).map(unvisitedRow);
  const heading = gaps.length ? _("The vets’ visits in each zone") : _("The vets finish each zone on");
  return [
    tiles.length > 0 && h("section", h("h3", heading), h("div.tiles", tiles)),
    gaps.length > 0 && note("warning", gaps),
    unplaced > 0 &&
      note(
        "plain",
        ngettext(
          "Not counted: {count} farm with no position, which may lie in any zone.",
          "Not counted: {count} farms with no position, which may lie in any zone.",
          unplaced,
        ),
      ),
    overview.is_pooled_by_default &&
      note(
        "plain",
        _(
          "No farm names a practice, so the farms are pooled: the practices share those " +
            "in the zones or under suspicion.",
        ),
      ),
    pooling && note("plain", poolingHint?.() ?? poolingAdvice(pooling)),
  ];
}

const poolingAdvice = ({ days, section }) =>
  ngettext(
    "The quarantine zone takes {count} day. Pooling lets practices share the farms, " +
      "and may finish sooner: set {setting} under {section}.",
    "The quarantine zone takes {count} days. Pooling lets practices share the farms, " +
      "and may finish sooner: set {setting} under {section}.",
    days,
    { setting: 'assign = "pooled"', section: `[${section}]` },
  );

function missedWords({
  due,
  farms,
  late,
  past_help: pastHelp,
  more_teams: teams,
  follows_late: followsLate,
}) {
  const values = { time: dateAndTime(due), late: number(late), farms: listing(pastHelp) };
  const sentences = [
    ngettext(
      "Due {time}: {late} of {count} farm LATE.",
      "Due {time}: {late} of {count} farms LATE.",
      farms,
      values,
    ),
  ];
  if (teams && pastHelp.length < late) {
    sentences.push(
      followsLate
        ? ngettext(
            "{count} more team would meet it and those before it.",
            "{count} more teams would meet it and those before it.",
            teams,
          )
        : ngettext("{count} more team would meet it.", "{count} more teams would meet it.", teams),
    );
  }
  if (pastHelp.length) sentences.push(_("No further team could be in time at {farms}.", values));
  return sentences.join(" ");
}

export function jobFinishes(look, { finishes, date }) {
  const tiles = finishes.map(({ kind, ends, late, unplanned }) =>
    h(
      "div.tile",
      h("small", look.jobs[kind].title),
      h("strong", dayTitle(date, ends)),
      h("small", shortDate(ends)),
      h("small", _("at {time}", { time: clockTime(ends) })),
      late > 0 && h("small.alarm", ngettext("{count} farm LATE", "{count} farms LATE", late)),
      unplanned > 0 &&
        h("small.alarm", ngettext("{count} farm not planned", "{count} farms not planned", unplanned)),
    ),
  );
  const missed = finishes.flatMap(({ kind, missed_deadlines: deadlines }) =>
    deadlines
      .slice(0, MAX_MISSED_SHOWN)
      .map((deadline) => h("div", h("strong", `${look.jobs[kind].title}. `), missedWords(deadline))),
  );
  return [
    tiles.length > 0 &&
      h("section", h("h3", _("The planned work is finished on")), h("div.tiles.finishes", tiles)),
    missed.length > 0 && note("warning", missed),
  ];
}
