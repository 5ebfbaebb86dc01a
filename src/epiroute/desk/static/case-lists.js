// What has become of every row of the case lists.

import { h } from "../map/dom.js";
import { folder, longList } from "../map/lists.js";
import { _ } from "../map/text.js";
import { english } from "../map/warnings.js";

export function caseLists(accounts) {
  return accounts.map(({ name, summary, counts, lines }) =>
    h(
      "div",
      h("p", summary),
      folder(
        _("Every row of {file}", { file: name }),
        Object.values(counts).reduce((sum, count) => sum + count),
        false,
        () => longList(lines, (line) => english(line, "p.row"), 10),
      ),
    ),
  );
}
