// Says what time it is, and asks for a plan in another way than the usual one.
import { field, h, note } from "../map/dom.js";
import { _, ngettext } from "../map/text.js";
import { post } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { dayAndTime } from "./parts.js";

const DAY_MS = 86_400_000;
// Name, title, and what it does.
const WAYS = [
  [
    "keep",
    _("Keep what is still allowed"),
    _("As Re-plan does. Only drivers whose work must change are to be told."),
  ],
  [
    "afresh",
    _("Plan afresh"),
    _(
      "Trips that have not started are planned freely. That may save driving, but many drivers must be told.",
    ),
  ],
  [
    "go_back",
    _("Go back in time"),
    _("After a wrong date or time. Plans that start later than the time above are taken back."),
  ],
  [
    "start_again",
    _("Start again"),
    _(
      "Every plan is taken back. Unconfirmed calls are forgotten, and with them the exposure that they may have caused.",
    ),
  ],
];

function timeFields(now) {
  const date = h("input", { type: "date", required: true, value: now.slice(0, 10) });
  const time = h("input", { type: "time", required: true, autofocus: true, value: now.slice(11) });
  const leap = h("div");
  date.addEventListener("input", () => {
    const days = Math.round((new Date(date.value) - new Date(now.slice(0, 10))) / DAY_MS);
    const words = ngettext(
      "That is {count} day later. Every trip of the days between will count as driven.",
      "That is {count} days later. Every trip of the days between will count as driven.",
      days,
    );
    leap.replaceChildren(...(days > 1 ? [note("warning", words)] : []));
  });
  return {
    elements: [h("div.pair", field(_("Day"), date), field(_("Time"), time)), leap],
    read: () => `${date.value}T${time.value}`,
  };
}

export function askTime(desk) {
  const { elements, read } = timeFields(desk.status.now);
  return ask({
    title: _("What time is it?"),
    body: [
      h(
        "p",
        _(
          "The desk’s date is not today, so its clock stands still until you set it. A re-plan starts from this time, and what was planned before it counts as driven.",
        ),
      ),
      elements,
    ],
    action: _("Set the time"),
    async act() {
      await post("clock", { now: read() });
      await desk.sync();
      toast(_("It is {time} at the desk.", { time: dayAndTime(read()) }));
    },
  });
}

function confirmTakingBack() {
  return ask({
    title: _("Take plans back?"),
    body: h(
      "p",
      _(
        "Their sheets become void, and the calls that they only presumed are forgotten. Recorded calls and cases stay. Do this only to mend a mistake.",
      ),
    ),
    action: _("Take them back"),
    danger: true,
  });
}

export async function askPlanOptions(shell) {
  const { now, live } = shell.desk.status;
  const { elements, read } = timeFields(now);
  const radios = WAYS.map(([value], index) =>
    h("input", { type: "radio", name: "way", value, checked: !index }),
  );
  const isWanted = await ask({
    title: _("Other ways to plan"),
    body: [
      h("p", _("The new plan starts from:")),
      elements,
      WAYS.map(([, title, effect], index) =>
        h("label.tick", radios[index], h("span", h("strong", title), h("small", effect))),
      ),
    ],
    action: _("Make the plan"),
  });
  if (!isWanted) return;
  const way = radios.find((radio) => radio.checked).value;
  if (["go_back", "start_again"].includes(way) && !(await confirmTakingBack())) return;
  const moment = live && read() === now ? null : read(); // The present has moved on meanwhile.
  await shell.makePlan({ now: moment, ...(way !== "keep" && { [way]: true }) });
}
