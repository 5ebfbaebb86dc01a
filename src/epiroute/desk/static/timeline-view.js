// Every vehicle by hour or by day. The server filters the rows and hands them out a page at a time.

import { field, fill, h, note, options } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { english } from "../map/warnings.js";
import { number, placeTitle, reasonTitle } from "../map/words.js";
import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { moveButton } from "./moves.js";
import { heading, outdatedNote } from "./parts.js";
import { pinNotes } from "./pins.js";
import { Chart } from "./timeline-chart.js";
import { legend } from "./timeline-marks.js";
import { View } from "./view.js";

const ROWS_A_PAGE = 100;
const DAY_MS = 86_400_000;
const SPANS = { 1: _("One day, by hours"), 7: _("7 days"), 14: _("14 days") };
const ALL_JOBS = "*";
const DATES = { min: "1901-01-01", max: "2998-12-31" };
const isDate = (text) =>
  /^\d{4}-\d\d-\d\d$/.test(text) && text >= DATES.min && text <= DATES.max && later(text, 0) === text;
const later = (day, days) => new Date(Date.parse(day) + days * DAY_MS).toJSON()?.slice(0, 10);

export class TimelineView extends View {
  isWide = true;
  element = h("div.stack.timeline-view");
  /** With no `first` day, it follows the desk's date. */
  filter = { first: "", days: 1, kind: "", site: "", find: "", idle: true, skip: 0 };
  top = h("div.stack");
  pager = h("div.spread");
  scroller = h("div.timeline-scroller", {
    tabindex: 0,
    role: "region",
    "aria-label": _("Trips by vehicle"),
    "data-scrolls": true,
  });
  // They are never drawn anew, so that news does not disturb someone who is typing or choosing.
  controls = {
    first: h("input", {
      type: "date",
      ...DATES,
      onchange: ({ target }) => isDate(target.value) && this.choose({ first: target.value }),
    }),
    days: h(
      "select",
      { onchange: ({ target }) => this.choose({ days: Number(target.value) }) },
      options(Object.entries(SPANS)),
    ),
    kind: h("select", { onchange: ({ target }) => this.choose({ kind: target.value, site: "" }) }),
    site: h("select", { onchange: ({ target }) => this.choose({ site: target.value }) }),
    find: h("input", {
      type: "search",
      maxlength: 200,
      oninput: ({ target }) => this.choose({ find: target.value }),
    }),
    idle: h("input", {
      type: "checkbox",
      checked: true,
      onchange: ({ target }) => this.choose({ idle: target.checked }),
    }),
  };

  /** The address has the first day, the number of days, the job and the site. */
  async enter(subject) {
    const [first, days, kind, site] = [subject].flat();
    Object.assign(this.filter, {
      first: isDate(first) ? first : "",
      days: Object.hasOwn(SPANS, days) ? Number(days) : 1,
      kind: Object.hasOwn(this.map.look.jobs, kind) ? kind : "",
      site: this.map.sites.has(site) ? site : "",
    });
    if (!subject) {
      Object.assign(this.filter, { find: "", skip: 0 });
      this.controls.find.value = "";
    }
    if (!this.element.contains(this.top))
      fill(this.element, this.top, this.toolbar(), this.pager, this.scroller, legend());
    await this.refresh();
  }

  /** A narrow screen opens at the present, or else at the first trip. */
  focus() {
    super.focus();
    const { scroller } = this;
    const mark =
      scroller.querySelector("thead .now:not([style*=' 0%'])") ??
      scroller.querySelector("td.hours .trip-bar");
    const who = scroller.querySelector(".who")?.offsetWidth;
    if (mark) scroller.scrollLeft = mark.offsetLeft - (scroller.clientWidth - who) / 3;
  }

  get first() {
    return this.filter.first || this.desk.status.date;
  }

  choose(change) {
    const filter = Object.assign(this.filter, { skip: 0 }, change);
    const { days, kind, site } = filter;
    this.shell.setSubject([this.first, String(days), kind || (site && ALL_JOBS), site]);
    this.scroller.scrollTop = 0;
    return attempt(() => this.refresh())();
  }

