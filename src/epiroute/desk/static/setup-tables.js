// One source of the set-up: its first rows under their fields, and a control for every reading setting.
import { field, h, note, options } from "../map/dom.js";
import { attempt, attemptOnce } from "./dialogs.js";
import { choosing, rowCount } from "./setup-files.js";

const AS_FOUND = ["", "As found"];
const SYSTEMS = [
  ["EPSG:4326", "Degrees (WGS 84)"],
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
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp1257", "Baltic"],
  ["cp850", "DOS, Western European"],
];
const same = (texts) => texts.map((text) => [text, text]);

export function sourceTable(setUp, source) {
  const { name, file, rows, notes, columns } = source;
  const title = `${setUp.state.roles[source.role].label}: ${file}${rows === null ? "" : `, ${rowCount(rows)}`}`;
  const more = h("div.stack", fileForm(setUp, source), columns.length > 0 && rowForms(setUp, source));
  const content = h(
    "div.stack",
    columns.length > 0 && columnsForm(setUp, source),
    notes.length > 0 && h("small", notes.join(" ")),
    leftOut(source),
    choiceList(setUp, source),
    setUp.fold(`more-${name}`, "More ways to read it", more),
  );
  return h("div.setup-source", setUp.fold(`table-${name}`, title, content, true));
}

/** The choices are applied together, so that two columns can change places, and arrow keys do no harm. */
function columnsForm(setUp, { name, file, columns, fields }) {
  const apply = h("button.primary", { hidden: true }, "Use these columns");
  const selects = columns.map(({ header, field: value }, place) =>
    h(
      "select",
      { value, disabled: !header, "aria-label": `Read ${header} as`, "data-key": `${name}-${place}` },
      options([["", "Not read"], ...Object.entries(fields)]),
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
          h("th", { scope: "col" }, h("span", header || "(no header)"), selects[place]),
        ),
      ),
    ),
    h(
      "tbody",
      columns[0].sample.map((_, row) =>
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
    "aria-label": `The first rows of ${file}`,
  };
  return h("form.stack", { onsubmit, oninput }, h("div.setup-sample", region, table), apply);
}

function leftOut({ left_out: names, left_out_count: count }) {
  const rest = count > names.length ? ", and more" : "";
  const list = h("p.setup-left-out", { tabindex: 0 }, `${names.join("; ")}${rest}.`);
  return count > 0 && note("warning", h("strong", `Left out: ${rowCount(count)}`), list);
}

function choiceList(setUp, { name, choices }) {
  const row = ({ label, key }) => {
    const onclick = attemptOnce(() => setUp.edit(name, [{ key, value: null }]));
    return h(
      "li.setup-file",
      h("span.grow", label),
      h("button.small", { onclick, "aria-label": `Undo: ${label}` }, "Undo"),
    );
  };
  return choices.length > 0 && h("ul.rows", { "aria-label": "Your choices" }, choices.map(row));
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
  const crs = suggesting(`${name}-crs`, SYSTEMS, { value: now("crs"), placeholder: "As EPSG:27700" });
  const encoding = suggesting(`${name}-encoding`, ENCODINGS, {
    value: now("encoding"),
    placeholder: "As found",
  });
  const orders = [AS_FOUND, ["day-first", "Day first"], ["month-first", "Month first"]];
  const places = [
    ["", "Is an error"],
    ["true", "Make a stop of each"],
  ];
  const controls = [
    layers.length > 0 && ["layer", "Sheet or layer", select("layer", [AS_FOUND, ...same(layers)])],
    ["crs", "Coordinate system", crs.input],
    ["encoding", "Text encoding", encoding.input],
    ["decimal", "Decimal mark", select("decimal", [AS_FOUND, [".", "Point: 1.5"], [",", "Comma: 1,5"]])],
    role !== "roads" && ["dates", "Order of dates", select("dates", orders)],
    role === "farms" && ["several_places", "One id at several places", select("several_places", places)],
    role === "roads" && [
      "join_m",
      "Gap to join (metres)",
      h("input", { value: now("join_m"), placeholder: 0.5 }),
    ],
  ].filter(Boolean);
  const onsubmit = attempt(() =>
    setUp.edit(
      name,
      controls
        .filter(([key, , control]) => control.value !== now(key))
        .map(([key, , control]) => ({ key: [key], value: control.value.trim() || null })),
    ),
  );
  return h(
    "form.setup-line",
    { onsubmit },
    controls.map(([, label, control]) => field(label, control)),
    crs.list,
    encoding.list,
    h("button", { "data-key": `${name}-read` }, "Read it so"),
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
      ["except", "Leave out"],
      ["where", "Keep only"],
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
      "Use only some rows",
      "Filter",
      () => ({ key: [filter.value, header.value], value: [cell.input.value] }),
      [field("Rows", filter), field("Whose column", header), field("Has", cell.input), cell.list],
    ),
    form(
      "Say what a word means",
      "Translate",
      () => ({ key: ["values", worded.value, word.input.value], value: meaning.input.value }),
      [
        field("Under", worded),
        field("The word", word.input),
        field("Means", meaning.input),
        word.list,
        meaning.list,
      ],
    ),
    form(
      "Give all rows one value",
      "Give it",
      () => ({ key: ["fixed", absent.value], value: fixed.input.value }),
      [field("For", absent), field("The value", fixed.input), fixed.list],
    ),
    name === "farms" && h("div", h("button", { onclick: numberRows }, "Use the rows’ numbers as ids")),
  ];
}
