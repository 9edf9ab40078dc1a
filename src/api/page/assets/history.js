// The list of schedules. Its filters are in the address, so that a list can be bookmarked.

import { pause, read } from "./api.js";
import { action, fill, html, loading, showTrouble, table, tableRow, template } from "./dom.js";
import { showPlansInForce } from "./releases.js";
import { badge, count, labels, moment, number, quality, title } from "./words.js";

const REFRESH_MS = 3000;
const PAGE_SIZE = 50;
const HEADERS = ["Plan", "State", "#Jobs", "#Machines", "#Objective", "Result", "Submitted"];
/** The list that was left last, so that Back returns to the same place in it. */
let left;

export async function showHistory(view, filters, signal) {
  document.title = "History · Kilnplan";
  fill(view, template("history"));
  const [form, list, more] = ["form", "#list", ".more"].map((part) => view.querySelector(part));
  for (const field of form.querySelectorAll("[name]")) field.value = filters.get(field.name) ?? "";
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.hash = `/?${new URLSearchParams([...new FormData(form)].filter(([, text]) => text.trim()))}`;
  });
  showPlansInForce(view.querySelector("#in-force"), signal).catch(showTrouble);

  const place = left?.address === String(filters) ? left : { address: String(filters), pages: 1 };
  signal.addEventListener("abort", () => (left = { ...place, top: scrollY }));
  const rows = new Rows(filters.get("jobId") ?? filters.get("orderId"));
  const show = ({ schedules, nextPageToken }) => {
    more.hidden = !nextPageToken;
    const content = schedules.length ? rows.showing(schedules) : empty(filters.size > 0);
    if (content.parentNode !== list) fill(list, content);
  };
  const refresh = async () => {
    const { pages } = place;
    const found = await search(filters, pages, signal);
    if (pages === place.pages) show((place.found = found));
  };
  more.querySelector("button").addEventListener("click", action(() => ((place.pages += 1), refresh())));

  fill(list, loading());
  if (place.found) show(place.found);
  scrollTo(0, place.top ?? 0);
  for (await refresh(); ; document.hidden || (await refresh())) await pause(REFRESH_MS, signal);
}

/** A space around a pasted id is rarely meant, so it counts only if nothing matches without it. */
async function search(filters, pages, signal) {
  const trimmed = new URLSearchParams([...filters].map(([name, text]) => [name, text.trim()]));
  const found = await firstPages(trimmed, pages, signal);
  return found.schedules.length || String(trimmed) === String(filters) ? found : firstPages(filters, pages, signal);
}

async function firstPages(filters, pages, signal) {
  const found = { schedules: [], nextPageToken: "" };
  // A page may be short, even empty, and still not be the last.
  do {
    const reply = await read(`v1/schedules?${query(filters, found.nextPageToken)}`, signal);
    found.schedules.push(...reply.schedules);
    found.nextPageToken = reply.nextPageToken;
  } while (found.nextPageToken && found.schedules.length < pages * PAGE_SIZE);
  return found;
}

function query(filters, pageToken) {
  const query = new URLSearchParams({ pageToken, pageSize: PAGE_SIZE });
  for (const name of ["name", "states", "jobId", "orderId", "machineId"]) {
    if (filters.get(name)) query.set(name, filters.get(name));
  }
  if (query.get("states") === "released") {
    query.delete("states");
    query.set("released", "true");
  }
  const label = filters.get("label")?.match(/^([^=]+)=(.*)$/);
  if (label) query.set(`labels.${label[1]}`, label[2]);
  for (const [name, field, time] of [["from", "createdAfter", "00:00"], ["to", "createdBefore", "24:00"]]) {
    const moment = new Date(`${filters.get(name)}T${time}`);
    if (!Number.isNaN(moment.getTime())) query.set(field, moment.toISOString());
  }
  return query;
}

/** A table that touches only the cells that change, so that focus and selected text stay. */
class Rows {
  table = table(HEADERS, []);
  byId = new Map();

  constructor(sought) {
    this.suffix = sought ? `?${new URLSearchParams({ find: sought.trim() })}` : "";
  }

  showing(schedules) {
    const [body] = this.table.tBodies;
    const before = this.byId;
    this.byId = new Map(schedules.map((own) => [own.id, this.row(own, before.get(own.id))]));
    for (const [id, row] of before) if (!this.byId.has(id)) row.remove();
    let next = body.firstChild;
    for (const row of this.byId.values()) {
      if (row === next) next = row.nextSibling;
      else body.insertBefore(row, next);
    }
    return this.table;
  }

  row(schedule, shown) {
    const row = tableRow(HEADERS, this.cells(schedule));
    for (const [at, cell] of shown ? [...row.cells].entries() : []) {
      if (!cell.isEqualNode(shown.cells[at])) shown.cells[at].replaceWith(cell);
    }
    return shown ?? row;
  }

  cells(schedule) {
    const best = schedule.solution ?? schedule.progress;
    const troubles = [
      best?.lateCount > 0 && `${number(best.lateCount)} late`,
      best?.overrunCount > 0 && count(best.overrunCount, "overrun"),
      best?.unscheduledCount > 0 && `${count(best.unscheduledCount, "job")} left out`,
    ];
    return [
      [html("a", { href: `#/schedules/${schedule.id}${this.suffix}` }, title(schedule)), labels(schedule)],
      [badge(schedule), [schedule.parentId && "Re-plan", schedule.released && "Released"].map((text) => text && html("span", { class: "tag" }, text))],
      number(schedule.jobCount),
      number(schedule.machineCount),
      best && number(best.objectiveValue),
      [best && quality(best), troubles.map((text) => text && html("span", { class: "tag bad" }, text))],
      [moment(schedule.createTime), schedule.submittedBy && ` by ${schedule.submittedBy}`],
    ];
  }
}

function empty(isFiltered) {
  const start = html("span", { class: "writing" }, "Start with ", html("a", { href: "#/new" }, "a spreadsheet of jobs"), ".");
  const [headline, advice] = isFiltered
    ? ["No plan matches", "Names, ids and labels must match exactly."]
    : ["No plans yet", start];
  return html("div", { class: "empty" }, html("h2", {}, headline), html("p", {}, advice));
}
