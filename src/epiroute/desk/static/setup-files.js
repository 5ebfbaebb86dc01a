// The set-up's files: uploading them, and saying which is which.
import { field, fill, h, icon, note, options } from "../map/dom.js";
import { _, INTL_LOCALE, ngettext, pgettext } from "../map/text.js";
import { get, post, Refusal, remove, upload } from "./api.js";
import { ask, attempt } from "./dialogs.js";
import { readPosition } from "./placing.js";

const ALWAYS_SHOWN = ["roads", "farms", "sites", "cases"];
const HINTS = {
  roads: _("An OpenStreetMap extract (.osm.pbf), or a GIS layer of roads"),
  farms: _("An id and a position for each farm"),
  sites: _("Practices, dairies, rendering plants and stations"),
  cases: _("Optional, if the register has no statuses"),
};
const megabytes = (bytes) => (bytes / 1e6).toLocaleString(INTL_LOCALE, { maximumFractionDigits: 1 });

export class SetUpFiles {
  list = h("div.stack");
  progress = h("div.stack");
  uploads = Promise.resolve();
  #batches = 0;
  basePlace = h("input", { placeholder: _("The middle of the farms"), "data-key": "base-place" });
  baseTeams = h("input", { type: "number", min: 1, max: 999, value: 1, required: true, "data-key": "teams" });

