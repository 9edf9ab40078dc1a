// What the user has chosen in a plan. It holds names, so that it outlasts a change of the plan.

import { Viewport } from "../chart/viewport";
import type { Job, Load, Order, Part, Plan } from "../plan/model";
import { Store } from "../ui/store";

export class Selection extends Store {
  readonly view = new Viewport();
  search = "";
  /** The one that is pressed in the legend. */
  family?: string;
  loadIndex?: number;
  jobId?: string;
  /** The job to mark among those of the load. */
  soughtId?: string;
  dragged?: Part;

  choose(load?: Load, job?: Job, sought?: Job): void {
    [this.loadIndex, this.jobId, this.soughtId] = [load?.index, job?.id, sought?.id];
    this.notify();
  }

  openJob(job: Job, load = job.parts.at(-1)?.load): void {
    if (load) this.view.reveal(load);
    else this.view.element?.scrollIntoView({ block: "nearest" });
    this.choose(load, job);
  }

  openLoad(load: Load, sought?: Job): void {
    this.view.reveal(load);
    this.choose(load, undefined, sought);
  }

  openOrder({ troubled, jobs }: Order): void {
    const job = troubled ?? jobs.at(-1);
    if (job) this.openJob(job);
  }

  find(plan: Plan, text: string): void {
    this.search = text;
    const [first, second] = matches(plan, text) ?? [];
    if (first && (!second || exactness(first, text) > 0)) this.openJob(first);
    else this.choose();
  }

  toggleFamily(name: string): void {
    this.family = this.family === name ? undefined : name;
    this.notify();
  }
}

function exactness(job: Job, text: string): number {
  const sought = text.trim().toLowerCase();
  return job.id.toLowerCase() === sought ? 2 : Number(job.order?.id.toLowerCase() === sought);
}

/** By id, order or label, in any case. An exact id or order comes first. */
export function matches(plan: Plan, text: string): Job[] | undefined {
  const sought = text.trim().toLowerCase();
  if (!sought) return undefined;
  const has = (name: string) => name.toLowerCase().includes(sought);
  const found = [...plan.jobs.values()].filter(
    ({ id, stated }) => has(id) || has(stated.orderId) || Object.values(stated.labels).some(has),
  );
  return found.sort((a, b) => exactness(b, text) - exactness(a, text));
}
