// The fields of the upload form: what they suggest, and what they send.

import { call } from "./api.js";
import { fill, html } from "./dom.js";

/** As base64, a file takes a third more of a request. */
const MOST_BYTES = 95 << 20;
const EARLIER_PLANS = 20;

export function setUpFields(root, form) {
  const options = (values) => values.map((value) => html("option", { value }));
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  form.elements.timeZone.placeholder = `Such as ${own}`;
  fill(root.querySelector("#zones"), options([...new Set([own, "UTC", ...Intl.supportedValuesOf("timeZone")])]));
  const tomorrow = new Date(Date.now() + 86_400_000).toLocaleDateString("sv");
  fill(root.querySelector("#starts"), options(["now", `${tomorrow} 06:00`]));

  for (const input of form.querySelectorAll("[type=file]")) {
    const showName = (name) => (input.parentElement.lastElementChild.textContent = name ?? "");
    input.addEventListener("change", () => showName(input.files[0]?.name));
    // Without this, a browser keeps the old content when the same file is chosen again.
    input.addEventListener("click", () => showName((input.value = "")));
    input.addEventListener("cancel", () => form.dispatchEvent(new Event("change")));
    form.addEventListener("reset", () => showName());
  }
}

/** Lists the latest plans, and chooses `wanted` or else keeps the choice. */
export async function offerEarlierPlans(menu, wanted, signal) {
  const option = ({ id, name, createTime }) => {
    const made = new Date(createTime).toLocaleString("sv").slice(0, 16);
    return html("option", { value: id }, `${name || "Unnamed"}, ${made}`);
  };
  const { schedules = [] } = await call(`v1/schedules?pageSize=${EARLIER_PLANS}`, { signal });
  if (wanted && !schedules.some(({ id }) => id === wanted)) {
    const path = `v1/schedules/${encodeURIComponent(wanted)}?view=SCHEDULE_VIEW_SUMMARY`;
    schedules.push((await call(path, { signal })).schedule);
  }
  const [none, current] = [menu.options[0], menu.selectedOptions[0]];
  const isListed = current === none || schedules.some(({ id }) => id === current.value);
  fill(menu, none, schedules.map(option), !isListed && current);
  menu.value = wanted ?? current.value;
}

/** The form's files and settings, as ReadTables takes them. */
export async function tablesRequest(form) {
  const request = { files: [], settings: [], reuseId: form.elements.reuse.value };
  for (const [name, value] of new FormData(form)) {
    if (value instanceof File && value.name) {
      const content = (await contentOf(value, "readAsDataURL")).replace(/^data:(.*,)?/, "");
      request.files.push({ name: value.name, kind: `TABLE_KIND_${name.toUpperCase()}`, content });
    } else if (typeof value === "string" && value.trim() && !["reuse", "timeLimit"].includes(name)) {
      request.settings.push({ name, value });
    }
  }
  return request;
}

/** The text of the file of jobs, if it is an instance as JSON. */
export async function jsonInstance(form) {
  const [file] = form.elements.jobs.files;
  if (!(await contentOf(file.slice(0, 1024), "readAsText", file)).trimStart().startsWith("{")) return undefined;
  const others = [...new FormData(form)].filter(([name, value]) => !["jobs", "name", "timeLimit"].includes(name) && (value.name ?? value));
  if (others.length > 0) throw new Error(`${file.name} is JSON, and states its own machines and settings. Clear the others.`);
  return contentOf(file, "readAsText");
}

function contentOf(blob, method, file = blob) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} exceeds the limit of ${MOST_BYTES >> 20} MiB.`);
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Error(`${file.name} has changed since you chose it. Choose it again.`));
    reader[method](blob);
  });
}
