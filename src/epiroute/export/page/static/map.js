// The map of an outbreak: zones, roads, farms, sites and the trips that it is told to show.
import { fill, h, icon } from "./dom.js";
import { boxAround, latAt, lonAt, worldPoint } from "./geometry.js";
import { Ground } from "./ground.js";
import { hazardLabel } from "./hazards.js";
import { legend, roadOrderRows, spareSiteRows } from "./legend.js";
import { Marks, siteSymbol, symbolIcon } from "./marks.js";
import { Names } from "./names.js";
import { RoadOrders } from "./road-orders.js";
import { Room } from "./room.js";
import { paintRoutes, paintStopNumbers, tripColour } from "./routes.js";
import { scaleBar } from "./scale-bar.js";
import { Sheet } from "./sheet.js";
import { _ } from "./text.js";
import { dotted, localLook, placeTitle, setUnits, ZONE_TITLES } from "./words.js";

const PICK_REACH_PX = 12;
const ROAD_REACH_PX = 6;
const CLOSE_ZOOM = 13;

export class OutbreakMap {
  farms = new Map();
  sites = new Map();
  visited = new Set();
  routes = [];
  faded = [];
  placeMarks = [];
  orderRows = h("ul");
  /** Called with the farm or site that was clicked, or null, and with the position. */
  onPick = () => {};

