// Signs in, and then opens the desk.
import { field, fill, h, note } from "../map/dom.js";
import { _ } from "../map/text.js";
import { forgetToken, get, Refusal, savedToken, saveToken } from "./api.js";
import { toast } from "./dialogs.js";
import { compactLanguageSwitch } from "./languages.js";
import { moment } from "./parts.js";
import { Shell } from "./shell.js";

const WANTED_KEY = "epiroute-wanted";
const LAST_WARNING_MS = 15 * 60_000;
const DAY_MS = 24 * 3_600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const NOT_VALID = _("That link is not valid. It may have been revoked, or cut short.");

/** Take a token from a link, or from the token by itself. */
const tokenIn = (text) => text.trim().split("#token=").at(-1);

async function signIn(token) {
  try {
    if (!/^[\w-]+$/.test(token)) throw new Refusal({ code: "no-token", problems: [] });
    const status = await get("status", {}, token);
    saveToken(token);
    if (status.setting_up) return await new (await import("./setup.js")).SetUp().open();
    fill(document.body, h("p.waiting", { role: "status" }, _("Opening the map …")));
    await new Shell(status, await get("basemap")).open();
    warnOfExpiry(status.you.expires);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // An expired token is kept, since an operator can give it more time.
    if (error.isUnknownToken && token === savedToken()) forgetToken();
    showSignIn(error.code === "no-token" ? NOT_VALID : error.message);
  }
}

function warnOfExpiry(expires) {
  const leftMs = expires ? new Date(expires) - Date.now() : Infinity;
  if (leftMs > LONGEST_TIMER_MS) return;
  const warn = () =>
    toast(
      _("Your access ends on {time}. Ask an operator if you need more time.", { time: moment(expires) }),
      "info",
    );
  if (leftMs < DAY_MS) warn();
  if (leftMs > LAST_WARNING_MS) setTimeout(warn, leftMs - LAST_WARNING_MS);
}

function showSignIn(problem) {
  const input = h("input", { type: "password", required: true, autocomplete: "current-password" });
  function onsubmit(event) {
    event.preventDefault();
    signIn(tokenIn(input.value));
  }
  fill(
    document.body,
    h(
      "main.sign-in",
      h(
        "form.stack",
        { onsubmit },
        h(
          "header.spread",
          h("div.grow", h("small", "epiroute"), h("h1", _("Crisis desk"))),
          compactLanguageSwitch(() => input.value !== ""),
        ),
        problem && note("danger", h("span", { role: "alert" }, problem)),
        field(_("Your sign-in link or token"), input),
        h("button.primary", _("Sign in")),
        h(
          "small",
          _(
            "An operator can give you a link. The first one is printed in the window where the desk was started.",
          ),
        ),
      ),
    ),
  );
  input.focus();
}

function start() {
  const linked = location.hash.startsWith("#token=") && tokenIn(location.hash);
  if (linked)
    history.replaceState(
      null,
      "",
      location.pathname + location.search + (sessionStorage.getItem(WANTED_KEY) ?? ""),
    );
  sessionStorage.removeItem(WANTED_KEY);
  const token = linked || savedToken();
  if (token) signIn(token);
  else showSignIn();
}

// A link pasted into a tab that is already open changes only the hash. The tab then returns to its view.
addEventListener("hashchange", ({ oldURL }) => {
  if (!location.hash.startsWith("#token=")) return;
  const { hash } = new URL(oldURL);
  if (hash.startsWith("#/")) sessionStorage.setItem(WANTED_KEY, hash);
  location.reload();
});
document.title = _("Crisis desk");
start();
