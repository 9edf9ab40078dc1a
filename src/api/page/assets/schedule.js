// One schedule: its progress until it is final, and then its plan.

import { bottlenecks, trials } from "./analysis.js";
import { call, download, read } from "./api.js";
import { askToCompare } from "./compare.js";
import { action, fill, html, loading, note, showTrouble } from "./dom.js";
import { Editor } from "./editor.js";
import { overruns, results } from "./figures.js";
import { Inspector } from "./inspector.js";
import { readPlan } from "./plan.js";
import { follow } from "./progress.js";
import { askToRelease, releaseBadge } from "./releases.js";
import { askForBreakdown, askForRushOrder, askToReplan } from "./replan.js";
import { session } from "./session.js";
import { machines, orders, terms } from "./tables.js";
import { badge, capitalised, count, isFinal, labels, moment, spelledOut, title } from "./words.js";

const DOWNLOADS = [["xlsx", "Excel"], ["csv", "CSV"], ["svg", "SVG"], ["json", "JSON"]];

export async function showSchedule(view, id, query, signal) {
  let { schedule } = await read(`v1/schedules/${id}?view=SCHEDULE_VIEW_SUMMARY`, signal);
  document.title = `${title(schedule)} · Kilnplan`;
  const [headline, actions, notices, body] = ["", "actions", "", "stack"].map((name) => html("div", { class: name }));
  fill(view, html("div", { class: "heading" }, headline, actions), fill(notices, warnings(schedule)), body);
  const showHeading = (current) => fill(headline, heading(current));
  if (!isFinal(schedule)) schedule = await follow(schedule, body, showHeading, signal);
  showHeading(schedule);
  const removal = !schedule.released && deleteButton(schedule);
  if (!schedule.solution) return fill(body, withoutPlan(schedule), removal);

  fill(body, loading());
  fill(actions, downloads(schedule));
  const [plan, standing] = await Promise.all([readPlan(id, signal), releaseBadge(schedule, signal)]);
  headline.querySelector(".title").append(standing ?? "");
  fill(notices, warnings(schedule, plan));
  if (!plan.loads) {
    actions.prepend(releaseButton(schedule));
    return fill(body, overruns(plan), results(schedule, plan), note("Too large to draw here", "The downloads have the whole plan."), terms(plan), removal);
  }
  showPlan(schedule, plan, body, signal).find(query.get("find") ?? "");
  body.append(removal || "");
}

function showPlan(schedule, original, body, signal) {
  const [tiles, tables] = [html("div"), html("div", { class: "stack screen" })];
  const answers = [bottlenecks(schedule.id, original, signal), trials(schedule.id, signal)];
  const openOrder = (order) => {
    inspector.openJob(order.jobs.find((job) => job.why === order.why && job.why) ?? order.jobs.at(-1));
    inspector.element.scrollIntoView({ block: "nearest" });
  };
  const showFigures = (plan) => {
    fill(tiles, overruns(plan), results(schedule, plan));
    fill(tables, orders(plan, schedule.id, openOrder), machines(plan, schedule.id), !plan.isDraft && answers, terms(plan));
  };
  const onChange = (plan) => (inspector.replace(plan), showFigures(plan));
  const onReplan = () => askToReplan(editor).catch(showTrouble);
  const editor = session.mayWrite ? new Editor(schedule.id, original, { onChange, onReplan }, signal) : undefined;
  const inspector = new Inspector(original, editor, signal);
  showFigures(original);
  fill(body, tiles, tools(schedule, editor, signal), inspector.element, editor?.bar, tables);
  editor?.attach(inspector);
  return inspector;
}

function tools(schedule, editor, signal) {
  const button = (text, work) => html("button", { onclick: action(work) }, text);
  return html("div", { class: "actions tools" }, [
    editor && [
      button("Re-plan…", () => askToReplan(editor)),
      button("Breakdown…", () => askForBreakdown(editor)),
      button("Rush order…", () => askForRushOrder(editor)),
    ],
    button("Compare…", () => askToCompare(schedule, signal)),
    html("a", { class: "button", href: `#/schedules/${schedule.id}/loads` }, "Load list"),
    html("a", { class: "button writing", href: `#/new?reuse=${schedule.id}` }, "New plan with these machines"),
    releaseButton(schedule, editor),
  ]);
}

function releaseButton(schedule, editor) {
  const release = async () => {
    if (editor?.edits.length) throw new Error("Your changes are not in this plan. Re-plan with them, or discard them, and then release.");
    await askToRelease(schedule);
  };
  return html("button", { class: "primary writing", onclick: action(release) }, "Release…");
}

function heading(schedule) {
  const by = schedule.submittedBy && ` by ${schedule.submittedBy}`;
  const size = `${count(schedule.jobCount, "job")} on ${count(schedule.machineCount, "machine")}`;
  const parent = schedule.parentId && [
    " · a re-plan of ",
    html("a", { href: `#/schedules/${schedule.parentId}` }, "an earlier plan"),
    schedule.solution && [": ", html("a", { href: `#/compare/${schedule.parentId}/${schedule.id}` }, "see what changed")],
  ];
  return [
    html("div", { class: "title" }, html("h1", {}, title(schedule)), badge(schedule)),
    html("p", { class: "quiet" }, `${size} · submitted ${moment(schedule.createTime)}`, by, parent, labels(schedule)),
  ];
}

function downloads(schedule) {
  const button = ([ending, label]) => {
    const save = () => download(`ui/schedules/${schedule.id}/plan.${ending}`, `${title(schedule)} plan.${ending}`);
    return html("button", { onclick: action(save) }, label);
  };
  return html("div", { class: "group" }, html("span", {}, "Download"), DOWNLOADS.map(button));
}

function deleteButton(schedule) {
  const remove = async () => {
    if (!confirm(`Delete “${title(schedule)}” with its jobs and plan? This cannot be undone.`)) return;
    await call(`v1/schedules/${schedule.id}`, { method: "DELETE" });
    location.hash = "/";
  };
  return html("div", { class: "actions writing" }, html("button", { class: "plain", onclick: action(remove) }, "Delete"));
}

function warnings(schedule, plan) {
  const all = schedule.warnings;
  const item = ({ field, message }) => html("li", {}, field && `${place(field, plan)}: `, message);
  return all.length > 0 && html("details", { class: "notice screen", open: all.length <= 3 && "" }, [
    html("summary", {}, `${count(all.length, "thing")} to check in the input`),
    html("ul", {}, all.map(item)),
  ]);
}

/** A path such as `jobs[17].maxProcessingTime` in words. A cell of a table is in words already. */
function place(field, plan) {
  const [, list, at, rest] = field.match(/^([a-z][a-zA-Z]*)(?:\[(\d+)\])?(?:\.([a-zA-Z]+))?$/) ?? [];
  if (!list) return field;
  const name = spelledOut(list);
  const id = ["jobs", "machines"].includes(list) && plan?.[list]?.[at]?.id;
  const item = at ? `${name.replace(/(?<=ch)es$|s$/, "")} ${id || Number(at) + 1}` : name;
  return capitalised(item) + (rest ? `, ${spelledOut(rest)}` : "");
}

function withoutPlan({ error }) {
  return error ? note("No plan could be made", error.message) : note("No plan", "It was cancelled before a first plan was found.");
}
