// The readers' errors and warnings, each with its remedies as controls.

import { field, h, note } from "../map/dom.js";
import { _, ngettext } from "../map/text.js";
import { DISEASE_TITLES, STATUS_TITLES, speciesName, ZONE_TITLES } from "../map/words.js";
import { ask, attemptOnce } from "./dialogs.js";

const WARNINGS_UNFOLDED = 5;

export function findingLists(setUp) {
  const { findings, more_findings: more } = setUp.state;
  const of = (level) => findings.filter((finding) => finding.level === level && !finding.needs);
  const warnings = of("warning").map((finding) => findingNote(setUp, finding));
  const others = warnings.slice(WARNINGS_UNFOLDED);
  return [
    of("error").map((finding) => findingNote(setUp, finding)),
    warnings.slice(0, WARNINGS_UNFOLDED),
    others.length > 0 &&
      setUp.fold(
        "warnings",
        _("More warnings ({number})", { number: others.length }),
        h("div.stack", others),
      ),
    more > 0 &&
      h(
        "p.muted",
        ngettext(
          "{count} more will show once these are mended.",
          "{count} more will show once these are mended.",
          more,
        ),
      ),
  ];
}

function findingNote(setUp, { level, text, source, remedies, english = true }) {
  const isError = level === "error";
  const controls = [
    ...remedies.map((remedy) => remedyForm(setUp, source, remedy)),
    isError && source && setUp.files.otherFileButton(source),
  ].filter(Boolean);
  return note(
    isError ? "danger" : "warning",
    h(
      "p",
      h("strong", isError ? _("Error:") : _("Warning:"), " "),
      h("span", { lang: english && "en" }, text),
    ),
    controls.length > 0 && h("div.setup-remedies", controls),
  );
}

function remedyForm(setUp, source, { label, steps, loses_rows: losesRows }) {
  const answers = steps.map(answerControl);
  const apply = () =>
    setUp.edit(
      source,
      steps.map(({ key, value }, index) => ({ key, value: answers[index]?.value ?? value })),
    );
  const leaveOut = () =>
    ask({
      title: _("Plan without these rows?"),
      body: [
        h("p", `${label}.`),
        h("p", _("Your file stays as it is. You can put the rows back under their table.")),
      ],
      action: _("Leave out"),
      danger: true,
      act: apply,
    });
  return h(
    answers.some(Boolean) ? "form.setup-line" : "form",
    { onsubmit: attemptOnce(losesRows ? leaveOut : apply) },
    steps.map((step, index) => answers[index] && field(step.question, answers[index])),
    h("button.small", label),
  );
}

/** A meaning that the desk has no word for is a code, as the manual lists it. */
function meaningOption(column, code) {
  const title = meaningTitle(column, code);
  return h("option", { value: code, lang: title === code && "en" }, title);
}

function meaningTitle(column, code) {
  if (column === "species") return speciesName(code);
  if (column === "status" && code === "not examined") return STATUS_TITLES[""];
  const titles = { status: STATUS_TITLES, disease: DISEASE_TITLES, zone: ZONE_TITLES, zones: ZONE_TITLES };
  return titles[column]?.[code] ?? code;
}

function answerControl({ key, question, choices, value }) {
  if (!question) return null;
  if (!choices.length) return h("input", { required: true, value, autocomplete: "off" });
  const [setting, column] = key;
  const option = (each) =>
    setting === "values" ? meaningOption(column, each) : h("option", { value: each }, each);
  return h(
    "select",
    { required: true, value },
    h("option", { value: "" }, _("Choose …")),
    choices.map(option),
  );
}
