// Signs in, and then opens the desk.
import { field, fill, h, note } from "../map/dom.js";
import { forgetToken, get, Refusal, savedToken, saveToken } from "./api.js";
import { Shell } from "./shell.js";

const WANTED_KEY = "epiroute-wanted";
const NOT_VALID = "That link is not valid. It may have been revoked, or cut short.";

/** Take a token from a link, or from the token by itself. */
const tokenIn = (text) => text.trim().split("#token=").at(-1);

async function signIn(token) {
  try {
    if (!/^[\w-]+$/.test(token)) throw new Refusal({ code: "no-token", problems: [] });
    const status = await get("status", {}, token);
    saveToken(token);
    fill(document.body, h("p.waiting", { role: "status" }, "Opening the map …"));
    await new Shell(status, await get("basemap")).open();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code === "no-token" && token === savedToken()) forgetToken();
    showSignIn(error.code === "no-token" ? NOT_VALID : error.message);
  }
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
        h("header", h("small", "epiroute"), h("h1", "Crisis desk")),
        problem && note("danger", h("span", { role: "alert" }, problem)),
        field("Your sign-in link or token", input),
        h("button.primary", "Sign in"),
        h(
          "small",
          "An operator can give you a link. The first one is printed in the window where the desk was started.",
        ),
      ),
    ),
  );
  input.focus();
}

function start() {
  const linked = location.hash.startsWith("#token=") && tokenIn(location.hash);
  if (linked) history.replaceState(null, "", location.pathname + (sessionStorage.getItem(WANTED_KEY) ?? ""));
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
start();
