// The drivers' phones: who has a link, who has read what, and what they have reported.
import { field, h, longList, note } from "../map/dom.js";
import { counted, dotted } from "../map/words.js";
import { get, post, remove } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import { dayAndTime, heading, moment, phoneLine, siteTitle, tabs } from "./parts.js";
import { View } from "./view.js";

const MOST = 300;
// Title, which entries it lists, and what an empty list means.
const TABS = {
  vehicles: ["Vehicles", null, "No vehicle matches."],
  disinfections: ["Disinfections", { kind: "disinfected" }, "No disinfection has been reported."],
  check: ["To check", { to_check: true }, "No report needs a check."],
  all: ["All", {}, "Nothing has been reported."],
};
const DEEDS = {
  arrived: "Arrived",
  done: "Done",
  missed: "Missed",
  disinfected: "Disinfected",
  read: "Read",
};

const deedWords = ({ kind, undo }) => (undo ? `Took back “${DEEDS[kind]}”` : DEEDS[kind]);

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
      heading("Drivers", "A sheet’s QR code, or a link, opens a vehicle’s work on a phone."),
      addressNotes(address, address.reachable ? "plain" : "warning"),
      tabs(titles, tab, (chosen) => Object.assign(this, { tab: chosen }).refresh()),
      field(query ? "Vehicle or place" : "Vehicle or site", this.filter),
      shown.length
        ? longList(shown, (row) => (query ? entryRow(row) : this.vehicleRow(row)), 30, `drivers ${tab}`)
        : h("p.muted", none),
      query && rows.length === MOST && h("small", `These are the latest ${MOST}.`),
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
      h("small", read ? h("strong", `Read ${dayAndTime(read)}. `) : h("strong.alarm", "Not read. "), text);
    return h(
      "div.row",
      h(
        "div.grow",
        h("div.spread", h("strong", `Vehicle ${vehicle}`), h("small", counted(trips, "trip"))),
        h("small", siteTitle(this.map, site)),
        phoneLine("Driver", driver.phone),
        driver.stop_orders.map(order),
        untold > 0 && h("small.alarm", `${counted(untold, "change")} not read`),
        last && h("small", `${deedWords(last)}: ${last.place}, ${dayAndTime(last.time)}`),
        h(
          "small",
          dotted(
            expires ? `Link until ${moment(expires)}` : "No link",
            heard ? `last heard ${moment(heard)}` : expires && "phone not heard",
          ),
        ),
        this.desk.canEdit &&
          h(
            "div.row-tools",
            tool("New link", () => this.showLink(vehicle)),
            expires && tool("End its links", () => this.endLinks(vehicle)),
          ),
      ),
    );
  }

  async showLink(vehicle) {
    const link = await post("drivers/links", { vehicle });
    await this.desk.sync();
    const text = h("input", { readonly: true, value: link.url, onfocus: () => text.select() });
    await ask({
      title: `Link for vehicle ${vehicle}`,
      body: [
        addressNotes(link, "warning"),
        h("div", h("img", { src: link.qr_code, alt: "The link as a QR code" })),
        field("Link", text),
        h("p", `Give it only to the driver. It works until ${moment(link.expires)}, and is not shown again.`),
      ],
      dismiss: "Close",
    });
  }

  endLinks(vehicle) {
    return ask({
      title: `End the links of vehicle ${vehicle}?`,
      body: h(
        "p",
        "Its links and QR codes stop working. Its driver then gets no news until you give a new link.",
      ),
      action: "End the links",
      danger: true,
      act: async () => {
        await remove("drivers/links", { vehicle });
        await this.desk.sync();
        toast(`The links of vehicle ${vehicle} have ended.`);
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
      h("small", dotted(`Vehicle ${vehicle}`, trip && `trip ${trip}`, `received ${moment(received)}`)),
    ),
  );
}
