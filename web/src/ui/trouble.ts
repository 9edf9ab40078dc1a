// The error at the top of the page.

import { Store } from "./store";

export const trouble = Object.assign(new Store(), { shown: undefined as Error | undefined });

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** With none, takes it away. */
export function showTrouble(thrown?: unknown): void {
  const error = thrown === undefined ? undefined : asError(thrown);
  if (error?.name === "AbortError" || error === trouble.shown) return;
  trouble.shown = error;
  trouble.notify();
}

/** Takes an error away, unless another has come since. */
export function clearTrouble(error?: Error): void {
  if (error && error === trouble.shown) showTrouble();
}
