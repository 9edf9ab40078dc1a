// Calls to the public API. It asks for a token when the server wants one.

import { clearTrouble, showTrouble } from "../ui/trouble";
import { capitalised } from "../ui/words";
import type { paths } from "./schema";
import { signIn, token } from "./token";
import type { Loose } from "./types";

type Json<T> = { content: { "application/json": T } };
type Reply<Call> = Call extends { responses: { 200: Json<infer T> } } ? T : never;
type Body<Call> = Call extends { requestBody?: Json<infer T> } ? Loose<T> : never;
type Fields<Call> = Call extends { parameters: infer Own } ? FieldsIn<Own, "query"> & FieldsIn<Own, "path"> : never;
type FieldsIn<Own, Place> = Place extends keyof Own
  ? [Own[Place]] extends [undefined]
    ? object
    : NonNullable<Own[Place]>
  : object;
type PathOf<Verb extends string> = {
  [Path in keyof paths]: paths[Path] extends Record<Verb, object> ? Path : never;
}[keyof paths];

const RETRY_MS = 2000;
const SLOW_MS = 4000;
/** A connection can die in silence. Each further try waits twice as long, for a large plan. */
const FIRST_PATIENCE_MS = 30_000;

export interface Fault {
  field: string;
  message: string;
}

export class Refusal extends Error {
  constructor(
    message: string,
    /** 0 if there was no reply. */
    readonly status: number,
    readonly faults: Fault[] = [],
  ) {
    super(capitalised(message));
  }

  get mayPass(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

interface Status {
  message?: string;
  details?: { fieldViolations?: { field: string; description: string }[] }[];
}

interface Sending {
  method?: string;
  body?: string;
  signal?: AbortSignal;
  patience?: number;
}

async function exchange(address: string, { patience, signal, ...sending }: Sending): Promise<[number, unknown]> {
  const slow = new Error("The server has not answered yet. Still waiting…");
  const timer = setTimeout(() => showTrouble(slow), SLOW_MS);
  const signals = [signal, patience ? AbortSignal.timeout(patience) : undefined].filter((own) => own !== undefined);
  try {
    const headers: Record<string, string> = token() ? { authorization: `Bearer ${token()}` } : {};
    const response = await fetch(address, { ...sending, headers, signal: AbortSignal.any(signals) });
    return [response.status, await (response.ok ? response.json() : response.json().catch(() => ({})))];
  } catch {
    signal?.throwIfAborted();
    throw new Refusal("The server cannot be reached.", 0);
  } finally {
    clearTimeout(timer);
    clearTrouble(slow);
  }
}

/** The address is sent as a relative one, so that the page also works beneath a proxy's path. */
export async function request<T>(address: string, sending: Sending): Promise<T> {
  for (;;) {
    const sent = token();
    const [status, body] = await exchange(address.slice(1), sending);
    if (status === 200) return body as T;
    if (status !== 401) {
      const { message = `The server answered ${status}.`, details = [] } = body as Status;
      const faults = details.flatMap((own) => own.fieldViolations ?? []);
      throw new Refusal(
        message,
        status,
        faults.map(({ field, description }) => ({ field, message: description })),
      );
    }
    if (token() === sent) await signIn(Boolean(sent));
  }
}

/** Takes the path's field out of the others. A path cannot hold every name, so a plant's stays among them. */
function filled(path: string, fields: object): [string, Record<string, unknown>] {
  const { id, ...rest } = fields as Record<string, unknown>;
  return [path.replace("{id}", encodeURIComponent(String(id))).replace("{plant}", "-"), rest];
}

function query(fields: Record<string, unknown>): string {
  const pairs = Object.entries(fields).flatMap(([name, value]): [string, unknown][] => {
    if (Array.isArray(value)) return value.map((own) => [name, own]);
    if (typeof value === "object" && value) return Object.entries(value).map(([key, own]) => [`${name}.${key}`, own]);
    return value === undefined || value === "" ? [] : [[name, value]];
  });
  return pairs.length > 0 ? `?${new URLSearchParams(pairs.map(([name, value]) => [name, String(value)]))}` : "";
}

/** Reads, and keeps trying through a restart of the server or its database. */
export async function get<Path extends PathOf<"get">>(
  path: Path,
  fields: Fields<paths[Path]["get"]>,
  signal?: AbortSignal,
): Promise<Reply<paths[Path]["get"]>> {
  const [address, rest] = filled(path, fields as object);
  let trouble: Error | undefined;
  try {
    for (let tries = 0; ; tries += 1) {
      try {
        return await request(address + query(rest), { signal, patience: FIRST_PATIENCE_MS * 2 ** Math.min(tries, 4) });
      } catch (error) {
        if (!(error instanceof Refusal && error.mayPass)) throw error;
        trouble = new Error(`${error.message.replace(/\.?$/, ".")} Trying again…`);
        showTrouble(trouble);
        await pause(RETRY_MS, signal);
      }
    }
  } finally {
    clearTrouble(trouble);
  }
}

export function post<Path extends PathOf<"post">>(
  path: Path,
  message: Body<paths[Path]["post"]>,
  { signal, patience }: Sending = {},
): Promise<Reply<paths[Path]["post"]>> {
  const [address, rest] = filled(path, message as object);
  return request(address, { method: "POST", body: JSON.stringify(rest), signal, patience });
}

export function updatePlant(message: Body<paths["/v1/plants/{plant}"]["put"]>): Promise<unknown> {
  return request("/v1/plants/-", { method: "PUT", body: JSON.stringify(message) });
}

export function cancelSchedule(id: string): Promise<unknown> {
  return request(`/v1/schedules/${encodeURIComponent(id)}/cancel`, { method: "POST" });
}

export function deleteSchedule(id: string): Promise<unknown> {
  return request(`/v1/schedules/${encodeURIComponent(id)}`, { method: "DELETE" });
}

/** All pages of a listing. */
export async function pages<Page extends { nextPageToken: string }>(
  read: (pageToken: string) => Promise<Page>,
): Promise<Page[]> {
  const all: Page[] = [];
  do all.push(await read(all.at(-1)?.nextPageToken ?? ""));
  while (all.at(-1)?.nextPageToken);
  return all;
}

export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

export function newId(): string {
  return `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
}

/** Gives each request one id, so that a second try after a lost reply does nothing twice. */
export function retrySafe(): <T extends object>(message: T) => T & { requestId: string } {
  const ids = new Map<string, string>();
  return (message) => {
    const key = JSON.stringify(message);
    const requestId = ids.get(key) ?? newId();
    ids.set(key, requestId);
    return { ...message, requestId };
  };
}
