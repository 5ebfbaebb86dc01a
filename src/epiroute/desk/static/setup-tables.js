// One source of the set-up: its first rows under their fields, and a control for every reading setting.

import { field, h, note, options } from "../map/dom.js";
import { _, ngettext, pgettext } from "../map/text.js";
import { english } from "../map/warnings.js";
import { attempt, attemptOnce } from "./dialogs.js";
import { choosing, rowCount } from "./setup-files.js";

const AS_FOUND = ["", _("As found")];
const SYSTEMS = [
  ["EPSG:4326", _("Degrees (WGS 84)")],
  ["EPSG:27700", "British National Grid"],
  ["EPSG:2157", "Irish Transverse Mercator"],
  ["EPSG:31370", "Belgian Lambert 72"],
  ["EPSG:28992", "Dutch RD New"],
  ["EPSG:2154", "French Lambert 93"],
  ["EPSG:25832", "UTM zone 32N (ETRS89)"],
  ["EPSG:3035", "LAEA Europe"],
];
const ENCODINGS = [
  ["utf-8", "Unicode (UTF-8)"],
  ["cp1252", _("Western European")],
  ["cp1250", _("Central European")],
  ["cp1251", _("Cyrillic")],
  ["cp1253", _("Greek")],
  ["cp1254", _("Turkish")],
  ["cp1257", _("Baltic")],
  ["cp850", _("DOS, Western European")],
];
const same = (texts) => texts.map((text) => [text, text]);

export function sourceTable(setUp, source) {
  const { name, file, rows, notes, columns } = source;
  const title = `${setUp.state.roles[source.role].label}: ${file}${rows === null ? "" : `, ${rowCount(rows)}`}`;
  const more = h("div.stack", fileForm(setUp, source), columns.length > 0 && rowForms(setUp, source));
  const content = h(
    "div.stack",
    columns.length > 0 && columnsForm(setUp, source),
    notes.length > 0 && english(notes.join(" "), "small"),
    leftOut(source),
    choiceList(setUp, source),
    setUp.fold(`more-${name}`, _("More ways to read it"), more),
  );
  return h("div.setup-source", setUp.fold(`table-${name}`, title, content, true));
}

/** The choices are applied together, so that two columns can change places, and arrow keys do no harm. */
function columnsForm(setUp, { name, file, columns, fields }) {
  const apply = h("button.primary", { hidden: true }, _("Use these columns"));
  const selects = columns.map(({ header, field: value }, place) =>
    h(
      "select",
      {
        value,
        disabled: !header,
        "aria-label": _("Read {column} as", { column: header }),
        "data-key": `${name}-${place}`,
      },
      options([["", _("Not read")], ...Object.entries(fields)]),
    ),
  );
  const changed = () => selects.filter((select, place) => select.value !== columns[place].field);
  function oninput() {
    apply.hidden = !changed().length;
  }
  const onsubmit = attempt(() => {
    const headers = new Map(changed().map((select) => [columns[selects.indexOf(select)].field, ""]));
    for (const select of changed()) headers.set(select.value, columns[selects.indexOf(select)].header);
    headers.delete("");
    return setUp.edit(
      name,
      [...headers].map(([each, header]) => ({ key: ["columns", each], value: header })),
    );
  });
  const table = h(
    "table",
    h(
      "thead",
      h(
        "tr",
        columns.map(({ header }, place) =>
          h("th", { scope: "col" }, h("span", header || _("(no header)")), selects[place]),
        ),
      ),
    ),
    h(
      "tbody",
      columns[0].sample.map((_cell, row) =>
        h(
          "tr",
          columns.map((column) => h(column.field ? "td" : "td.muted", column.sample[row])),
        ),
      ),
    ),
  );
  const region = {
    role: "group",
    tabindex: 0,
    "data-scrolls": true,
    "aria-label": _("The first rows of {file}", { file }),
  };
  return h("form.stack", { onsubmit, oninput }, h("div.setup-sample", region, table), apply);
}

function leftOut({ left_out: names, left_out_count: count }) {
  const shown = names.join("; ");
  const others = count - names.length;
  const text =
    others > 0
      ? ngettext("{names} and {count} more", "{names} and {count} more", others, { names: shown })
      : shown;
  const title = ngettext("Left out: {count} row", "Left out: {count} rows", count);
  return count > 0 && note("warning", h("strong", title), h("p.setup-left-out", { tabindex: 0 }, `${text}.`));
}

function choiceList(setUp, { name, choices }) {
  const row = ({ label, key }) => {
    const onclick = attemptOnce(() => setUp.edit(name, [{ key, value: null }]));
    return h(
      "li.setup-file",
      h("span.grow", label),
      h("button.small", { onclick, "aria-label": _("Undo: {choice}", { choice: label }) }, _("Undo")),
    );
  };
  return choices.length > 0 && h("ul.rows", { "aria-label": _("Your choices") }, choices.map(row));
}

