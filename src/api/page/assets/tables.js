// The tables beneath the chart: orders, machines and the objective's terms.

import { hours, showAccount } from "./analysis.js";
import { action, card, html, table } from "./dom.js";
import { verdict } from "./job_list.js";
import { sortableTable, sorted } from "./long_list.js";
import { number } from "./words.js";

export function orders(plan, id, open) {
  const urgency = (order) => (order.leftOut ? -Infinity : order.slack);
  const labelNames = [...new Set(plan.orders.flatMap((order) => Object.keys(order.labels ?? {})))].sort();
  return plan.orders.length > 0 && card("Orders", sortableTable([
    ["Order", (order) => html("button", { class: "link", onclick: () => open(order) }, order.id), (order) => order.id],
    ...labelNames.slice(0, 6).map((name) => [name.replace(/^#/, " #"), (order) => order.labels?.[name]]),
    ["#Steps", (order) => number(order.jobs.length), (order) => order.jobs.length],
    ["Ends", (order) => order.endText, (order) => order.end],
    ["Due", (order) => order.dueText, (order) => order.due],
    ["Late", verdict, urgency],
    plan.orders.some((order) => order.why) && ["Why", (order) => order.why],
    plan.figures.hasDues && ["#Slack", (order) => order.slack !== undefined && hours(plan.clock, order.slack), urgency],
    !plan.isDraft && ["Account", (order) => html("button", { class: "link", onclick: action(() => showAccount(id, plan, order)) }, "Where its time goes"), urgency],
  ], sorted(plan.orders, urgency)));
}

export function machines(plan, id) {
  const amount = (header, name) => [header, (row) => number(row[name]), (row) => row[name]];
  const share = (header, name) => [header, (row) => row[name] !== undefined && `${Math.round(100 * row[name])}%`, (row) => row[name]];
  const address = (row) => `#/schedules/${id}/loads?${new URLSearchParams({ machine: row.id })}`;
  const { energy, hasPrices } = plan.figures;
  return card("Use of the machines", sortableTable([
    ["Machine", (row) => html("a", { href: address(row), title: "Its load list" }, row.id), (row) => row.id],
    ["#Loads", (row) => number(row.loads.length), (row) => row.loads.length],
    share("#Busy, of the time that it can work", "busy"),
    plan.machines.some((row) => row.fill !== undefined) && share("#Full", "fill"),
    energy > 0 && amount("#kWh", "energy"),
    energy > 0 && hasPrices && amount("#Energy cost", "energyCost"),
    energy > 0 && hasPrices && !plan.isDraft && amount("#At the earliest starts", "earliestEnergyCost"),
  ], plan.machines));
}

export function terms(plan) {
  const rows = plan.terms.filter((term) => term.factor > 0).map(({ title, meaning, value, factor }) =>
    [title, meaning, number(value), number(factor), number(value * factor)]);
  const headers = ["Term", "Meaning", "#Value", "#Factor", "#In the objective"];
  return card("What the plan keeps small", html("div", { class: "scroll terms" }, table(headers, rows)));
}
