// A rush order for a plan with no stored plant: one job, or a copy of another order's steps.

import { deleteSchedule } from "../api/client";
import { readFinal } from "../api/reads";
import type { Api, Loose } from "../api/types";
import { asGiven, type Editor } from "../plan/editor";
import { type Job, mayRunOn, type Plan } from "../plan/model";
import { pointOf, TimeField } from "../plan/time-field";
import { Field, Tick, type Values } from "../ui/dialog";
import { withUnit } from "../ui/words";
import { type Request, replanForm, type Send } from "./replan";

type Step = Loose<Api["Job"]> & { id: string };

export function askForRushOrder(editor: Editor): void {
  const { plan } = editor;
  const { clock } = plan;
  const models = [...plan.orders, ...[...plan.jobs.values()].filter((job) => !job.order)].map((own) => own.id);
  const fields = (
    <>
      <div class="pair">
        <Field label="Order" name="id" required />
        <TimeField clock={clock} label="Due" name="due" hint="Left empty, the earliest date that can be kept." />
      </div>
      <Field
        label="Made like"
        name="like"
        suggestions={models}
        hint="An order or job of this plan. Its steps are copied, and give what you leave empty."
      />
      <div class="pair">
        <Field label="Quantity" name="quantity" type="number" />
        <Field label={withUnit("Size of one", plan.instance.sizeUnit)} name="size" type="number" />
        <Field label="Weight" name="weight" type="number" />
      </div>
      <div class="pair">
        <Field label="Family" name="family" suggestions={plan.families.map((own) => own.name)} />
        <Field label={withUnit("Takes", clock.unitName)} name="time" type="number" />
      </div>
      <Tick name="keepPromises" isTicked>
        Make no other job late, or more late
      </Tick>
    </>
  );
  const complete = async (base: Request, values: Values, now: number, send: Send): Promise<[string, string]> => {
    const [id, steps] = [values.text("id"), stepsOf(plan, values)];
    const earlier = new Set(steps.flatMap((step) => step.after?.map((lag) => lag.jobId) ?? []));
    const request = (due: number, baseline?: Request["changes"]["baseline"]): Request => {
      const jobs = steps.map((step) =>
        earlier.has(step.id) ? step : { ...step, due, weight: values.number("weight") ?? step.weight },
      );
      return {
        ...base,
        keepPromises: values.isTicked("keepPromises"),
        changes: { ...base.changes, jobs, baseline },
        reason: `Rush order ${id}`,
      };
    };
    if (values.text("due")) return [await send(request(pointOf(clock, values, "due") - now)), id];
    // A first plan in which the order is due at once finds its earliest end, which becomes its due date.
    const first = await readFinal(await send(request(0)), "FULL");
    const batches = first.solution?.batches ?? [];
    const ends = steps.flatMap((step) =>
      batches.filter((own) => own.jobIds.includes(step.id)).map((own) => own.end + (step.transitTime ?? 0)),
    );
    if (ends.length === 0) return [first.id, id];
    const second = await send({
      ...request(
        Math.max(...ends),
        batches.filter((own) => !own.pinned).map((own) => asGiven(own, 0)),
      ),
      keepPromises: true,
    });
    await deleteSchedule(first.id);
    return [second, id];
  };
  replanForm(editor, { headline: "Add a rush order", fields, now: editor.now(), bringsWork: true, complete });
}

function stepsOf(plan: Plan, values: Values): Step[] {
  const [id, like, family, time] = [
    values.text("id"),
    values.text("like"),
    values.text("family"),
    values.number("time"),
  ];
  if (!id) throw new Error("Order: needs a name");
  if (!like && time === undefined) throw new Error("Takes: is needed, unless the order is made like another");
  const steps: Step[] = like ? copies(plan, like, id) : [{ id, eligibleMachineIds: machinesOf(plan, family) }];
  if (steps.length > 1 && (family || time !== undefined))
    throw new Error("Leave Family and Takes empty: each step has its own.");
  // A re-plan would replace a job of the same id.
  if (plan.orders.some((own) => own.id === id) || [{ id }, ...steps].some((step) => plan.jobs.has(step.id))) {
    throw new Error(`Order: the plan has "${id}" already`);
  }
  // A step that takes the order as one piece, such as a test, has no quantity of its own.
  const hasUnits = steps.some((step) => step.quantity !== undefined);
  return steps.map((step) => ({
    ...step,
    ...((step.quantity !== undefined || !hasUnits) && {
      quantity: values.number("quantity") ?? step.quantity,
      size: values.number("size") ?? step.size,
    }),
    ...(time !== undefined && { processingTime: time, machineTimes: {}, unitTime: undefined }),
    ...(family && { family }),
  }));
}

/** Where the plan's own jobs of a family may run. */
function machinesOf(plan: Plan, family: string): string[] {
  const jobs = [...plan.jobs.values()];
  const alike = jobs.filter((job) => job.stated.family === family);
  if (alike.length > 0)
    return plan.machines.filter((machine) => alike.some((job) => mayRunOn(job, machine))).map((own) => own.id);
  if (jobs.every((job) => plan.machines.every((machine) => mayRunOn(job, machine)))) return [];
  throw new Error(
    "Nothing says which machines can run it. Choose a family of this plan, or an order that it is made like.",
  );
}

function copies(plan: Plan, like: string, id: string): Step[] {
  const job = plan.jobs.get(like);
  const models = plan.orders.find((own) => own.id === like)?.jobs ?? (job && [job]);
  if (!models) throw new Error(`Made like: the plan has no order or job "${like}"`);
  const name = (old: string) =>
    old.startsWith(like) ? id + old.slice(like.length) : models.length === 1 ? id : `${id}/${old}`;
  const names = new Map(models.map((own) => [own.id, name(own.id)]));
  return models.map(({ stated }: Job) => {
    // The dates and the customer are the other order's.
    const { release, due, deadline, releaseTime, dueTime, deadlineTime, labels, ...rest } = stated;
    return {
      ...rest,
      id: name(stated.id),
      orderId: stated.orderId && id,
      after: stated.after.filter((lag) => names.has(lag.jobId)).map((lag) => ({ ...lag, jobId: names.get(lag.jobId) })),
      holds: stated.holds.map((hold) => ({ ...hold, untilJobId: names.get(hold.untilJobId) })),
    };
  });
}