/** A box that takes any text, and offers some. */
function suggesting(id, pairs, attributes = {}) {
  const input = h("input", { list: id, autocomplete: "off", "data-key": id, ...attributes });
  return { input, list: h("datalist", { id }, options(pairs)) };
}

function fileForm(setUp, { name, role, layers, choices }) {
  const now = (key) => String(choices.find((choice) => choice.key[0] === key)?.value ?? "");
  const select = (key, pairs) =>
    h("select", { value: now(key), "data-key": `${name}-${key}` }, options(pairs));
  const crs = suggesting(`${name}-crs`, SYSTEMS, { value: now("crs"), placeholder: _("As EPSG:27700") });
  const encoding = suggesting(`${name}-encoding`, ENCODINGS, {
    value: now("encoding"),
    placeholder: _("As found"),
  });
  const orders = [AS_FOUND, ["day-first", _("Day first")], ["month-first", _("Month first")]];
  const places = [
    ["", _("Is an error")],
    ["true", _("Make a stop of each")],
  ];
  const controls = [
    layers.length > 0 && ["layer", _("Sheet or layer"), select("layer", [AS_FOUND, ...same(layers)])],
    ["crs", _("Coordinate system"), crs.input],
    ["encoding", _("Text encoding"), encoding.input],
    [
      "decimal",
      _("Decimal mark"),
      select("decimal", [AS_FOUND, [".", _("Point: 1.5")], [",", _("Comma: 1,5")]]),
    ],
    role !== "roads" && ["dates", _("Order of dates"), select("dates", orders)],
    role === "farms" && ["several_places", _("One id at several places"), select("several_places", places)],
    role === "roads" && [
      "join_m",
      _("Gap to join (metres)"),
      h("input", { value: now("join_m"), placeholder: 0.5 }),
    ],
  ].filter(Boolean);
  const typed = (key, { value }) => (key === "join_m" ? value.replace(",", ".") : value).trim();
  const onsubmit = attempt(() =>
    setUp.edit(
      name,
      controls
        .filter(([key, , control]) => control.value !== now(key))
        .map(([key, , control]) => ({ key: [key], value: typed(key, control) || null })),
    ),
  );
  return h(
    "form.setup-line",
    { onsubmit },
    controls.map(([, label, control]) => field(label, control)),
    crs.list,
    encoding.list,
    h("button", { "data-key": `${name}-read` }, _("Read it so")),
  );
}

function rowForms(setUp, { name, columns, fields, meanings }) {
  const form = (title, action, edit, ...content) =>
    h(
      "form",
      { onsubmit: attempt(() => setUp.edit(name, [edit()])) },
      h("h3", title),
      h("div.setup-line", content, h("button", { "data-key": `${name}-${action}` }, action)),
    );
  /** A box whose suggestions follow a choice. */
  function following(id, choice, suggestions, attributes) {
    const box = suggesting(`${name}-${id}`, same(suggestions(choice.value)), attributes);
    choice.addEventListener("change", () =>
      box.list.replaceChildren(...options(same(suggestions(choice.value)))),
    );
    return box;
  }
  const wordsIn = (key) => (value) => columns.find((column) => value && column[key] === value)?.words ?? [];
  const meaningsOf = (each) => meanings[each] ?? [];
  const read = new Set(columns.map((column) => column.field));
  const labels = Object.entries(fields);

  const filter = h(
    "select",
    options([
      ["except", _("Leave out")],
      ["where", _("Keep only")],
    ]),
  );
  const header = choosing(same(columns.map((column) => column.header).filter(Boolean)));
  const cell = following("cell", header, wordsIn("header"));
  const worded = choosing(labels.filter(([each]) => read.has(each)));
  const word = following("word", worded, wordsIn("field"));
  const meaning = following("meaning", worded, meaningsOf);
  const absent = choosing(labels.filter(([each]) => !read.has(each)));
  const fixed = following("fixed", absent, meaningsOf, { required: true });
  const numberRows = attempt(() => setUp.edit(name, [{ key: ["columns", "id"], value: "#" }]));
  return [
    form(
      _("Use only some rows"),
      pgettext("verb", "Filter"),
      () => ({ key: [filter.value, header.value], value: [cell.input.value] }),
      [
        field(_("Rows"), filter),
        field(_("Whose column"), header),
        field(pgettext("a column has this value", "Has"), cell.input),
        cell.list,
      ],
    ),
    form(
      _("Say what a word means"),
      _("Translate"),
      () => ({ key: ["values", worded.value, word.input.value], value: meaning.input.value }),
      [
        field(pgettext("in the column of", "Under"), worded),
        field(_("The word"), word.input),
        field(pgettext("a word means", "Means"), meaning.input),
        word.list,
        meaning.list,
      ],
    ),
    form(
      _("Give all rows one value"),
      _("Give it"),
      () => ({ key: ["fixed", absent.value], value: fixed.input.value }),
      [field(pgettext("a field", "For"), absent), field(_("The value"), fixed.input), fixed.list],
    ),
    name === "farms" && h("div", h("button", { onclick: numberRows }, _("Use the rows’ numbers as ids"))),
  ];
}
