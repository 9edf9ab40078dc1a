// Lists of any length. They are whole, but build their items only as the reader nears them.

import { fill, html, tableRow } from "./dom.js";
import { number } from "./words.js";

const AT_ONCE = 500;
const collator = new Intl.Collator("en", { numeric: true });

/** Fills `holder`, and returns a button to stand after it, which adds the next items. */
export function growing(holder, items, build) {
  let shown = 0;
  const grow = () => {
    holder.append(...items.slice(shown, (shown += AT_ONCE)).map(build));
    more.hidden = shown >= items.length;
    more.textContent = more.hidden ? "" : `Show more (${number(items.length - shown)} to go)`;
  };
  const more = html("button", { class: "plain further", onclick: grow });
  new IntersectionObserver(([entry]) => entry.isIntersecting && grow()).observe(more);
  fill(holder);
  grow();
  return more;
}

/** By a text or a number. Items without one come last. */
export function sorted(items, key, direction = 1) {
  const order = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
  const pairs = items.map((item) => [key(item), item]);
  pairs.sort(([a], [b]) => (a === undefined) - (b === undefined) || (a === undefined ? 0 : direction * order(a, b)));
  return pairs.map(([, item]) => item);
}

/** Each column is `[header, cell, key]`, and its header sorts by the key. False ones are left out. */
export function sortableTable(wishedColumns, items) {
  const columns = wishedColumns.filter(Boolean);
  const headers = columns.map(([header]) => header);
  const [body, foot] = [html("tbody"), html("div")];
  const show = (items) => fill(foot, growing(body, items, (item) => tableRow(headers, columns.map(([, cell]) => cell(item)))));
  const cells = columns.map(([header, cell, key = cell], at) => {
    const onclick = () => {
      const isReversed = cells[at].ariaSort === "ascending";
      for (const other of cells) other.ariaSort = null;
      cells[at].ariaSort = isReversed ? "descending" : "ascending";
      show(sorted(items, key, isReversed ? -1 : 1));
    };
    return html("th", { class: header.startsWith("#") && "number" }, html("button", { onclick }, header.replace(/^#/, "")));
  });
  show(items);
  return html("div", { class: "scroll long" }, html("table", {}, html("thead", {}, html("tr", {}, cells)), body), foot);
}
