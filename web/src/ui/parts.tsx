// The small pieces that every screen is made of.

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { useStore } from "./store";
import { showTrouble, trouble } from "./trouble";

export interface WithChildren {
  children?: ComponentChildren;
}

interface ButtonProps extends WithChildren {
  /** The button is disabled while it works, and what goes wrong is shown. */
  onPress: () => unknown;
  kind?: string;
  label?: string;
  isPressed?: boolean;
}

export function Button({ onPress, kind, label, isPressed, children }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false);
  const press = async () => {
    try {
      const work = onPress();
      if (!(work instanceof Promise)) return;
      setBusy(true);
      showTrouble();
      await work;
    } catch (error) {
      showTrouble(error);
    }
    setBusy(false);
  };
  return (
    <button type="button" class={kind} aria-label={label} aria-pressed={isPressed} disabled={isBusy} onClick={press}>
      {children}
    </button>
  );
}

export function Card({
  headline,
  tools,
  children,
}: WithChildren & { headline: ComponentChildren; tools?: ComponentChildren }): VNode {
  return (
    <section class="card">
      <div class="toolbar">
        <h2>{headline}</h2>
        {tools && <div class="actions pushed">{tools}</div>}
      </div>
      {children}
    </section>
  );
}

interface HeadingProps extends WithChildren {
  headline: ComponentChildren;
  badges?: ComponentChildren;
  line?: ComponentChildren;
}

/** Its children are the screen's actions. */
export function Heading({ headline, badges, line, children }: HeadingProps): VNode {
  return (
    <div class="heading">
      <div>
        <div class="title">
          <h1>{headline}</h1>
          {badges}
        </div>
        {line && <p class="quiet">{line}</p>}
      </div>
      <div class="actions">{children}</div>
    </div>
  );
}

export function Note({ headline, children }: WithChildren & { headline: string }): VNode {
  return (
    <div class="card empty">
      <h2>{headline}</h2>
      <p>{children}</p>
    </div>
  );
}

/** It gives way to an error, unless that says that the page still tries. */
export function Loading(): VNode | null {
  if (useStore(trouble).shown?.message.endsWith("…") === false) return null;
  return (
    <div class="empty loading" role="status">
      <progress />
      <p>Loading…</p>
    </div>
  );
}

export function Tile({
  label,
  value,
  note,
  tone = "",
}: {
  label: string;
  value: string;
  note?: string;
  tone?: string;
}): VNode {
  return (
    <div class={`tile ${tone}`}>
      <span>{label}</span>
      <strong>{value}</strong>
      <small>{note}</small>
    </div>
  );
}

/** Terms with their values. A term without a value is left out. */
export function Facts({ pairs }: { pairs: [string, ComponentChildren][] }): VNode {
  const shown = pairs.filter(([, value]) => value);
  return <dl>{shown.map(([term, value]) => [<dt key="term">{term}</dt>, <dd key="value">{value}</dd>])}</dl>;
}

export function List({ items }: { items: ComponentChildren[] }): VNode {
  return (
    <ul>
      {[...items.filter(Boolean).entries()].map(([at, item]) => (
        <li key={at}>{item}</li>
      ))}
    </ul>
  );
}
