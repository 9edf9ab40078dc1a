// The plan in force, for a screen that stays open. It follows each release and the time of day.

import { pause } from "./api.js";
import { card, fill, html, note, table } from "./dom.js";
import { overruns } from "./figures.js";
import { Inspector } from "./inspector.js";
import { now, readPlan } from "./plan.js";
import { inForce, readReleases, readSummary, released } from "./releases.js";
import { title } from "./words.js";

const REFRESH_MS = 3000;
const HOURS_BEHIND = 3;
const HOURS_AHEAD = 21;
const FOLLOW_MS = 300_000;

export async function showFloor(view, query, signal) {
  document.title = "In force · Kilnplan";
  let shown, leaving, update;
  for (; ; await pause(REFRESH_MS, signal)) {
    const releases = await readReleases(signal);
    const plant = query.get("plant") ?? (releases.length === 1 ? releases[0].plant : "");
    const release = releases.find((own) => own.plant === plant);
    const others = releases.map((own) => own.plant).filter((own) => own !== plant).sort();
    if (JSON.stringify([release, others]) !== shown) {
      shown = JSON.stringify([release, others]);
      const next = new AbortController();
      const links = others.map((own) => html("a", { class: "button", href: `#/floor?${new URLSearchParams({ plant: own })}` }, own || "The unnamed plant"));
      if (release) update = await showRelease(view, release, links, AbortSignal.any([signal, next.signal]));
      else fill(view, html("div", { class: "heading" }, html("div", { class: "actions" }, links)), note("No plan is in force", "A plan appears here as soon as it is released."));
      leaving?.abort();
      leaving = next;
    }
    update?.();
  }
}

async function showRelease(view, release, links, signal) {
  const id = release.scheduleId;
  const [schedule, plan] = await Promise.all([readSummary(id, signal), readPlan(id, signal)]);
  const heading = html("div", { class: "heading" }, [
    html("div", {}, [
      html("div", { class: "title" }, html("h1", {}, title(schedule)), html("span", { class: "badge succeeded" }, inForce(release))),
      html("p", { class: "quiet" }, released(release)),
    ]),
    html("div", { class: "actions" }, links, [["/loads", "Load list"], ["", "Open the plan"]].map(([path, text]) =>
      html("a", { class: "button", href: `#/schedules/${id}${path}` }, text))),
  ]);
  if (!plan.loads) return void fill(view, heading, overruns(plan), note("Too large to draw here", "The downloads have the whole plan."));
  const inspector = new Inspector(plan, undefined, signal);
  const coming = html("div", { class: "scroll even" });
  fill(view, heading, overruns(plan), html("div", { class: "stack" }, inspector.element, card("Now and next", coming)));
  let followed = 0;
  return () => {
    const present = now(plan);
    const list = nowAndNext(plan, present || 0);
    if (!list.isEqualNode(coming.firstChild)) fill(coming, list);
    if (Date.now() - followed < FOLLOW_MS || !(present >= plan.from && present <= plan.from + plan.span)) return;
    followed = Date.now();
    const hour = 3600 / plan.clock.unit;
    inspector.gantt.showSpan(present - HOURS_BEHIND * hour, present + HOURS_AHEAD * hour);
    inspector.gantt.redraw();
  };
}

function nowAndNext({ machines }, present) {
  const cell = (load) => load && [
    html("strong", {}, `Load ${load.number} · ${load.caption.headline}`),
    html("p", { class: "quiet" }, `${load.startText} to ${load.endText} · ${load.caption.details[0]}`),
  ];
  return table(["Machine", "Running", "Next", "Then"], machines.map(({ id, loads }) => {
    const [next, then] = loads.filter((load) => load.start > present);
    return [id, cell(loads.find((load) => load.start <= present && present < load.end)), cell(next), cell(then)];
  }));
}
