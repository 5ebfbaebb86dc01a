// The service worker. It keeps the page's own files, so that the page opens without a signal.
// Trips, entries and translations are in store.js, which also works with no service worker.

const CACHE = "epiroute-driver";
const OWN = [
  "driver.css",
  "start.js",
  "language.js",
  "store.js",
  "radio.js",
  "page.js",
  "trip.js",
  "trip-map.js",
  "words.js",
];
const FILES = [
  "./",
  "../static/map/base.css",
  "../static/map/catalogues.js",
  "../static/map/dom.js",
  "../static/map/gettext.js",
  ...OWN.map((name) => `../static/driver/${name}`),
].map((path) => new URL(path, location).href);

/** All are stored or none, so files of two releases are never mixed. */
const keepFiles = () => caches.open(CACHE).then((cache) => cache.addAll(FILES));

addEventListener("install", (event) => event.waitUntil(keepFiles().then(() => self.skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

// The kept copy comes first, since a weak signal is slower than none. A newer one serves the next time.
addEventListener("fetch", (event) => {
  const { request } = event;
  const [address] = request.url.split(/[?#]/);
  if (!FILES.includes(address)) return;
  event.respondWith(caches.match(address).then((kept) => kept ?? fetch(request)));
  if (request.mode === "navigate") event.waitUntil(keepFiles().catch(() => {}));
});
