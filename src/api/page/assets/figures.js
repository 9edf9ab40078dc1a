// A schedule's headline figures, while it is solved and after.

import { Clock } from "./clock.js";
import { html, table } from "./dom.js";
import { count, number, percent, state } from "./words.js";

const STOPS = {
  STOP_REASON_GAP_LIMIT: "Stopped at the gap limit",
  STOP_REASON_TIME_LIMIT: "Stopped at the time limit",
  STOP_REASON_WORK_LIMIT: "Stopped at the work limit",
  STOP_REASON_MEMORY_LIMIT: "Stopped at the memory limit",
  STOP_REASON_CANCELLED: "The best plan before it was cancelled",
};
const TERMS = [
  ["weightedCompletion", "Weighted completion", "The sum over jobs of weight times the time at which it ends"],
  ["weightedTardiness", "Weighted tardiness", "The sum over late jobs of weight times the time past due"],
  ["weightedLateJobs", "Weighted late jobs", "The sum of the late jobs' weights"],
  ["makespan", "Makespan", "The end of the last batch"],
  ["runTime", "Run time", "The sum of the batches' durations"],
  ["setupCost", "Setup cost", "The sum of the setups' costs"],
  ["setupTime", "Setup time", "The sum of the setups' durations"],
];
const DEFAULT_TIME_LIMIT = 10;

function tile(label, value, note, tone = "") {
  return html("div", { class: `tile ${tone}` }, html("span", {}, label), html("strong", {}, value), html("small", {}, note));
}

function placed({ jobCount }, { unscheduledCount }, note) {
  const value = `${number(jobCount - unscheduledCount)} of ${number(jobCount)}`;
  return unscheduledCount > 0
    ? tile("Jobs placed", value, `${number(unscheduledCount)} left out`, "bad")
    : tile("Jobs placed", value, note);
}

/** `submitted` is missing for an instance too large to fetch. */
export function progress(schedule, submitted) {
  const best = schedule.progress;
  const limit = submitted && parseFloat(submitted.options?.timeLimit ?? DEFAULT_TIME_LIMIT);
  const isRunning = state(schedule) === "RUNNING";
  const spent = Math.max((Date.now() - Date.parse(schedule.solveStartTime)) / 1000, 0);
  const time = `${Math.floor(spent)} s${limit ? ` of at most ${number(limit)} s` : ""}`;
  return [
    best && html("div", { class: "card tiles" }, [
      tile("Best so far", number(best.objectiveValue), "Lower is better"),
      tile("Bound", number(best.lowerBound), "No plan can be lower"),
      tile("Gap", percent(best.gap), "The most that is left to gain"),
      placed(schedule, best, ""),
    ]),
    html("div", { class: "card empty", role: "status" }, [
      html("h2", {}, isRunning ? "Looking for a better plan" : "Waiting for a free solver"),
      html("progress", isRunning && limit ? { value: spent, max: limit } : {}),
      html("p", {}, isRunning ? `${time}. Stopping keeps the best plan so far.` : "You can leave this page."),
    ]),
  ];
}

/** `plan` is missing for one too large to draw. */
export function results(schedule, plan) {
  const { solution } = schedule;
  const clock = plan?.clock ?? new Clock({});
  const hasDues = plan?.jobs.some((job) => job.due !== undefined);
  const worst = plan?.late[0];
  const setups = plan?.batches.filter((batch) => batch.setupTime + batch.setupCost > 0).length;
  return html("div", { class: "card tiles" }, [
    solution.optimal
      ? tile("Quality", "Proven optimal", "No better plan exists", "good")
      : tile("Quality", `Gap ${percent(solution.gap)}`, STOPS[solution.stopReason] ?? "Not proven optimal"),
    tile("Objective", number(solution.objectiveValue), `Bound ${number(solution.lowerBound)}`),
    placed(schedule, solution, `In ${count(solution.batchCount, "batch", "batches")}`),
    hasDues && (worst
      ? tile("Late jobs", number(plan.late.length), `By up to ${clock.duration(worst.lateBy)}`, "bad")
      : tile("Late jobs", "0", "All on time", "good")),
    setups > 0 && tile("Setups", number(setups), `${clock.duration(solution.terms.setupTime)} in all`),
    tile("Last batch ends", clock.point(solution.terms.makespan), `${clock.duration(solution.terms.runTime)} of run time`),
  ]);
}

export function terms({ terms }, { objective = { weightedCompletion: 1 } }) {
  const rows = TERMS.filter(([key]) => objective[key] > 0).map(([key, name, meaning]) =>
    [name, meaning, number(terms[key]), number(objective[key]), number(terms[key] * objective[key])]);
  return html("section", { class: "card terms" }, [
    html("div", { class: "toolbar" }, html("h2", {}, "What the plan keeps small")),
    html("div", { class: "scroll" }, table(["Term", "Meaning", "#Value", "#Factor", "#In the objective"], rows)),
  ]);
}
