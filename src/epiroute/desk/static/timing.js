// Says what time it is, and asks for a plan in another way than the usual one.
import { field, h, note } from "../map/dom.js";
import { post } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { dayAndTime } from "./parts.js";

const DAY_MS = 86_400_000;
// Name, title, and what it does.
const WAYS = [
  [
    "keep",
    "Keep what is still allowed",
    "As Re-plan does. Only drivers whose work must change are to be told.",
  ],
  [
    "afresh",
    "Plan afresh",
    "Trips that have not started are planned freely. That may save kilometres, but many drivers must be told.",
  ],
  [
    "go_back",
    "Go back in time",
    "After a wrong date or time. Plans that start later than the time above are taken back.",
  ],
  [
    "start_again",
    "Start again",
    "Every plan is taken back. Unconfirmed calls are forgotten, and with them the exposure that they may have caused.",
  ],
];

function timeFields(now) {
  const date = h("input", { type: "date", required: true, value: now.slice(0, 10) });
  const time = h("input", { type: "time", required: true, autofocus: true, value: now.slice(11) });
  const leap = h("div");
  date.addEventListener("input", () => {
    const days = Math.round((new Date(date.value) - new Date(now.slice(0, 10))) / DAY_MS);
    const words = `That is ${days} days later. Every trip of the days between will count as driven.`;
    leap.replaceChildren(...(days > 1 ? [note("warning", words)] : []));
  });
  return {
    elements: [h("div.pair", field("Day", date), field("Time", time)), leap],
    read: () => `${date.value}T${time.value}`,
  };
}

export function askTime(desk) {
  const { elements, read } = timeFields(desk.status.now);
  return ask({
    title: "What time is it?",
    body: [
      h(
        "p",
        "The desk’s date is not today, so its clock stands still until you set it. A re-plan starts from this time, and what was planned before it counts as driven.",
      ),
      elements,
    ],
    action: "Set the time",
    async act() {
      await post("clock", { now: read() });
      await desk.sync();
      toast(`It is ${dayAndTime(read())} at the desk.`);
    },
  });
}

function confirmTakingBack() {
  return ask({
    title: "Take plans back?",
    body: h(
      "p",
      "Their sheets become void, and the calls that they only presumed are forgotten. Recorded calls and cases stay. Do this only to mend a mistake.",
    ),
    action: "Take them back",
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
    title: "Other ways to plan",
    body: [
      h("p", "The new plan starts from:"),
      elements,
      WAYS.map(([, title, effect], index) =>
        h("label.tick", radios[index], h("span", h("strong", title), h("small", effect))),
      ),
    ],
    action: "Make the plan",
  });
  if (!isWanted) return;
  const way = radios.find((radio) => radio.checked).value;
  if (["go_back", "start_again"].includes(way) && !(await confirmTakingBack())) return;
  const moment = live && read() === now ? null : read(); // The present has moved on meanwhile.
  await shell.makePlan({ now: moment, ...(way !== "keep" && { [way]: true }) });
}
