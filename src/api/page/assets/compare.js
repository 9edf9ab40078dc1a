// Two plans side by side, with what differs marked.

import { read } from "./api.js";
import { chartCard, markKeys } from "./chart.js";
import { ask, field, select } from "./dialog.js";
import { card, fill, html, note, table } from "./dom.js";
import { tile } from "./figures.js";
import { listen } from "./gestures.js";
import { verdict } from "./job_list.js";
import { sortableTable } from "./long_list.js";
import { readPlan } from "./plan.js";
import { inForce, readReleases, readSummary } from "./releases.js";
import { moment, number, title } from "./words.js";

const STYLES = {
  same: { name: "unchanged", colour: "#7c8796", isUsed: true },
  moved: { name: "moved in time", colour: "#b9741a", isUsed: true },
  only: { name: "only in this plan", colour: "#3b74b8", isUsed: true },
};
const CHANGES = { leftOut: "Now left out", added: "Added", removed: "Removed", moved: "Moved", newlyLate: "Now late", newlyOnTime: "Now on time" };

export async function askToCompare(schedule, signal) {
  const [releases, { schedules }] = await Promise.all([readReleases(signal), read("v1/schedules?pageSize=100", signal)]);
  const offers = [
    ...releases.map((release) => [release.scheduleId, inForce(release)]),
    [schedule.parentId, "The plan that this one was made from"],
    ...schedules.filter((own) => own.solution).map((own) => [own.id, `${title(own)}, ${moment(own.createTime)}`]),
  ].filter(([id]) => id && id !== schedule.id);
  if (offers.length === 0) throw new Error("There is no other plan to compare with.");
  const submit = ({ id }) => (location.hash = `/compare/${id}/${schedule.id}`);
  ask({ headline: "Compare", fields: field("With", select("id", offers)), verb: "Compare", submit });
}

async function readChanges([id, otherId], signal) {
  let [reply, jobs] = [undefined, []];
  do {
    const query = new URLSearchParams({ otherId, pageSize: 10_000, pageToken: reply?.nextPageToken ?? "" });
    reply = await read(`v1/schedules/${id}/compare?${query}`, signal);
    jobs = jobs.concat(reply.jobs);
  } while (reply.nextPageToken);
  return { ...reply.comparison, jobs };
}

export async function showComparison(view, ids, signal) {
  document.title = "Compare · Kilnplan";
  const both = (reader) => Promise.all(ids.map((id) => reader(id, signal)));
  const [changes, schedules, plans] = await Promise.all([readChanges(ids, signal), both(readSummary), both(readPlan)]);
  const isDrawn = plans.every((plan) => plan.loads);
  fill(view, [
    html("div", { class: "heading" }, html("h1", {}, "Two plans"), html("div", { class: "actions" }, [
      html("a", { class: "button", href: `#/compare/${ids[1]}/${ids[0]}` }, "Swap sides"),
      html("a", { class: "button primary", href: `#/schedules/${ids[1]}` }, "Open the second plan"),
    ])),
    html("div", { class: "stack" }, [
      tiles(changes),
      isDrawn ? sides(plans, schedules, changes, signal) : note("Too large to draw here", "The figures are of the whole plans."),
      terms(plans, changes),
    ]),
  ]);
}

function tiles(changes) {
  const counted = (label, amount, note, tone) => tile(label, number(amount), note, amount > 0 ? tone : "");
  return html("div", { class: "card tiles" }, [
    changes.leftOutCount > 0 && counted("Now left out", changes.leftOutCount, "A lower value is no gain", "bad"),
    counted("Loads kept", changes.keptBatchCount, `${number(changes.changedBatchCount)} changed`),
    counted("Jobs moved", changes.movedCount, "To another time or machine"),
    counted("Now late", changes.newlyLateCount, "On time in the first plan", "bad"),
    counted("Now on time", changes.newlyOnTimeCount, "Late in the first plan", "good"),
    counted("Added", changes.addedCount, "Only the second places them"),
    counted("Removed", changes.removedCount, "Done, taken out or left out"),
  ]);
}

