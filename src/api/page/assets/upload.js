// The upload form. It shows how the files are read whenever it changes, and then submits them.

import { call, download } from "./api.js";
import { action, fill, html } from "./dom.js";
import { formData, offerEarlierPlans, setUpFields } from "./upload-fields.js";
import { Mappings } from "./upload-mappings.js";
import { faultList, showPreview } from "./upload-preview.js";

/** Built once and kept, so that going back finds the form as it was left, files included. */
let building;

export async function showUpload(view, signal) {
  document.title = "New plan · Kilnplan";
  building ??= build().catch((error) => {
    building = undefined;
    throw error;
  });
  const upload = await building;
  signal.throwIfAborted();
  fill(view, upload.root);
  const reuse = new URLSearchParams(location.hash.split("?")[1]).get("reuse");
  await offerEarlierPlans(upload.form.elements.reuse, reuse, signal);
  if (reuse) upload.changed();
}

async function build() {
  const styled = new Promise((resolve) => {
    document.head.append(html("link", { rel: "stylesheet", href: "ui/upload.css", onload: resolve, onerror: resolve }));
  });
  const reply = await fetch("ui/upload.html").catch(() => undefined);
  if (!reply?.ok) throw new Error("The server cannot be reached.");
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  await styled;
  return new Upload(document.adoptNode(page.body.firstElementChild));
}

class Upload {
  mappings = new Mappings();
  /** The request id and the meaning of `now`. With both kept, a second try after a lost reply is safe. */
  attempt;
  /** How far the server's clock is ahead, in seconds. */
  clockOffset = 0;
  previewing = new AbortController();
  previewed = Promise.resolve();
  settings = "";

  constructor(root) {
    this.root = root;
    this.form = root.querySelector("form");
    [this.preview, this.faults, this.save] = ["#preview", "#faults", "#save-settings"].map((id) => root.querySelector(id));
    setUpFields(root, this.form);
    root.querySelector("#template").addEventListener("click", action(() => download("ui/template.xlsx", "plant.xlsx")));
    this.save.addEventListener("click", () => this.saveSettings());
    this.form.addEventListener("change", () => this.changed());
    // The fields are cleared only after this event.
    this.form.addEventListener("reset", () => setTimeout(() => this.changed()));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit();
    });
  }

  changed() {
    this.attempt = undefined;
    this.previewing.abort();
    this.previewing = new AbortController();
    this.previewed = this.read(this.previewing.signal);
  }

  async read(signal) {
    if (this.form.elements.jobs.files.length === 0) {
      this.save.hidden = true;
      return [this.preview, this.faults].forEach((part) => fill(part).removeAttribute("aria-busy"));
    }
    this.preview.ariaBusy = "true";
    const ask = async (columns) => call("ui/preview", { method: "POST", body: await formData(this.form, columns), signal });
    try {
      let reply = await ask(this.mappings.columns());
      // Other headers than before have another mapping, or none.
      if (this.mappings.follow(reply.tables)) reply = await ask(this.mappings.columns());
      signal.throwIfAborted();
      this.clockOffset = reply.now - Date.now() / 1000;
      this.settings = reply.settings;
      this.save.hidden = reply.tables.length === 0;
      showPreview(this.preview, reply, this.mappings);
      fill(this.faults, reply.faults.length > 0 && faultList(reply));
    } catch (error) {
      if (signal.aborted) return;
      fill(this.preview);
      fill(this.faults, faultList(error));
    }
    this.preview.ariaBusy = null;
  }

  async submit() {
    const button = this.form.querySelector("[type=submit]");
    button.disabled = true;
    try {
      // The preview brings the mapping that was remembered for these headers.
      for (let awaited; awaited !== this.previewed; ) await (awaited = this.previewed);
      const requestId = `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
      this.attempt ??= { requestId, now: Math.floor(Date.now() / 1000 + this.clockOffset) };
      const body = await formData(this.form, this.mappings.columns());
      for (const [field, value] of Object.entries(this.attempt)) body.set(field, value);
      const { id } = await call("ui/schedules", { method: "POST", body });
      this.attempt = undefined;
      fill(this.faults);
      if (this.root.isConnected) location.hash = `/schedules/${id}`;
    } catch (error) {
      fill(this.faults, faultList(error)).focus();
    }
    button.disabled = false;
  }

  saveSettings() {
    const href = URL.createObjectURL(new Blob(["\ufeff", this.settings], { type: "text/csv" }));
    html("a", { href, download: "settings.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
