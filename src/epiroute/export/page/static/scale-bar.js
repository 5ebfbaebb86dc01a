// The map's scale. Leaflet's own has English units, and writes its numbers in one way.
import { h } from "./dom.js";
import { isImperial, KM_PER_MILE, M_PER_FOOT, roadDistance, shortDistance } from "./words.js";

const MAX_SCALE_PX = 140;

function roundedDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 3, 2].find((digit) => digit * power <= value) ?? 1);
}

export function scaleBar(leaflet) {
  const bar = h("div.leaflet-control-scale-line");
  function update() {
    const y = leaflet.getSize().y / 2;
    const most = leaflet.distance(...[0, MAX_SCALE_PX].map((x) => leaflet.containerPointToLatLng([x, y])));
    const [short, long] = isImperial() ? [M_PER_FOOT, 1000 * KM_PER_MILE] : [1, 1000];
    const unit = most < long ? short : long;
    const metres = unit * roundedDown(most / unit);
    bar.style.width = `${Math.round((MAX_SCALE_PX * metres) / most)}px`;
    bar.textContent = unit === long ? roadDistance(metres / 1000, 0) : shortDistance(metres);
  }
  leaflet.on("move", update).whenReady(update);
  return h("div.leaflet-control-scale", bar);
}
