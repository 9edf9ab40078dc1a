// One schedule: its progress until it is final, and then its plan.

import { call, download, read } from "./api.js";
import { action, fill, html } from "./dom.js";
import { progress, results, terms } from "./figures.js";
import { chartWithInspector } from "./inspector.js";
import { joinPlan } from "./plan.js";
import { badge, count, isFinal, labels, moment, number, title } from "./words.js";

const MOST_DRAWN_JOBS = 100_000;
const DOWNLOADS = [["xlsx", "Excel"], ["csv", "CSV"], ["svg", "SVG"], ["json", "JSON"]];

export async function showSchedule(view, id, signal) {
  const path = `v1/schedules/${id}`;
  const get = async (query) => (await read(`${path}?${query}`, signal)).schedule;
  let schedule = await get("view=SCHEDULE_VIEW_SUMMARY");
  const isDrawn = schedule.jobCount <= MOST_DRAWN_JOBS;
  const submitted = isDrawn ? await read(`${path}/instance`, signal) : undefined;
  document.title = `${title(schedule)} · Kilnplan`;

  const [headline, actions, body] = ["", "actions", "stack"].map((name) => html("div", { class: name }));
  fill(view, html("div", { class: "heading" }, headline, actions), warnings(schedule, submitted), body);
  const cancel = () => call(`${path}/cancel`, { method: "POST" });
  fill(actions, html("button", { onclick: action(cancel) }, "Stop solving"));
  while (!isFinal(schedule)) {
    fill(headline, heading(schedule));
    fill(body, progress(schedule, submitted));
    schedule = await get("view=SCHEDULE_VIEW_SUMMARY&wait=1s");
  }

  if (schedule.solution && isDrawn) schedule = await get("");
  fill(headline, heading(schedule));
  fill(actions, finalActions(schedule, path));
  fill(body, outcome(schedule, submitted?.instance, signal));
}

function heading(schedule) {
  const by = schedule.submittedBy && ` by ${schedule.submittedBy}`;
  const size = `${count(schedule.jobCount, "job")} on ${count(schedule.machineCount, "machine")}`;
  return [
    html("div", { class: "title" }, html("h1", {}, title(schedule)), badge(schedule)),
    html("p", { class: "quiet" }, `${size} · submitted ${moment(schedule.createTime)}`, by, labels(schedule)),
  ];
}

function finalActions(schedule, path) {
  const remove = async () => {
    if (!confirm(`Delete “${title(schedule)}” with its jobs and plan? This cannot be undone.`)) return;
    await call(path, { method: "DELETE" });
    location.hash = "/";
  };
  const button = ([ending, label]) => {
    const save = () => download(`ui/schedules/${schedule.id}/plan.${ending}`, `${title(schedule)} plan.${ending}`);
    return html("button", { onclick: action(save) }, label);
  };
  return [
    schedule.solution && html("div", { class: "group" }, html("span", {}, "Download"), DOWNLOADS.map(button)),
    html("button", { class: "plain", onclick: action(remove) }, "Delete"),
  ];
}

/** The upload's own warnings name cells, but only the tab that uploaded has them. */
function warnings(schedule, submitted) {
  const byId = (field) => field.replace(/^jobs\[(\d+)\]\./, (path, at) =>
    submitted ? `Job ${submitted.instance.jobs[at].id}, ` : path);
  const all = JSON.parse(sessionStorage.getItem(`warnings ${schedule.id}`)) ?? schedule.warnings;
  const item = ({ field, message }) => html("li", {}, field && `${byId(field)}: `, message);
  return all.length > 0 && html("details", { class: "notice", open: all !== schedule.warnings && "" }, [
    html("summary", {}, `${count(all.length, "thing")} to check in the input`),
    html("ul", {}, all.map(item)),
  ]);
}

function outcome(schedule, instance, signal) {
  const note = (headline, text) => html("div", { class: "card empty" }, html("h2", {}, headline), html("p", {}, text));
  if (schedule.error) return note("No plan could be made", schedule.error.message);
  if (!schedule.solution) return note("No plan", "It was cancelled before a first plan was found.");
  if (!instance) {
    const text = `The chart holds ${number(MOST_DRAWN_JOBS)} jobs. The downloads have the whole plan.`;
    return [results(schedule), note("Too large to draw here", text)];
  }
  const plan = joinPlan(instance, schedule.solution);
  return [results(schedule, plan), chartWithInspector(plan, signal), terms(schedule.solution, instance)];
}
