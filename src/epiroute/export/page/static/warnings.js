// Warnings: a title in the reader's language, by the code, above the English message.
import { h, note } from "./dom.js";
import { folder, longList } from "./lists.js";
import { _ } from "./text.js";
import { groupBy } from "./words.js";

const TITLES_AND_CODES = [
  [_("No vet named"), "no-vet"],
  [_("No rendering plant named"), "no-plant"],
  [_("No site named"), "no-site-named"],
  [_("Unattended crossing"), "unattended-crossing"],
  [_("Same yard"), "same-yard"],
  [_("Check the species"), "suspect-species unknown-species"],
  [_("Private road of an infected farm"), "infected-drive"],
  [_("Free zone soon after quarantine"), "dirty-to-clean"],
  [_("Site in a zone"), "site-in-quarantine"],
  [_("Site near a case"), "site-near-case"],
  [_("Station away from the border"), "station-off-border"],
  [_("Split order"), "split-order"],
  [_("Work ends late"), "late late-inspection late-visit late-collection late-delivery late-haul"],
  [_("Sent to another site"), "other-site"],
  [_("Not ready"), "not-ready"],
  [_("Number of animals not known"), "no-animals"],
  [_("No due time"), "no-due"],
  [_("Trip over its limit"), "over-capacity over-hours"],
  [_("No break for the driver"), "no-break"],
  [_("Leaves quarantine before disinfection"), "unsealed-exit"],
  [_("Gap in the main roads"), "main-road-gap"],
  [_("Tight turn"), "tight-turn"],
  [_("Timed ban"), "timed-ban"],
  [_("Unsuitable road"), "unfit-road"],
  [_("Off designated route"), "off-corridor"],
  [_("No direct way in"), "link-crossing"],
  [_("Vehicle has been at an infected farm"), "exposed exposed-unknown"],
  [_("Calls not confirmed"), "unconfirmed"],
  [_("Check the record of calls"), "call-after-now call-kind call-no-vehicle"],
  [_("Repeat visits wait"), "repeat-waits"],
  [_("Job set aside"), "job-set-aside"],
  [_("Pin broken"), "pin-broken"],
  [_("Pin delays a visit"), "pin-delays"],
  [_("No way back"), "no-way-back"],
  [
    _("Check the road map"),
    "unread-tags broken-turn-restrictions missing-nodes no-road-class unknown-road-class no-oneway loose-roads not-a-line map-outdated map-not-kept",
  ],
  [_("No position"), "no-position"],
  [_("Position is not exact"), "coarse-position approximate-position"],
  [_("Check the position"), "swapped-position wrong-sign"],
  [_("Case near a farm"), "case-near-farm"],
  [_("Case in wildlife"), "wildlife-case"],
  [_("Resolved case"), "resolved-case"],
  [_("Check the disease"), "other-disease unknown-disease doubtful-disease"],
  [_("Check the ids"), "doubtful-id near-id similar-ids"],
  [_("Check the dates"), "doubtful-date future-visit"],
  [_("Check the status"), "doubtful-status"],
  [_("Zone lifted early"), "early-lifting"],
  [_("Zone not lifted"), "lifting-ignored lifting-ahead official-zone-stays"],
  [_("Outside the map"), "case-off-map zone-off-map far-away"],
  [_("Case outside the zones"), "case-outside-zones"],
  [_("Check the coordinate system"), "no-datum-shift other-crs"],
  [_("Positive result"), "positive-result"],
  [_("Negative result"), "negative-result"],
  [_("Order with no amount"), "no-amount"],
  [_("Unknown vehicle"), "unknown-vehicle"],
  [_("Incomplete movements"), "movement-no-date movement-no-id movement-no-time untraced-movement"],
  [_("No movements"), "no-movements"],
  [_("No calls"), "no-calls"],
  [_("Unread column"), "unread-column"],
  [_("Part of a file was not read"), "unread-rows unread-sheet cut-off-file"],
  [_("Filtered out"), "filtered-out"],
  [_("Repeated row"), "repeated-row"],
  [_("Empty file"), "no-farms no-vehicles no-orders no-cases no-polygons empty-log"],
  [_("Check the file’s encoding"), "guessed-encoding"],
  [_("Repaired zone"), "repaired-polygon"],
  [_("Unknown language"), "unknown-language"],
  [_("Too little in the logs"), "sparse-log no-trip-logged no-time"],
  [_("Not certain which farm"), "which-farm"],
  [_("Time zone assumed"), "timezone-assumed"],
  [_("Zones have changed"), "zones-changed"],
  [_("Risk at the end of the route"), "risky-end"],
  [_("Plan for other farms"), "other-region"],
];
const WARNING_TITLES = new Map(
  TITLES_AND_CODES.flatMap(([title, codes]) => codes.split(" ").map((code) => [code, title])),
);

export function warningTitle(code) {
  // These two begin with a kind of site, which the user may have named.
  if (code.endsWith("-in-surveillance")) return _("Site in a zone");
  if (code.endsWith("-off-network")) return _("Site far from a road");
  return WARNING_TITLES.get(code) ?? _("Warning");
}

/** Text that the command line shares, and that is not translated. */
export const english = (text, tag = "span") => h(tag, { lang: "en" }, text);

export const warningNote = ({ code, message }) =>
  note("warning", h("strong", warningTitle(code)), english(message, "div"));

export function warningList(warnings) {
  if (!warnings.length) return note("good", _("There are no warnings."));
  return h(
    "div",
    [...groupBy(warnings, (warning) => warning.code)].map(([code, members]) => {
      // The manual explains a warning under its code.
      const content = () => h("div", english(code, "small"), longList(members, warningRow, 5));
      return folder(warningTitle(code), members.length, true, content, code);
    }),
  );
}

function warningRow({ message, farms = [] }) {
  const isCutShort = farms.some((farm) => !message.includes(farm));
  if (!isCutShort) return english(message, "p.row");
  return h(
    "div",
    english(message, "p.row"),
    folder(_("All its farms"), farms.length, false, () => h("p.row", farms.join(", "))),
  );
}
