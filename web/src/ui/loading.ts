// Data that a screen reads from the server.

import { useEffect, useRef, useState } from "preact/hooks";
import { Store } from "./store";
import { showTrouble } from "./trouble";

const writes = new Store();

/** Has each live reading made again at once, after this page has changed something. */
export function refresh(): void {
  writes.notify();
}

/** Reads whenever `key` changes. With `everyMs` it is live: it reads again that often, and after a write. */
export function useLoaded<T>(key: string, load: (signal: AbortSignal) => Promise<T>, everyMs?: number): T | undefined {
  const [loaded, setLoaded] = useState<{ key: string; value: T }>();
  const latest = useRef(load);
  latest.current = load;
  useEffect(() => {
    let reading = new AbortController();
    let timer: number | undefined;
    const stop = () => {
      clearTimeout(timer);
      reading.abort();
    };
    const read = async () => {
      stop();
      reading = new AbortController();
      const { signal } = reading;
      try {
        const value = await latest.current(signal);
        if (!signal.aborted) setLoaded({ key, value });
      } catch (error) {
        if (!signal.aborted) showTrouble(error);
      }
      if (everyMs && !signal.aborted) wait();
    };
    const wait = () => {
      timer = setTimeout(() => (document.hidden ? wait() : read()), everyMs);
    };
    read();
    const leave = everyMs ? writes.subscribe(read) : undefined;
    return () => {
      stop();
      leave?.();
    };
  }, [key, everyMs]);
  return loaded?.key === key ? loaded.value : undefined;
}

/** Draws the component again every few seconds, for what depends on the present. */
export function useTicking(): void {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 5000);
    return () => clearInterval(timer);
  }, []);
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Kilnplan`;
  }, [title]);
}
