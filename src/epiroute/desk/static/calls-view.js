// The record of calls: those that are only presumed, those whose result is awaited, and all the rest.

import { field, h, options } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { dotted, groupBy, number } from "../map/words.js";
import { get } from "./api.js";
import { callRow, confirmCalls } from "./calls.js";
import { attempt, attemptOnce } from "./dialogs.js";
import { callCount, heading, outdatedNote, tabs, tripTitle, vehicleTitle } from "./parts.js";
import { recordButton } from "./record-many.js";
import { View } from "./view.js";

// Title, what the list holds, and what an empty one means.
const TABS = {
  unconfirmed: [
    pgettext("list of calls", "Unconfirmed"),
    _(
      "These were planned, and nobody has said whether they were made. They are not planned again, but a visit counts only once it is confirmed.",
    ),
    _("No call is unconfirmed."),
  ],
  pending: [
    pgettext("list of calls", "Pending"),
    _("Visits whose result is awaited."),
    _("No result is awaited."),
  ],
  recorded: [pgettext("list of calls", "Recorded"), _("The latest first."), _("No call is on record.")],
};

export class CallsView extends View {
  tab = "unconfirmed";
  kind = "";

  async fetch() {
    const { tab, kind } = this;
    const ask = async (only) => [only, await get("calls", { only, kind, most: only === tab ? 1000 : 1 })];
    return Object.fromEntries(await Promise.all(Object.keys(TABS).map(ask)));
  }

  content(lists) {
    const { tab, shell } = this;
    const { calls, total } = lists[tab];
    const [, meaning, none] = TABS[tab];
    const titles = Object.entries(TABS).map(([name, [title]]) => [
      name,
      [title, h("span.count", number(lists[name].total))],
    ]);
    const kinds = h(
      "select",
      {
        value: this.kind,
        "data-key": "kind",
        onchange: attempt(() => Object.assign(this, { kind: kinds.value }).refresh()),
      },
      options([
        ["", _("All")],
        ...Object.entries(this.map.look.jobs).map(([kind, job]) => [kind, job.title]),
      ]),
    );
    return [
      heading(
        _("Calls"),
        _("To record one call, open its trip or its farm."),
        recordButton(shell, _("Record the day"), {}, "button.primary"),
      ),
      outdatedNote(shell),
      field(_("Kind of call"), kinds),
      tabs(Object.fromEntries(titles), tab, (chosen) => Object.assign(this, { tab: chosen }).refresh()),
      h("p.muted", total ? meaning : none),
      tab === "unconfirmed"
        ? longList(
            [...groupBy(calls, ({ call }) => call.trip || call.arrive).values()],
            (own) => this.tripCalls(own),
            20,
            tab,
          )
        : longList(calls, (shown) => callRow(shell, shown), 30, tab),
      total > calls.length &&
        h(
          "small",
          ngettext(
            "This is the latest {count}. A farm’s page has all of its own.",
            "These are the latest {count}. A farm’s page has all of its own.",
            calls.length,
          ),
        ),
    ];
  }

  tripCalls(latestFirst) {
    const { shell } = this;
    const calls = latestFirst.toReversed();
    const { trip, vehicle, kind } = calls[0].call;
    const attributes = {
      "aria-label": ngettext(
        "Confirm {count} call of {trip}",
        "Confirm all {count} calls of {trip}",
        calls.length,
        { trip },
      ),
      onclick: attemptOnce(() => confirmCalls(shell, calls)),
    };
    return h(
      "div.trip-calls",
      h(
        "div.row.centred",
        h(
          "div.grow",
          h("strong", tripTitle(trip) || _("No trip")),
          h(
            "small",
            dotted(this.map.look.jobs[kind]?.title ?? kind, vehicleTitle(vehicle), callCount(calls.length)),
          ),
        ),
        calls.length > 1 &&
          this.desk.canEdit &&
          h("button.small", attributes, ngettext("Confirm {count}", "Confirm all {count}", calls.length)),
      ),
      longList(calls, (shown) => callRow(shell, shown, { withTrip: false }), 3, `calls ${trip}`),
    );
  }
}
