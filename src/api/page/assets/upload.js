// The upload form, and the faults that the server finds in the files.

import { call, download } from "./api.js";
import { action, fill, html, table, template } from "./dom.js";
import { count } from "./words.js";

const MOST_BYTES = 128 << 20;
const MOST_FAULTS = 100;

export function showUpload(view, signal) {
  document.title = "New plan · Kilnplan";
  fill(view, template("upload"));
  const form = view.querySelector("form");
  const button = form.querySelector("[type=submit]");
  const faults = view.querySelector("#faults");
  suggest(view, form);
  const saveTemplate = () => download("ui/template.xlsx", "plant.xlsx");
  view.querySelector("#template").addEventListener("click", action(saveTemplate));

  // The same id makes a second try safe after a lost reply.
  let requestId = randomId();
  form.addEventListener("change", () => (requestId = randomId()));
  for (const input of form.querySelectorAll("[type=file]")) {
    const showName = (name) => (input.parentElement.lastElementChild.textContent = name ?? "");
    input.addEventListener("change", () => showName(input.files[0]?.name));
    // Without this, a browser keeps the old content when the same file is chosen again.
    input.addEventListener("click", () => showName((input.value = "")));
    form.addEventListener("reset", () => showName());
  }
  form.addEventListener("reset", () => fill(faults));

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    fill(faults);
    try {
      const body = await formData(form, requestId);
      const { id, warnings } = await call("ui/schedules", { method: "POST", body, signal });
      sessionStorage.setItem(`warnings ${id}`, JSON.stringify(warnings));
      location.hash = `/schedules/${id}`;
    } catch (error) {
      fill(faults, faultList(error)).focus();
    }
    button.disabled = false;
  });
}

function suggest(view, form) {
  const options = (values) => values.map((value) => html("option", { value }));
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  form.elements.timeZone.placeholder = `Such as ${own}`;
  fill(view.querySelector("#zones"), options([...new Set([own, "UTC", ...Intl.supportedValuesOf("timeZone")])]));
  const tomorrow = new Date(Date.now() + 86_400_000).toLocaleDateString("sv");
  fill(view.querySelector("#starts"), options(["now", `${tomorrow} 06:00`]));
}

function randomId() {
  return `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
}

async function formData(form, requestId) {
  const data = new FormData(form);
  data.set("requestId", requestId);
  for (const [field, file] of [...data].filter(([, value]) => value instanceof File)) {
    if (!file.name) {
      data.delete(field);
    } else if (file.size > MOST_BYTES) {
      throw new Error(`${file.name} exceeds the limit of ${MOST_BYTES >> 20} MiB.`);
    } else {
      const content = await file.arrayBuffer().catch(() => {
        throw new Error(`${file.name} has changed since you chose it. Choose it again.`);
      });
      data.set(field, new Blob([content]), file.name);
    }
  }
  return data;
}

function faultList({ message, faults = [] }) {
  if (faults.length === 0) return html("div", { class: "notice bad", role: "alert" }, message);
  const total = count(faults.length, "thing");
  const headline = `${faults.length >= MOST_FAULTS ? "The first " : ""}${total} to mend`;
  return html(
    "section",
    { class: "card faults", role: "alert" },
    html("div", { class: "toolbar" }, html("h2", {}, headline), html("span", {}, "Nothing was submitted.")),
    html("div", { class: "scroll" }, table(["Where", "#Row", "Column", "What is wrong"], faults.map(faultRow))),
  );
}

function faultRow({ field, description }) {
  const [, place = field, row, column] = field.match(/^(.*?), row (\d+)(?:, column (.*))?$/s) ?? [];
  return [place, row, column, description];
}
