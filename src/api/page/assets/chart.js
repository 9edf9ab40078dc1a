// The card that holds a Gantt chart: its zoom buttons, its legend, and its copy for paper.

import { fill, html, svg, template } from "./dom.js";
import { draw, ROW, TOP } from "./drawing.js";
import { Gantt } from "./gantt.js";
import { swatch } from "./paint.js";

const LISTED_FAMILIES = 1000;
const PAPER_WIDTH = 1100;
const ROWS_ON_A_SHEET = 8;

export function chartCard(plan, headline, signal) {
  const element = template("chart").firstElementChild;
  const part = (selector) => element.querySelector(selector);
  const gantt = new Gantt(part(".gantt"), plan, signal);
  fill(part("h2"), headline);
  part(".units").textContent = plan.clock.caption;
  for (const [name, factor] of [["in", 2], ["out", 0.5], ["fit", 0]]) {
    part(`.zoom-${name}`).addEventListener("click", () => gantt.zoomBy(factor));
  }
  const print = () => fill(part(".paper"), sheets(gantt));
  addEventListener("beforeprint", print, { signal });
  matchMedia("print").addEventListener("change", print, { signal });
  return { element, gantt, legend: part(".legend") };
}

/** The window draws only the rows in view, so paper gets all of them anew, each sheet with an axis. */
function sheets({ plan, left }) {
  const { from, span, ticks } = plan;
  const scale = (PAPER_WIDTH - left - 20) / span;
  return Array.from({ length: Math.ceil(plan.rows.length / ROWS_ON_A_SHEET) }, (_, sheet) => {
    const first = sheet * ROWS_ON_A_SHEET;
    const height = TOP + Math.min(plan.rows.length - first, ROWS_ON_A_SHEET) * ROW;
    const view = { width: PAPER_WIDTH, height, top: first * ROW, left, from, scale, ticks };
    return svg("svg", { viewBox: `0 0 ${PAPER_WIDTH} ${height}` }, draw(plan, view));
  });
}

/** `onChoose` hears of the name of the family that is pressed, or of none. */
export function familyKeys({ families }, onChoose) {
  const named = families.filter((family) => family.isUsed && (family.name || families.length > 1));
  const buttons = named.slice(0, LISTED_FAMILIES).map((family) => {
    const onclick = ({ currentTarget }) => {
      const pressed = currentTarget.ariaPressed !== "true" && currentTarget;
      for (const button of buttons) button.ariaPressed = button === pressed;
      onChoose(pressed ? family.name : undefined);
    };
    return html("button", { onclick, "aria-pressed": "false" }, swatch(family), family.name || "No family");
  });
  return [buttons, named.length > buttons.length && html("span", {}, `and ${named.length - buttons.length} more`)];
}

export function markKeys(styles) {
  return html("div", {}, styles.filter((style) => style.isUsed).map((style) => html("span", {}, swatch(style), style.name)));
}
