// A schedule's instance. The API gives it as it was sent, so the fields that it leaves out are filled in here.

import { get } from "./client";
import { present } from "./reads";
import type { Api, Instance } from "./types";

const MACHINE: Api["Machine"] = {
  id: "",
  downtimes: [],
  capacities: {},
  familyCapacities: {},
  calendarId: "",
  startCalendarId: "",
  endCalendarId: "",
  uses: [],
  groups: [],
  pauses: false,
};
const JOB: Api["Job"] = {
  id: "",
  family: "",
  eligibleMachineIds: [],
  sizes: {},
  otherFamilies: [],
  machineTimes: {},
  after: [],
  orderId: "",
  labels: {},
  holds: [],
};
const PIN: Api["GivenBatch"] = { machineId: "", jobIds: [], quantities: [], id: "", assumed: false, quoted: false };
const INSTANCE: Instance = {
  name: "",
  labels: {},
  timeUnit: "TIME_UNIT_UNSPECIFIED",
  machines: [],
  jobs: [],
  setups: [],
  timeZone: "",
  calendars: [],
  resources: [],
  pinnedBatches: [],
  baseline: [],
  energyPrices: [],
  keepPromises: false,
  defaultChangePrice: false,
  elapsed: 0,
  generation: "0",
  chainStart: 0,
  replacedDeadlines: [],
  separations: [],
  wholeSizes: [],
  sizeUnit: "",
};

export async function readInstance(id: string, signal?: AbortSignal): Promise<Instance> {
  const instance = { ...INSTANCE, ...present((await get("/v1/schedules/{id}/instance", { id }, signal)).instance) };
  return {
    ...instance,
    timeZone: instance.timeZone || (instance.labels.timeZone ?? ""),
    machines: instance.machines.map((own) => ({ ...MACHINE, ...own })),
    jobs: instance.jobs.map((own) => ({ ...JOB, ...own })),
    pinnedBatches: instance.pinnedBatches.map((own) => ({ ...PIN, ...own })),
  };
}
