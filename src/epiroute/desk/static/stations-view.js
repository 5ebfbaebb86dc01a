// Disinfection stations: placing, moving and removing them, and asking where they should stand.
import { h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { positionText } from "../map/place.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { warningNote } from "../map/warnings.js";
import { placeTitle } from "../map/words.js";
import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { heading, outdatedNote, section } from "./parts.js";
import { StationForm } from "./place-forms.js";
import { Proposals } from "./proposals.js";
import { RowsView } from "./row-form.js";

export class StationsView extends RowsView {
  forms = { station: StationForm };
  proposals = new Proposals(this.shell, () => this.shell.view === this && this.refresh());

  /** It may be given a station's id alone. */
  enter(subject) {
    return super.enter(typeof subject === "string" ? ["edit", "station", subject] : subject);
  }

  fetch() {
    return get("settings");
  }

  get stations() {
    return this.desk.situation.sites.filter(({ kind }) => kind === "station");
  }

  content(settings) {
    const { desk, stations } = this;
    const isMobile = settings.find(({ id }) => id === "disinfection.units").value === "mobile";
    const fix = attempt(() =>
      desk.change([{ kind: "setting", id: "disinfection.units", was: "mobile", to: "fixed" }]),
    );
    const troubles = desk.status.outdated
      ? []
      : (desk.overview?.warnings.filter(({ code }) => code === "station-off-border") ?? []);
    this.map.setPins(this.proposals.pins());
    return [
      heading(
        pgettext("menu", "Stations"),
        ngettext("{count} disinfection station", "{count} disinfection stations", stations.length),
        this.addButton("station", _("Place one")),
      ),
      outdatedNote(this.shell),
      isMobile &&
        note(
          "plain",
          _(
            "The units are mobile, so vehicles are disinfected wherever they leave quarantine. Only sealed loads, such as carcasses, use stations.",
          ),
          " ",
          desk.canEdit && h("button.link", { onclick: fix }, _("Use fixed units")),
        ),
      desk.canEdit && section(_("Where should they stand?"), this.proposals.content()),
      stations.length > 0 &&
        section(
          _("Standing now"),
          troubles.slice(0, 5).map(warningNote),
          longList(stations, (station) => this.row(station), 30),
        ),
    ];
  }

  row(station) {
    const choose = attempt(async () => {
      this.map.goTo(station.position);
      if (this.desk.canEdit) await this.shell.show("stations", station.id);
      else this.map.setPins([station]);
    });
    return h(
      "button.row",
      { "data-key": `station ${station.id}`, onclick: choose },
      this.map.symbol(station),
      h("div.grow", h("strong", placeTitle(station)), h("small", positionText(station.position))),
    );
  }
}
