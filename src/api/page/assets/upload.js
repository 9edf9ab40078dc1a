// The upload form. It shows how the files are read whenever it changes, and then submits them.

import { call, download, post } from "./api.js";
import { action, fill, html } from "./dom.js";
import { jsonInstance, offerEarlierPlans, setUpFields, tablesRequest } from "./upload-fields.js";
import { Mappings } from "./upload-mappings.js";
import { faultList, showPreview } from "./upload-preview.js";
import { answerList, openQuestions, questionList } from "./upload-questions.js";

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
  upload.changed(Boolean(reuse));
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
  /** The settings that answer questions, where no field or menu holds them. */
  answers = [];
  /** A start that has passed, and that the user means all the same. */
  keptStart;
  /** The request that was sent. With it kept, a second try after a lost reply is safe. */
  attempt;
  previewing = new AbortController();
  previewed = Promise.resolve();
  settings = "";

  constructor(root) {
    this.root = root;
    this.form = root.querySelector("form");
    [this.preview, this.faults, this.save] = ["#preview", "#faults", "#save-settings"].map((id) => root.querySelector(id));
    setUpFields(root, this.form);
    root.querySelector("#template").addEventListener("click", action(() => download("ui/template.xlsx", "plant.xlsx")));
    root.querySelector("#large-template").addEventListener("click", action(() => download("ui/heat-treater.xlsx", "heat-treater.xlsx")));
    this.save.addEventListener("click", () => this.saveSettings());
    this.form.addEventListener("change", () => this.changed());
    // The fields are cleared only after this event.
    this.form.addEventListener("reset", () => setTimeout(() => this.forgetAnswers()));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit();
    });
  }

  changed(isNew = true) {
    if (isNew) this.attempt = undefined;
    this.previewing.abort();
    this.previewing = new AbortController();
    this.previewed = this.read(this.previewing.signal);
  }

  choose({ answers, keptStart }) {
    this.keptStart = keptStart ?? this.keptStart;
    for (const { name, value } of answers) {
      const field = [...this.form.elements].find((own) => own.name?.toLowerCase() === name.replaceAll(" ", "").toLowerCase());
      if (field) field.value = value;
      else if (name !== "Column" || !this.mappings.take(value)) this.answers.push({ name, value });
    }
    this.changed();
  }

  forgetAnswers() {
    [this.answers, this.keptStart] = [[], undefined];
    this.changed();
  }

  async readTables(preview, signal) {
    const request = await tablesRequest(this.form);
    const ask = () => post("v1/tables/read", { ...request, settings: [...request.settings, ...this.answers, ...this.mappings.settings()], preview }, signal);
    const reply = await ask();
    // Other headers than before have another mapping, or none.
    return this.mappings.follow(reply.tables) ? ask() : reply;
  }

  /** Shows what stands in the way of a plan, and tells whether anything does. */
  showObstacles(reply) {
    const questions = openQuestions(reply, this.keptStart);
    fill(
      this.faults,
      questions.length > 0 && questionList(questions, (choice) => this.choose(choice)),
      reply.faults.length > 0 && faultList(reply),
      this.answers.length > 0 && answerList(this.answers, () => this.forgetAnswers()),
    );
    return questions.length + reply.faults.length > 0;
  }

  async read(signal) {
    this.preview.ariaBusy = "true";
    try {
      const hasTables = this.form.elements.jobs.files.length > 0 && !(await jsonInstance(this.form));
      const reply = hasTables && (await this.readTables(true, signal));
      signal.throwIfAborted();
      this.save.hidden = !reply || reply.tables.length === 0;
      if (reply) {
        this.settings = reply.settingsFile;
        showPreview(this.preview, reply, this.mappings, (answers) => this.choose({ answers }));
        this.showObstacles(reply);
      } else {
        for (const part of [this.preview, this.faults]) fill(part);
      }
    } catch (error) {
      if (signal.aborted) return;
      fill(this.preview);
      fill(this.faults, faultList(error));
    }
    this.preview.ariaBusy = null;
  }

  /** The body of SubmitInstance, or nothing while the files have questions or faults. */
  async submission() {
    const { name, jobs, timeLimit } = this.form.elements;
    const text = await jsonInstance(this.form);
    const reply = text ? { instance: JSON.parse(text), warnings: [] } : await this.readTables(false);
    if (!text && this.showObstacles(reply)) return undefined;
    const title = name.value.trim() || reply.instance.name || jobs.files[0].name.replace(/\.[^.]*$/, "");
    // The server must see a JSON file as it is written, to refuse a key that it repeats.
    const named = text && !("name" in reply.instance) && text.replace(/\{(?=\s*")/, () => `{"name":${JSON.stringify(title)},`);
    const instance = text && title === reply.instance.name ? text : named || JSON.stringify({ ...reply.instance, name: title });
    const requestId = `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
    const rest = JSON.stringify({ requestId, options: { timeLimit: timeLimit.value }, warnings: reply.warnings });
    return `{"instance":${instance},${rest.slice(1)}`;
  }

  async submit() {
    const button = this.form.querySelector("[type=submit]");
    button.disabled = true;
    try {
      // The preview brings the mapping that was remembered for these headers.
      for (let awaited; awaited !== this.previewed; ) await (awaited = this.previewed);
      this.attempt ??= await this.submission();
      if (this.attempt) {
        const { schedule } = await call("v1/schedules", { method: "POST", body: this.attempt });
        this.attempt = undefined;
        fill(this.faults);
        if (this.root.isConnected) location.hash = `/schedules/${schedule.id}`;
      }
    } catch (error) {
      fill(this.faults, faultList(error));
    }
    if (this.faults.hasChildNodes()) this.faults.focus();
    button.disabled = false;
  }

  saveSettings() {
    const href = URL.createObjectURL(new Blob(["\ufeff", this.settings], { type: "text/csv" }));
    html("a", { href, download: "settings.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
