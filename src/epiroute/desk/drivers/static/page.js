// The whole page: how the link stands, what must be read, and the trips.
import { fill, h, note } from "../map/dom.js";
import { catalogueFor } from "./language.js";
import { drop, enqueue, isAllStored, queue, read, reportedAt } from "./store.js";
import { tripCard } from "./trip.js";
import { useLocale, WORDS } from "./words.js";

const READING_MS = 1000;
const BUZZ_MS = [300, 150, 300];

/** A long message is hard to read on a phone. Each order starts a paragraph. */
const paragraphs = (notices) =>
  notices
    .flatMap((notice) => (notice.paragraphs?.length ? notice.paragraphs : [notice.text]))
    .map((part) => h("p", part));

/** An order that forbids only trips of later days lets the driver go on today. */
const isHalt = (notice) => notice.stop_order && notice.urgent;

export class Page {
  opensOffline = Boolean(navigator.serviceWorker?.controller);
  /** The keys of the parts that are unfolded. */
  unfolded = new Set();
  #title = h("h1");
  #status = h("p", { role: "status" });
  #header = h("header", this.#title, this.#status);
  #main = h("main.stack");
  #drawn = "";
  #unread = "";
  #isTripChosen = new Set();

  constructor(radio) {
    this.radio = radio;
    fill(document.body, this.#header, this.#main);
  }

  /** It leaves the page alone when nothing has changed, so that no tap is lost. */
  draw() {
    const { vehicle, state, isLinkRefused } = this.radio;
    const { work, gone, tag } = read("work", vehicle) ?? {};
    const all = queue();
    const ways = new Map(work?.trips.map(({ id }) => [id, read("way", vehicle, id)]));
    const codes = [...ways.values()].map((way) => way?.code);
    const catalogue = catalogueFor(vehicle);
    const link = [vehicle, state, isLinkRefused, read("link")];
    const facts = [link, tag, all, codes, catalogue.language, this.opensOffline];
    if (JSON.stringify(facts) === this.#drawn) return;
    this.#drawn = JSON.stringify(facts);
    useLocale(catalogue, work?.units);

    const items = all.filter((item) => item.vehicle === vehicle);
    const waiting = items.filter((item) => !item.sent && !item.refused).length;
    const hasLink = vehicle || read("link");
    this.#title.textContent = vehicle ? WORDS.vehicle(vehicle) : WORDS.title;
    this.#status.textContent = [hasLink && WORDS.states[state], waiting && WORDS.waiting(waiting)]
      .filter(Boolean)
      .join(" · ");
    this.#header.className = work?.notices.some(isHalt) ? "stopped" : state;

    const isRead = ({ key, read }) => read || items.some(({ entry }) => entry.notice === key);
    const unread = work?.notices.filter((notice) => !isRead(notice)) ?? [];
    if (unread.length) return this.#askToRead(unread, work);
    fill(
      this.#main,
      !hasLink && !isLinkRefused && note("plain", WORDS.noLink),
      this.#warnings(all),
      work && [this.#notices(work), this.#trips(work, gone, items, ways), ringLink(work)],
      work && !work.live && h("small", WORDS.notToday(work.date)),
    );
    if (this.#unread) this.#lookAt(this.#title);
    this.#unread = "";
  }

  report(place, fields) {
    enqueue(this.radio.vehicle, place, fields);
    this.draw();
    this.radio.sync();
  }

  /** A part that can be unfolded, and stays so when the page is drawn again. */
  folder(tag, key, summary, content) {
    const body = h("div.stack", this.unfolded.has(key) && content());
    const ontoggle = ({ target }) => {
      if (target.open === this.unfolded.has(key)) return;
      this.unfolded[target.open ? "add" : "delete"](key);
      fill(body, target.open && content());
    };
    return h(
      tag,
      { open: this.unfolded.has(key), ontoggle },
      h("summary", { "data-key": key }, summary),
      body,
    );
  }

  /** It takes the whole screen. The button wakes late, so that a tap meant for another cannot press it. */
  #askToRead(unread, work) {
    const keys = JSON.stringify([work.language, work.units, ...unread.map(({ key }) => key)]);
    if (keys === this.#unread) return;
    this.#unread = keys;
    const isStop = unread.some(isHalt);
    const onclick = () => {
      for (const { key } of unread) enqueue(work.vehicle, "", { kind: "read", notice: key });
      this.draw();
      this.radio.sync();
    };
    const button = h("button.primary", { disabled: true, onclick }, WORDS.acknowledge);
    setTimeout(() => button.removeAttribute("disabled"), READING_MS);
    const heading = h("h2", isStop ? WORDS.stop : WORDS.change);
    const texts = paragraphs(unread);
    const tag = unread.some((notice) => notice.urgent) ? "section.notice.urgent" : "section.notice";
    const message = h("div.stack", { role: "alert" }, heading, texts, isStop && h("p", WORDS.awaitOrders));
    fill(this.#main, h(tag, message, button), ringLink(work));
    this.#lookAt(heading);
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(BUZZ_MS);
  }

  #lookAt(element) {
    element.tabIndex = -1;
    element.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  #warnings(all) {
    const { vehicle, state, isLinkRefused } = this.radio;
    const contact = read("contact", vehicle);
    const others = all.filter((item) => item.vehicle !== vehicle && !item.sent && !item.refused);
    const refusal = (item) => {
      const onclick = () => {
        drop(item);
        this.draw();
      };
      const words = WORDS.refused(WORDS.deeds[item.entry.kind], item.place, item.refused);
      return note("danger", h("p", words), h("button", { onclick }, WORDS.dismiss));
    };
    return [
      state === "ended" ? note("danger", WORDS.ended) : isLinkRefused && note("warning", WORDS.linkRefused),
      state === "offline" && [
        read("link") && note("warning", WORDS.linkWaits),
        contact && note("warning", WORDS.noNews(contact.phone), !this.opensOffline && h("p", WORDS.keepOpen)),
      ],
      !isAllStored() && note("danger", WORDS.notStored),
      [...new Set(others.map((item) => item.vehicle))].map((id) =>
        note("warning", WORDS.otherVehicle(others.filter((item) => item.vehicle === id).length, id)),
      ),
      all.filter((item) => item.refused).map(refusal),
    ];
  }

  /** A stop order stays in sight for as long as it holds, and so does an urgent message until the next. */
  #notices({ notices, checking }) {
    const orders = notices.filter((notice) => notice.stop_order);
    const messages = notices.filter((notice) => !notice.stop_order).reverse();
    const last = messages[0]?.urgent ? messages.splice(0, 1) : [];
    return [
      checking && note("warning", WORDS.checking),
      orders.some(isHalt)
        ? note("danger", h("h2", WORDS.stop), paragraphs(orders), h("p", WORDS.awaitOrders))
        : orders.length > 0 && note("warning", paragraphs(orders)),
      last.length > 0 && note("plain", h("strong", WORDS.lastMessage), paragraphs(last)),
      messages.length > 0 &&
        this.folder("details", "messages", WORDS.earlierMessages, () => paragraphs(messages)),
    ];
  }

  #trips(work, gone, items, ways) {
    const forbidden = new Set(work.notices.flatMap((notice) => notice.trips));
    const standingOf = (trip) => (forbidden.has(trip.id) ? "forbidden" : trip.way ? "" : "over");
    const cards = [
      ...work.trips.map((trip) => ({ trip, plan: work.plan, standing: standingOf(trip) })),
      ...gone.map(({ trip, plan }) => ({ trip, plan, standing: "gone" })),
    ];
    for (const card of cards) {
      const { id, stops, way } = card.trip;
      card.reported = new Map(stops.map(({ key }) => [key, reportedAt(work, items, id, key)]));
      const calls = stops.filter(({ farm }) => farm).map(({ key }) => card.reported.get(key));
      card.calls = calls.length;
      card.finished = calls.filter(({ done, missed }) => done || missed).length;
      card.isBegun = calls.some((reported) => Object.keys(reported).length);
      card.closed = card.standing === "gone" ? {} : work.closed_farms[id];
      card.way = !card.standing && ways.get(id)?.code === way ? ways.get(id) : null;
    }
    const isNext = ({ trip, standing, calls, finished, isBegun }) =>
      standing !== "gone" && (finished < calls || !calls) && (trip.way || isBegun);
    const next = cards.find(isNext)?.trip.id;
    if (next && !this.#isTripChosen.has(next)) this.unfolded.add(`trip ${next}`);
    this.#isTripChosen.add(next);
    return [
      !work.trips.some((trip) => trip.way) && h("p", WORDS.noTrips),
      cards.map((card) => tripCard(this, card)),
    ];
  }
}

function ringLink({ crisis_phone: phone }) {
  const [number] = phone.match(/\+?\d[\d ()/-]*/) ?? [""];
  const href = number && `tel:${number.replace("(0)", "").replace(/[^+\d]/g, "")}`;
  return phone && h("a.ring", { href: href || null }, WORDS.ring(phone));
}
