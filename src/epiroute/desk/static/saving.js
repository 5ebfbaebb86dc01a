// Downloading the desk's state as a scenario folder.

import { h } from "../map/dom.js";
import { _, pgettext } from "../map/text.js";
import { download } from "./api.js";
import { ask, toast } from "./dialogs.js";

function askSave() {
  return ask({
    title: _("Save as a scenario folder"),
    body: [
      h(
        "p",
        _(
          "The zip file has scenario.toml, the tables with all edits and calls, the road map and the current plan.",
        ),
      ),
      h(
        "p",
        _("Its README.txt gives the command that continues the plan. It has no log, and no earlier plans."),
      ),
    ],
    action: pgettext("verb", "Download"),
    act: async () => toast(_("Saved {file}.", { file: await download("scenario/download") })),
  });
}

export const saveButton = () =>
  h("div", h("button", { "data-key": "save", onclick: askSave }, _("Save as a scenario folder")));
