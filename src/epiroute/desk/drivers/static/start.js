// Starts the driver's page.
import { fetchBrowserCatalogue } from "./language.js";
import { Page } from "./page.js";
import { Radio } from "./radio.js";

const radio = new Radio(() => page.draw());
const page = new Page(radio);

function takeLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    radio.open(token);
    history.replaceState(null, "", location.pathname); // So that the address can be shared without it.
  }
  page.draw();
  radio.sync();
}

addEventListener("hashchange", takeLink);
addEventListener("online", () => radio.sync());
addEventListener("storage", () => page.draw());
// A phone that slept has heard nothing meanwhile, and must not go on saying that it is up to date.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  if (radio.state === "online") radio.state = "connecting";
  takeLink();
});
takeLink();
if (!radio.vehicle) fetchBrowserCatalogue().then(() => page.draw());

// Browsers allow a service worker only on HTTPS and loopback, and not with a certificate that they distrust.
navigator.serviceWorker
  ?.register("worker.js")
  .then(() => navigator.serviceWorker.ready)
  .then(
    () => {
      page.opensOffline = true;
      page.draw();
    },
    () => {},
  );
