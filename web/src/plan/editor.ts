// Changes by hand. The page lists them, and the server checks the plan that they give. Nothing is
// stored until a re-plan.

import { post } from "../api/client";
import { present } from "../api/reads";
import type { Api, Loose } from "../api/types";
import { Store } from "../ui/store";
import { showTrouble } from "../ui/trouble";
import { joinPlan, type Load, type Machine, type Part, type Plan } from "./model";

type Edit = Api["BatchEdit"];

/** What one action of the user makes of one load or two. */
type Change = { edits: Edit[]; isMove?: boolean };

export class Editor extends Store {
  /** With the changes that the server has checked. */
  plan: Plan;
  broken: Api["BrokenRule"][] = [];
  changes: Change[] = [];
  /** With those that are still on their way. */
  private wished: Change[] = [];
  private readonly key: string;

  /** It takes up the changes that this tab left unsent. */
  constructor(
    readonly id: string,
    readonly original: Plan,
    private readonly isOfPlant: boolean,
  ) {
    super();
    this.plan = original;
    this.key = `changes ${id}`;
    const kept: Change[] = JSON.parse(sessionStorage.getItem(this.key) ?? "[]");
    if (kept.length > 0) this.apply(kept).catch(showTrouble);
  }

  /** When a re-plan starts: the present, or the plan's own start if that is later. */
  now(): number {
    return Math.max(this.original.clock.now() || 0, 0);
  }

  /** The newest state of each changed load, by its index. */
  edits(changes = this.changes): Map<number, Edit> {
    return new Map(changes.flatMap((own) => own.edits).map((edit) => [edit.batchIndex, edit]));
  }

  async apply(changes: Change[]): Promise<void> {
    this.wished = changes;
    const { id, original } = this;
    // A plan that has ended and belongs to no plant may be an exercise, in which nothing is past.
    const now = this.isOfPlant || this.now() < original.from + original.span ? this.now() : 0;
    try {
      const reply =
        changes.length > 0 &&
        (await post("/v1/schedules/{id}/check", { id, now, edits: [...this.edits(changes).values()] }));
      if (this.wished !== changes) return;
      this.plan = reply ? joinPlan(original.instance, present(reply.solution), present(reply.timeline)) : original;
      this.broken = reply ? reply.brokenRules : [];
    } catch (error) {
      if (this.wished === changes) this.wished = this.changes;
      throw error;
    }
    this.changes = changes;
    sessionStorage.setItem(this.key, JSON.stringify(changes));
    showTrouble();
    this.notify();
  }

  forget(): void {
    sessionStorage.removeItem(this.key);
  }

  /** With the changes that are still on their way. */
  stateOf({ index, machineId, start, parts, pinned }: Load): Edit {
    const [jobIds, quantities] = [parts.map((part) => part.job.id), parts.map((part) => part.quantity)];
    return this.edits(this.wished).get(index) ?? { batchIndex: index, machineId, start, jobIds, quantities, pinned };
  }

  /** Moves of one load in a row count as one change. */
  move(load: Load, machine: Machine, start: number): Promise<void> {
    const last = this.wished.at(-1);
    const earlier = last?.isMove && last.edits[0]?.batchIndex === load.index ? this.wished.slice(0, -1) : this.wished;
    return this.apply([
      ...earlier,
      { isMove: true, edits: [{ ...this.stateOf(load), machineId: machine.id, start, pinned: true }] },
    ]);
  }

  pin(load: Load, pinned: boolean): Promise<void> {
    return this.apply([...this.wished, { edits: [{ ...this.stateOf(load), pinned }] }]);
  }

  async movePart({ job, load, quantity }: Part, to: Load): Promise<void> {
    if (to.index === load.index) return;
    const holding = (own: Load, more: number): Edit => {
      const edit = this.stateOf(own);
      const held = new Map(edit.jobIds.map((id, at) => [id, edit.quantities[at] ?? 0]));
      held.set(job.id, (held.get(job.id) ?? 0) + more);
      const parts = [...held].filter(([, units]) => units > 0);
      return { ...edit, jobIds: parts.map(([id]) => id), quantities: parts.map(([, units]) => units) };
    };
    await this.apply([
      ...this.wished,
      { edits: [holding(load, -quantity), { ...holding(to, quantity), pinned: true }] },
    ]);
  }

  /** For a re-plan that starts at a point of this plan. What has begun by then as planned needs no pin. */
  pins(now: number): { pins: Loose<Api["GivenBatch"]>[]; unpinBatchIds: string[] } {
    const edits = this.edits();
    const changed = this.plan.solution.batches.filter((own) => edits.has(own.index));
    const isPin = (own: Api["Batch"]) => own.pinned && own.jobIds.length > 0;
    const hasRun = ({ index, start }: Api["Batch"]) =>
      start < now && this.original.solution.batches[index]?.start === start;
    return {
      pins: changed.filter((own) => isPin(own) && !hasRun(own)).map((own) => asGiven(own, now)),
      unpinBatchIds: changed.filter((own) => !isPin(own)).map((own) => own.id),
    };
  }
}

/** For a plan that starts at a point of the batch's own. */
export function asGiven(batch: Api["Batch"], now: number): Loose<Api["GivenBatch"]> {
  const { id, machineId, family, jobIds, quantities, temperature, startTime, endTime } = batch;
  const times = startTime ? { startTime, endTime } : { start: batch.start - now, end: batch.end - now };
  return { id, machineId, family, jobIds, quantities, temperature, ...times };
}
