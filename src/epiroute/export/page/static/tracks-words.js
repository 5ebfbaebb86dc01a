// What the logs show, in an operator's words.
import { _, ngettext } from "./text.js";
import { clockTime, either, roadDistance } from "./words.js";

export const FINDING_TITLES = {
  "unplanned-call": _("Unplanned call"),
  "skipped-farm": _("Skipped farm"),
  "quarantine-entry": _("Entry into quarantine off the route"),
  "no-disinfection": _("Exit with no halt to disinfect"),
  "not-seen": _("Not seen in the log"),
};

export const strayCount = (count) => ngettext("{count} stray fix", "{count} stray fixes", count);

export function entryWords({ kind, farms, until, cause, minutes, at, km }) {
  if (kind in FINDING_TITLES) return FINDING_TITLES[kind];
  if (kind === "gap") {
    const place = at
      ? _("The gap begins and ends at {place}.", { place: at })
      : _("The next fix is {distance} away.", { distance: roadDistance(km) });
    return `${ngettext("No fix for {count} minute.", "No fix for {count} minutes.", minutes)} ${place}`;
  }
  const time = clockTime(until);
  if (kind !== "halt") return _("Call at {farm}, until {time}.", { farm: either(farms), time });
  const values = { farms: farms.join(", "), time };
  return {
    queue: _("Near {farms} until {time}, but it crept past, as in a queue.", values),
    site: _("Near {farms} until {time}, but it stood at a site.", values),
    disinfection: _("Near {farms} until {time}, but it stood at the border, as if to disinfect.", values),
  }[cause];
}

/** `counts` are `_Counts` of tracks_page.py. */
export function headlineWords(counts) {
  const seen = [
    ngettext("{count} call", "{count} calls", counts.calls),
    // Translators: A fix is one position in a GPS log.
    ngettext("{count} fix", "{count} fixes", counts.fixes),
    ngettext("{count} vehicle", "{count} vehicles", counts.vehicles),
    // Translators: A time for which a GPS log has no position.
    ngettext("{count} gap", "{count} gaps", counts.gaps),
  ];
  const unused = [
    strayCount(counts.strays),
    ngettext("{count} doubled row", "{count} doubled rows", counts.doubled),
    ngettext("{count} incomplete row", "{count} incomplete rows", counts.incomplete),
  ];
  const lines = [seen.join(" · "), _("Not used: {items}.", { items: unused.join(", ") })];
  if (counts.is_compared) {
    const found = Object.entries(counts.departures).map(
      ([kind, count]) => `${FINDING_TITLES[kind]} (${count})`,
    );
    const compared = ngettext(
      "{count} trip compared with the plan.",
      "{count} trips compared with the plan.",
      counts.trips,
    );
    lines.push(`${compared} ${found.length ? `${found.join(", ")}.` : _("No departure from it is seen.")}`);
  }
  if (counts.without_log)
    lines.push(ngettext("No log yet for {count} trip.", "No log yet for {count} trips.", counts.without_log));
  return lines;
}
