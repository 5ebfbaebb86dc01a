// The shortest way from a laboratory's call to the list of whom to ring.

import { field, fill, h, note } from "../map/dom.js";
import { searchBox } from "../map/search.js";
import { _ } from "../map/text.js";
import { clockTime, dotted, placeTitle, speciesName } from "../map/words.js";
import { Refusal } from "./api.js";
import { isInfected } from "./calls.js";
import { ask, toast } from "./dialogs.js";
import { noteField, noteInput, plantChoice, siteField } from "./parts.js";

export async function askNewCase(shell) {
  const { desk, map } = shell;
  const { now, live } = desk.status;
  let farm = null;
  let plant = null;
  const facts = h("div.part", { "aria-live": "polite" });
  const time = h("input", { type: "time", required: true, min: clockTime(now), value: clockTime(now) });
  const replans = h("input", { type: "checkbox", checked: true });
  const remark = noteInput();

  function choose(chosen) {
    farm = chosen;
    plant = farm && plantChoice(map, farm, true);
    fill(
      facts,
      farm && [
        note(
          hasZones(farm) ? "warning" : "plain",
          h("strong", placeTitle(farm)),
          h("p", dotted(map.caption(farm), farm.species.map(speciesName).join(", "), farm.address)),
        ),
        plant.length > 1 && siteField(map, "rendering", plant),
      ],
    );
  }

  const search = searchBox(map, {
    label: _("The infected farm"),
    placeholder: _("Type its id or name"),
    keep: true,
    places: () => map.farms.values(),
    onChoose: choose,
  });
  search.addEventListener("input", () => choose(null));
  const isSaved = await ask({
    title: _("A new case"),
    body: h(
      "div.stack.new-case",
      h("p", _("The farm is marked as infected, and gets its zones.")),
      search,
      facts,
      !live && field(_("The time at the desk"), time),
      h("label.tick", replans, _("Re-plan at once, and show whom to ring")),
      noteField(remark),
    ),
    action: _("Confirm the case"),
    async act() {
      if (!farm || hasZones(farm)) throw new Refusal({ code: "bad-input", problems: [fault(farm)] });
      const change = (kind, to) => ({ kind, id: farm.id, was: farm[kind], to });
      const changes = [change("status", "infected")];
      if (plant.value !== farm.rendering) changes.push(change("rendering", plant.value));
      try {
        return await desk.change(changes, remark.value);
      } catch (error) {
        if (error.code === "changed-meanwhile") choose(map.farms.get(farm.id));
        throw error;
      }
    },
  });
  if (!isSaved) return;
  toast(_("{farm} is marked as infected.", { farm: farm.id }));
  const later = time.value > clockTime(desk.status.now) && !live ? `${now.slice(0, 11)}${time.value}` : null;
  if (!replans.checked) {
    if (later) await desk.commit("clock", { now: later });
    return shell.goToPlace(farm);
  }
  shell.views.changes.newCase = farm.id;
  map.goTo(farm.position);
  await shell.show("changes");
  // Not awaited, since the next case may come while a country is planned.
  shell.replanFrom(later);
}

const hasZones = (farm) => isInfected(farm) && !farm.zones_lifted;

function fault(farm) {
  if (farm) return _("Choose another farm. {farm} is a case already.", { farm: farm.id });
  return _(
    "Type the farm’s id or name, and choose it from the list. If it is not in the register, add it under Places.",
  );
}
