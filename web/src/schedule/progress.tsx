// A schedule while it waits and is solved.

import type { VNode } from "preact";
import { cancelSchedule, get } from "../api/client";
import type { Schedule } from "../api/types";
import { MOST_DRAWN_JOBS } from "../plan/model";
import { useLoaded } from "../ui/loading";
import { Button } from "../ui/parts";
import { useCaller } from "../ui/session";
import { number } from "../ui/words";
import { BestSoFar } from "./figures";

export function Progress({ schedule }: { schedule: Schedule }): VNode {
  const { id, jobCount, state, solveStartTime = "" } = schedule;
  // The time limit comes only with the whole instance.
  const limit = useLoaded(id, async (signal) => {
    if (jobCount > MOST_DRAWN_JOBS) return undefined;
    return Number.parseFloat((await get("/v1/schedules/{id}/instance", { id }, signal)).options?.timeLimit ?? "10s");
  });
  const isRunning = state === "SCHEDULE_STATE_RUNNING";
  const spent = Math.max((Date.now() - Date.parse(solveStartTime)) / 1000, 0);
  return (
    <div class="stack">
      <div class="card empty">
        <div class="status" role="status">
          <h2>{isRunning ? "Looking for a better plan" : "Waiting for a free solver"}</h2>
          {isRunning && limit ? <progress value={spent} max={limit} /> : <progress key="endless" />}
          <p>
            {isRunning
              ? `${Math.floor(spent)} s${limit ? ` of at most ${number(limit)} s` : ""}. Stopping keeps the best plan so far.`
              : "You can leave this page."}
          </p>
        </div>
        {/* It stands where no button of the finished plan will, so that a second click does nothing. */}
        {useCaller().mayWrite && <Button onPress={() => cancelSchedule(id)}>Stop solving</Button>}
      </div>
      <BestSoFar schedule={schedule} />
    </div>
  );
}
