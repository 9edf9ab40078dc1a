// A stored plant as the screens use it.

import { get, post, retrySafe } from "../api/client";
import { present } from "../api/reads";
import type { Api, Definition, Loose, Release, Report, Schedule } from "../api/types";
import { Clock } from "../plan/clock";
import { type Plan, readDrawable } from "../plan/model";
import { refresh, useLoaded } from "../ui/loading";
import { faultText } from "../ui/words";

export const REFRESH_MS = 3000;

export interface Plant {
  name: string;
  definition: Definition;
  /** It rises with each write. */
  revision: string;
  release?: Release;
  proposedId: string;
  /** For timestamps and durations. Its 0 is the moment at which the plant was read. */
  clock: Clock;
}

export async function readPlant(name: string, signal?: AbortSignal): Promise<Plant> {
  const { revision, release, proposedId, ...reply } = await get("/v1/plants/{plant}", { plant: name }, signal);
  const definition = present(reply.definition);
  return {
    name,
    definition,
    revision,
    release,
    proposedId,
    clock: new Clock({ ...definition, startTime: new Date().toISOString() }),
  };
}

/** It changes when what is stored of the plant does. */
export function stateKey({ name, revision, release }: Plant): string {
  return JSON.stringify([name, revision, release?.scheduleId]);
}

export function usePlanInForce({ release }: Plant): { schedule: Schedule; plan?: Plan } | undefined {
  return useLoaded(release?.scheduleId ?? "", async (signal) => release && readDrawable(release.scheduleId, signal));
}

export async function submitReports(plant: string, reports: Loose<Report>[], onBehalfOf?: string): Promise<void> {
  const { results } = await post("/v1/plants/{plant}/reports", { plant, reports, onBehalfOf });
  refresh();
  const refused = results.find((own) => own.error);
  if (refused) throw new Error(refusalText(refused.error));
}

export function refusalText(error: string): string {
  const [, field = "", message = error] = error.match(/^([\w.[\]]+): (.*)$/s) ?? [];
  return faultText({ field, message });
}

/** Stores a later version of a report, whoever sent it. */
export function correct(
  plant: string,
  { id, reportTime = "", reportedBy }: Report,
  version: Loose<Report>,
): Promise<void> {
  const time = Math.max(Date.now(), Date.parse(reportTime) + 1 || 0);
  return submitReports(plant, [{ ...version, id, reportTime: new Date(time).toISOString() }], reportedBy);
}

/** For one form, whose second try does nothing twice. */
export function orderSender(
  plant: string,
): (request: Loose<Api["SyncOrdersRequest"]>) => Promise<Api["SyncOrdersResponse"]> {
  const withId = retrySafe();
  return async (request) => {
    const reply = await post("/v1/plants/{plant}/orders", withId({ ...request, plant }));
    refresh();
    return reply;
  };
}
