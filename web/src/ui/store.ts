// State that outlives a component, and draws the components that use it again when it changes.

import { useLayoutEffect, useState } from "preact/hooks";

export class Store {
  private readonly listeners = new Set<() => void>();
  version = 0;

  notify(): void {
    this.version += 1;
    for (const listener of [...this.listeners]) listener();
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useStore<T extends Store | undefined>(store: T): T {
  const [, setVersion] = useState(store?.version);
  useLayoutEffect(() => {
    setVersion(store?.version);
    return store?.subscribe(() => setVersion(store.version));
  }, [store]);
  return store;
}