  toolbar() {
    const { first, days, kind, site, find, idle } = this.controls;
    const turn = (sign, label, step) => {
      const onclick = () => {
        const day = later(this.first, step * this.filter.days);
        return isDate(day) && this.choose({ first: day });
      };
      return h("button", { "aria-label": label, title: label, onclick }, sign);
    };
    return h(
      "div.timeline-tools",
      h(
        "div.days",
        field(pgettext("time", "From"), first),
        turn("‹", _("Earlier days"), -1),
        turn("›", _("Later days"), 1),
        h("button", { onclick: () => this.choose({ first: "" }) }, _("Today")),
      ),
      field(pgettext("how many days", "Show"), days),
      field(_("Job"), kind),
      field(_("Site"), site),
      field(_("Vehicle or farm id"), find),
      h("label.idle", idle, _("Idle vehicles too")),
    );
  }

  async fetch() {
    const { filter } = this;
    const timeline = await get("timeline", { ...filter, most: ROWS_A_PAGE });
    if (timeline.rows.length || !filter.skip) return timeline;
    filter.skip = 0;
    return this.fetch();
  }

  render(timeline) {
    const { desk, shell } = this;
    fill(
      this.top,
      heading(
        pgettext("menu", "Timeline"),
        timeline.plan &&
          (desk.canEdit
            ? _("Plan {plan}. Open a trip to move a farm or to pin it.", { plan: timeline.plan })
            : _("Plan {plan}", { plan: timeline.plan })),
      ),
      outdatedNote(shell),
      this.toTell(),
      pinNotes(desk),
      this.unplanned(),
    );
    this.updateControls();
    this.drawPager(timeline);
    const { scrollLeft, scrollTop } = this.scroller;
    const hadFocus = this.scroller.contains(document.activeElement);
    fill(
      this.scroller,
      timeline.total ? new Chart(shell, timeline).draw() : h("p.row.muted", _("No vehicle matches.")),
    );
    this.scroller.scrollTo(scrollLeft, scrollTop);
    // A move may have called off the trip that had the focus.
    if (hadFocus && document.activeElement === document.body) this.scroller.focus({ preventScroll: true });
  }

  toTell() {
    const { untold } = this.desk.status;
    return (
      untold > 0 &&
      note(
        "danger",
        h(
          "strong",
          ngettext(
            "Drivers have yet to be told of {count} change.",
            "Drivers have yet to be told of {count} changes.",
            untold,
          ),
          " ",
        ),
        h(
          "button.link",
          { "data-key": "tell", onclick: attempt(() => this.shell.show("changes")) },
          _("See whom to call"),
        ),
      )
    );
  }

  unplanned() {
    const failed = (this.desk.overview?.failed ?? []).filter(({ kind }) =>
      [kind, ""].includes(this.filter.kind),
    );
    const row = ({ kind, farm, reason, message }) =>
      h(
        "div.row",
        h("div.grow", h("strong", reasonTitle(reason)), english(message, "p")),
        moveButton(this.shell, { kind, farm }),
      );
    return (
      failed.length > 0 &&
      folder(_("Calls that could not be planned"), failed.length, false, () => longList(failed, row, 5))
    );
  }

  updateControls() {
    const { controls, filter, map } = this;
    const jobs = Object.entries(map.look.jobs);
    const siteKinds = jobs
      .filter(([name]) => [name, ""].includes(filter.kind))
      .map(([, job]) => job.site_kind);
    const sites = [...map.sites.values()].filter(({ kind }) => siteKinds.includes(kind));
    const choices = {
      kind: [["", _("All jobs")], ...jobs.map(([name, job]) => [name, job.title])],
      site: [["", _("All sites")], ...sites.map((site) => [site.id, placeTitle(site)])],
    };
    for (const [name, pairs] of Object.entries(choices)) {
      const listed = JSON.stringify(pairs);
      if (controls[name].listed !== listed) Object.assign(fill(controls[name], options(pairs)), { listed });
    }
    for (const name of ["days", "kind", "site"]) controls[name].value = filter[name];
    if (document.activeElement !== controls.first) controls.first.value = this.first;
  }

  drawPager({ total, rows }) {
    const { skip } = this.filter;
    const turn = (words, to) => {
      const isThere = to >= 0 && to < total;
      const onclick = () => isThere && this.choose({ skip: to });
      return h("button.small", { "aria-disabled": !isThere, "data-key": words, onclick }, words);
    };
    this.pager.hidden = total <= ROWS_A_PAGE;
    fill(
      this.pager,
      h(
        "small",
        { role: "status" },
        _("Rows {first} to {last} of {total}", {
          first: number(skip + 1),
          last: number(skip + rows.length),
          total: number(total),
        }),
      ),
      h(
        "div.spread",
        turn(pgettext("page", "Previous"), skip - ROWS_A_PAGE),
        turn(pgettext("page", "Next"), skip + ROWS_A_PAGE),
      ),
    );
  }
}
