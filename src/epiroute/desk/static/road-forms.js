// Drawing a closure or a corridor, with the roads that it would take.

import { field, fill, h, note, options } from "../map/dom.js";
import { boxAround, decodeLine, latAt, lonAt } from "../map/geometry.js";
import { N_ } from "../map/gettext.js";
import { stretchWords } from "../map/road-orders.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { post, Refusal } from "./api.js";
import { badInput, degreesText, Placing, readPosition } from "./placing.js";
import { RowForm } from "./row-form.js";
import { dayAfter } from "./vehicles-view.js";

const TYPING_PAUSE_MS = 300;
const MIDNIGHT = "00:00";
// By GeoJSON type: the fewest points, and what to do.
const SHAPES = {
  Point: [1, _("Click on the road, at the place where it is closed.")],
  LineString: [2, _("Click along the road, at each bend. The line must stay within 25 m of it.")],
  Polygon: [3, _("Click at each corner. All roads inside are closed.")],
};

/** Return its points, or null for a shape with holes or several parts. */
function pointsOf({ type, coordinates }) {
  if (type === "Polygon") return coordinates.length === 1 ? coordinates[0].slice(0, -1) : null;
  return { Point: [coordinates], LineString: coordinates }[type] ?? null;
}

function latLons(line) {
  return Array.from({ length: line.length / 2 }, (_value, at) => [
    latAt(line[2 * at + 1]),
    lonAt(line[2 * at]),
  ]);
}

/** A kind gives `ways`, which are the choices of shape, and `listed`, the field that names roads instead. */
class RoadForm extends RowForm {
  removeLabel = pgettext("end a closure", "Lift");
  drawing = L.layerGroup();
  taken = L.layerGroup();
  verdict = h("div", { role: "status" });
  advice = h("small");

  shapeFields(listLabel, listHint) {
    const { geometry } = this.was;
    const points = geometry && pointsOf(geometry);
    const chosen = points ? geometry.type : geometry ? "kept" : this.row ? "listed" : this.ways[0][0];
    const ways = chosen === "kept" ? [["kept", _("As it was drawn")], ...this.ways] : this.ways;
    this.way = h("select", { value: chosen }, options(ways));
    this.shownPoints = (points ?? []).map(degreesText).join("\n");
    this.points = h("textarea", { rows: 3, value: this.shownPoints, spellcheck: "false" });
    this.list = h("input", { value: this.was[this.listed]?.join(", ") ?? "", autocomplete: "off" });
    this.placing = new Placing(this.shell, (place, position) => this.pick(place, position));
    this.map.leaflet.doubleClickZoom.disable();
    this.taken.addTo(this.map.leaflet);
    this.drawing.addTo(this.map.leaflet);
    const takeBack = () => this.setPoints(this.lines.slice(0, -1));
    this.drawn = h(
      "div.cell",
      field(_("Points: longitude, latitude on each line"), this.points),
      this.placing.help(_("Add the middle of the map")),
      h("div", h("button.link", { type: "button", onclick: takeBack }, _("Remove the last point"))),
    );
    this.named = h("div.cell", field(listLabel, this.list), h("small", listHint));
    return [h("div.cell", field(_("Shape"), this.way), this.advice), this.drawn, this.named, this.verdict];
  }

  close() {
    super.close();
    clearTimeout(this.timer);
    this.asked = null;
    this.drawing.remove();
    this.taken.remove();
    this.map.leaflet.doubleClickZoom.enable();
  }

  get lines() {
    return this.points.value.split("\n").filter((line) => line.trim());
  }

  setPoints(lines) {
    this.points.value = lines.join("\n");
    this.points.scrollTop = this.points.scrollHeight;
    this.touch();
  }

  pick(_place, position) {
    if (!Object.hasOwn(SHAPES, this.way.value)) return;
    this.setPoints([...(this.way.value === "Point" ? [] : this.lines), degreesText(position)]);
  }

  /** Return the fields that say where it is. */
  place() {
    const type = this.way.value;
    if (type === "listed") {
      const names = this.list.value.split(/[,;]/).map((name) => name.trim());
      if (!names.some(Boolean)) throw badInput(_("Name at least one road."));
      return { geometry: null, [this.listed]: this.readList(names.filter(Boolean)) };
    }
    const { geometry } = this.was;
    const isKept = type === "kept" || (type === geometry?.type && this.points.value === this.shownPoints);
    if (isKept) return { geometry, [this.listed]: [] };
    const points = this.lines.map(readPosition);
    const [fewest] = SHAPES[type];
    if (points.length < fewest)
      throw badInput(
        fewest > 1
          ? ngettext("Give at least {count} point.", "Give at least {count} points.", fewest)
          : _("Give a point."),
      );
    if (type === "Point" && points.length > 1) throw badInput(_("Keep one point, or choose another shape."));
    const coordinates = { Point: points[0], LineString: points, Polygon: [[...points, points[0]]] }[type];
    return { geometry: { type, coordinates }, [this.listed]: [] };
  }

