// The situation report, as the server draws it.
import { fill, h } from "../map/dom.js";
import { _, pgettext } from "../map/text.js";
import { download, get, Refusal } from "./api.js";
import { attempt, problemList, toast } from "./dialogs.js";
import { heading } from "./parts.js";
import { View } from "./view.js";

export class ReportView extends View {
  isWide = true;
  sheet = h("div");

  constructor(shell) {
    super(shell);
    const save = attempt(async () =>
      toast(_("Downloaded {file}", { file: await download("report/download", { format: "pdf" }) })),
    );
    const tool = h("button.primary", { "data-key": "report", onclick: save }, _("Download the PDF"));
    this.element.classList.add("report-view");
    fill(
      this.element,
      heading(pgettext("menu", "Report"), _("For the desk’s time. It follows each change."), tool),
      this.sheet,
    );
  }

  /** Its map takes a moment to draw, and the view does not wait for that. */
  enter() {
    fill(this.sheet, h("p.muted", { role: "status" }, _("Making the report …")));
    this.refresh().catch((error) => this.desk.lose(error));
  }

  fetch() {
    return get("report/page").catch((error) => {
      if (error instanceof Refusal) return error;
      throw error;
    });
  }

  render(page) {
    if (page instanceof Refusal) return fill(this.sheet, problemList(page));
    // The server has escaped every name, and the desk's policy runs no inline script.
    fill(this.sheet, new DOMParser().parseFromString(page.html, "text/html").querySelector("article"));
  }
}
