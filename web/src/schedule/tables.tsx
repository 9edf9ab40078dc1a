// The tables beneath the chart: orders, machines and the objective's terms.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Api, Solution } from "../api/types";
import { labelNames, type Machine, type Order, type Plan } from "../plan/model";
import { address } from "../ui/address";
import { Button, Card } from "../ui/parts";
import { numberColumn, sorted, Table, textColumn } from "../ui/table";
import { capitalised, number, percent, spelledOut } from "../ui/words";
import { showAccount } from "./account";
import { Verdict, why } from "./job-list";
import type { Selection } from "./selection";

export const TERMS: Record<keyof Api["Terms"], string> = {
  weightedCompletion: "Each job's weight times its end",
  weightedTardiness: "Each late job's weight times its time past due",
  weightedLateJobs: "The weights of the late jobs",
  makespan: "The end of the last load",
  runTime: "The time that loads run",
  setupCost: "What the setups cost",
  setupTime: "The time that setups take",
  changedBatches: "The loads of the earlier plan that are broken up",
  weightedDelay: "Each job's weight times how much later it ends than before",
  energyCost: "What the energy costs",
  extraParts: "The parts of split jobs beyond the first",
};
export const TERM_NAMES = Object.keys(TERMS) as (keyof typeof TERMS)[];

interface TableProps {
  id: string;
  plan: Plan;
  isDraft: boolean;
}

export function urgency(order?: Order): number | undefined {
  return order?.troubled?.leftOut ? Number.NEGATIVE_INFINITY : order?.slack;
}

export function OrderTable({ id, plan, isDraft, selection }: TableProps & { selection: Selection }): VNode | null {
  const { orders, clock } = plan;
  const items = useMemo(() => sorted(orders, urgency), [orders]);
  if (orders.length === 0) return null;
  return (
    <Card headline="Orders">
      <Table<Order>
        items={items}
        columns={[
          {
            header: "Order",
            cell: (own) => (
              <Button kind="link" onPress={() => selection.openOrder(own)}>
                {own.id}
              </Button>
            ),
            key: (own) => own.id,
          },
          ...labelNames(orders.map((own) => own.labels))
            .slice(0, 6)
            .map((name) => textColumn<Order>(`${name} `, (own) => own.labels[name])),
          numberColumn("Steps", (own) => own.jobs.length),
          numberColumn(
            "Ends",
            (own) => own.end,
            (end) => clock.text(end),
          ),
          numberColumn(
            "Due",
            (own) => own.due,
            (due) => clock.text(due),
          ),
          { header: "Late", cell: (own) => <Verdict job={own.troubled} clock={clock} />, key: urgency },
          orders.some((own) => own.troubled) && textColumn("Why", (own) => why(own.troubled)),
          orders.some((own) => own.slack !== undefined) && {
            ...numberColumn<Order>(
              "Slack",
              (own) => own.slack,
              (slack) => clock.hours(slack),
            ),
            key: urgency,
          },
          !isDraft && {
            header: "Account",
            cell: (own) => (
              <Button kind="link" onPress={() => showAccount(id, clock, own.id)}>
                Where its time goes
              </Button>
            ),
          },
        ]}
      />
    </Card>
  );
}

export function MachineTable({ id, plan: { machines, instance }, isDraft }: TableProps): VNode {
  const hasEnergy = machines.some((own) => own.use?.energy);
  const hasCost = hasEnergy && instance.energyPrices.length > 0;
  const link = (own: Machine) => (
    <a href={address(`/schedules/${id}/loads`, { machine: own.id })} title="Its load list">
      {own.id}
    </a>
  );
  return (
    <Card headline="Use of the machines">
      <Table<Machine>
        items={machines}
        columns={[
          { header: "Machine", cell: link, key: (own) => own.id },
          numberColumn("Loads", (own) => own.loads.length),
          numberColumn("Busy, of the time that it can work", (own) => own.busyShare, percent),
          machines.some((own) => own.use?.meanFill !== undefined) &&
            numberColumn("Full", (own) => own.use?.meanFill, percent),
          hasEnergy && numberColumn("kWh", (own) => own.use?.energy),
          hasCost && numberColumn("Energy cost", (own) => own.use?.energyCost),
          hasCost &&
            !isDraft &&
            numberColumn("At the earliest starts", (own) =>
              own.loads.reduce((sum, load) => sum + load.earliestEnergyCost, 0),
            ),
        ]}
      />
    </Card>
  );
}

export function termTitle(name: string): string {
  return capitalised(spelledOut(name).replace("batches", "loads"));
}

export function TermTable({ solution, plan }: { solution: Solution; plan?: Plan }): VNode {
  const factors: Api["Terms"] = solution.objective ?? plan?.instance.objective ?? { weightedCompletion: 1 };
  const terms = TERM_NAMES.map((name) => ({
    name,
    factor: factors[name] ?? 0,
    value: (plan?.solution ?? solution).terms?.[name] ?? 0,
  }));
  return (
    <Card headline="What the plan keeps small">
      <Table
        kind="terms"
        items={terms.filter((own) => own.factor > 0)}
        columns={[
          { header: "Term", cell: (own) => termTitle(own.name) },
          { header: "Meaning", cell: (own) => TERMS[own.name] },
          { header: "Value", cell: (own) => number(own.value), isNumber: true },
          { header: "Factor", cell: (own) => number(own.factor), isNumber: true },
          { header: "In the objective", cell: (own) => number(own.value * own.factor), isNumber: true },
        ]}
      />
    </Card>
  );
}
