// Downloads a site's pack or the whole plan, and records who was given what.

import { field, fill, h, icon, note, options } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { download, get, post, remove } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import { addressNotes } from "./drivers-view.js";
import { FORMATS } from "./formats.js"; // The server makes this module from export/formats.py.
import { siteTitle } from "./parts.js";

const CHOICES = [
  ...FORMATS.map((format) => ({ ...format, label: _(format.label) })),
  { name: "all", label: _("All of these (zip)"), bySite: true, forDrivers: true },
];
const POLL_MS = 1000;
const DOWNLOAD = "M12 4v11M7.5 10.5 12 15l4.5-4.5M4 15v5h16v-5";

export function downloadButton(desk, label, site = "") {
  return h(
    "button",
    { "data-key": `download ${site}`, onclick: attempt(() => askDownload(desk, site)) },
    icon(DOWNLOAD),
    label,
  );
}

async function handOut(desk, plan, site) {
  await post(`plans/${plan}/handouts`, { site: site || null });
  await desk.sync();
}

/** How far the server is with a download, which it knows by a ticket. */
class Progress {
  bar = h("progress", { "aria-label": _("Progress") });
  element = h(
    "div.lines",
    { hidden: true },
    this.bar,
    h("small", _("The files are being made. Cancel stops that.")),
  );
  #ticket = null;

  /** `request` is given the ticket. */
  async follow(request) {
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    this.#ticket = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    const timer = setInterval(() => this.#update(), POLL_MS);
    try {
      return await request(this.#ticket);
    } finally {
      clearInterval(timer);
      this.#ticket = null;
      this.element.hidden = true;
    }
  }

  async #update() {
    this.element.hidden = false;
    // If the server has gone, the download itself says so.
    const { done, total } = await get(`downloads/${this.#ticket}`).catch(() => ({}));
    if (total) this.bar.value = done / total;
    else this.bar.removeAttribute("value");
  }

  stop() {
    return this.#ticket && remove(`downloads/${this.#ticket}`);
  }
}

async function askDownload(desk, chosenSite) {
  const address = desk.isOperator && (await get("drivers/address"));
  const { plan, map, overview } = desk;
  const isReplaced = plan.number !== desk.status.plan.number;
  const outdated = isReplaced || desk.status.outdated;
  const siteIds = [...new Set(overview.schedules.filter(({ trips }) => trips).map(({ site }) => site))];
  const site = h(
    "select",
    { value: chosenSite, onchange: offerFormats },
    options([["", _("The whole plan")], ...siteIds.map((id) => [id, siteTitle(map, id)])]),
  );
  const format = h("select", { onchange: offerHandout });
  const days = h("input", { type: "number", min: 1, max: 366, placeholder: pgettext("days", "All") });
  const daysField = field(_("Only the next days: how many"), days);
  const progress = new Progress();
  const handout = h("input", { type: "checkbox" });
  const handoutLabel = h("span");
  const warning = h("div");
  const qr = h("input", { type: "checkbox", checked: address.reachable, disabled: !address.reachable });
  const phones = h(
    "div.stack",
    address
      ? [h("label.tick", qr, _("Print QR codes for the drivers’ phones")), addressNotes(address, "plain")]
      : h("small", _("Only an operator’s download has QR codes for the drivers’ phones.")),
  );

  function offerFormats() {
    const chosen = format.value;
    const offered = CHOICES.filter(({ bySite }) => bySite || !site.value);
    fill(format, options(offered.map(({ name, label }) => [name, label])));
    if ([...format.options].some(({ value }) => value === chosen)) format.value = chosen;
    const forbidden = desk.withdrawn.filter(
      (trip) => trip.plan === plan.number && (!site.value || trip.site === site.value),
    );
    fill(
      warning,
      outdated &&
        note(
          "danger",
          h(
            "strong",
            isReplaced
              ? _("Plan {plan} has been replaced.", { plan: plan.number })
              : _("Plan {plan} was made for another situation.", { plan: plan.number }),
            " ",
          ),
          forbidden.length
            ? ngettext(
                "It holds {count} trip that must not be driven.",
                "It holds {count} trips that must not be driven.",
                forbidden.length,
              )
            : _("Its trips may no longer be allowed."),
        ),
    ).hidden = !outdated;
    offerHandout();
  }

  function offerHandout() {
    daysField.hidden = !["pdf", "gpx", "all"].includes(format.value);
    days.disabled = daysField.hidden;
    phones.hidden = !["pdf", "all"].includes(format.value);
    handout.checked =
      !desk.past && (Boolean(site.value) || CHOICES.find(({ name }) => name === format.value).forDrivers);
    handoutLabel.textContent = site.value
      ? _("Record it as handed out to {site}", { site: site.value })
      : _("Record it as handed out to all sites");
  }

  offerFormats();
  await ask({
    title: _("Download plan {plan}", { plan: plan.number }),
    body: [
      warning,
      field(pgettext("for which site", "For"), site),
      field(pgettext("in which format", "As"), format),
      daysField,
      desk.isOperator && h("label.tick", handout, handoutLabel),
      phones,
      progress.element,
    ],
    action: outdated ? _("Download anyway") : pgettext("verb", "Download"),
    danger: outdated,
    async act() {
      const chosen = site.value;
      const isHandedOut = desk.isOperator && handout.checked;
      const query = {
        format: format.value,
        site: chosen,
        days: days.disabled ? "" : days.value,
        outdated,
        qr: qr.checked && !phones.hidden,
      };
      const name = await progress.follow((ticket) =>
        download(`plans/${plan.number}/download`, { ...query, ticket }),
      );
      if (!name) return false;
      if (isHandedOut) await handOut(desk, plan.number, chosen);
      toast(_("Downloaded {file}", { file: name }));
    },
  });
  await progress.stop();
}
