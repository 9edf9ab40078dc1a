// What a stored plan says of itself: its bottlenecks, each order's account, and what would help.

import { pause, post, read } from "./api.js";
import { ask } from "./dialog.js";
import { action, card, fill, html, table } from "./dom.js";
import { sortableTable } from "./long_list.js";
import { capitalised, number } from "./words.js";

const POLL_MS = 2000;

/** A duration in hours, or a plain number if the plan has no unit. */
export function hours({ unit }, time) {
  return unit ? `${number(Math.round((time * unit) / 360) / 10)} h` : number(time);
}

function kind(name) {
  return capitalised(name.replace(/^[A-Z]+_KIND_/, "").replaceAll("_", " ").toLowerCase());
}

export async function showAccount(id, { clock }, order) {
  const { accounts } = await read(`v1/schedules/${id}/accounts?${new URLSearchParams({ orderId: order.id })}`);
  const [{ shares = [], reason = "It was done before this plan." } = {}] = accounts;
  const rows = shares.map((share) => [share.jobId, hours(clock, share.time), kind(share.kind), share.message]);
  const fields = rows.length > 0 && html("div", { class: "scroll" }, table(["Step", "#Time", "Kind", "What it does"], rows));
  ask({ headline: `Where the time of ${order.id} goes`, text: !fields && capitalised(reason), fields, verb: "Close", submit: () => {} });
}

/** Read on request, since it takes a large plan's server a moment. */
export function bottlenecks(id, { clock }, signal) {
  const body = html("div");
  const show = async () => {
    const reply = await read(`v1/schedules/${id}/bottlenecks?pageSize=1000`, signal);
    const rows = (wanted) => reply.bottlenecks.flatMap((own) => wanted(own).map((period) => ({ ...own, ...period, ...period.figures })));
    const views = {
      "Whole plan": (own) => [{ figures: own.total }],
      "By day": (own) => own.periods.filter((period) => !period.shift),
      "By shift": (own) => own.periods.filter((period) => period.shift),
    };
    const list = html("div", {}, figures(rows(views["Whole plan"]), clock));
    const button = ([name, wanted]) => html("button", { onclick: () => fill(list, figures(rows(wanted), clock)) }, name);
    fill(body, clock.start && html("div", { class: "actions footnote" }, Object.entries(views).map(button)), list);
  };
  fill(body, html("p", { class: "footnote" }, html("button", { onclick: action(show) }, "Show the bottlenecks")));
  return card("Bottlenecks", body);
}

function figures(rows, clock) {
  const time = (header, name) => [header, (row) => row[name] > 0 && hours(clock, row[name]), (row) => row[name]];
  const share = (header, of) => [header, (row) => of(row) >= 0 && `${Math.round(100 * of(row))}%`, of];
  return sortableTable([
    ["Name", (row) => row.id],
    ["Kind", (row) => kind(row.kind)],
    rows.some((row) => row.day) && ["When", (row) => `${row.day} ${row.shift}`],
    time("#Open", "openTime"),
    time("#Running", "runningTime"),
    time("#Setup", "setupTime"),
    share("#Busy", (row) => (row.runningTime + row.setupTime) / row.openTime),
    share("#Full", (row) => row.fill),
    time("#Orders waited", "waitedTime"),
    time("#Lateness", "lateness"),
  ], rows);
}

export function trials(id, signal) {
  const results = html("div", { class: "scroll" });
  const range = (own) => own && (own.min === own.max ? number(own.min) : `${number(own.min)} to ${number(own.max)}`);
  const run = async () => {
    let reply = await post(`v1/schedules/${id}/trials`, { suggest: true }, signal);
    for (;;) {
      const rows = [reply.trials.control, ...reply.trials.trials].map((own) => [own.name, range(own.lateCount), own.message]);
      fill(results, table(["Trial", "#Late jobs", "Result"], rows));
      if (reply.trials.done) return;
      await pause(POLL_MS, signal);
      reply = await read(`v1/trials/${reply.trials.id}`, signal);
    }
  };
  const button = html("button", { onclick: action(run) }, "Try what the bottlenecks suggest");
  return html("div", { class: "writing" }, card("What would help", html("p", { class: "footnote" }, button), results));
}
