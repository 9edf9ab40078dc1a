// Where a plan is short of room, what would help, and how the plant has run.

import type { VNode } from "preact";
import { get, pages } from "../api/client";
import { readInstance } from "../api/instance";
import { readSchedule } from "../api/reads";
import { Clock } from "../plan/clock";
import { useLoaded, useTitle } from "../ui/loading";
import { Heading, Loading, type WithChildren } from "../ui/parts";
import { useCaller } from "../ui/session";
import { title } from "../ui/words";
import { Bottlenecks, HeatMap } from "./bottlenecks";
import { Trials } from "./trials";

export function CapacityScreen({ id, children }: WithChildren & { id: string }): VNode {
  useTitle("Capacity");
  const { mayWrite } = useCaller();
  const loaded = useLoaded(id, (signal) =>
    Promise.all([
      readSchedule(id, "SUMMARY", signal),
      readInstance(id, signal),
      pages((pageToken) => get("/v1/schedules/{id}/bottlenecks", { id, pageSize: 1000, pageToken }, signal)),
    ]),
  );
  if (!loaded) return <Loading />;
  const [schedule, instance, all] = loaded;
  const bottlenecks = all.flatMap((own) => own.bottlenecks);
  const clock = new Clock(instance);
  return (
    <>
      <Heading
        headline="Capacity"
        line={
          <>
            In <a href={`#/schedules/${id}`}>{title(schedule)}</a>
          </>
        }
      />
      <div class="stack">
        <HeatMap bottlenecks={bottlenecks} clock={clock} />
        <Bottlenecks bottlenecks={bottlenecks} clock={clock} />
        {mayWrite && <Trials id={id} instance={instance} />}
        {children}
      </div>
    </>
  );
}
