// The chart with its controls, and the panel beside it: a batch, a search, or what needs attention.

import { fill, html, swatch, table, template } from "./dom.js";
import { Gantt } from "./gantt.js";
import { count, number } from "./words.js";

const LISTED_JOBS = 200;
const LISTED_FAMILIES = 20;

export function chartWithInspector(plan, signal) {
  const section = html("div", { class: "plan" }, template("chart"));
  const part = (selector) => section.querySelector(selector);
  const [search, panel] = [part("input"), part(".findings")];
  const gantt = new Gantt(part(".gantt"), plan, show, signal);
  let found;
  let family;

  function show(batch, job) {
    const back = () => (gantt.select(), show());
    if (batch) fill(panel, batchView(plan, batch, job, back));
    else if (found) fill(panel, jobList(`${count(found.length, "job")} found`, found, plan, open));
    else fill(panel, attention(plan, open));
    panel.scrollTop = 0;
    const marked = panel.querySelector("mark");
    if (marked) panel.scrollTop = marked.getBoundingClientRect().bottom + 16 - panel.getBoundingClientRect().bottom;
  }

  function open(job) {
    gantt.reveal(job.batch);
    show(job.batch, job);
  }

  function dim() {
    const batches = found && new Set(found.map((job) => job.batch));
    gantt.dim((batch) => batches?.has(batch) === false || (family !== undefined && batch.family !== family));
  }

  search.addEventListener("input", () => {
    found = matches(plan.jobs, search.value.trim().toLowerCase());
    dim();
    gantt.select();
    if (found?.length === 1 && found[0].batch) open(found[0]);
    else show();
  });
  search.addEventListener("keydown", ({ key }) => key === "Enter" && found?.[0]?.batch && open(found[0]));
  for (const [id, factor] of [["in", 2], ["out", 0.5], ["fit", 0]]) {
    part(`#zoom-${id}`).addEventListener("click", () => gantt.zoomBy(factor));
  }
  part("#units").textContent = plan.clock.caption;
  fill(part(".legend"), legend(plan, (chosen) => ((family = chosen), dim())));
  show();
  return section;
}

/** An exact match comes first. */
function matches(jobs, text) {
  if (!text) return undefined;
  const isExact = (job) => job.id.toLowerCase() === text;
  return jobs.filter((job) => job.id.toLowerCase().includes(text)).sort((a, b) => isExact(b) - isExact(a));
}

function legend(plan, onChoose) {
  const families = [...plan.families].filter(([name]) => name || plan.families.size > 1);
  const buttons = families.slice(0, LISTED_FAMILIES).map(([name, colour]) => {
    const onclick = ({ currentTarget }) => {
      const pressed = currentTarget.ariaPressed !== "true" && currentTarget;
      for (const button of buttons) button.ariaPressed = button === pressed;
      onChoose(pressed ? name : undefined);
    };
    return html("button", { onclick, "aria-pressed": "false" }, swatch(colour), name || "No family");
  });
  const marks = [["setup", "Setup"], ["closed", "Unavailable"], ["late", "Has late jobs"]];
  return [
    buttons,
    families.length > buttons.length && html("span", {}, `and ${families.length - buttons.length} more`),
    html("div", {}, marks.map(([kind, text]) => html("span", {}, html("span", { class: `swatch ${kind}` }), text))),
  ];
}

function attention(plan, open) {
  const { late, leftOut } = plan;
  return [
    leftOut.length > 0 && jobList(`${count(leftOut.length, "job")} left out`, leftOut, plan, open),
    late.length > 0 && jobList(count(late.length, "late job"), late, plan, open),
    leftOut.length + late.length === 0 && html("h3", {}, "Every job is placed, and none is late"),
    html("p", { class: "quiet" }, "Click a batch to see its jobs. Drag to move, and hold Ctrl to zoom with the wheel."),
  ];
}

function jobList(headline, jobs, { clock }, open) {
  const item = (job) => {
    const id = html("strong", {}, job.id);
    if (!job.batch) return html("div", { class: "job" }, id, html("small", {}, `Left out: ${job.whyLeftOut}`));
    const where = html("small", {}, `${job.batch.machine.id} · ends ${clock.point(job.batch.end)}`);
    return html("button", { class: "job", onclick: () => open(job) }, id, lateness(job, clock), where);
  };
  return [html("h3", {}, headline), jobs.slice(0, LISTED_JOBS).map(item), unlisted(jobs)];
}

function unlisted(jobs) {
  const more = jobs.length - LISTED_JOBS;
  return more > 0 && html("p", { class: "quiet" }, `And ${number(more)} more. The downloads list them all.`);
}

function lateness(job, clock) {
  return job.lateBy > 0 && html("span", { class: "bad-text" }, `${clock.duration(job.lateBy)} late`);
}

function batchView({ clock }, batch, sought, back) {
  const { capacity } = batch.machine;
  const setup = [batch.setupTime > 0 && clock.duration(batch.setupTime), batch.setupCost > 0 && `cost ${number(batch.setupCost)}`];
  const facts = [
    ["Family", batch.family && [swatch(batch.colour), batch.family]],
    ["Start", clock.point(batch.start)],
    ["End", `${clock.point(batch.end)} (${clock.duration(batch.end - batch.start)})`],
    ["Setup", setup.filter(Boolean).join(", ")],
    ["Load", number(batch.load) + (capacity === undefined ? "" : ` of ${number(capacity)}`)],
  ];
  const listed = batch.jobs.slice(0, LISTED_JOBS);
  if (sought && !listed.includes(sought)) listed[LISTED_JOBS - 1] = sought;
  const hasDues = listed.some((job) => job.due !== undefined);
  const row = (job) => [
    job === sought ? html("mark", {}, job.id) : job.id,
    number(job.size ?? 1),
    hasDues ? job.due !== undefined && [clock.point(job.due), lateness(job, clock)] : clock.duration(job.processingTime),
  ];
  return [
    html("h3", {}, `Batch ${batch.index} on ${batch.machine.id}`, html("button", { onclick: back, "aria-label": "Close" }, "×")),
    html("dl", {}, facts.filter(([, value]) => value).map(([term, value]) => [html("dt", {}, term), html("dd", {}, value)])),
    table(["Job", "#Size", hasDues ? "#Due" : "#Takes"], listed.map(row)),
    unlisted(batch.jobs),
  ];
}
