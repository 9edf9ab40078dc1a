// Calls to the server. It asks for a token when the server wants one, and keeps it for the tab.

import { html, showTrouble } from "./dom.js";

const RETRY_MS = 2000;
const dialog = document.querySelector("#sign-in");
const signOut = document.querySelector("#sign-out");
let signingIn;

signOut.hidden = !sessionStorage.getItem("token");
signOut.addEventListener("click", () => {
  sessionStorage.clear();
  location.reload();
});

export class Refusal extends Error {
  constructor(message, status, faults = []) {
    super(message.charAt(0).toUpperCase() + message.slice(1));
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
      const token = form.checkValidity() ? form.elements.token.value.trim() : "";
      sessionStorage.setItem("token", token);
      signOut.hidden = !token;
      signingIn = undefined;
      resolve();
    };
  });
  return signingIn;
}

async function send(path, options) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(path, { ...options, headers }).catch((error) => {
      throw error.name === "AbortError" ? error : new Refusal("The server cannot be reached.", 0);
    });
    if (response.ok) return response;
    if (response.status !== 401) {
      const status = await response.json().catch(() => ({}));
      const faults = status.details?.flatMap((detail) => detail.fieldViolations ?? []);
      const message = status.message ?? `The server answered ${response.status}.`;
      throw new Refusal(message, response.status, faults);
    }
    await signIn(Boolean(token));
  }
}

export async function call(path, options) {
  return (await send(path, options)).json();
}

/** Reads, and keeps trying through a restart of the server or its database. */
export async function read(path, signal) {
  for (let failed = false; ; failed = true) {
    try {
      const reply = await call(path, { signal });
      if (failed) showTrouble();
      return reply;
    } catch (error) {
      if (!error.mayPass) throw error;
      showTrouble(new Error(`${error.message} Trying again…`));
      await pause(RETRY_MS, signal);
    }
  }
}

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/** A plain link would not carry the token. */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await send(path)).blob());
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
