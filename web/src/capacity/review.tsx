// How a stored plant ran in a period.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { get } from "../api/client";
import type { Api } from "../api/types";
import { DAY_MS } from "../plan/clock";
import type { Plant } from "../plant/plant";
import { useLoaded } from "../ui/loading";
import { Button, Card, List, Loading, Tile } from "../ui/parts";
import { numberColumn, Table, textColumn } from "../ui/table";
import { count, number, percent } from "../ui/words";

export function WeekReview({ plant }: { plant: Plant }): VNode {
  const [weeksBack, setWeeksBack] = useState(0);
  const review = useLoaded(`${plant.name} ${weeksBack}`, async (signal) => {
    const endTime = weeksBack > 0 ? new Date(Date.now() - weeksBack * 7 * DAY_MS).toISOString() : undefined;
    return (await get("/v1/plants/{plant}/review", { plant: plant.name, endTime }, signal)).review;
  });
  const tools = (
    <>
      {review && (
        <span class="quiet">
          {plant.clock.textOf(review.startTime)} to {plant.clock.textOf(review.endTime)}
        </span>
      )}
      <Button onPress={() => setWeeksBack(weeksBack + 1)}>A week earlier</Button>
      {weeksBack > 0 && <Button onPress={() => setWeeksBack(weeksBack - 1)}>A week later</Button>}
    </>
  );
  return (
    <Card headline="How the week ran" tools={tools}>
      {review ? <Figures plant={plant} review={review} /> : <Loading />}
    </Card>
  );
}

function Figures({ plant: { clock }, review }: { plant: Plant; review: Api["Review"] }): VNode {
  const { onTimeShare, onTimeOrderCount, finishedOrderCount, overdueOrderCount, assumedOrderCount, slowSteps } = review;
  const deviation = (label: string, own?: Api["Deviation"]) => (
    <Tile
      label={label}
      value={own?.count ? clock.duration(own.mean) : "No reports"}
      note={own?.count ? `The mean of ${count(own.count, "load")}, and at most ${clock.duration(own.most)}` : ""}
    />
  );
  const hours = (time: number) => clock.hours(time);
  const slow = (own: Api["SlowStep"]) =>
    `${own.stepId} of ${own.routingId} ran longer than its routing says in ${number(own.longerCount)} of ${count(own.loadCount, "load")}: ${clock.duration(own.reportedTime)} against ${clock.duration(own.statedTime)}.`;
  return (
    <>
      <div class="tiles">
        <Tile
          label="Orders on time"
          value={onTimeShare === undefined ? "None ended" : percent(onTimeShare)}
          note={`${number(onTimeOrderCount)} of ${number(finishedOrderCount)} finished, and ${number(overdueOrderCount)} overdue`}
        />
        {deviation("Loads started late by", review.startDelay)}
        {deviation("Loads ran longer by", review.runExcess)}
        <Tile label="Orders only assumed" value={number(assumedOrderCount)} note="No other figure counts them" />
      </div>
      {slowSteps.length > 0 && (
        <div class="padded">
          <List items={slowSteps.map(slow)} />
        </div>
      )}
      <Table<Api["MachineReview"]>
        items={review.machines}
        columns={[
          textColumn("Machine", (own) => own.machineId),
          numberColumn("Loads", (own) => own.loadCount),
          numberColumn("Assumed loads", (own) => own.assumedLoadCount),
          numberColumn("Open", (own) => own.openTime, hours),
          numberColumn("Running", (own) => own.runningTime, hours),
          numberColumn("Down", (own) => own.downTime, hours),
          numberColumn("Full", (own) => own.fill, percent),
          numberColumn("Scrapped pieces", (own) => own.scrapped),
        ]}
      />
    </>
  );
}
