// The page's one way to the server: the same JSON API that other systems use.
import { _, LANGUAGE } from "../map/text.js";

const TOKEN_KEY = "epiroute-token";

/** `code` is the API's, or "offline". */
export class Refusal extends Error {
  constructor({ code, problems }) {
    super(problems.join("\n"));
    Object.assign(this, { code, problems });
  }

  get isUnknownToken() {
    return this.code === "no-token" || this.code === "too-many-tries";
  }

  get needsSignIn() {
    return this.isUnknownToken || this.code === "token-expired";
  }
}

export const savedToken = () => localStorage.getItem(TOKEN_KEY);
export const saveToken = (token) => localStorage.setItem(TOKEN_KEY, token);
export const forgetToken = () => localStorage.removeItem(TOKEN_KEY);

const usualHeaders = (token) => ({ Authorization: `Bearer ${token}`, "Accept-Language": LANGUAGE });

async function send(method, path, { query = {}, body, token = savedToken() } = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = { ...usualHeaders(token), ...(isJson && { "Content-Type": "application/json" }) };
  let response;
  try {
    response = await fetch(`api/v1/${path}?${new URLSearchParams(given)}`, {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : body,
    });
  } catch {
    throw offline(method);
  }
  return accepted(response);
}

function offline(method) {
  const problem =
    method === "GET"
      ? _("Check that the desk is running. The desk’s server does not answer.")
      : _(
          "Check that the desk is running. Once it is back, check whether this was saved. The desk’s server does not answer.",
        );
  return new Refusal({ code: "offline", problems: [problem] });
}

async function accepted(response) {
  if (response.ok) return response;
  const failure = _("Look in the server’s window. It failed ({status}).", { status: response.status });
  const fault = { code: "fault", problems: [failure] };
  throw new Refusal(
    await response.json().then(
      (problem) => (problem.problems ? problem : fault),
      () => fault,
    ),
  );
}

const answer = async (response) => (response.status === 204 ? null : response.json());
export const get = (path, query, token) => send("GET", path, { query, token }).then(answer);
export const post = (path, body, query) => send("POST", path, { body, query }).then(answer);
export const remove = (path, query) => send("DELETE", path, { query }).then(answer);

/** Send a large file. Unlike fetch, this tells how many bytes have gone. Resolve to null if `signal` stops it. */
export function upload(path, query, file, onProgress, signal) {
  const request = new XMLHttpRequest();
  request.open("POST", `api/v1/${path}?${new URLSearchParams(query)}`);
  for (const [name, value] of Object.entries(usualHeaders(savedToken())))
    request.setRequestHeader(name, value);
  request.upload.onprogress = ({ loaded }) => onProgress(loaded);
  signal.onabort = () => request.abort();
  return new Promise((resolve, reject) => {
    request.onload = () =>
      resolve(accepted(new Response(request.response, { status: request.status })).then(answer));
    request.onerror = () => reject(offline("POST"));
    request.onabort = () => resolve(null);
    request.send(file);
  });
}

/** Fetch a file and hand it to the browser to save. Return its name, or null if it was stopped. */
export async function download(path, query, method = "GET") {
  const response = await send(method, path, { query });
  if (response.status === 204) return null;
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return name;
}
