// Where the time of one order goes.

import type { VNode } from "preact";
import { get } from "../api/client";
import type { Api } from "../api/types";
import type { Clock } from "../plan/clock";
import { ask } from "../ui/dialog";
import { useLoaded } from "../ui/loading";
import { Loading } from "../ui/parts";
import { numberColumn, Table, textColumn } from "../ui/table";
import { capitalised, enumWords } from "../ui/words";

export function showAccount(id: string, clock: Clock, orderId: string): void {
  ask({
    headline: `Where the time of ${orderId} goes`,
    fields: <Account {...{ id, clock, orderId }} />,
    verb: "Close",
    isWide: true,
  });
}

export function Account({ id, clock, orderId }: { id: string; clock: Clock; orderId: string }): VNode {
  const reply = useLoaded(`${id} ${orderId}`, (signal) => get("/v1/schedules/{id}/accounts", { id, orderId }, signal));
  if (!reply) return <Loading />;
  const { shares = [], reason = "" } = reply.accounts[0] ?? {};
  if (shares.length === 0) return <p class="quiet">{capitalised(reason) || "The plan has no open step of it."}</p>;
  return (
    <Table<Api["Share"]>
      items={shares}
      columns={[
        textColumn("Step", (own) => own.jobId),
        numberColumn(
          "Time",
          (own) => own.time,
          (time) => clock.duration(time),
        ),
        textColumn("Kind", (own) => enumWords(own.kind)),
        textColumn("What it does", (own) => capitalised(own.message)),
      ]}
    />
  );
}
