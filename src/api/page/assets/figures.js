// A schedule's headline figures, while it is solved and after.

import { html } from "./dom.js";
import { count, number, percent } from "./words.js";

const STOPS = {
  STOP_REASON_GAP_LIMIT: "Stopped at the gap limit",
  STOP_REASON_TIME_LIMIT: "Stopped at the time limit",
  STOP_REASON_WORK_LIMIT: "Stopped at the work limit",
  STOP_REASON_MEMORY_LIMIT: "Stopped at the memory limit",
  STOP_REASON_CANCELLED: "The best plan before it was cancelled",
};

export function tile(label, value, note, tone = "") {
  return html("div", { class: `tile ${tone}` }, html("span", {}, label), html("strong", {}, value), html("small", {}, note));
}

function placed({ jobCount }, { unscheduledCount }, note) {
  const value = `${number(jobCount - unscheduledCount)} of ${number(jobCount)}`;
  return unscheduledCount > 0
    ? tile("Jobs placed", value, `${number(unscheduledCount)} left out`, "bad")
    : tile("Jobs placed", value, note);
}

export function bestSoFar(schedule) {
  const best = schedule.progress;
  return best && html("div", { class: "card tiles" }, [
    tile("Best so far", number(best.objectiveValue), "Lower is better"),
    tile("Bound", number(best.lowerBound), "No plan can be lower"),
    tile("Gap", percent(best.gap), "The most that is left to gain"),
    placed(schedule, best, ""),
  ]);
}

/** Parts that wait too long may need inspection, so every screen of a plan begins with them. */
export function overruns({ figures: { overrunCount }, overruns }) {
  const more = overrunCount - overruns.length;
  return overrunCount > 0 && html("div", { class: "notice bad overruns" }, [
    html("strong", {}, `${count(overrunCount, "limit")} on waiting ${overrunCount === 1 ? "is" : "are"} overrun`),
    html("ul", {}, overruns.map((text) => html("li", {}, text)), more > 0 && html("li", {}, `The Excel download has ${number(more)} more.`)),
  ]);
}

/** A plan that was changed by hand has no proof of its quality, and no earliest starts. */
export function results(schedule, { figures, isDraft }) {
  const { solution } = schedule;
  const quality = solution.optimal
    ? tile("Quality", "Proven optimal", "No better plan exists", "good")
    : tile("Quality", `Gap ${percent(solution.gap)}`, STOPS[solution.stopReason] ?? "Not proven optimal");
  const against = isDraft ? `Was ${number(solution.objectiveValue)}` : `Bound ${number(solution.lowerBound)}`;
  return html("div", { class: "card tiles" }, [
    isDraft ? tile("Quality", "Changed by hand", "Not yet saved") : quality,
    tile("Objective", number(figures.objectiveValue), against),
    placed(schedule, solution, `In ${count(figures.loadCount, "load")}`),
    figures.hasDues && lateness(figures),
    figures.setupCount > 0 && tile("Setups", number(figures.setupCount), `${figures.setupTime} in all`),
    figures.energy > 0 && energy(figures, isDraft),
    figures.loadCount > 0 && tile("Last load ends", figures.end, `${figures.runTime} of run time`),
  ]);
}

function lateness({ lateCount, mostLate, leftOutWithDue, lateOrderCount }) {
  const notes = [
    lateCount > 0 && `By up to ${mostLate}`,
    lateOrderCount > 0 && `in ${count(lateOrderCount, "order")}`,
    leftOutWithDue > 0 && `${number(leftOutWithDue)} with a due date left out`,
  ].filter(Boolean);
  return tile("Late jobs", number(lateCount), notes.join(", ") || "All on time", notes.length ? "bad" : "good");
}

function energy({ energy, energyCost, earliestEnergyCost, hasPrices }, isDraft) {
  if (!hasPrices) return tile("Energy", `${number(energy)} kWh`, "No prices are given");
  const earliest = isDraft ? "" : `; ${number(earliestEnergyCost)} at the earliest starts`;
  return tile("Energy cost", number(energyCost), `${number(energy)} kWh${earliest}`);
}
