// One load or one job, in the panel beside the chart.

import { facts, html, table } from "./dom.js";
import { verdict } from "./job_list.js";
import { growing } from "./long_list.js";
import { swatch } from "./paint.js";
import { number } from "./words.js";

function headline(text, close) {
  return html("h3", {}, text, html("button", { class: "close", onclick: close, "aria-label": "Close" }, "×"));
}

function link(text, onclick) {
  return html("button", { class: "link", onclick }, text);
}

export function total({ amount, limit }) {
  return number(amount) + (limit === null ? "" : ` of ${number(limit)}`);
}

export function quantity({ job, quantity }) {
  return number(quantity) + (job.loads.length > 1 || quantity < job.quantity ? ` of ${number(job.quantity)}` : "");
}

/** `panel` has `openJob`, `openLoad` and `close`, and an `editor` if the user may change the plan. */
export function loadDetails(load, panel, sought) {
  const { editor } = panel;
  const setup = [load.setupText, load.setupCost > 0 && `cost ${number(load.setupCost)}`];
  const holder = html("div");
  const parts = sought ? [...load.parts].sort((a, b) => (b.job === sought) - (a.job === sought)) : load.parts;
  return [
    headline(`Load ${load.number} on ${load.machine.id}`, panel.close),
    editor && html("div", { class: "actions" }, [
      html("button", { onclick: () => editor.askToMove(load) }, "Move…"),
      html("button", { onclick: () => editor.pin(load, !load.pinned) }, load.pinned ? "Unpin" : "Pin"),
    ]),
    facts([
      ["Family", load.family.name && [swatch(load.family), load.family.name]],
      ["Temperature", load.temperatureText],
      ["Start", load.startText + (load.pinned ? ", pinned" : "")],
      ["End", `${load.endText} (${load.lengthText})`],
      ["Setup", setup.filter(Boolean).join(", ")],
      ...load.totals.map((own) => [own.name, total(own)]),
      ["Energy", load.energy > 0 && `${number(load.energy)} kWh, cost ${number(load.energyCost)}`],
      ["At earliest", load.earliestEnergyCost !== load.energyCost && `cost ${number(load.earliestEnergyCost)}`],
    ]),
    holder,
    growing(holder, parts, (part) => partItem(part, load, panel, sought)),
  ];
}

function partItem(part, load, { openJob, editor }, sought) {
  const { job } = part;
  const hasUnits = job.quantity !== 1 || part.quantity !== 1;
  const line = [hasUnits && `Quantity ${quantity(part)}`, `size ${number(job.size * part.quantity)}`, job.dueText && `due ${job.dueText}`];
  const ondragstart = (event) => editor.dragJob(event, job, load);
  return html("div", { class: "job", ...(editor && { draggable: "true", ondragstart }) }, [
    link(job === sought ? html("mark", {}, job.id) : job.id, () => openJob(job, load)),
    verdict(job),
    editor && html("button", { class: "link quiet", "aria-label": `Move ${job.id}`, onclick: () => editor.askToMoveJob(job, load) }, "Move…"),
    html("small", {}, line.filter(Boolean).join(" · ")),
  ]);
}

export function jobDetails(job, plan, panel) {
  const { order } = job;
  const partRow = (load) => [
    link(`${load.number} on ${load.machine.id}`, () => panel.openLoad(load, job)),
    load.startText,
    number(load.parts.find((part) => part.job === job).quantity),
  ];
  const stepRow = (step) => [step === job ? step.id : link(step.id, () => panel.openJob(step)), [step.endText, verdict(step)]];
  return [
    headline(html("mark", {}, job.id), panel.close),
    job.why && html("p", { class: "why" }, verdict(job), ". ", job.why),
    facts([
      ["Ends", job.endText],
      ["Release", job.releaseText],
      ["Due", job.dueText],
      ["Deadline", job.deadlineText],
      ["Weight", number(job.weight)],
      ["Size", number(job.size) + (job.quantity === 1 ? "" : ` each, for ${number(job.quantity)}`)],
      ["Family", job.family],
      ["Machines", job.machines?.map((at) => plan.machines[at].id).join(", ") ?? "Any"],
      ...Object.entries(job.labels ?? {}),
    ]),
    job.loads.length > 0 && table(["Load", "Starts", "#Quantity"], job.loads.map(partRow)),
    order?.jobs.length > 1 && table([`Order ${order.id}`, "#Ends"], order.jobs.slice(0, 200).map(stepRow)),
  ];
}
