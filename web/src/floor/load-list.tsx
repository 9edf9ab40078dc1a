// The load list: what a machine runs on a day or in some hours, laid out for paper.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schedule } from "../api/types";
import { DAY_MS, dayText } from "../plan/clock";
import { measures, quantityText, temperatureText, total, totalText } from "../plan/loads";
import { type Load, labelNames, latenessOf, type Machine, type Part, type Plan, readDrawable } from "../plan/model";
import { Overruns } from "../schedule/figures";
import { address } from "../ui/address";
import { Choice, Field, Values } from "../ui/dialog";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Loading, Note } from "../ui/parts";
import { type Column, numberColumn, Row, textColumn } from "../ui/table";
import { amount, count, joined, number, title, withUnit } from "../ui/words";

/** A plan that is longer is listed by machine, or by a day within these. */
const MOST_DAYS = 1000;

interface Chosen {
  machine?: string;
  day?: string;
  /** Such as `06:00–14:00`. */
  shift?: string;
}

export function LoadListScreen({ id, chosen }: { id: string; chosen: Chosen }): VNode {
  const loaded = useLoaded(id, (signal) => readDrawable(id, signal));
  useTitle(joined(["Load list", loaded && title(loaded.schedule)]));
  if (!loaded) return <Loading />;
  if (!loaded.plan)
    return <Note headline="Too large to list here">The Excel download has a load list for each machine.</Note>;
  return <LoadList schedule={loaded.schedule} plan={loaded.plan} first={chosen} />;
}

function LoadList({ schedule, plan, first }: { schedule: Schedule; plan: Plan; first: Chosen }): VNode {
  const [chosen, setChosen] = useState(first);
  const days = daysOf(plan);
  const [from, to] = chosen.shift?.split("–") ?? [];
  const choose = (event: Event) => {
    const values = new Values(new FormData(event.currentTarget as HTMLFormElement));
    const hours =
      (values.text("from") || values.text("to")) && `${values.text("from") || "00:00"}–${values.text("to") || "00:00"}`;
    const next = {
      machine: values.raw("machine") || undefined,
      day: values.raw("day") || undefined,
      shift: hours || undefined,
    };
    history.replaceState(null, "", address(`/schedules/${schedule.id}/loads`, next));
    setChosen(next);
  };
  return (
    <>
      <div class="heading screen">
        <h1>
          Load list of <a href={`#/schedules/${schedule.id}`}>{title(schedule)}</a>
        </h1>
      </div>
      <Overruns schedule={schedule} plan={plan} />
      <form class="filters card screen" onChange={choose} onSubmit={(event) => event.preventDefault()}>
        <Choice
          label="Machine"
          name="machine"
          options={[["", "All"], ...plan.machines.map((own) => own.id)]}
          value={chosen.machine}
        />
        {days.size > 0 && (
          <>
            <Choice label="Day" name="day" options={[["", "All"], ...days.keys()]} value={chosen.day} />
            <Field label="From" name="from" type="time" value={from} />
            <Field label="To" name="to" type="time" value={to} />
          </>
        )}
        <div class="actions">
          <Button kind="primary" onPress={() => print()}>
            Print
          </Button>
        </div>
      </form>
      <Sheets plan={plan} chosen={chosen} days={days} source={joined([title(schedule), plan.clock.caption()])} />
    </>
  );
}

/** The plan's days by name, each as the wall clock's midnight. */
function daysOf({ clock, from, span }: Plan): Map<string, number> {
  const [first, last] = [clock.wall(from)?.setUTCHours(0, 0, 0, 0), clock.wall(from + span)?.getTime()];
  const length =
    first === undefined || last === undefined ? 0 : Math.min(Math.floor((last - first) / DAY_MS) + 1, MOST_DAYS);
  const midnights = Array.from({ length }, (_, at) => (first ?? 0) + at * DAY_MS);
  return new Map(midnights.map((own) => [dayText(new Date(own), true), own]));
}

