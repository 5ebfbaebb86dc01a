// The drivers' phones: who has a link, who has read what, and what they have reported.

import { field, h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { dotted } from "../map/words.js";
import { get, post, remove } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import {
  dayAndTime,
  heading,
  moment,
  phoneLine,
  siteTitle,
  tabs,
  tripCount,
  tripTitle,
  vehicleTitle,
} from "./parts.js";
import { View } from "./view.js";

const MOST = 300;
// Title, which entries it lists, and what an empty list means.
const TABS = {
  vehicles: [_("Vehicles"), null, _("No vehicle matches.")],
  disinfections: [_("Disinfections"), { kind: "disinfected" }, _("No disinfection has been reported.")],
  check: [_("To check"), { to_check: true }, _("No report needs a check.")],
  all: [_("All"), {}, _("Nothing has been reported.")],
};
const DEEDS = {
  arrived: _("Arrived"),
  done: _("Done"),
  missed: _("Missed"),
  disinfected: _("Disinfected"),
  read: pgettext("past participle", "Read"),
};

const deedWords = ({ kind, undo }) =>
  undo ? _("Took back “{report}”", { report: DEEDS[kind] }) : DEEDS[kind];

export const addressNotes = ({ warnings }, tone) => warnings.map((warning) => note(tone, warning));

export class DriversView extends View {
  tab = "vehicles";
  fetched = null;
  filter = h("input", { type: "search", "data-key": "filter", oninput: () => this.render(this.fetched) });

  async fetch() {
    const { tab } = this;
    const [, query] = TABS[tab];
    const [address, rows] = await Promise.all([
      get("drivers/address"),
      query ? get("drivers/entries", { ...query, most: MOST }) : get("drivers"),
    ]);
    return { tab, address, rows };
  }

  content(fetched) {
    this.fetched = fetched;
    const { tab, address, rows } = fetched;
    const [, query, none] = TABS[tab];
    const wanted = this.filter.value.trim().toLowerCase();
    const shown = rows.filter((row) =>
      [row.vehicle, row.site, row.place].some((text) => text?.toLowerCase().includes(wanted)),
    );
    const titles = Object.fromEntries(Object.entries(TABS).map(([name, [title]]) => [name, title]));
    return [
      heading(_("Drivers"), _("A sheet’s QR code, or a link, opens a vehicle’s work on a phone.")),
      addressNotes(address, address.reachable ? "plain" : "warning"),
      tabs(titles, tab, (chosen) => Object.assign(this, { tab: chosen }).refresh()),
      field(query ? _("Vehicle or place") : _("Vehicle or site"), this.filter),
      shown.length
        ? longList(shown, (row) => (query ? entryRow(row) : this.vehicleRow(row)), 30, `drivers ${tab}`)
        : h("p.muted", none),
      query &&
        rows.length === MOST &&
        h("small", ngettext("This is the latest {count}.", "These are the latest {count}.", MOST)),
    ];
  }

  vehicleRow(driver) {
    const { vehicle, site, trips, untold, heard, link_expires: expires, last_entry: last } = driver;
    const tool = (word, work) =>
      h(
        "button.small",
        { "aria-label": `${word}: ${vehicle}`, "data-key": `${word} ${vehicle}`, onclick: attempt(work) },
        word,
      );
    const order = ({ text, read }) =>
      // Translators: Whether and when a driver has read a message.
      h(
        "small",
        read ? h("strong", _("Read {time}.", { time: dayAndTime(read) })) : h("strong.alarm", _("Not read.")),
        " ",
        text,
      );
    return h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", vehicleTitle(vehicle)), h("small", tripCount(trips))),
        h("small", siteTitle(this.map, site)),
        phoneLine(_("Driver"), driver.phone),
        driver.stop_orders.map(order),
        untold > 0 &&
          h("small.alarm", ngettext("{count} change not read", "{count} changes not read", untold)),
        last && h("small", `${deedWords(last)}: ${last.place}, ${dayAndTime(last.time)}`),
        h(
          "small",
          dotted(
            expires ? _("Link until {time}", { time: moment(expires) }) : _("No link"),
            // Translators: When the driver's phone was last in touch with the desk.
            heard ? _("last heard {time}", { time: moment(heard) }) : expires && _("phone not heard"),
          ),
        ),
        this.desk.canEdit &&
          h(
            "div.row-tools",
            tool(_("New link"), () => this.showLink(vehicle)),
            expires && tool(_("End its links"), () => this.endLinks(vehicle)),
          ),
      ),
    );
  }

  async showLink(vehicle) {
    const link = await post("drivers/links", { vehicle });
    await this.desk.sync();
    const text = h("input", { readonly: true, value: link.url, onfocus: () => text.select() });
    await ask({
      title: _("Link for vehicle {vehicle}", { vehicle }),
      body: [
        addressNotes(link, "warning"),
        h("div", h("img", { src: link.qr_code, alt: _("The link as a QR code") })),
        field(_("Link"), text),
        h(
          "p",
          _("Give it only to the driver. It works until {time}, and is not shown again.", {
            time: moment(link.expires),
          }),
        ),
      ],
      dismiss: _("Close"),
    });
  }

  endLinks(vehicle) {
    return ask({
      title: _("End the links of vehicle {vehicle}?", { vehicle }),
      body: h(
        "p",
        _("Its links and QR codes stop working. Its driver then gets no news until you give a new link."),
      ),
      action: _("End the links"),
      danger: true,
      act: async () => {
        await remove("drivers/links", { vehicle });
        await this.desk.sync();
        toast(_("The links of vehicle {vehicle} have ended.", { vehicle }));
      },
    });
  }
}

function entryRow(entry) {
  const { vehicle, trip, place, time, received, remark } = entry;
  return h(
    "div.row",
    h(
      "div.grow",
      h("div.spread", h("strong", deedWords(entry)), h("small", dayAndTime(time))),
      h("p", place),
      remark && h("p.alarm", remark),
      h(
        "small",
        dotted(vehicleTitle(vehicle), tripTitle(trip), _("received {time}", { time: moment(received) })),
      ),
    ),
  );
}
