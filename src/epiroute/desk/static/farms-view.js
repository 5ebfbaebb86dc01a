// The farms that need watching, and where the register disagrees with the desk.
import { h, longList, note } from "../map/dom.js";
import { zoneSwatch } from "../map/legend.js";
import { isSuspectedByYard } from "../map/place.js";
import { folder } from "../map/plan-panel.js";
import { counted, dotted, groupBy, number, shortDate, ZONE_TITLES } from "../map/words.js";
import { get } from "./api.js";
import { caseLists } from "./case-lists.js";
import { conflictRow, heading, placeRow, section } from "./parts.js";
import { View } from "./view.js";

const GROUPS = [
  ["Suspected", (farm) => farm.status === "suspected", true],
  ["Same yard: handled as suspected", isSuspectedByYard, true],
  ["Contact", (farm) => farm.status === "contact", true],
  ["Infected", (farm) => farm.status === "infected", true],
  ["Culled", (farm) => farm.status === "culled"],
  ["Cleared", (farm) => farm.status === "cleared"],
  ["Not examined, in quarantine", (farm) => !farm.status && farm.zone === "quarantine"],
  ["With no position", (farm) => !farm.position],
];

export class FarmsView extends View {
  fetch() {
    return Promise.all([get("conflicts"), get("loads")]);
  }

  content([conflicts, sources]) {
    const accounts = sources.flatMap((source) => source.case_lists);
    const { farms, cases } = this.desk.situation;
    const byZone = groupBy(
      farms.filter((farm) => farm.position),
      (farm) => farm.zone,
    );
    const row = (farm) =>
      placeRow(
        this.shell,
        farm,
        dotted(
          farm.position && ZONE_TITLES[farm.zone],
          farm.species.join(", "),
          farm.last_visit && `visited ${shortDate(farm.last_visit)}`,
        ),
      );
    return [
      heading("Farms", `${counted(farms.length, "farm")}. Find one above, or choose it on the map.`),
      conflicts.length > 0 &&
        section(
          "Conflicts",
          note(
            "warning",
            "The register has changed something that was set at the desk. Choose which is right.",
          ),
          longList(conflicts, (conflict) => conflictRow(conflict, this.desk), 10, "conflicts"),
        ),
      h(
        "div.tiles",
        Object.entries(ZONE_TITLES).map(([zone, title]) =>
          h(
            "div.tile",
            h("small.with-swatch", zoneSwatch(this.map.look, zone), title),
            h("strong", number(byZone.get(zone)?.length ?? 0)),
          ),
        ),
      ),
      h(
        "div",
        GROUPS.map(([title, belongs, open]) => {
          const members = farms.filter(belongs);
          return (
            members.length > 0 &&
            folder(title, members.length, open, () => longList(members, row, 10, `farms ${title}`))
          );
        }),
      ),
      cases.length > 0 &&
        note(
          "plain",
          `The case list also has ${counted(cases.length, "infected place")} outside the register.`,
        ),
      accounts.length > 0 && section("Cases", caseLists(accounts)),
    ];
  }
}