function Sheets({
  plan,
  chosen: { machine, day, shift },
  days,
  source,
}: {
  plan: Plan;
  chosen: Chosen;
  days: Map<string, number>;
  source: string;
}): VNode {
  const machines = plan.machines.filter((own) => machine === undefined || own.id === machine);
  const [, from, to] = (shift ?? "00:00–00:00").match(/^(\d\d:\d\d)–(\d\d:\d\d)$/) ?? [];
  if (machines.length === 0) return <Note headline="No such machine">This plan has no machine “{machine}”.</Note>;
  if (day !== undefined && !days.has(day)) return <Note headline="No such day">This plan does not cover “{day}”.</Note>;
  if (!from || !to) return <Note headline="No such hours">“{shift}” is not a span such as 06:00–14:00.</Note>;
  const point = (midnight: number, time: string) =>
    plan.clock.fromField(`${new Date(midnight).toISOString().slice(0, 11)}${time}`);
  const spans = [...days]
    .filter(([name]) => day === undefined || name === day)
    .map(([, own]) => [point(own, from), point(to > from ? own : own + DAY_MS, to)] as const);
  const isListed = (load: Load) =>
    (!day && !shift) || spans.some(([start, end]) => load.start < end && (load.end > start || load.start === start));
  const lists = machines
    .map((own) => ({ own, loads: own.loads.filter(isListed) }))
    .filter(({ loads }) => loads.length > 0 || machine);
  if (lists.length === 0) return <Note headline="No loads">None runs in that time.</Note>;
  const begin = day === undefined ? undefined : spans[0]?.[0];
  return (
    <div class="stack sheets">
      {lists.map(({ own, loads }) => (
        <Sheet key={own.id} {...{ plan, loads, source, begin }} machine={own} period={joined([day, shift], ", ")} />
      ))}
    </div>
  );
}

interface SheetProps {
  plan: Plan;
  machine: Machine;
  loads: Load[];
  period: string;
  source: string;
  begin?: number;
}

/** One machine's loads. Each is a group of rows, so that paper does not break inside it. */
function Sheet({ plan, machine, loads, period, source, begin = Number.NEGATIVE_INFINITY }: SheetProps): VNode {
  const [{ clock }, sizes, jobs] = [
    plan,
    measures(plan, loads),
    loads.flatMap((load) => load.parts.map((part) => part.job)),
  ];
  const due = (part: Part) => {
    const lateness = latenessOf(part);
    return clock.text(part.job.due) + (lateness === undefined ? "" : ` (${clock.duration(lateness)} late)`);
  };
  const columns = [
    jobs.some((job) => job.order) && textColumn<Part>("Order", ({ job }) => job.order?.id),
    textColumn<Part>("Job", ({ job }) => job.id),
    ...labelNames(jobs.map((job) => job.stated.labels)).map((name) =>
      textColumn<Part>(`${name} `, ({ job }) => job.stated.labels[name]),
    ),
    jobs.some((job) => job.quantity !== 1 || job.parts.length > 1) && {
      header: "Quantity",
      cell: quantityText,
      isNumber: true,
    },
    ...sizes.map((own) => numberColumn(withUnit(own.name, own.unit), own.of)),
    jobs.some((job) => job.due !== undefined) && textColumn("Due", due),
  ].filter((own): own is Column<Part> => own !== false);
  const group = (load: Load) => (
    <tbody key={load.index}>
      <tr>
        <th colSpan={columns.length}>
          <strong>
            {joined([
              load.name,
              `${clock.text(load.start)} to ${clock.text(load.end)}`,
              load.family,
              temperatureText(load),
            ])}
          </strong>
          <span>
            {joined([
              load.start < begin && "already in",
              load.setupTime > 0 && `after ${clock.duration(load.setupTime)} of setup`,
              load.pinned && "pinned",
              ...sizes.map((own) => `${own.name} ${totalText(own, load)}`),
              load.energy > 0 && `${number(load.energy)} kWh`,
            ])}
          </span>
        </th>
      </tr>
      {load.parts.map((part) => (
        <Row key={part.job.id} columns={columns} item={part} />
      ))}
    </tbody>
  );
  const sums = sizes.map(
    (own) =>
      `${own.name} ${amount(
        loads.reduce((sum, load) => sum + total(own, load), 0),
        own.unit,
      )}`,
  );
  return (
    <section class="card sheet">
      <div class="toolbar">
        <h2>{joined([machine.id, period])}</h2>
        <span class="quiet">{source}</span>
      </div>
      {loads.length > 0 && (
        <div class="scroll">
          <table>
            <thead>
              <tr>
                {columns.map(({ header, isNumber }) => (
                  <th key={header} class={isNumber ? "number" : undefined}>
                    {header}
                  </th>
                ))}
              </tr>
            </thead>
            {loads.map(group)}
          </table>
        </div>
      )}
      <p>{joined([`In all: ${count(loads.length, "load")}`, ...sums])}</p>
    </section>
  );
}
