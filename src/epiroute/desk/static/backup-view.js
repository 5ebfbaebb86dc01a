// Downloading all of the desk's records.
import { h, note } from "../map/dom.js";
import { download } from "./api.js";
import { attempt, toast } from "./dialogs.js";
import { heading, section } from "./parts.js";
import { View } from "./view.js";

export class BackupView extends View {
  content() {
    const save = attempt(async () => toast(`Saved ${await download("backups", {}, "POST")}.`));
    return [
      heading("Backup", "One file with every edit, call and plan, the log, and who has access."),
      note("warning", "It shows which farms are infected. Keep it where only the crisis team can read it."),
      h("button.primary", { "data-key": "backup", onclick: save }, "Download a backup"),
      h("small", "Everyone can go on working meanwhile. The log says who downloaded it."),
      section(
        "To restore it",
        h("p", "On the desk’s computer, run ", h("code", "epiroute restore BACKUP SCENARIO"), "."),
        h("p", "You also need the scenario’s folder and its road map, so keep a copy of those too."),
      ),
    ];
  }
}
