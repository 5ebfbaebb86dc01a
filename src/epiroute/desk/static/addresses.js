// The URL of each view: #/farms, #/farm/ID, #/trip/ID. With ?plan=3 it looks back at that plan.

function segmentsOf(name, subject) {
  if (name === "farm") return [subject.kind ? "site" : "farm", subject.id];
  if (name === "plan" && subject?.trip) return ["trip", subject.trip.trip.id];
  if (name === "plan" && subject?.schedule) return ["plan", subject.schedule.site];
  return [name, ...[subject].flat().filter((each) => typeof each === "string" && each)];
}

/** A subject that is text, or a list of texts, becomes part of the address. */
export function addressOf(name, subject, pastPlan) {
  const path = segmentsOf(name, subject).map(encodeURIComponent).join("/");
  return `#/${path}${pastPlan ? `?plan=${pastPlan}` : ""}`;
}

/** Return {name, subject, pastPlan}, or null if it is no address of the desk. */
export function readAddress(hash) {
  const parts = /^#\/([^?]+)(?:\?plan=(\d{1,9}))?$/.exec(hash);
  if (!parts) return null;
  let segments;
  try {
    segments = parts[1].split("/").filter(Boolean).map(decodeURIComponent);
  } catch {
    return null;
  }
  return { ...viewAt(segments), pastPlan: Number(parts[2]) || null };
}

function viewAt([name, ...ids]) {
  const [id] = ids;
  if (name === "farm") return { name: id ? "farm" : "farms", subject: id && { id } };
  if (name === "site") return { name: id ? "farm" : "plan", subject: id && { id, kind: "site" } };
  if (name === "trip") return { name: "plan", subject: id && { trip: { trip: { id } } } };
  if (name === "plan") return { name, subject: id && { schedule: { site: id } } };
  if (name === "contacts") return { name, subject: ids };
  return { name, subject: ids.length > 1 ? ids : id };
}
