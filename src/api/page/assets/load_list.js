// The load list: what a machine runs on a day or in a shift, laid out for paper.

import { read } from "./api.js";
import { quantity, total } from "./details.js";
import { field, select } from "./dialog.js";
import { fill, html, note, table } from "./dom.js";
import { overruns } from "./figures.js";
import { readPlan } from "./plan.js";
import { count, number, title } from "./words.js";

export async function showLoadList(view, id, query, signal) {
  const [{ schedule }, plan] = await Promise.all([read(`v1/schedules/${id}?view=SCHEDULE_VIEW_SUMMARY`, signal), readPlan(id, signal)]);
  document.title = `Load list · ${title(schedule)}`;
  if (!plan.loads) return fill(view, note("Too large to list here", "The Excel download has a load list for each machine."));
  const sheets = html("div", { class: "stack sheets" });
  const form = html("form", { class: "filters card screen", onchange: () => show() }, [
    field("Machine", select("machine", [["", "All"], ...plan.machines.map(({ id }) => [id, id])], query.get("machine"))),
    choice("Day", "day", plan.loads, query),
    choice("Shift", "shift", plan.loads, query),
    html("div", { class: "actions" }, html("button", { type: "button", class: "primary", onclick: () => print() }, "Print")),
  ]);
  const show = () => {
    const chosen = Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
    history.replaceState(null, "", `#/schedules/${id}/loads?${new URLSearchParams(chosen)}`);
    const isListed = (load) => ["day", "shift"].every((name) => !chosen[name] || load[name] === chosen[name]);
    const period = [chosen.day, chosen.shift].filter(Boolean).join(", ");
    const lists = plan.machines.filter((machine) => !chosen.machine || machine.id === chosen.machine).map((machine) => {
      const loads = machine.loads.filter(isListed);
      return (loads.length > 0 || chosen.machine) && sheet(machine, loads, period, `${title(schedule)} · ${plan.clock.caption}`);
    });
    fill(sheets, lists.some(Boolean) ? lists : note("No loads", "None starts in that time."));
  };
  const back = html("a", { href: `#/schedules/${id}` }, title(schedule));
  fill(view, html("div", { class: "heading screen" }, html("h1", {}, "Load list of ", back)), overruns(plan), form, sheets);
  show();
}

function choice(label, name, loads, query) {
  const values = new Set([...loads].sort((a, b) => a.start - b.start).map((load) => load[name]).filter(Boolean));
  const options = [...values].map((value) => [value, value]);
  return values.size > 0 && field(label, select(name, [["", "All"], ...options], query.get(name)));
}

/** One machine's loads. Each is a group of rows, so that paper does not break inside it. */
function sheet(machine, loads, period, source) {
  const jobs = loads.flatMap((load) => load.parts.map((part) => part.job));
  const labelNames = [...new Set(jobs.flatMap((job) => Object.keys(job.labels ?? {})))].sort();
  const columns = [
    jobs.some((job) => job.order) && ["Order", ({ job }) => job.order?.id],
    ["Job", ({ job }) => job.id],
    ...labelNames.map((name) => [name.replace(/^#/, " #"), ({ job }) => job.labels?.[name]]),
    jobs.some((job) => job.quantity !== 1 || job.loads.length > 1) && ["#Quantity", quantity],
    ...(loads[0]?.totals ?? []).map(({ name }, at) => [`#${name}`, (part) => number(part.amounts[at])]),
    jobs.some((job) => job.dueText) && ["Due", ({ job }) => [job.dueText, job.lateText && ` (${job.lateText} late)`]],
  ].filter(Boolean);
  const headers = columns.map(([header]) => header);
  const list = table(headers, []);
  for (const load of loads) {
    const [body] = table(headers, load.parts.map((part) => columns.map(([, cell]) => cell(part)))).tBodies;
    body.prepend(html("tr", {}, html("th", { colspan: headers.length }, loadLine(load))));
    list.append(body);
  }
  const sums = (loads[0]?.totals ?? []).map(({ name }, at) => `${name} ${number(loads.reduce((sum, load) => sum + load.totals[at].amount, 0))}`);
  return html("section", { class: "card sheet" }, [
    html("div", { class: "toolbar" }, html("h2", {}, [machine.id, period].filter(Boolean).join(" · ")), html("span", { class: "quiet" }, source)),
    loads.length > 0 && html("div", { class: "scroll" }, list),
    html("p", {}, [`In all: ${count(loads.length, "load")}`, ...sums].join(" · ")),
  ]);
}

function loadLine(load) {
  const details = [
    load.setupText && `after ${load.setupText} of setup`,
    load.pinned && "pinned",
    ...load.totals.map((own) => `${own.name} ${total(own)}`),
    load.energy > 0 && `${number(load.energy)} kWh`,
  ];
  const main = [`Load ${load.number}`, `${load.startText} to ${load.endText}`, load.family.name, load.temperatureText];
  return [html("strong", {}, main.filter(Boolean).join(" · ")), html("span", {}, details.filter(Boolean).join(" · "))];
}
