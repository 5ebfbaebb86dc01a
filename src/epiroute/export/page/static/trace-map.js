// Chains on the outbreak's map, as straight arrows from holding to holding.
import { fill, h } from "./dom.js";
import { boxAround, worldPoint } from "./geometry.js";
import { N_ } from "./gettext.js";
import { lineSample, zoneSwatch } from "./legend.js";
import { OutbreakMap } from "./map.js";
import { Sheet } from "./sheet.js";
import { _ } from "./text.js";
import { DIRECTIONS } from "./trace-words.js";

const LINK_DASHES = { movement: [], vehicle: [8, 4], indirect: [2, 4] };
const MAX_BOLD_LINKS = 300;

export class ChainMap extends OutbreakMap {
  links = [];
  chosenLinks = [];

  constructor(element, basemap, situation) {
    basemap.look.symbols.visit.label = N_("Farm in a chain");
    super(element, basemap);
    this.linkSheet = new Sheet(this.leaflet, 1, (context, view) => this.paintLinks(context, view));
    this.setSituation(situation, []);
    const statuses = new Set(situation.farms.map((farm) => farm.status).filter(Boolean));
    const rows = [
      [lineSample(DIRECTIONS.forward.colour, 2), _("Animals")],
      [lineSample(DIRECTIONS.forward.colour, 2, LINK_DASHES.vehicle), _("Vehicle")],
      [
        lineSample(DIRECTIONS.forward.colour, 2, LINK_DASHES.indirect),
        _("Through a holding with no position"),
      ],
      ...[...statuses, "visit", "other"].map((key) => [this.symbol(key), this.look.symbols[key].label]),
      [zoneSwatch(this.look, "quarantine"), _("Quarantine zone")],
      [zoneSwatch(this.look, "surveillance"), _("Surveillance zone")],
    ];
    const items = rows.map((row) => h("li", row));
    fill(element.querySelector(".legend"), h("summary", _("Legend")), h("ul", items));
  }

  positionOf(id) {
    return this.farms.get(id)?.position;
  }

  showChains(root, chains, colour) {
    this.colour = colour;
    this.root = root;
    const links = chains.flatMap((chain) => this.linksOf(chain));
    this.links = [...new Map(links.map((link) => [link.key, link])).values()];
    const farms = chains.map((chain) => chain.farm);
    this.setSituation(this.situation, farms);
    this.chooseChain(null);
    const positions = [root, ...farms].map((id) => this.positionOf(id)).filter(Boolean);
    if (positions.length > 1) this.frame(boxAround(positions.map(worldPoint)));
    else this.frameAll();
  }

  chooseChain(chain) {
    this.chosenLinks = chain ? this.linksOf(chain) : [];
    const ids = chain ? [this.root, chain.farm] : [this.root];
    this.setPins(ids.map((id) => ({ position: this.positionOf(id), text: id })));
    this.frame(boxAround(this.chosenLinks.flatMap((link) => [link.from, link.to])));
    this.linkSheet.repaint();
  }

  /** Holdings with no position are passed over. */
  linksOf({ contacts }) {
    const links = [];
    let last = contacts[0].from;
    for (const contact of contacts) {
      const from = this.positionOf(last);
      const to = this.positionOf(contact.to);
      if (from && to) {
        const kind = last === contact.from ? contact.by : "indirect";
        links.push({
          key: `${last}\n${contact.to}\n${kind}`,
          from: worldPoint(from),
          to: worldPoint(to),
          kind,
        });
      }
      if (to) last = contact.to;
    }
    return links;
  }

  paintLinks(context, view) {
    const isCrowded = this.links.length > MAX_BOLD_LINKS;
    Object.assign(context, { strokeStyle: this.colour, fillStyle: this.colour });
    context.globalAlpha = isCrowded || this.chosenLinks.length ? 0.25 : 0.9;
    for (const link of this.links) paintLink(context, view, link, isCrowded ? 0.7 : 1.8, !isCrowded);
    context.globalAlpha = 1;
    for (const link of this.chosenLinks) paintLink(context, view, link, 3, true);
  }
}

function paintLink(context, { box, scale }, { from, to, kind }, width, isDetailed) {
  const [x0, y0, x1, y1] = [...from, ...to].map((value, index) => (value - box[index % 2]) * scale);
  context.lineWidth = width;
  context.setLineDash(isDetailed ? LINK_DASHES[kind] : []);
  context.beginPath();
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
  context.stroke();
  if (!isDetailed) return;
  context.save();
  context.translate(x0 + 0.6 * (x1 - x0), y0 + 0.6 * (y1 - y0));
  context.rotate(Math.atan2(y1 - y0, x1 - x0));
  context.beginPath();
  context.moveTo(3 + width, 0);
  context.lineTo(-3 - width, 3 + width);
  context.lineTo(-3 - width, -3 - width);
  context.fill();
  context.restore();
}
