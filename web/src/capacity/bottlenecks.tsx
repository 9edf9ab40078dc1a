// How hard each machine, group and piece of equipment works.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Api } from "../api/types";
import { type Clock, dayText } from "../plan/clock";
import { ELSEWHERE } from "../plan/model";
import { Button, Card } from "../ui/parts";
import { numberColumn, sorted, Table, textColumn } from "../ui/table";
import { enumWords, joined, percent } from "../ui/words";

type Bottleneck = Api["Bottleneck"];
type Period = Api["Period"];
type Row = Period & { of: Bottleneck };

const MAPPED_DAYS = 42;
const VIEWS: Record<string, (own: Bottleneck) => Period[]> = {
  "Whole plan": (own) => [{ day: "", shift: "", figures: own.total }],
  "By day": (own) => own.periods.filter((period) => !period.shift),
  "By shift": (own) => own.periods.filter((period) => period.shift),
};

interface Props {
  bottlenecks: Bottleneck[];
  clock: Clock;
}

function busyShare(figures?: Api["Utilisation"]): number | undefined {
  return figures?.openTime ? (figures.runningTime + figures.setupTime) / figures.openTime : undefined;
}

function dayName(day: string): string {
  return day && dayText(new Date(day));
}

export function HeatMap({ bottlenecks, clock }: Props): VNode | null {
  const machines = sorted(
    bottlenecks.filter((own) => own.kind === "BOTTLENECK_KIND_MACHINE" && own.id !== ELSEWHERE),
    (own) => own.id,
  );
  const days = [...new Set(machines.flatMap((own) => own.periods.map((period) => period.day)))]
    .sort()
    .slice(0, MAPPED_DAYS);
  if (days.length === 0) return null;
  const cell = (day: string) => (machine: Bottleneck) => {
    const figures = machine.periods.find((own) => own.day === day && !own.shift)?.figures;
    const share = busyShare(figures);
    if (!figures || share === undefined) return <span class="heat quiet">{figures ? "closed" : ""}</span>;
    const hint = `${clock.hours(figures.runningTime)} running and ${clock.hours(figures.setupTime)} of setup in ${clock.hours(figures.openTime)}`;
    return (
      <span class={`heat level-${Math.min(Math.floor(share * 5), 4)}`} title={hint}>
        {percent(share)}
      </span>
    );
  };
  return (
    <Card headline="How busy each machine is, of its open time">
      <Table<Bottleneck>
        kind="heat-map"
        items={machines}
        columns={[
          { header: "Machine", cell: (own) => own.id },
          ...days.map((day) => ({ header: dayName(day), cell: cell(day) })),
        ]}
      />
    </Card>
  );
}

export function Bottlenecks({ bottlenecks, clock }: Props): VNode {
  const [view, setView] = useState("Whole plan");
  const rows = useMemo(
    () => bottlenecks.flatMap((of) => VIEWS[view]?.(of).map((period): Row => ({ ...period, of })) ?? []),
    [bottlenecks, view],
  );
  const time = (header: string, name: "openTime" | "runningTime" | "setupTime" | "waitedTime" | "lateness") =>
    numberColumn<Row>(
      header,
      (row) => row.figures?.[name] || undefined,
      (own) => clock.hours(own),
    );
  const tools =
    clock.isSet &&
    Object.keys(VIEWS).map((name) => (
      <Button key={name} isPressed={name === view} onPress={() => setView(name)}>
        {name}
      </Button>
    ));
  return (
    <Card headline="Bottlenecks, by the lateness that they account for" tools={tools}>
      <Table<Row>
        items={rows}
        columns={[
          textColumn("Name", (row) => row.of.id),
          textColumn("Kind", (row) => enumWords(row.of.kind)),
          rows.some((row) => row.day) && {
            header: "When",
            cell: (row) => joined([dayName(row.day), row.shift], " "),
            key: (row) => row.day + row.shift,
          },
          time("Open", "openTime"),
          time("Running", "runningTime"),
          time("Setup", "setupTime"),
          numberColumn("Busy", (row) => busyShare(row.figures), percent),
          numberColumn("Full", (row) => row.figures?.fill, percent),
          time("Orders waited", "waitedTime"),
          time("Lateness", "lateness"),
        ]}
      />
    </Card>
  );
}
