// The set-up's map: the progress of preparing it, and then the farms as they were read.
import { fill, h } from "../map/dom.js";
import { OutbreakMap } from "../map/map.js";
import { _ } from "../map/text.js";
import { get } from "./api.js";

export class SetUpMap {
  element = h("section.setup-map", { "aria-label": _("The farms on the map") });
  hasTried = false;

  constructor(onPlace) {
    this.onPlace = onPlace;
    this.showText();
  }

  showText(...content) {
    this.map = null;
    const waiting = h("p", _("Your farms will show here, once the road map is in."));
    fill(this.element, h("div.setup-map-text.stack", content.length ? content : waiting));
  }

  showProgress({ phase, done, total }) {
    const bar = h("progress", { "aria-label": phase });
    if (total) Object.assign(bar, { max: total, value: done });
    this.showText(h("p", `${phase} …`), bar, h("small", _("You can go on with the tables meanwhile.")));
  }

  async show({ map: job, has_map: hasMap }) {
    this.hasTried = true;
    if (!hasMap)
      return ["waiting", "running"].includes(job?.state) ? this.showProgress(job) : this.showText();
    if (this.job !== job.number) this.basemap = await get("setup/basemap");
    const { situation, look } = await get("setup/drawing");
    const key = JSON.stringify([job.number, look]);
    this.job = job.number;
    if (!this.map || this.key !== key) {
      // With no plan yet, all farms would get the faint mark of those that have no call.
      look.symbols.other = { ...look.symbols.other, size: look.symbols.visit.size, label: _("Farm") };
      const canvas = h("div.map");
      fill(this.element, canvas);
      this.map = new OutbreakMap(canvas, { ...this.basemap, look });
      this.map.onPick = (_place, position) => this.onPlace(position);
      this.key = key;
    }
    this.map.setSituation(situation, []);
    this.map.frameAll();
  }

  mark(position, text) {
    this.map?.setPins([{ position, text }]);
  }
}
