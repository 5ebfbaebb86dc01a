// What has become of every row of the case lists.
import { h, longList } from "../map/dom.js";
import { folder } from "../map/plan-panel.js";

export function caseLists(accounts) {
  return accounts.map(({ name, summary, counts, lines }) =>
    h(
      "div",
      h("p", summary),
      folder(
        `Every row of ${name}`,
        Object.values(counts).reduce((sum, count) => sum + count),
        false,
        () => longList(lines, (line) => h("p.row", line), 10),
      ),
    ),
  );
}
