// The list of schedules. Its filters are in the address, so that a list can be bookmarked.

import { pause, read } from "./api.js";
import { action, fill, html, table, template } from "./dom.js";
import { badge, count, labels, moment, number, quality, title } from "./words.js";

const REFRESH_MS = 3000;

export async function showHistory(view, filters, signal) {
  document.title = "History · Kilnplan";
  fill(view, template("history"));
  const [form, list, more] = ["form", "#list", ".more"].map((part) => view.querySelector(part));
  for (const field of form.querySelectorAll("[name]")) field.value = filters.get(field.name) ?? "";
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.hash = `/?${new URLSearchParams([...new FormData(form)].filter(([, text]) => text))}`;
  });

  const page = (token) => read(`v1/schedules?${query(filters, token)}`, signal);
  let shown;
  let paging = false;
  const show = (next) => {
    if (JSON.stringify(next) === JSON.stringify(shown)) return;
    shown = next;
    more.hidden = !next.nextPageToken;
    fill(list, next.schedules.length ? rows(next.schedules) : empty(filters.size > 0));
  };
  const showOlder = async () => {
    paging = true;
    const older = await page(shown.nextPageToken);
    show({ ...older, schedules: [...shown.schedules, ...older.schedules] });
  };
  more.querySelector("button").addEventListener("click", action(showOlder));

  while (!paging) {
    if (!shown || !document.hidden) {
      const newest = await page("");
      if (!paging) show(newest);
    }
    await pause(REFRESH_MS, signal);
  }
}

function query(filters, pageToken) {
  const query = new URLSearchParams({ pageToken });
  for (const name of ["name", "states", "jobId", "machineId"]) {
    if (filters.get(name)) query.set(name, filters.get(name));
  }
  const label = filters.get("label")?.match(/^([^=]+)=(.*)$/);
  if (label) query.set(`labels.${label[1]}`, label[2]);
  for (const [name, field, time] of [["from", "createdAfter", "00:00"], ["to", "createdBefore", "24:00"]]) {
    const moment = new Date(`${filters.get(name)}T${time}`);
    if (!Number.isNaN(moment.getTime())) query.set(field, moment.toISOString());
  }
  return query;
}

function rows(schedules) {
  const row = (schedule) => {
    const best = schedule.solution ?? schedule.progress;
    const leftOut = best?.unscheduledCount > 0 && `${count(best.unscheduledCount, "job")} left out`;
    return [
      [html("a", { href: `#/schedules/${schedule.id}` }, title(schedule)), labels(schedule)],
      badge(schedule),
      number(schedule.jobCount),
      number(schedule.machineCount),
      best && number(best.objectiveValue),
      [best && quality(best), leftOut && html("span", { class: "tag bad" }, leftOut)],
      [moment(schedule.createTime), schedule.submittedBy && ` by ${schedule.submittedBy}`],
    ];
  };
  const headers = ["Plan", "State", "#Jobs", "#Machines", "#Objective", "Result", "Submitted"];
  return table(headers, schedules.map(row));
}

function empty(isFiltered) {
  const [headline, advice] = isFiltered
    ? ["No plan matches", "Names, ids and labels must match exactly."]
    : ["No plans yet", ["Start with ", html("a", { href: "#/new" }, "a spreadsheet of jobs"), "."]];
  return html("div", { class: "empty" }, html("h2", {}, headline), html("p", {}, advice));
}
