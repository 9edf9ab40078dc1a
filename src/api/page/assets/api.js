// Calls to the server. It asks for a token when the server wants one, and keeps it for the tab.

import { clearTrouble, html, showTrouble } from "./dom.js";
import { capitalised } from "./words.js";

const RETRY_MS = 2000;
const SLOW_MS = 4000;
/** A connection can die in silence. Each further try waits twice as long, for a large plan. */
const FIRST_PATIENCE_MS = 30_000;
const dialog = document.querySelector("#sign-in");
let signingIn;

export class Refusal extends Error {
  constructor(message, status, faults = []) {
    super(capitalised(message));
    this.status = status;
    this.mayPass = status === 0 || status === 429 || status >= 500;
    this.faults = faults;
  }
}

function signIn(wasRefused) {
  signingIn ??= new Promise((resolve) => {
    const form = dialog.querySelector("form");
    form.reset();
    dialog.querySelector("#token-refused").hidden = !wasRefused;
    dialog.showModal();
    dialog.onclose = () => {
      sessionStorage.setItem("token", form.checkValidity() ? form.elements.token.value.trim() : "");
      signingIn = undefined;
      resolve();
      dispatchEvent(new Event("signin"));
    };
  });
  return signingIn;
}

/** One request, with its body read by `take`. It says so if the server is slow. */
async function exchange(path, { patience, ...options }, take) {
  const slow = new Error("The server has not answered yet. Still waiting…");
  const timer = setTimeout(() => showTrouble(slow), SLOW_MS);
  const signal = AbortSignal.any([options.signal, patience && AbortSignal.timeout(patience)].filter(Boolean));
  try {
    const response = await fetch(path, { ...options, signal });
    if (response.ok) return { response, body: await take(response) };
    return { response, body: await response.json().catch(() => ({})) };
  } catch {
    options.signal?.throwIfAborted();
    throw new Refusal("The server cannot be reached.", 0);
  } finally {
    clearTimeout(timer);
    clearTrouble(slow);
  }
}

async function send(path, options, take) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const { response, body } = await exchange(path, { ...options, headers }, take);
    if (response.ok) return body;
    if (response.status !== 401) {
      const faults = body.details?.flatMap((detail) => detail.fieldViolations ?? []);
      throw new Refusal(body.message ?? `The server answered ${response.status}.`, response.status, faults);
    }
    if (sessionStorage.getItem("token") === token) await signIn(Boolean(token));
  }
}

export function call(path, options) {
  return send(path, options, (response) => response.json());
}

export function post(path, message, signal) {
  return call(path, { method: "POST", body: JSON.stringify(message), signal });
}

/** Reads, and keeps trying through a restart of the server or its database. */
export async function read(path, signal) {
  let trouble;
  try {
    for (let tries = 0; ; tries += 1) {
      try {
        return await call(path, { signal, patience: FIRST_PATIENCE_MS * 2 ** Math.min(tries, 4) });
      } catch (error) {
        if (!error.mayPass) throw error;
        showTrouble((trouble = new Error(`${error.message.replace(/\.?$/, ".")} Trying again…`)));
        await pause(RETRY_MS, signal);
      }
    }
  } finally {
    clearTrouble(trouble);
  }
}

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

/** A plain link would not carry the token. */
export async function download(path, name) {
  const href = URL.createObjectURL(await send(path, {}, (response) => response.blob()));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
