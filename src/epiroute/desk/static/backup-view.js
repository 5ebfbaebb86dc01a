// Downloading all of the desk's records.

import { h, note } from "../map/dom.js";
import { withElements } from "../map/gettext.js";
import { _ } from "../map/text.js";
import { english } from "../map/warnings.js";
import { download } from "./api.js";
import { attempt, toast } from "./dialogs.js";
import { heading, section } from "./parts.js";
import { View } from "./view.js";

export class BackupView extends View {
  content() {
    const save = attempt(async () =>
      toast(_("Saved {file}.", { file: await download("backups", {}, "POST") })),
    );
    const command = english("epiroute restore BACKUP SCENARIO", "code");
    return [
      heading(_("Backup"), _("One file with every edit, call and plan, the log, and who has access.")),
      note(
        "warning",
        _("It shows which farms are infected. Keep it where only the crisis team can read it."),
      ),
      h("button.primary", { "data-key": "backup", onclick: save }, _("Download a backup")),
      h("small", _("Everyone can go on working meanwhile. The log says who downloaded it.")),
      section(
        _("To restore it"),
        h("p", withElements(_("On the desk’s computer, run {command}."), { command })),
        h("p", _("You also need the scenario’s folder and its road map, so keep a copy of those too.")),
      ),
    ];
  }
}
