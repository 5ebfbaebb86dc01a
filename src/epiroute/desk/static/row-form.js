// The form for one row of a table, and the views that list rows and open it.

import { field, fill, h, options } from "../map/dom.js";
import { N_ } from "../map/gettext.js";
import { longList } from "../map/lists.js";
import { _ } from "../map/text.js";
import { get, Refusal } from "./api.js";
import { ask, attempt, problemList, toast, whileBusy } from "./dialogs.js";
import { languageOptions } from "./languages.js";
import { conflictRow, heading, section } from "./parts.js";
import { badInput, degreesText, Placing, readPosition } from "./placing.js";
import { numberCell, numberText } from "./typed-numbers.js";
import { View } from "./view.js";

const MIN_ROWS_TO_FILTER = 12;

/**
 * A kind of row extends this. It gives `kind`, `words`, `fields()` and `removal`, which says what removing does.
 * Of its `words`, `add` is translated; `title`, `saved`, `removed` and `ask` are filled from `placeholders`.
 * `row` is as in GET /rows, and is null for a new one.
 */
export class RowForm {
  element = h("form.stack.row-form", {
    onsubmit: (event) => this.submit(event),
    oninput: () => this.touch(),
  });
  trouble = h("div", { hidden: true, tabindex: -1 });
  isTouched = false;
  removeLabel = _("Remove");
  #readers = new Map();
  #labels = new Map();

  constructor(view, row, choices, preset) {
    const { shell, desk, map } = view;
    Object.assign(this, { view, shell, desk, map, row, choices, preset, was: row?.value ?? {} });
  }

  get title() {
    return this.row ? _(this.words.title, this.placeholders(this.was)) : this.words.add;
  }

  get id() {
    return this.row?.id ?? this.idInput?.value.trim() ?? "";
  }

  get canRemove() {
    return Boolean(this.row);
  }

  open() {
    const cancel = attempt(() => this.shell.go(() => this.view.close()));
    fill(
      this.element,
      this.fields(),
      this.trouble,
      h(
        "div.actions.footer",
        this.canRemove &&
          h(
            "button.quiet.alarm.apart",
            { type: "button", onclick: () => this.askRemove() },
            this.removeLabel,
          ),
        h("button", { type: "button", onclick: cancel }, _("Cancel")),
        h("button.primary", _("Save")),
      ),
    );
    this.update();
    return [heading(this.title), this.element];
  }

  close() {
    this.placing?.close();
  }

  touch() {
    this.isTouched = true;
    this.update();
  }

  /** Called whenever a value has changed. */
  update() {}

  /** Called on a click on the map. */
  pick(_place, position) {
    if (!this.position) return;
    this.position.value = degreesText(position);
    this.touch();
    this.showPosition();
  }

  /** Put a control in the form. `read` gives its cell. */
  cell(column, label, control, { hint, read = () => control.value } = {}) {
    this.#readers.set(column, read);
    this.#labels.set(column, label);
    return h("div.cell", field(label, control), hint && h("small", hint));
  }

  text(column, label, hint, attributes = {}) {
    const was = this.was[column] ?? "";
    const isNumber = attributes.inputmode === "decimal";
    const shown = isNumber ? numberText(was) : was;
    const input = h("input", { value: shown, autocomplete: "off", ...attributes });
    function read() {
      if (input.value === shown) return was;
      return isNumber ? numberCell(input.value, label) : input.value;
    }
    return this.cell(column, label, input, { hint, read });
  }

  select(column, pairs, value = "") {
    return h("select", { value: this.was[column] ?? value }, options(pairs));
  }

  language(label, inherited, hint) {
    const value = this.was.language ?? "";
    const choice = h("select", { value }, options([["", inherited]]), languageOptions(value));
    return this.cell("language", label, choice, { hint });
  }

  tick(column, label, hint) {
    const box = h("input", { type: "checkbox", checked: Boolean(this.was[column]) });
    this.#readers.set(column, () => (box.checked ? "yes" : ""));
    return h("label.tick", box, h("span", label, hint && h("small", hint)));
  }

