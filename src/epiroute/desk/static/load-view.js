// Loads a newer register or case list, showing first what it would change.

import { h, note } from "../map/dom.js";
import { longList } from "../map/lists.js";
import { _, ngettext } from "../map/text.js";
import { warningList } from "../map/warnings.js";
import { dotted } from "../map/words.js";
import { get, post, Refusal } from "./api.js";
import { caseLists } from "./case-lists.js";
import { attempt, problemList, toast } from "./dialogs.js";
import { conflictRow, differenceList, farmCount, heading, moment, section } from "./parts.js";
import { View } from "./view.js";

const MAX_UPLOAD_BYTES = 100e6;
const TABLES = {
  farms: [_("Register of farms"), farmCount, _("Choose a newer register")],
  cases: [
    _("Case list"),
    (count) => ngettext("{count} case", "{count} cases", count),
    _("Choose a newer case list"),
  ],
};

export class LoadView extends View {
  preview = null;
  refusal = null;

  leave() {
    super.leave();
    this.preview = this.refusal = null;
  }

  get holdsInput() {
    return Boolean(this.preview);
  }

  fetch() {
    return get("loads");
  }

  content(sources) {
    if (this.preview) return this.previewParts(this.preview);
    return [
      heading(
        _("Load newer data"),
        _("You see what would change before anything does. What was set at the desk is kept."),
      ),
      this.refusal && section(_("That file was not loaded"), problemList(this.refusal)),
      sources.map((source) => this.sourceCard(source)),
      h(
        "section.card",
        h(
          "div",
          h("h3", _("The scenario’s own files")),
          h("small", _("If they, or the database that they name, have changed since the desk was started.")),
        ),
        h(
          "button",
          { "data-key": "scenario", onclick: attempt(() => this.look({ table: "scenario" })) },
          _("Read them again"),
        ),
      ),
    ];
  }

  sourceCard({ table, rows, name, loaded, case_lists: accounts }) {
    const [title, rowCount, action] = TABLES[table];
    const chosen = () =>
      attempt(() => this.look({ table, name: input.files[0].name }, input.files[0]))({
        currentTarget: button,
      });
    const input = h("input", {
      type: "file",
      hidden: true,
      "aria-label": title,
      onchange: () => input.files.length && chosen(),
    });
    const button = h("button", { "data-key": table, onclick: () => input.click() }, action);
    return h(
      "section.card",
      h(
        "div",
        h("h3", title),
        h(
          "small",
          dotted(
            rowCount(rows),
            name
              ? _("from {file}, {time}", { file: name, time: moment(loaded) })
              : _("from the scenario’s files"),
          ),
        ),
      ),
      caseLists(accounts),
      h(
        "small",
        accounts.length > 1
          ? _(
              "A whole table, laid out like the scenario’s own. It takes the place of the list with its name or its headers.",
            )
          : _("A whole table, laid out like the scenario’s own. It takes the place of this one."),
      ),
      button,
      input,
    );
  }

  async look(query, file) {
    try {
      if (file?.size > MAX_UPLOAD_BYTES)
        throw new Refusal({
          code: "too-large",
          problems: [_("{file} is over the limit of 100 MB.", { file: file.name })],
        });
      this.preview = await post("loads", file, query);
      this.refusal = null;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusal = error;
    }
    await this.redraw();
  }

  async redraw() {
    await this.refresh();
    this.shell.panel.scrollTop = 0;
    this.focus();
  }

  previewParts({ id, title, differences, lifts, conflicts, warnings, case_lists: accounts, confirmed }) {
    const close = () => {
      this.preview = null;
      return this.redraw();
    };
    const apply = attempt(async () => {
      if (!(await this.desk.commit(`loads/${id}`))) return;
      toast(_("Loaded {file}.", { file: title }));
      if (confirmed.length) await this.shell.show("contacts", confirmed);
      else await (conflicts.length ? this.shell.show("farms") : close());
    });
    return [
      heading(_("What would change"), _("From {file}. Nothing is changed yet.", { file: title })),
      lifts.length > 0 && note("danger", h("strong", _("This lifts a zone.")), " ", lifts.join(" ")),
      differences.length
        ? differenceList(differences)
        : note("good", _("Nothing in today’s situation would change.")),
      conflicts.length > 0 &&
        section(
          _("Conflicts with the desk, to settle afterwards"),
          longList(conflicts, (conflict) => conflictRow(conflict), 5),
        ),
      accounts.length > 0 && section(_("Cases"), caseLists(accounts)),
      warnings.length > 0 && section(_("Warnings"), warningList(warnings)),
      h(
        "div.actions.footer",
        h("button", { onclick: attempt(close) }, _("Discard")),
        h("button.primary", { "data-key": "apply", onclick: apply }, _("Apply")),
      ),
    ];
  }
}
