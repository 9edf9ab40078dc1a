// How the server has read the files: a menu on each column, the first rows, warnings and faults.

import { fill, html } from "./dom.js";
import { count } from "./words.js";

const MOST_FAULTS = 100;

export function showPreview(place, { tables, warnings, faults, questions, jobCount, machineCount }, mappings, answer) {
  const focused = place.contains(document.activeElement) && document.activeElement.ariaLabel;
  const filled = tables.filter((table) => table.rowCount > 0 || table.title === "Jobs");
  fill(
    place,
    faults.length + questions.length === 0 && html("h2", {}, `Read ${count(jobCount, "job")} on ${count(machineCount, "machine")}`),
    filled.map((table) => tableView(table, mappings, answer)),
    warnings.length > 0 && html(
      "div",
      { class: "notice" },
      html("strong", {}, count(warnings.length, "warning")),
      html("ul", {}, warnings.map(({ field, message }) => html("li", {}, field ? `${field}: ${message}` : message))),
    ),
  );
  [...place.querySelectorAll("[aria-label]")].find((menu) => menu.ariaLabel === focused)?.focus({ preventScroll: true });
}

function tableView(table, mappings, answer) {
  const { title, place, headerRow, rowCount, sampleRows, columns, passedOver, passedOverCount } = table;
  const cell = (column, at) => html("td", { class: !column.field && "unused" }, column.samples[at]);
  const row = (number, at) => html("tr", {}, html("td", { class: "quiet" }, `${number}`), columns.map((column) => cell(column, at)));
  const chooseRow = (event) => {
    event.stopPropagation();
    answer([{ name: "Header row", value: `${title}:${event.target.value}` }]);
  };
  const rowField = html("input", { type: "number", min: 1, value: headerRow, "aria-label": `Header row of ${title}`, onchange: chooseRow, onkeydown: stayOnEnter });
  const head = html("tr", {}, html("th", {}, "Header row", rowField), columns.map((column) => columnHead(table, column, mappings)));
  const passed = passedOver.slice(0, 8).map(({ row, reason }) => `row ${row} (${reason})`);
  if (passedOverCount > passed.length) passed.push(`${passedOverCount - passed.length} more`);
  const forget = ({ target }) => {
    mappings.forget(table);
    target.dispatchEvent(new Event("change", { bubbles: true }));
  };
  return html(
    "section",
    {},
    html("h3", {}, title, html("span", { class: "quiet" }, `${place}, ${count(rowCount, "row")}`)),
    html("div", { class: "scroll" }, html("table", {}, html("thead", {}, head), html("tbody", {}, sampleRows.map(row)))),
    passed.length > 0 && html("p", { class: "quiet" }, `Passed over: ${passed.join(", ")}`),
    columns.some((column) => mappings.of(column)) &&
      html("button", { type: "button", class: "plain", onclick: forget }, "Forget my choices for these headers"),
  );
}

/** A change goes on to the form, which has the files read again. */
function columnHead(table, column, mappings) {
  const { letter, header, field, unit } = column;
  const chosen = mappings.of(column);
  const current = chosen?.field ?? field;
  const fields = [...new Set([...table.fields, "Unit", "Time of day", current])].filter(Boolean);
  const option = (value, text = value) => html("option", { value, selected: value === current && "" }, text);
  const name = `${table.title} column ${letter}`;
  const onchange = () => mappings.set(column, { field: menu.value, unit: units.value.trim() });
  const menu = html("select", { "aria-label": name, onchange }, option("", "Not used"), fields.map((own) => option(own)));
  const units = html("input", { "aria-label": `Unit of ${name}`, value: chosen?.unit, placeholder: unit || "Unit", onchange });
  units.addEventListener("keydown", stayOnEnter);
  units.hidden = !table.measuredFields.includes(current) && !/^(Time on|Capacity for) /.test(current);
  return html("th", {}, header, menu, units);
}

/** Enter would submit the form before the user has seen what the field changes. */
function stayOnEnter(event) {
  if (event.key !== "Enter") return;
  event.preventDefault();
  event.target.blur();
}

/** From a preview or a refusal. Each fault's place stands above its text, however long either is. */
export function faultList({ message, faults = [] }) {
  if (faults.length === 0) return html("div", { class: "notice bad", role: "alert" }, message);
  const headline = `${faults.length >= MOST_FAULTS ? "The first " : ""}${count(faults.length, "thing")} to mend`;
  const item = (fault) => html("li", {}, html("span", {}, fault.field), fault.message ?? fault.description);
  return html(
    "section",
    { class: "card faults", role: "alert" },
    html("div", { class: "toolbar" }, html("h2", {}, headline), html("span", {}, "Nothing was submitted.")),
    html("ul", { tabindex: 0 }, faults.map(item)),
  );
}
