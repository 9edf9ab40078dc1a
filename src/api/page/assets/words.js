// Numbers and states in words.

import { html } from "./dom.js";

const STATES = {
  PENDING: "Waiting",
  RUNNING: "Solving",
  SUCCEEDED: "Done",
  FAILED: "Failed",
  CANCELLED: "Cancelled",
};
const plain = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const local = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function number(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(3);
  return (size < 1 ? small : plain).format(value);
}

/** Only an exact 0 reads 0%, so that a small gap is not hidden. */
export function percent(share) {
  if (share === 0) return "0%";
  if (share < 1e-4) return "<0.01%";
  return `${(share * 100).toFixed(share < 0.1 ? 2 : 1)}%`;
}

export function count(amount, one, many = `${one}s`) {
  return `${number(amount)} ${amount === 1 ? one : many}`;
}

/** In the browser's own time zone. */
export function moment(timestamp) {
  return local.format(new Date(timestamp));
}

export function state(schedule) {
  return schedule.state.replace("SCHEDULE_STATE_", "");
}

export function isFinal(schedule) {
  return Boolean(schedule.finishTime);
}

export function badge(schedule) {
  const name = state(schedule);
  const text = schedule.cancelRequested && !isFinal(schedule) ? "Stopping" : STATES[name];
  return html("span", { class: `badge ${name.toLowerCase()}` }, text ?? name);
}

export function quality(solution) {
  return solution.optimal ? "Proven optimal" : `Gap ${percent(solution.gap)}`;
}

export function title(schedule) {
  return schedule.name || "Unnamed plan";
}

export function labels(schedule) {
  const entries = Object.entries(schedule.labels ?? {}).filter(([key]) => key !== "timeZone");
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.map(([key, value]) => html("span", { class: "tag" }, `${key}=${value}`));
}

export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A name of the API, such as `maxProcessingTime`, as words. */
export function spelledOut(name) {
  return name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}