  value() {
    return { ...super.value(), ...this.place() };
  }

  update() {
    const shape = SHAPES[this.way.value];
    this.drawn.hidden = !shape;
    this.named.hidden = this.way.value !== "listed";
    this.advice.textContent = shape?.[1] ?? "";
    const wanted = JSON.stringify([this.way.value, this.points.value, this.list.value]);
    if (wanted === this.asked) return;
    this.asked = wanted;
    this.sketch();
    this.taken.clearLayers();
    clearTimeout(this.timer);
    try {
      const place = this.place();
      fill(this.verdict, note("plain", _("Finding its roads …")));
      this.timer = setTimeout(() => this.preview(place, wanted), TYPING_PAUSE_MS);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(this.verdict, note("plain", error.problems[0]));
    }
  }

  sketch() {
    this.drawing.clearLayers();
    if (this.drawn.hidden) return;
    const points = this.lines.flatMap((line) => {
      try {
        return [readPosition(line).toReversed()];
      } catch {
        return [];
      }
    });
    const style = { className: "sketch", interactive: false };
    this.drawing.addLayer((this.way.value === "Polygon" ? L.polygon : L.polyline)(points, style));
    for (const point of points)
      this.drawing.addLayer(L.circleMarker(point, { ...style, className: "sketch corner", radius: 4 }));
  }

  async preview(place, wanted) {
    const found = await post("road-previews", { [this.kind]: place }).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      return error;
    });
    if (wanted !== this.asked) return;
    if (found instanceof Refusal) return fill(this.verdict, note("warning", found.problems[0]));
    const lines = found.lines.map((line) => decodeLine(line));
    const style = { className: "taken", interactive: false };
    this.taken.addLayer(
      L.polyline(lines.map(latLons), style).on("add", ({ target }) => target.bringToBack()),
    );
    if (!this.isTouched || this.drawn.hidden) this.map.frame(boxAround(lines));
    fill(this.verdict, note("good", h("strong", this.effect), ` ${stretchWords(found.km, found.roads)}.`));
  }
}

export class ClosureForm extends RoadForm {
  static kind = "closure";
  words = {
    add: _("Add a closure"),
    title: N_("Closure {id}"),
    saved: N_("Closure {id} is saved."),
    removed: N_("Closure {id} is lifted."),
    ask: N_("Lift closure {id}?"),
  };
  // Translators: The roads follow: "2.1 km of A1".
  effect = _("It closes:");
  removal = _("The next plan may use these roads again.");
  listed = "ways";
  ways = [
    ["Point", _("A point on a road")],
    ["LineString", _("A line along roads")],
    ["Polygon", _("An area")],
    ["listed", _("OpenStreetMap ways")],
  ];

  readList(names) {
    const wrong = names.find((name) => !/^-?\d{1,15}$/.test(name));
    if (wrong) throw badInput(_("Give the ways’ numbers only. “{text}” is none.", { text: wrong }));
    return names.map(Number);
  }

  fields() {
    const [fromDay, fromTime] = this.was.from?.split("T") ?? [];
    const [untilDay, untilTime] = this.was.until?.split("T") ?? [];
    const until = untilTime === MIDNIGHT ? [dayAfter(untilDay, -1)] : [untilDay, untilTime];
    const vehicles = [
      ["all", _("All vehicles")],
      ["trucks", _("Trucks only")],
    ];
    return [
      this.idField(_("Name")),
      this.shapeFields(_("Ids of the ways"), _("Such as 4012345, 4012346.")),
      this.cell("vehicles", _("Closed to"), this.select("vehicles", vehicles, "all")),
      this.moment(
        "from",
        pgettext("time", "From"),
        [fromDay, fromTime === MIDNIGHT ? "" : fromTime],
        (day, time) => `${day}T${time || MIDNIGHT}`,
      ),
      this.moment("until", pgettext("time", "Until"), until, (day, time) => (time ? `${day}T${time}` : day)),
      h("small", _("With no days, it holds until you lift it. A day with no time counts whole.")),
    ];
  }

  value() {
    const value = super.value();
    return { ...value, from: value.from || null, until: value.until || null };
  }
}

export class CorridorForm extends RoadForm {
  static kind = "corridor";
  words = {
    add: _("Add a corridor"),
    title: N_("Corridor {id}"),
    saved: N_("Corridor {id} is saved."),
    removed: N_("Corridor {id} is lifted."),
    ask: N_("Lift corridor {id}?"),
  };
  // Translators: The roads follow: "2.1 km of A1". They become the route that trucks must keep to.
  effect = _("It designates:");
  removal = _("These roads are then no designated route.");
  listed = "roads";
  ways = [
    ["listed", _("Roads by their numbers")],
    ["LineString", _("A line along roads")],
  ];

  readList(names) {
    return names;
  }

  fields() {
    return [this.idField(_("Name")), this.shapeFields(_("Road numbers"), _("Such as A1, A606."))];
  }
}
