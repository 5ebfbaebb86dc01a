// Who may use the desk.
import { field, h, note, options } from "../map/dom.js";
import { dotted, sentence } from "../map/words.js";
import { get, post, remove } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { heading, moment } from "./parts.js";
import { View } from "./view.js";

export class PeopleView extends View {
  fetch() {
    return get("tokens");
  }

  content(tokens) {
    return [
      heading("People", "Give each person and each system a link of their own, so that the log names them."),
      h(
        "ul.rows",
        tokens.map((token) => h("li", this.row(token))),
      ),
      h("button.primary", { "data-key": "add", onclick: () => this.askNew() }, "Add a person"),
    ];
  }

  row(token) {
    const { number, name, role, issued, first_used: used } = token;
    return h(
      "div.row.centred",
      h(
        "div.grow",
        h("strong", name, number === this.desk.status.you.number && h("span.count", "you")),
        h("small", dotted(sentence(role), used ? `since ${moment(issued)}` : "has not signed in yet")),
      ),
      h(
        "button.small",
        {
          "aria-label": `Revoke ${name}`,
          "data-key": `revoke ${number}`,
          onclick: () => this.askRevoke(token),
        },
        "Revoke",
      ),
    );
  }

  async askNew() {
    const name = h("input", { required: true, maxlength: 80, autocomplete: "off" });
    const role = h(
      "select",
      options([
        ["operator", "Operator: may change anything"],
        ["viewer", "Viewer: may see and download everything"],
      ]),
    );
    let token;
    await ask({
      title: "Add a person",
      body: [field("Name", name), field("Role", role)],
      action: "Make a link",
      act: async () => (token = await post("tokens", { name: name.value, role: role.value })),
    });
    if (!token) return;
    this.desk.sync();
    const link = h("input", {
      readonly: true,
      value: `${location.origin}${location.pathname}#token=${token.secret}`,
      onfocus: () => link.select(),
    });
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    await ask({
      title: `The link for ${token.name}`,
      body: [
        field("Sign-in link", link),
        note(
          "warning",
          "Copy it now: it is shown only this once. Whoever has it can see which farms are infected.",
        ),
        isLocal &&
          h(
            "small",
            "This address works on this computer only. For another, the desk must be started with --host.",
          ),
      ],
      dismiss: "Close",
      action: navigator.clipboard && "Copy and close",
      act: () =>
        navigator.clipboard.writeText(link.value).then(
          () => toast("The link is copied."),
          () => false,
        ),
    });
  }

  askRevoke({ number, name }) {
    return ask({
      title: `Revoke the access of ${name}?`,
      body: h("p", "The link stops working at once. Their changes stay, and so does the log."),
      action: "Revoke",
      danger: true,
      act: () => remove(`tokens/${number}`).then(() => this.desk.sync()),
    });
  }
}