  /** Boxes for a cell that lists words. `all` says that an empty cell means every one. */
  ticks(column, legend, pairs, all = false) {
    const chosen = this.was[column]?.split(";") ?? (all ? pairs.map(([value]) => value) : []);
    const known = new Map([...chosen.map((value) => [value, value]), ...pairs]);
    const boxes = [...new Set([...pairs.map(([value]) => value), ...chosen])].map((value) =>
      h("input", { type: "checkbox", value, checked: chosen.includes(value) }),
    );
    this.#readers.set(column, () => {
      const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
      if (all && !ticked.length) throw badInput(_("{field}: Tick at least one.", { field: legend }));
      return all && ticked.length === boxes.length ? "" : ticked.join(";");
    });
    return h(
      "fieldset",
      h("legend", legend),
      h(
        "div.ticks",
        boxes.map((box) => h("label.tick", box, known.get(box.value))),
      ),
    );
  }

  /** A day, with a time if one is wanted. `read` is given both. */
  moment(column, label, [day = "", time = ""], read) {
    const dayInput = h("input", { type: "date", value: day });
    const timeInput = h("input", {
      type: "time",
      value: time,
      "aria-label": _("{field}: time (optional)", { field: label }),
    });
    const cell = () => {
      if (timeInput.value && !dayInput.value)
        throw badInput(_("{field}: Give the day too.", { field: label }));
      return dayInput.value && read(dayInput.value, timeInput.value);
    };
    return h("div.pair.wide-first", this.cell(column, label, dayInput, { read: cell }), timeInput);
  }

  idField(label, proposed = "") {
    if (this.row) return null;
    this.idInput = h("input", { required: true, maxlength: 200, value: proposed, autocomplete: "off" });
    return field(label, this.idInput);
  }

  positionField(hint) {
    const shown = this.was.position ? degreesText(this.was.position) : "";
    this.position = h("input", {
      required: !this.row || Boolean(shown),
      value: shown,
      placeholder: _("Click on the map, or type it"),
      autocomplete: "off",
      onchange: () => this.showPosition(true),
    });
    this.placing = new Placing(this.shell, (place, position) => this.pick(place, position));
    this.showPosition(true);
    const read = () =>
      this.position.value === shown ? this.was.position : readPosition(this.position.value);
    return h(
      "div.cell",
      this.cell("position", _("Longitude, latitude"), this.position, { read, hint }),
      this.placing.help(_("Use the middle of the map")),
    );
  }

  showPosition(bringIntoSight = false) {
    let position;
    try {
      position = readPosition(this.position.value);
    } catch {
      return this.map.setPins([]);
    }
    this.map.setPins([{ position, text: _("Here") }]);
    if (bringIntoSight && !this.map.leaflet.getBounds().contains(position.toReversed()))
      this.map.goTo(position);
  }

  more(title, ...content) {
    return h("details.folder", h("summary", title), h("div.stack", content));
  }

  value() {
    return {
      ...this.was,
      ...Object.fromEntries([...this.#readers].map(([column, read]) => [column, read()])),
    };
  }

  async send(to) {
    const { kind, id } = this;
    if (!(await this.desk.change([{ kind, id, was: this.row?.value ?? null, to }]))) return false;
    this.isTouched = false;
    toast(_(to ? this.words.saved : this.words.removed, this.placeholders(to ?? this.was)));
    await this.finish(to);
    return true;
  }

  placeholders() {
    return { id: this.id };
  }

  finish() {
    return this.view.close();
  }

  submit(event) {
    event.preventDefault();
    return whileBusy(event.submitter, async () => {
      try {
        await this.send(this.value());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const problems = error.problems.map((problem) => this.#withLabel(problem));
        fill(this.trouble, problemList({ problems })).hidden = false;
        this.trouble.scrollIntoView({ block: "center" });
      }
    });
  }

  /** The server names a column where the form has a label. */
  #withLabel(problem) {
    const [whole, column] = /^(?:[^:]*column ")?(\w+)"?: /.exec(problem) ?? [];
    return this.#labels.has(column) ? `${this.#labels.get(column)}: ${problem.slice(whole.length)}` : problem;
  }

  askRemove() {
    return ask({
      title: _(this.words.ask, this.placeholders(this.was)),
      body: h("p", this.removal),
      action: this.removeLabel,
      danger: true,
      act: () => this.send(null),
    });
  }
}

/** Its subject is ["add", kind, preset] or ["edit", kind, id]. With none, it shows its list. */
export class RowsView extends View {
  /** The forms' classes, by kind. */
  forms = {};
  form = null;
  sought = "";

  async enter(subject) {
    const [verb, kind, id] = [subject].flat();
    if (!(this.desk.canEdit && Object.hasOwn(this.forms, kind))) return this.refresh();
    const entry = {};
    this.entry = entry;
    const Form = this.forms[kind];
    const [choices, [row]] = await Promise.all([
      get("row-choices"),
      verb === "edit" && id ? get("rows", { kind: Form.kind, id }) : [null],
    ]);
    if (this.entry !== entry) return;
    if (row === undefined) {
      toast(_("{id} is no longer there.", { id }), "info");
      return this.refresh();
    }
    this.form = Object.assign(new Form(this, row, choices, id), { kind: Form.kind });
    fill(this.element, this.form.open());
  }

  leave() {
    super.leave();
    this.form?.close();
    this.form = null;
    this.entry = null;
  }

  close() {
    return this.shell.show(this.shell.name);
  }

  refresh() {
    return this.form ? Promise.resolve() : super.refresh();
  }

  render(fetched) {
    if (!this.form) super.render(fetched);
  }

  get holdsInput() {
    return Boolean(this.form?.isTouched);
  }

  pick(place, position) {
    return this.form ? this.form.pick(place, position) : super.pick(place);
  }

  opener(...subject) {
    const { name } = this.shell;
    return attempt(() => this.shell.show(name, subject));
  }

  addButton(kind, label) {
    return (
      this.desk.canEdit &&
      h("button", { "data-key": `add ${kind}`, onclick: this.opener("add", kind) }, label)
    );
  }

  /** A line of a list, which opens the row's form. */
  line(kind, row, title, detail, symbol) {
    const content = [
      symbol,
      h(
        "div.grow",
        h("strong", title),
        detail && h("small", detail),
        row.edited_by &&
          h(
            "small",
            _(row.added ? N_("Added at the desk by {who}") : N_("Changed at the desk by {who}"), {
              who: row.edited_by,
            }),
          ),
      ),
    ];
    if (!this.desk.canEdit) return h("div.row", content);
    return h(
      "button.row",
      { "data-key": `${kind} ${row.id}`, onclick: this.opener("edit", kind, row.id) },
      content,
    );
  }

  /** A list with a box that narrows it. `wordsOf` gives the text that is searched. */
  filtered(label, items, wordsOf, render) {
    const list = h("div");
    const draw = () => {
      const sought = items.length < MIN_ROWS_TO_FILTER ? "" : this.sought.trim().toLowerCase();
      const found = items.filter((item) => wordsOf(item).toLowerCase().includes(sought));
      fill(
        list,
        found.length
          ? longList(found, render, 40, label)
          : sought && h("p.muted", _("None has these words.")),
      );
    };
    const oninput = ({ target }) => {
      this.sought = target.value;
      draw();
    };
    draw();
    const box = h("input", { type: "search", value: this.sought, "data-key": "filter", oninput });
    return [items.length >= MIN_ROWS_TO_FILTER && field(label, box), list];
  }

  fetchConflicts() {
    return this.desk.status.conflicts ? get("conflicts") : [];
  }

  conflicts(all) {
    const own = all.filter(({ kind }) => Object.hasOwn(this.forms, kind));
    return (
      own.length > 0 &&
      section(
        _("In conflict"),
        longList(own, (conflict) => conflictRow(conflict, this.desk)),
      )
    );
  }
}
