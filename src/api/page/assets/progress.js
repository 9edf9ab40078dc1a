// A schedule while it waits and is solved.

import { call, read } from "./api.js";
import { fill, html, showTrouble } from "./dom.js";
import { bestSoFar } from "./figures.js";
import { isFinal, number, state } from "./words.js";

const DEFAULT_TIME_LIMIT = 10;
/** The time limit comes only with the whole instance. */
const MOST_FETCHED_JOBS = 100_000;

/** Shows the progress in `body`, tells `onChange` of each state, and returns the final one. */
export async function follow(schedule, body, onChange, signal) {
  const path = `v1/schedules/${schedule.id}`;
  const submitted = schedule.jobCount <= MOST_FETCHED_JOBS && await read(`${path}/instance`, signal);
  const limit = submitted && parseFloat(submitted.options?.timeLimit ?? DEFAULT_TIME_LIMIT);
  const onclick = () => {
    stop.disabled = true;
    call(`${path}/cancel`, { method: "POST" }).catch((error) => ((stop.disabled = false), showTrouble(error)));
  };
  // It stands where no button of the finished plan will, so that a second click does nothing.
  const stop = html("button", { class: "writing", onclick }, "Stop solving");
  const [tiles, status] = [html("div"), html("div", { class: "status", role: "status" })];
  fill(body, html("div", { class: "card empty" }, status, stop), tiles);
  while (!isFinal(schedule)) {
    onChange(schedule);
    fill(tiles, bestSoFar(schedule));
    fill(status, words(schedule, limit));
    ({ schedule } = await read(`${path}?view=SCHEDULE_VIEW_SUMMARY&wait=1s`, signal));
  }
  return schedule;
}

function words(schedule, limit) {
  const isRunning = state(schedule) === "RUNNING";
  const spent = Math.max((Date.now() - Date.parse(schedule.solveStartTime)) / 1000, 0);
  const time = `${Math.floor(spent)} s${limit ? ` of at most ${number(limit)} s` : ""}`;
  return [
    html("h2", {}, isRunning ? "Looking for a better plan" : "Waiting for a free solver"),
    html("progress", isRunning && limit ? { value: spent, max: limit } : {}),
    html("p", {}, isRunning ? `${time}. Stopping keeps the best plan so far.` : "You can leave this page."),
  ];
}