  constructor(element, basemap) {
    const [west, south, east, north] = basemap.bounds;
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.look = localLook(basemap.look);
    setUnits(this.look.units);
    this.extent = boxAround([worldPoint([west, south]), worldPoint([east, north])]);
    this.leaflet = L.map(element, {
      zoomSnap: 0.1,
      minZoom: 3,
      maxZoom: 18,
      zoomAnimation: !still,
      zoomControl: false,
      trackResize: false,
    });
    this.frame(this.extent);
    this.orders = new RoadOrders(this.look);
    this.ground = new Ground(basemap, this.orders);
    this.marks = new Marks(this.look.symbols);
    this.names = new Names(basemap.names);
    this.groundSheet = new Sheet(this.leaflet, 1, (context, view) => this.ground.paint(context, view));
    this.topSheet = new Sheet(this.leaflet, 2, (context, view) => {
      paintRoutes(context, view, this.routes, this.faded);
      this.orders.paintClosed(context, view);
      const room = new Room();
      const places = new Room();
      this.marks.paint(context, view, room, places);
      paintStopNumbers(context, view, this.routes, room);
      this.names.paint(context, view, room, places);
    });
    this.pins = L.layerGroup().addTo(this.leaflet);
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -8] });
    this.addControls(element, basemap.credit);
    this.leaflet.on("mousemove", ({ latlng }) => this.describe(this.markAt(latlng)));
    this.leaflet.on("mouseout movestart", () => this.describe(null));
    this.leaflet.on("click", ({ latlng }) => {
      const mark = this.markAt(latlng);
      this.describe(mark); // A finger cannot hover.
      this.onPick(mark?.place ?? null, [latlng.lng, latlng.lat]);
    });
    new ResizeObserver(() => this.leaflet.invalidateSize()).observe(element);
  }

  addControls(element, credit) {
    this.leaflet.attributionControl
      .setPrefix("Leaflet")
      .addAttribution(h("span", { translate: _(credit) !== credit ? "yes" : "no" }, _(credit)).outerHTML);
    L.control
      .zoom({ position: "topleft", zoomInTitle: _("Zoom in"), zoomOutTitle: _("Zoom out") })
      .addTo(this.leaflet);
    const title = _("Show all farms");
    const whole = h(
      "button.map-button",
      { title, "aria-label": title, onclick: () => this.frameAll() },
      icon("fit"),
    );
    const roomy = element.clientWidth > 900 && element.clientHeight > 520;
    for (const [position, content] of [
      ["topleft", whole],
      ["bottomleft", scaleBar(this.leaflet)],
      ["topright", legend(this.look, roomy, this.orderRows)],
    ]) {
      L.DomEvent.disableClickPropagation(content).disableScrollPropagation(content);
      Object.assign(L.control({ position }), { onAdd: () => content }).addTo(this.leaflet);
    }
  }

  /** `visited` are the ids of the farms at which some trip calls. */
  setSituation(situation, visited) {
    this.situation = situation;
    this.visited = new Set(visited);
    this.farms = new Map(situation.farms.map((farm) => [farm.id, farm]));
    this.sites = new Map(situation.sites.map((site) => [site.id, site]));
    this.placeMarks = [
      ...[...situation.farms, ...situation.sites]
        .filter((place) => place.position)
        .map((place) => ({ symbol: this.symbolKey(place), point: worldPoint(place.position), place })),
      ...situation.cases.map((position) => ({
        symbol: "infected",
        point: worldPoint(position),
        text: _("Infected place, not in the register"),
      })),
      ...situation.former_cases.map((position) => ({
        symbol: "former",
        point: worldPoint(position),
        text: _("Former case, not in the register"),
      })),
    ];
    this.orders.set(situation);
    fill(this.orderRows, spareSiteRows(this.look, situation), roadOrderRows(this.look, situation));
    this.ground.setZones(situation.zones);
    this.groundSheet.repaint();
    this.showRoutes(this.routes, this.faded);
  }

  symbolKey(place) {
    if (place.kind) return siteSymbol(this.look, place.kind);
    if (place.zones_lifted) return "former";
    return place.status || (this.visited.has(place.id) ? "visit" : "other");
  }

  /** Return an element with the symbol of a place, or of a key. */
  symbol(place) {
    return symbolIcon(this.look.symbols[typeof place === "string" ? place : this.symbolKey(place)]);
  }

  /** Return "Infected farm · Quarantine". */
  caption(place) {
    const zone = place.position ? ZONE_TITLES[place.zone] : _("No position");
    return dotted(this.look.symbols[this.symbolKey(place)].label, zone);
  }

  tripColour(kind, day = 1) {
    return tripColour(this.look, kind, day);
  }

  showRoutes(routes, faded = []) {
    Object.assign(this, { routes, faded });
    const events = routes
      .flatMap((route) => route.events)
      .map((event) => ({
        symbol: event.kind,
        point: worldPoint([event.lon, event.lat]),
        scale: event.station ? 2 : 1, // So that it shows round the station's own cross.
        text: dotted(this.look.symbols[event.kind].label, event.station),
      }));
    const hazards = routes
      .flatMap((route) => route.hazards)
      .map((hazard) => ({
        symbol: "hazard",
        point: worldPoint([hazard.lon, hazard.lat]),
        text: hazardLabel(this.look, hazard),
      }));
    this.marks.set([...this.placeMarks, ...this.orders.signs, ...events, ...hazards]);
    this.topSheet.repaint();
  }

  /** Ring some positions; each is {position, text}, and may have a `tone`, which is a class. */
  setPins(pins) {
    this.pins.clearLayers();
    for (const { position, text, tone = "" } of pins.filter((pin) => pin.position)) {
      const ring = L.divIcon({ className: `pin ${tone}`, iconSize: [34, 34], html: h("span", text) });
      L.marker([position[1], position[0]], { icon: ring, interactive: false, keyboard: false }).addTo(
        this.pins,
      );
    }
  }

  frame(box) {
    if (!box) return;
    const corners = [
      [latAt(box[3]), lonAt(box[0])],
      [latAt(box[1]), lonAt(box[2])],
    ];
    const legendWidth = this.leaflet.getContainer().querySelector(".legend[open]")?.offsetWidth ?? 0;
    this.leaflet.fitBounds(corners, {
      paddingTopLeft: [40, 40],
      paddingBottomRight: [40 + legendWidth, 40],
      maxZoom: 15,
      animate: false,
    });
  }

  frameAll() {
    const [x0, y0, x1, y1] = this.extent;
    const onMap = this.placeMarks
      .map((mark) => mark.point)
      .filter(([x, y]) => x >= x0 && x <= x1 && y >= y0 && y <= y1);
    this.frame(boxAround(onMap) ?? this.extent);
  }

  frameRoutes(routes) {
    this.frame(boxAround(routes.map((route) => route.box).filter(Boolean)));
  }

  goTo([lon, lat]) {
    this.leaflet.setView([lat, lon], Math.max(this.leaflet.getZoom(), CLOSE_ZOOM), { animate: false });
  }

  markAt({ lng, lat }) {
    const scale = this.leaflet.options.crs.scale(this.leaflet.getZoom());
    const point = worldPoint([lng, lat]);
    return (
      this.marks.nearest(point, PICK_REACH_PX / scale) ?? this.orders.nearest(point, ROAD_REACH_PX / scale)
    );
  }

  describe(mark) {
    if (mark === this.described) return;
    this.described = mark;
    this.leaflet.getContainer().classList.toggle("over-place", Boolean(mark?.place));
    if (!mark) return void this.tooltip.remove();
    const text = mark.place
      ? [h("strong", placeTitle(mark.place)), h("br"), this.caption(mark.place)]
      : mark.text;
    this.tooltip
      .setLatLng([latAt(mark.point[1]), lonAt(mark.point[0])])
      .setContent(h("div", text))
      .addTo(this.leaflet);
  }
}
