// The chart with the panel beside it: a load, a job, a search, or what needs attention.

import { chartCard, familyKeys, markKeys } from "./chart.js";
import { jobDetails, loadDetails } from "./details.js";
import { fill, html, template } from "./dom.js";
import { listen } from "./gestures.js";
import { foundJobs, troubledJobs } from "./job_list.js";
import { loadsWith } from "./plan.js";

export class Inspector {
  /** The chosen `load` and `job`, the jobs `found`, and the `family` pressed in the legend. */
  chosen = {};

  constructor(plan, editor, signal) {
    const { element, gantt, legend } = chartCard(plan, "Machines", signal);
    const panel = template("inspector").firstElementChild;
    const [search, list, detail] = ["input", ".list", ".detail"].map((part) => panel.querySelector(part));
    Object.assign(this, { plan, editor, gantt, legend, search, list, detail });
    this.element = html("div", { class: "plan" }, element, panel);

    listen(gantt, (load) => this.choose(load), editor);
    this.families = familyKeys(plan, (family) => ((this.chosen.family = family), this.light()));
    search.addEventListener("input", () => this.find(search.value));
    search.addEventListener("keydown", ({ key }) => key === "Enter" && this.found?.[0] && this.openJob(this.found[0]));
    this.replace(plan);
  }

  /** Shows a changed plan, with the same load or job chosen. */
  replace(plan) {
    const { load, job, sought } = this.chosen;
    const same = (items, old) => old && items.find((item) => item.id === old.id);
    this.plan = plan;
    this.gantt.replace(plan);
    fill(this.legend, this.families, markKeys(Object.values(plan.marks)));
    this.showList();
    this.choose(same(plan.loads, load), same(plan.jobs, job), same(plan.jobs, sought));
  }

  find(text) {
    this.search.value = text;
    this.showList();
    const [first, second] = this.found ?? [];
    if (first && (!second || isExact(first, text))) this.openJob(first);
    else this.choose();
  }

  showList() {
    const open = (job) => this.openJob(job);
    this.found = matches(this.plan.jobs, this.search.value);
    const hint = this.editor
      ? "Click a load to see its jobs, and drag it to move it. Hold Ctrl to zoom with the wheel."
      : "Click a load to see its jobs. Hold Ctrl to zoom with the wheel.";
    fill(this.list, this.found ? foundJobs(this.found, open) : [troubledJobs(this.plan, open), html("p", { class: "quiet" }, hint)]);
  }

  openJob = (job, load = job.loads.at(-1)) => {
    if (load) this.gantt.reveal(load);
    this.choose(load, job);
  };

  openLoad = (load, sought) => {
    this.gantt.reveal(load);
    this.choose(load, undefined, sought);
  };

  close = () => this.choose();

  /** The list stays beneath the details, so closing them returns to the same place in it. */
  choose(load, job, sought) {
    const { list, detail } = this;
    const focused = document.activeElement;
    const hadFocus = detail.contains(focused) || list.contains(focused);
    if (list.contains(focused)) this.opener = focused;
    Object.assign(this.chosen, { load, job, sought });
    fill(detail, job ? jobDetails(job, this.plan, this) : load && loadDetails(load, this, sought));
    detail.hidden = !job && !load;
    detail.scrollTop = 0;
    list.inert = !detail.hidden;
    const next = detail.hidden ? this.opener : detail;
    if (hadFocus) (next?.isConnected ? next : this.gantt.window).focus({ preventScroll: true });
    this.light();
  }

  /** A chosen job lights up the steps of its order, and a search the loads that it finds. */
  light() {
    const { load, job, family } = this.chosen;
    const lit = job ? loadsWith(job) : this.found?.flatMap((own) => own.loads);
    const loads = lit?.length > 0 || this.found ? new Set(lit) : undefined;
    const isDimmed = (own) => loads?.has(own) === false || (family !== undefined && own.family.name !== family);
    this.gantt.emphasise({ selected: load, isDimmed });
  }
}

function isExact(job, text) {
  return job.id.toLowerCase() === text.trim().toLowerCase();
}

/** By id, order or label. An exact id comes first. */
function matches(jobs, text) {
  const sought = text.trim().toLowerCase();
  if (!sought) return undefined;
  const has = (name) => name?.toLowerCase().includes(sought);
  const found = jobs.filter((job) => has(job.id) || has(job.order?.id) || (job.labels && Object.values(job.labels).some(has)));
  return found.sort((a, b) => isExact(b, text) - isExact(a, text));
}