  constructor(setUp) {
    this.setUp = setUp;
    const zone = h(
      "div.setup-drop",
      h("p", _("Drop the road map, the farm register, the sites and the cases here, all at once.")),
      h("button.primary", { onclick: () => this.pick() }, _("Choose files")),
      h(
        "small",
        _(
          "CSV, Excel, GeoPackage, GeoJSON, KML or zip. For a Shapefile, add all of its files. The limit is {size} GB a file.",
          { size: (setUp.state.max_file_bytes / 1e9).toLocaleString(INTL_LOCALE) },
        ),
      ),
    );
    this.picker = h("input", { type: "file", multiple: true, hidden: true });
    this.picker.onchange = attempt(() => {
      const files = [...this.picker.files];
      this.picker.value = "";
      return this.add(files, this.pickedFor);
    });
    this.element = h("div.stack", zone, this.picker, this.progress, this.list);
    // Anywhere on the page: the browser would otherwise leave it, to show a file that just misses the box.
    addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("over");
    });
    addEventListener("dragleave", () => zone.classList.remove("over"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      zone.classList.remove("over");
      const files = [...event.dataTransfer.files];
      attempt(() => this.add(files))();
    });
  }

  /** `use` may give the role of the files, and the source that they come `instead_of`. */
  pick(use = {}) {
    this.pickedFor = use;
    this.picker.click();
  }

  add(files, use = {}) {
    this.#batches++;
    const done = this.uploads.then(() => this.uploadAll(files, use)).finally(() => this.#batches--);
    this.uploads = done.catch(() => {});
    return done;
  }

  get isUploading() {
    return this.#batches > 0;
  }

  async uploadAll(files, use) {
    const stored = [];
    const problems = [];
    for (const file of files) {
      try {
        stored.push(await this.uploadOne(file));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        problems.push(...error.problems);
      } finally {
        fill(this.progress);
      }
    }
    const names = stored.filter(Boolean);
    if (names.length) await this.setUp.change(() => post("setup/sources", { files: names, ...use }));
    if (problems.length) throw new Refusal({ code: "bad-input", problems });
  }

  /** Return the name under which it is stored, or null if the user would rather not. */
  async uploadOne(file) {
    const { name, exists } = await get("setup/room", { name: file.name, size: file.size });
    if (exists && !(await mayReplace(name))) return null;
    const stop = new AbortController();
    const bar = h("progress", { max: file.size || 1, "aria-label": _("Uploading {file}", { file: name }) });
    const sent = h("small");
    const cancel = h("button.small", { onclick: () => stop.abort() }, pgettext("cancel", "Stop"));
    fill(
      this.progress,
      h("div.spread", h("div.grow", h("p", _("Uploading {file}", { file: name })), bar, sent), cancel),
    );
    this.progress.scrollIntoView({ block: "nearest" });
    function onProgress(bytes) {
      bar.value = bytes;
      sent.textContent = _("{sent} of {size} MB", { sent: megabytes(bytes), size: megabytes(file.size) });
    }
    const answer = await upload("setup/files", { name, replace: exists }, file, onProgress, stop.signal);
    return answer?.name;
  }

  unused() {
    const { files, sources } = this.setUp.state;
    return files.filter((file) => !sources.some((source) => source.file === file));
  }

  show() {
    const { roles, sources, files } = this.setUp.state;
    const rows = Object.keys(roles).flatMap((role) => {
      const own = sources.filter((source) => source.role === role);
      if (own.length) return own.map((source) => this.sourceRow(source));
      return ALWAYS_SHOWN.includes(role) ? [this.emptyRow(role)] : [];
    });
    const unused = this.unused();
    const form = files.length > 0 && this.useForm(unused[0] ?? files[0]);
    fill(
      this.list,
      h("ul.rows", rows),
      unused.length
        ? note(
            "warning",
            h(
              "div.stack",
              h("p", _("Not used: {files}. Say what a file holds.", { files: unused.join(", ") })),
              form,
            ),
          )
        : form && this.setUp.fold("use", _("Use a file for something else"), form),
    );
  }

  sourceRow({ name, role, file, rows }) {
    const { label } = this.setUp.state.roles[role];
    const drop = attempt(() => this.setUp.change(() => remove(`setup/sources/${name}`)));
    return h(
      "li.setup-file",
      icon("check"),
      h("div.grow", h("strong", label), h("small", file, rows !== null && `, ${rowCount(rows)}`)),
      h(
        "div.setup-line",
        this.otherFileButton(name, `file-${name}`),
        h(
          "button.small",
          { onclick: drop, "aria-label": _("Do not use {file} as {role}", { file, role: label }) },
          _("Do not use"),
        ),
      ),
    );
  }

  otherFileButton(name, key) {
    const { roles, sources } = this.setUp.state;
    const { role } = sources.find((source) => source.name === name);
    const attributes = {
      onclick: () => this.pick({ role, instead_of: name }),
      "aria-label": _("Another file: {role}", { role: roles[role].label }),
      "data-key": key,
    };
    return h("button.small", attributes, _("Another file"));
  }

  emptyRow(role) {
    const { label } = this.setUp.state.roles[role];
    const attributes = {
      onclick: () => this.pick({ role }),
      "aria-label": _("Add a file: {role}", { role: label }),
      "data-key": `file-${role}`,
    };
    return h(
      "li.setup-file.empty",
      icon("M12 5v14M5 12h14"),
      h("div.grow", h("strong", label), h("small", HINTS[role])),
      h("button.small", attributes, _("Add a file")),
      role === "sites" && this.setUp.fold("base", _("I have no table of sites"), this.baseForm()),
    );
  }

  useForm(first) {
    const { roles, files } = this.setUp.state;
    const file = h(
      "select",
      { value: first, "data-key": "use-file" },
      options(files.map((each) => [each, each])),
    );
    const labels = Object.entries(roles).map(([name, { label }]) => [name, label]);
    const role = choosing(labels, { "data-key": "use-role" });
    const onsubmit = attempt(() =>
      this.setUp.change(() => post("setup/sources", { files: [file.value], role: role.value })),
    );
    const submit = h("button", { "data-key": "use-it" }, _("Use it"));
    return h("form.setup-line", { onsubmit }, field(_("File"), file), field(_("It holds"), role), submit);
  }

  baseForm() {
    const onsubmit = attempt(() => {
      const typed = this.basePlace.value.trim();
      const position = typed ? readPosition(typed) : null;
      this.setUp.map.mark(null);
      return this.setUp.change(() => post("setup/base", { position, teams: Number(this.baseTeams.value) }));
    });
    return h(
      "form.stack",
      { onsubmit },
      h(
        "p",
        _(
          "Start with one base, from which vets visit all farms. Click the map to place it. The register’s " +
            "practices, dairies and plants are then not read, so milk and carcasses are not planned yet.",
        ),
      ),
      h(
        "div.setup-line",
        field(_("Longitude, latitude"), this.basePlace),
        field(_("Teams"), this.baseTeams),
        h("button", { "data-key": "add-base" }, _("Start with one base")),
      ),
    );
  }

  placeBase(position) {
    if (!this.basePlace.isConnected || !this.basePlace.closest("details").open) return;
    this.basePlace.value = position.map((degrees) => degrees.toFixed(5)).join(", ");
    this.setUp.map.mark(position, pgettext("where the vets start", "Base"));
  }
}

/** A list from which something must be chosen. */
export const choosing = (pairs, attributes = {}) =>
  h("select", { required: true, ...attributes }, options([["", _("Choose …")], ...pairs]));

export const rowCount = (rows) => ngettext("{count} row", "{count} rows", rows);

function mayReplace(name) {
  return ask({
    title: _("Replace the file?"),
    body: h(
      "p",
      _("The folder already has a file {file}. If you replace it, the old one is lost.", { file: name }),
    ),
    action: _("Replace"),
    dismiss: _("Keep the old one"),
    danger: true,
  });
}
