// The set-up: from a user's files to a scenario, and then to the desk.
import { field, fill, h, note, options } from "../map/dom.js";
import { _, ngettext } from "../map/text.js";
import { get, post, Refusal } from "./api.js";
import { ask, attempt } from "./dialogs.js";
import { compactLanguageSwitch } from "./languages.js";
import { helpLink } from "./menu.js";
import { choiceWord } from "./settings-view.js";
import { SetUpFiles } from "./setup-files.js";
import { findingLists } from "./setup-findings.js";
import { SetUpMap } from "./setup-map.js";
import { sourceTable } from "./setup-tables.js";

const POLL_S = 0.5;
const RETRY_MS = 2000;
const OLD_RECORDS = _(
  "For a new outbreak, start again in a new folder. This desk’s database already holds the cases, calls " +
    "and plans of an outbreak, and the desk will go on with them.",
);

export class SetUp {
  /** The folds that are open, which stay so when the page is drawn again. */
  unfolded = new Set();
  /** The forms in which something has been entered, and not yet sent. */
  begun = new Set();
  drawn = {};
  last = Promise.resolve();

  async open() {
    this.state = await get("setup");
    this.files = new SetUpFiles(this);
    this.map = new SetUpMap((position) => this.files.placeBase(position));
    this.findings = h("div.stack");
    this.summary = h("p");
    this.tables = h("div.stack");
    this.standing = h("p.grow", { role: "status" });
    this.go = h("button.primary", { onclick: attempt(() => this.finish()) }, _("Open the desk"));
    const step = (title, ...content) => h("section.stack", h("h2", title), content);
    document.title = _("Set up the crisis desk");
    fill(
      document.body,
      h(
        "main.setup",
        h(
          "header.spread",
          h("div.grow", h("small", `epiroute · ${this.state.folder}`), h("h1", _("Set up the crisis desk"))),
          helpLink(),
          compactLanguageSwitch(() => this.holdsWork),
        ),
        this.state.has_records && h("section", note("warning", OLD_RECORDS)),
        step(_("1. The outbreak"), this.outbreakFields()),
        step(_("2. Your files"), this.files.element),
        this.map.element,
        step(_("3. Check how they were read"), this.summary, this.findings, this.tables),
      ),
      h("footer.setup-footer", this.standing, this.go),
    );
    document.body.addEventListener("input", ({ target }) => target.form && this.begun.add(target.form));
    document.body.addEventListener("submit", ({ target }) => this.begun.delete(target));
    this.show();
  }

  /** Everything else is on the server as soon as it is chosen. */
  get holdsWork() {
    return this.files.isUploading || [...this.begun].some((form) => form.isConnected);
  }

  outbreakFields() {
    const { diseases, disease, date } = this.state;
    const save = attempt(() =>
      this.change(() => post("setup/outbreak", { disease: chosen.value || null, date: day.value || null })),
    );
    const chosen = h(
      "select",
      { value: disease ?? "", onchange: save },
      options([["", _("Choose …")], ...diseases.map((name) => [name, choiceWord(name)])]),
    );
    const day = h("input", { type: "date", max: "9999-12-31", value: date ?? "" });
    // While a year is typed, it passes through 0002, 0020 and 0202.
    day.onchange = (event) => day.value.startsWith("0") || save(event);
    return [
      h("div.setup-pair", field(_("Disease"), chosen), field(_("Date (optional)"), day)),
      h("small", _("Leave the date empty in a real outbreak. The desk then follows the clock.")),
    ];
  }

  /** Send a request that answers with the new state. They go in turn, so that no older answer comes last. */
  change(request) {
    const done = this.last.then(async () => {
      this.standing.textContent = _("Reading the files …");
      try {
        this.state = await request();
      } catch (error) {
        this.showStanding();
        throw error;
      }
      this.show();
      await this.map.show(this.state);
    });
    this.last = done.catch(() => {});
    return done;
  }

  edit(source, edits) {
    return this.change(() => post(`setup/sources/${source}`, { edits }));
  }

