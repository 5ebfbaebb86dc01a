// Disinfection stations: placing, moving and removing them, and asking where they should stand.
import { field, fill, h, longList, note } from "../map/dom.js";
import { positionText } from "../map/place.js";
import { counted, placeTitle } from "../map/words.js";
import { get, Refusal } from "./api.js";
import { ask, attempt, toast } from "./dialogs.js";
import { heading, outdatedNote, section } from "./parts.js";
import { Proposals } from "./proposals.js";
import { View } from "./view.js";

const asStored = (station) => (station ? { name: station.name, position: station.position } : null);

function readPosition(text) {
  const position = text
    .split(/\s*[,;]\s*|\s+/)
    .filter(Boolean)
    .map(Number);
  if (position.length === 2 && position.every(Number.isFinite)) return position;
  throw new Refusal({
    code: "bad-input",
    problems: [`“${text}” is not a position. Give longitude and latitude in degrees, such as 4.35, 50.85.`],
  });
}

export class StationsView extends View {
  /** The form for the station that is being placed or moved. */
  editor = null;
  proposals = new Proposals(this.shell, () => this.shell.view === this && this.refresh());

  async enter(id) {
    await this.refresh();
    if (id && this.desk.canEdit) this.edit(this.map.sites.get(id));
  }

  leave() {
    super.leave();
    this.editor = null;
    this.map.leaflet.getContainer().classList.remove("placing");
  }

  fetch() {
    return get("settings");
  }

  get holdsInput() {
    return Boolean(this.editor);
  }

  get stations() {
    return this.desk.situation.sites.filter(({ kind }) => kind === "station");
  }

  render(settings) {
    if (!this.editor) super.render(settings);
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
        "Stations",
        counted(stations.length, "disinfection station"),
        desk.canEdit && h("button", { "data-key": "new", onclick: () => this.edit(null) }, "Place one"),
      ),
      outdatedNote(this.shell),
      isMobile &&
        note(
          "plain",
          "The units are mobile, so vehicles are disinfected wherever they leave quarantine. Only sealed loads, such as carcasses, use stations. ",
          desk.canEdit && h("button.link", { onclick: fix }, "Use fixed units"),
        ),
      desk.canEdit && section("Where should they stand?", this.proposals.content()),
      stations.length > 0 &&
        section(
          "Standing now",
          troubles.slice(0, 5).map(({ message }) => note("warning", message)),
          longList(stations, (station) => this.row(station), 30),
        ),
    ];
  }

  row(station) {
    const choose = () => {
      this.map.goTo(station.position);
      if (this.desk.canEdit) this.edit(station);
      else this.map.setPins([station]);
    };
    return h(
      "button.row",
      { "data-key": `station ${station.id}`, onclick: choose },
      this.map.symbol(station),
      h("div.grow", h("strong", placeTitle(station)), h("small", positionText(station.position))),
    );
  }

  pick(place, position) {
    if (!this.editor) return super.pick(place);
    this.editor.position.value = positionText(position);
    this.map.setPins([{ position, text: "Here" }]);
  }

  freeId() {
    let number = 1;
    while (this.map.sites.has(`S${number}`) || this.map.farms.has(`S${number}`)) number++;
    return `S${number}`;
  }

  /** Show the form for a station, or with null for a new one. */
  edit(station) {
    const shownPosition = station ? positionText(station.position) : "";
    const id = h("input", {
      required: true,
      maxlength: 40,
      value: station?.id ?? this.freeId(),
      readonly: Boolean(station),
    });
    const name = h("input", { maxlength: 200, value: station?.name ?? "" });
    const position = h("input", { required: true, value: shownPosition, placeholder: "Click on the map" });
    const close = attempt(() => this.shell.show("stations"));
    const send = async (to, verb) => {
      await this.desk.change([{ kind: "station", id: id.value, was: asStored(station), to }]);
      toast(`Station ${id.value} is ${verb}.`);
      await this.shell.show("stations");
    };
    const save = attempt(() => {
      const at =
        station && position.value === shownPosition ? station.position : readPosition(position.value);
      return send({ name: name.value, position: at }, station ? "saved" : "placed");
    });
    const remove = () =>
      ask({
        title: `Remove station ${placeTitle(station)}?`,
        body: h("p", "With fixed units, trips that cross the border there will no longer be allowed."),
        action: "Remove",
        danger: true,
        act: () => send(null, "removed"),
      });
    const useCentre = () => {
      const { lng, lat } = this.map.leaflet.getCenter();
      this.pick(null, [lng, lat]);
    };
    this.editor = { position };
    this.map.leaflet.getContainer().classList.add("placing");
    this.map.setPins(station ? [station] : []);
    fill(
      this.element,
      heading(station ? `Station ${station.id}` : "Place a station"),
      h(
        "form.stack",
        { onsubmit: save },
        note(
          "plain",
          `Click where it should ${station ? "move to" : "stand"}: within 500 m of a place where a road crosses the quarantine border.`,
        ),
        h("div.pair.wide-last", field("Id", id), field("Name (optional)", name)),
        h(
          "div",
          field("Longitude, latitude", position),
          h("button.link", { type: "button", onclick: useCentre }, "Use the middle of the map"),
        ),
        h(
          "div.actions",
          station && h("button.quiet.alarm.apart", { type: "button", onclick: remove }, "Remove"),
          h("button", { type: "button", onclick: close }, "Cancel"),
          h("button.primary", "Save"),
        ),
      ),
    );
    this.focus();
  }
}