function sides(plans, schedules, changes, signal) {
  const moved = new Set(changes.jobs.filter((change) => change.moved).map((change) => change.jobId));
  const byId = (name) => plans.map((plan) => new Map(plan[name].map((item) => [item.id, item])));
  const [loads, jobs] = [plans.map((plan) => Map.groupBy(plan.loads, contents)), byId("jobs")];
  const offset = startOffset(plans);
  const cards = plans.map((plan, side) => {
    for (const load of plan.loads) {
      const twins = loads[1 - side].get(contents(load)) ?? [];
      const twin = twins.find((other) => other.startText === load.startText) ?? twins[0];
      const isMoved = offset === undefined
        ? load.parts.some((part) => moved.has(part.job.id))
        : twin?.startText !== load.startText || twin?.endText !== load.endText;
      load.style = !twin ? STYLES.only : isMoved ? STYLES.moved : STYLES.same;
    }
    const link = html("a", { href: `#/schedules/${schedules[side].id}` }, title(schedules[side]));
    const own = chartCard(plan, [side ? "Second: " : "First: ", link, `, ${moment(schedules[side].createTime)}`], signal);
    fill(own.legend, markKeys([...Object.values(STYLES), plan.marks.late, plan.marks.pinned]));
    return own;
  });
  const gantts = cards.map((own) => own.gantt);
  if (offset !== undefined) share(gantts, offset);

  /** Lights up, in both plans, the loads that hold these jobs. */
  const light = (ids, chosen) => gantts.forEach((gantt, side) => {
    const lit = new Set(ids?.flatMap((id) => jobs[side].get(id)?.loads ?? []));
    gantt.emphasise({ selected: lit.has(chosen) ? chosen : undefined, isDimmed: (load) => ids && !lit.has(load) });
  });
  for (const gantt of gantts) listen(gantt, (load) => light(load?.parts.map((part) => part.job.id), load));
  const element = html("div", { class: "sides" }, cards.map((own) => own.element));
  const open = (id) => {
    light([id]);
    gantts.forEach((gantt, side) => jobs[side].get(id)?.loads.slice(-1).forEach((load) => gantt.reveal(load)));
    element.scrollIntoView({ block: "nearest" });
  };
  return [element, changedJobs(changes.jobs, jobs, open)];
}

/** A load is the same in two plans by these, and not by its id. */
function contents({ machine, parts }) {
  return JSON.stringify([machine.id, parts.map((part) => [part.job.id, part.quantity]).sort()]);
}

/** How much later the second plan's 0 is than the first's, if both count in one unit of a clock. */
function startOffset([{ clock }, { clock: other }]) {
  const isKnown = clock.start && other.start && clock.unit === other.unit && clock.zone === other.zone;
  return isKnown ? (Date.parse(other.start) - Date.parse(clock.start)) / 1000 / clock.unit : undefined;
}

/** Gives both charts the same span of time, and keeps them at one zoom and place. */
function share([first, second], offset) {
  const from = Math.min(first.from, second.from + offset);
  const span = Math.max(first.from + first.span, second.from + second.span + offset) - from;
  const left = Math.max(first.left, second.left);
  Object.assign(first, { from, span, left });
  Object.assign(second, { from: from - offset, span, left });
  for (const [leader, follower] of [[first, second], [second, first]]) {
    const follow = () => {
      follower.zoom = leader.zoom;
      follower.stretch();
      if (Math.abs(follower.window.scrollLeft - leader.window.scrollLeft) > 1) follower.window.scrollLeft = leader.window.scrollLeft;
      follower.redraw();
    };
    for (const type of ["scroll", "zoom"]) leader.window.addEventListener(type, follow);
  }
}

function changedJobs(changes, jobs, open) {
  const words = (change) => Object.keys(CHANGES).filter((name) => change[name] && !(name === "removed" && change.leftOut)).map((name) => CHANGES[name]).join(", ");
  const where = (header, side) => [header, ({ jobId }) => {
    const job = jobs[side].get(jobId);
    return job && [!job.leftOut && `${job.loads.at(-1).machine.id}, ends ${job.endText} `, verdict(job)];
  }, ({ jobId }) => jobs[side].get(jobId)?.end];
  const rank = (change) => (change.leftOut ? -1 : change.newlyLate ? 0 : change.added ? 1 : change.newlyOnTime ? 2 : change.moved ? 3 : 4);
  if (changes.length === 0) return note("No job differs", "Each runs on the same machine at the same time.");
  return card("Jobs that differ", sortableTable([
    ["Job", ({ jobId }) => html("button", { class: "link", onclick: () => open(jobId) }, jobId), ({ jobId }) => jobId],
    ["Change", words],
    ["Due", ({ jobId }) => jobs.map((own) => own.get(jobId)?.order?.dueText ?? own.get(jobId)?.dueText).findLast(Boolean), ({ order }) => order.due],
    where("In the first plan", 0),
    where("In the second", 1),
  ], changes.sort((a, b) => rank(a) - rank(b))));
}

function terms(plans, { terms, otherTerms, objectiveValue, otherObjectiveValue }) {
  const row = (name, first = 0, second = 0) => [name, number(first), number(second), `${second > first ? "+" : ""}${number(second - first)}`];
  const titles = new Map(plans.flatMap((plan) => plan.terms).map((term) => [term.key, term.title]));
  const rows = [...titles].map(([key, name]) => row(name, terms[key], otherTerms[key]));
  const headers = ["Term", "#First", "#Second", "#Difference"];
  const caveat = html("p", { class: "quiet footnote" }, "Both count the open jobs that both plans place, from the later start.");
  return card("Terms", html("div", { class: "scroll" }, table(headers, [row("Objective", objectiveValue, otherObjectiveValue), ...rows])), caveat);
}