  fold(key, title, content, isOpen = false) {
    const ontoggle = ({ target }) => this.unfolded[target.open === isOpen ? "delete" : "add"](key);
    const open = this.unfolded.has(key) !== isOpen;
    return h("details.folder", { open, ontoggle }, h("summary", { "data-key": key }, title), content);
  }

  show() {
    const focused = document.activeElement;
    const part = [this.files.element, this.findings, this.tables].find((each) => each.contains(focused));
    const shown = this.state.sources.filter((source) => source.has_settings);
    const { files, sources, findings, more_findings: more } = this.state;
    const used = sources.map(({ role, file, rows }) => [role, file, rows]);
    if (this.isNew("files", [files, used])) this.files.show();
    if (this.isNew("findings", [findings, more])) fill(this.findings, findingLists(this));
    if (this.isNew("tables", shown))
      fill(
        this.tables,
        shown.map((source) => sourceTable(this, source)),
        !shown.length && h("p.muted", _("The columns of your tables will show here.")),
      );
    // A remedy's button goes with its error. The keyboard then goes on from that part of the page.
    if (part && !part.contains(document.activeElement)) Object.assign(part, { tabIndex: -1 }).focus();
    this.summary.textContent = this.state.summary;
    this.showStanding();
    this.following ??= this.followMap();
  }

  /** A part that has not changed is not drawn again, which would lose what is being typed there. */
  isNew(part, content) {
    const before = this.drawn[part];
    this.drawn[part] = JSON.stringify(content);
    return this.drawn[part] !== before;
  }

  showStanding() {
    const { ready, summary, findings, map } = this.state;
    const lacking = findings.filter((finding) => finding.needs).map(({ needs }) => this.needLabel(needs));
    const count = (level) => findings.filter((finding) => finding.level === level && !finding.needs).length;
    function link(number, words, part) {
      const onclick = () => {
        part.scrollIntoView();
        Object.assign(part, { tabIndex: -1 }).focus({ preventScroll: true });
      };
      return number > 0 && [" ", h("button.link", { onclick }, words(number))];
    }
    this.go.disabled = !ready;
    fill(
      this.standing,
      ready && [_("Ready."), " ", h("span.setup-summary", summary)],
      lacking.length > 0 && [_("Still needed: {things}.", { things: lacking.join(", ") }), " "],
      isWorking(map) && [_("The road map is being prepared."), " "],
      count("error") > 0 && _("To mend:"),
      link(count("error"), (errors) => ngettext("{count} error", "{count} errors", errors), this.findings),
      link(
        count("warning"),
        (warnings) => ngettext("{count} warning", "{count} warnings", warnings),
        this.findings,
      ),
      link(
        this.files.unused().length,
        (files) => ngettext("{count} unused file", "{count} unused files", files),
        this.files.list,
      ),
    );
  }

  needLabel(need) {
    return need === "disease" ? _("Disease") : this.state.roles[need].label;
  }

  /** Show the map's progress for as long as it is being prepared. */
  async followMap() {
    await null; // So that `following` is set before this clears it.
    while (isWorking(this.state.map) || !this.map.hasTried) {
      try {
        const job = isWorking(this.state.map) && (await get("setup/map", { wait: POLL_S }));
        if (isWorking(job)) this.map.showProgress(job);
        else await this.change(() => get("setup"));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.standing.textContent = error.message;
        if (error.code !== "offline") break;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.following = null;
  }

  async finish() {
    await this.last;
    this.standing.textContent = _("Opening the desk …");
    try {
      await post("setup/finish", {});
    } catch (error) {
      this.showStanding();
      // Not found: someone else has opened the desk meanwhile.
      if (error.code !== "not-found" && error.code !== "exists") throw error;
      if (error.code === "exists" && !(await replaceScenario())) return;
    }
    location.reload();
  }
}

const isWorking = (job) => ["waiting", "running"].includes(job?.state);

function replaceScenario() {
  return ask({
    title: _("Replace scenario.toml?"),
    body: note(
      "warning",
      _("A scenario.toml has been put in the folder since the set-up began. It will be lost."),
    ),
    action: _("Replace"),
    danger: true,
    act: () => post("setup/finish", { replace: true }),
  });
}
