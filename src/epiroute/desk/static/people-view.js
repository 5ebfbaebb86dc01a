// Who may use the desk.

import { field, h, note, options } from "../map/dom.js";
import { _, INTL_LOCALE, pgettext } from "../map/text.js";
import { dotted } from "../map/words.js";
import { get, post, remove } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { heading, moment } from "./parts.js";
import { View } from "./view.js";

const END = new Intl.DateTimeFormat(INTL_LOCALE, {
  dateStyle: "medium",
  timeStyle: "short",
  hourCycle: "h23",
});
const ROLE_TITLES = { operator: _("Operator"), viewer: _("Viewer") };

function accessEnd({ expires, expired }) {
  const time = END.format(new Date(expires));
  return expired ? _("Access ended on {time}", { time }) : _("Access ends on {time}", { time });
}

/** An input for the last day of access, by this computer's calendar. */
function lastDayInput(expires) {
  const day = (time) => new Date(time - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return h("input", {
    type: "date",
    min: day(new Date()),
    max: "9999-12-31",
    value: expires ? day(new Date(expires)) : "",
  });
}

const lastDayField = (input) => field(_("Last day of access (leave it empty for no end)"), input);
const endOfDay = ({ value }) => (value ? new Date(`${value}T23:59:59`).toISOString() : null);

export class PeopleView extends View {
  fetch() {
    return get("tokens");
  }

  content(tokens) {
    return [
      heading(
        _("People"),
        _("Give each person and each system a link of their own, so that the log names them."),
      ),
      h(
        "ul.rows",
        tokens.map((token) => h("li", this.row(token))),
      ),
      h("button.primary", { "data-key": "add", onclick: () => this.askNew() }, _("Add a person")),
    ];
  }

  row(token) {
    const { number, name, role, issued, first_used: used, expires, expired } = token;
    const tool = (label, onclick) =>
      h(
        "button.small",
        { "aria-label": `${label}: ${name}`, "data-key": `${label} ${number}`, onclick },
        label,
      );
    return h(
      "div.row",
      h(
        "div.grow",
        h(
          "strong",
          name,
          number === this.desk.status.you.number && h("span.count", pgettext("person", "you")),
          expired && h("span.count", pgettext("access", "expired")),
        ),
        h(
          "small",
          dotted(
            ROLE_TITLES[role],
            used ? _("since {time}", { time: moment(issued) }) : _("has not signed in yet"),
          ),
        ),
        expires && h("small", accessEnd(token)),
        h(
          "div.row-tools",
          tool(_("End date"), () => this.askEnd(token)),
          tool(_("Revoke"), () => this.askRevoke(token)),
        ),
      ),
    );
  }

  async askNew() {
    const name = h("input", { required: true, maxlength: 80, autocomplete: "off" });
    const role = h(
      "select",
      options([
        ["operator", _("Operator: may change anything")],
        ["viewer", _("Viewer: may see and download everything")],
      ]),
    );
    const lastDay = lastDayInput();
    let token;
    await ask({
      title: _("Add a person"),
      body: [field(_("Name"), name), field(_("Role"), role), lastDayField(lastDay)],
      action: _("Make a link"),
      act: async () =>
        (token = await post("tokens", { name: name.value, role: role.value, expires: endOfDay(lastDay) })),
    });
    if (!token) return;
    this.desk.sync();
    const address = new URL(this.desk.status.public_url ?? location.pathname, location.origin);
    const link = h("input", {
      readonly: true,
      value: `${address}#token=${token.secret}`,
      onfocus: () => link.select(),
    });
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(address.hostname);
    await ask({
      title: _("The link for {name}", { name: token.name }),
      body: [
        field(_("Sign-in link"), link),
        note(
          "warning",
          _("Copy it now: it is shown only this once. Whoever has it can see which farms are infected."),
        ),
        isLocal &&
          h(
            "small",
            _(
              "This address works on this computer only. For another, the desk must be started with --host and --public-url.",
            ),
          ),
      ],
      dismiss: _("Close"),
      action: navigator.clipboard && _("Copy and close"),
      act: () =>
        navigator.clipboard.writeText(link.value).then(
          () => toast(_("The link is copied.")),
          () => false,
        ),
    });
  }

  askEnd({ number, name, expires, expired }) {
    const lastDay = lastDayInput(expires);
    return ask({
      title: _("When does the access of {name} end?", { name }),
      body: [
        lastDayField(lastDay),
        h("p", expired ? _("Their old link will work again.") : _("Their link stays the same.")),
      ],
      action: _("Save"),
      act: () => post(`tokens/${number}/expiry`, { expires: endOfDay(lastDay) }).then(() => this.desk.sync()),
    });
  }

  askRevoke({ number, name }) {
    return ask({
      title: _("Revoke the access of {name}?", { name }),
      body: h("p", _("The link stops working at once. Their changes stay, and so does the log.")),
      action: _("Revoke"),
      danger: true,
      act: () => remove(`tokens/${number}`).then(() => this.desk.sync()),
    });
  }
}
