// Jobs in the panel beside the chart: those that a search finds, and those late or left out.

import { fill, html } from "./dom.js";
import { growing, sorted } from "./long_list.js";
import { count, number } from "./words.js";

const SORTS = {
  "Most late": (job) => (job.leftOut ? -Infinity : -job.lateBy),
  "Due date": (job) => job.due,
  "Highest weight": (job) => -job.weight,
  Job: (job) => job.id,
  Cause: (job) => job.cause,
};

export function foundJobs(jobs, open) {
  const holder = html("div");
  return html("div", {}, html("h3", {}, `${count(jobs.length, "job")} found`), holder, growing(holder, jobs, item(open)));
}

export function troubledJobs({ jobs }, open) {
  const troubled = jobs.filter((job) => job.leftOut || job.lateBy > 0);
  if (troubled.length === 0) return html("h3", {}, "Every job is placed, and none is late");
  const leftOut = troubled.filter((job) => job.leftOut).length;
  const late = troubled.length - leftOut;
  const headline = [late > 0 && count(late, "late job"), leftOut > 0 && `${number(leftOut)} left out`];
  const [holder, foot] = [html("div"), html("div")];
  const show = () => fill(foot, growing(holder, sorted(troubled, SORTS[choice.value]), item(open)));
  const choice = html("select", { "aria-label": "Sort by", onchange: show }, Object.keys(SORTS).map((name) => html("option", {}, name)));
  show();
  return html("div", { class: "troubled" }, html("h3", {}, headline.filter(Boolean).join(", "), choice), holder, foot);
}

function item(open) {
  return (job) => html("button", { class: "job", onclick: () => open(job) }, [
    html("strong", {}, job.id),
    verdict(job),
    !job.leftOut && html("small", {}, `${job.loads.at(-1).machine.id} · ends ${job.endText}`),
    job.why && html("small", {}, job.why),
  ]);
}

/** Of a job or an order. */
export function verdict({ leftOut, lateText }) {
  return (leftOut || lateText) && html("span", { class: "bad-text" }, leftOut ? "Left out" : `${lateText} late`);
}
