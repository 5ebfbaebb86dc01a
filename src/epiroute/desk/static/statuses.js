// The statuses that an operator can give a farm: what follows from each, and the words of its dialog.
import { N_ } from "../map/gettext.js";
import { _ } from "../map/text.js";

export const STATUSES = new Map(
  Object.entries({
    suspected: {
      effect: _("It gets a vet’s trip of its own, ahead of all others, and no tanker calls."),
      question: N_("Mark {farm} as suspected?"),
      action: _("Mark as suspected"),
      done: N_("{farm} is marked as suspected."),
    },
    infected: {
      effect: _("It gets a quarantine and a surveillance zone, and no vet or tanker calls."),
      question: N_("Mark {farm} as infected?"),
      action: _("Mark as infected"),
      done: N_("{farm} is marked as infected."),
    },
    culled: {
      effect: _("It has its zones, as an infected farm does, and no vet or tanker calls."),
      question: N_("Mark {farm} as culled?"),
      action: _("Mark as culled"),
      done: N_("{farm} is marked as culled."),
    },
    contact: {
      effect: _("A vet visits it at once. In the order of calls it counts as a farm in quarantine."),
      question: N_("Mark {farm} as contact?"),
      action: _("Mark as contact"),
      done: N_("{farm} is marked as contact."),
    },
    cleared: {
      effect: _("It was examined and found negative. It is still visited when due."),
      question: N_("Mark {farm} as cleared?"),
      action: _("Mark as cleared"),
      done: N_("{farm} is marked as cleared."),
    },
    "": {
      effect: _("It is planned like any other farm of its zone."),
      question: N_("Mark {farm} as not examined?"),
      action: _("Mark as not examined"),
      done: N_("{farm} is marked as not examined."),
    },
  }),
);
